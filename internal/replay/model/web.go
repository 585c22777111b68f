package model

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"pocketcache/db"
)

// The shape of the built-in web, where nothing was fitted.
const (
	commonURLs      = 150 // for each group
	thirdPartyHosts = 300
	// A built-in request takes as long as on a fair mobile network, in microseconds.
	stageTime, lateTime        = 400_000, 10_000_000
	firstByteTime, requestTime = 100_000, 350_000
	connectTime                = 60_000
)

// BuiltInSites is the size of the built-in web.
const BuiltInSites = 1000

// builtInWeb stands in where the user gives no pages.
var builtInWeb = sync.OnceValue(func() *Pages { return BuiltIn().Web(BuiltInSites) })

// Web makes sites of one page each from the figures.
func (f *Fitted) Web(sites int) *Pages {
	web := new(Pages)
	for n := range sites {
		web.Sites = append(web.Sites, f.buildSite(id(siteRoot).child(uint64(n))))
	}
	return web
}

func (f *Fitted) buildSite(site id) *Site {
	random := site.random()
	weight := random.NormFloat64()
	var made []*Resource
	for n := range f.Groups {
		g := &f.Groups[n]
		count := int(g.PerPage.At(tied(random, weight, g.CountTie)) + random.Float64())
		if g.Main {
			count = 1
		}
		sizeScore, ruleShare := random.NormFloat64(), random.Float64()
		for i := range count {
			url, own := site.child(uint64(n)).child(uint64(i)), random
			sizeTie, rule := g.SizeTie, ruleShare
			common := random.Float64() < g.CommonShare
			if common { // all about it must follow from its URL
				url = id(commonRoot).child(uint64(n)).child(uint64(zipf(random, commonURLs)))
				own, sizeTie = url.random(), 0
			}
			if common || random.Float64() >= g.RuleTie {
				rule = own.Float64()
			}
			r := g.resource(own, rule, tied(own, sizeScore, sizeTie))
			r.URL, r.Host, r.TopSite, r.FrameSite, r.Common = db.ID(url), db.ID(site), db.ID(site), db.ID(site), common
			r.OneOff = r.OneOff && !common
			if g.ThirdParty {
				r.Host = db.ID(id(commonRoot).child(uint64(zipf(own, thirdPartyHosts))))
			}
			g.schedule(&r, random, len(made))
			made = append(made, &r)
		}
	}
	slices.SortStableFunc(made, func(a, b *Resource) int { return cmp.Compare(a.Start, b.Start) })
	page := make([]Resource, len(made))
	for i, r := range made {
		page[i] = *r
	}
	return &Site{Pages: [][]Resource{page}, site: site}
}

// tied draws a uniform number whose normal score has the given correlation with a score.
func tied(random *rand.Rand, score, correlation float64) float64 {
	return normalShareBelow(correlation*score + math.Sqrt(1-correlation*correlation)*random.NormFloat64())
}

func (g *Group) resource(random *rand.Rand, ruleShare, sizeShare float64) Resource {
	rule := &g.Rules[len(g.Rules)-1]
	for i := range g.Rules {
		ruleShare -= g.Rules[i].Share
		if ruleShare < 0 {
			rule = &g.Rules[i]
			break
		}
	}
	r := Resource{Record: db.NewRecord(), ThirdParty: g.ThirdParty, OneOff: rule.OneOff}
	r.Method, r.Type, r.ServedBy, r.Flags, r.Status = db.MethodGet, g.Type, db.SourceNetwork, db.HTTPS, 200
	r.BodyBytes, r.HeaderBytes, r.URLLength, r.Date = int64(rule.Bytes.At(sizeShare)), g.HeaderBytes, g.URLLength, 0
	switch {
	case g.Main:
		r.Flags |= db.MainFrameDocument
	case g.Type == db.TypeDocument:
		r.Flags |= db.SubframeDocument
	}
	if random.Float64() < rule.Query {
		r.Flags |= db.HasQuery
	}
	if random.Float64() < rule.ValidatorShare {
		r.Validator, r.Directives = 1, db.HasETag
	}
	r.Unchanged = db.Unknown
	if random.Float64() < rule.DatedShare {
		r.Unchanged = int64(rule.Unchanged.At(random.Float64()))
	}
	switch rule.Storage {
	case Posted:
		r.Method = db.MethodPost
	case NoStore:
		r.Directives |= db.NoStore
	case Stale:
		r.Directives |= db.NoCache
	case Guessed:
		r.Validator, r.LastModified = 1, -max(r.Unchanged, 0)
		r.Directives |= db.HasLastModified
	case Lifetime:
		r.MaxAge = int64(math.Round(rule.Seconds.At(random.Float64())))
	}
	return r
}

// schedule starts the requests of one depth together, once those before have ended.
func (g *Group) schedule(r *Resource, random *rand.Rand, n int) {
	r.Connect, r.FirstByte, r.Total = connectTime, firstByteTime, requestTime
	switch {
	case g.Main:
	case random.Float64() < g.LateShare:
		r.Depth, r.Start = -1, lateTime+int64(n)
	default:
		r.Depth = max(int(math.Round(g.Depth.At(random.Float64()))), 1)
		r.Start = int64(r.Depth)*stageTime + int64(n)
	}
}
