package main

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/model"
)

type groupKey struct {
	further, thirdParty bool // further: not the tab's document
	kind                db.ResourceType
}

func (k groupKey) order() (n int) {
	n = 2 * int(k.kind)
	if k.thirdParty {
		n++
	}
	if !k.further {
		return -1
	}
	return n
}

// fitGroups takes each site's first page.
func fitGroups(pages *model.Pages) (groups []model.Group) {
	bySite := map[groupKey][][]*model.Resource{}
	var totals []float64
	for n, site := range pages.Sites {
		page := site.Pages[0]
		totals = append(totals, float64(len(page)))
		for i := range page {
			r := &page[i]
			key := groupKey{i > 0, r.ThirdParty, r.Type}
			if model.SortOf(r.Type) == model.SortOther {
				key.kind = db.TypeFetch
			}
			if bySite[key] == nil {
				bySite[key] = make([][]*model.Resource, len(pages.Sites))
			}
			bySite[key][n] = append(bySite[key][n], r)
		}
	}
	for _, key := range slices.SortedFunc(maps.Keys(bySite), func(a, b groupKey) int { return a.order() - b.order() }) {
		g := fitGroup(bySite[key], normalScores(totals))
		g.Type, g.Main, g.ThirdParty = key.kind, !key.further, key.thirdParty
		groups = append(groups, g)
	}
	return groups
}

func fitGroup(sites [][]*model.Resource, weights []float64) (g model.Group) {
	var counts, sizes, depths, headerBytes, urlLengths []float64
	all, common := slices.Concat(sites...), 0
	for _, site := range sites {
		counts = append(counts, float64(len(site)))
	}
	for _, r := range all {
		sizes = append(sizes, float64(r.BodyBytes))
		headerBytes, urlLengths = append(headerBytes, float64(max(r.HeaderBytes, 0))), append(urlLengths, float64(max(r.URLLength, 0)))
		if r.Depth >= 0 {
			depths = append(depths, float64(r.Depth))
		}
		if r.Common {
			common++
		}
	}
	scores := normalScores(counts)
	g.PerPage, g.CountTie = curveOf(counts), tie(covariance(scores, weights)/math.Sqrt(covariance(scores, scores)*covariance(weights, weights)))
	g.CommonShare, g.Depth, g.LateShare = ratio(common, len(all)), curveOf(depths), ratio(len(all)-len(depths), len(all))
	g.HeaderBytes, g.URLLength = int64(mean(headerBytes)), int64(mean(urlLengths))
	g.Rules = fitRules(all)
	g.SizeTie, g.RuleTie = fitTies(sites, normalScores(sizes), g.Rules)
	return g
}

type ruleKey struct {
	storage model.Storage
	oneOff  bool
}

func ruleOf(r *model.Resource) ruleKey { return ruleKey{r.Storage(), r.OneOff} }

func fitRules(all []*model.Resource) (rules []model.Rule) {
	byRule := map[ruleKey][]*model.Resource{}
	for _, r := range all {
		byRule[ruleOf(r)] = append(byRule[ruleOf(r)], r)
	}
	for key, members := range byRule {
		var sizes, lifetimes, ages []float64
		validators, queries := 0, 0
		for _, r := range members {
			_, seconds := r.StorageFor()
			sizes, lifetimes = append(sizes, float64(r.BodyBytes)), append(lifetimes, float64(seconds))
			if r.Unchanged != db.Unknown {
				ages = append(ages, float64(r.Unchanged))
			}
			if r.Validator != 0 {
				validators++
			}
			if r.Flags&db.HasQuery != 0 {
				queries++
			}
		}
		rule := model.Rule{
			Share: ratio(len(members), len(all)), Storage: key.storage, OneOff: key.oneOff,
			ValidatorShare: ratio(validators, len(members)), Query: ratio(queries, len(members)), Bytes: curveOf(sizes),
		}
		if ages != nil {
			rule.DatedShare, rule.Unchanged = ratio(len(ages), len(members)), curveOf(ages)
		}
		if key.storage == model.Lifetime {
			rule.Seconds = curveOf(lifetimes)
		}
		rules = append(rules, rule)
	}
	// The largest comes last, and takes what rounding leaves.
	slices.SortFunc(rules, func(a, b model.Rule) int {
		return cmp.Or(cmp.Compare(a.Share, b.Share), cmp.Compare(a.Storage, b.Storage), slices.Compare(a.Bytes, b.Bytes))
	})
	return rules
}

// fitTies compares neighbouring requests of one site. Two that both follow their site agree with the square of the tie.
func fitTies(sites [][]*model.Resource, sizeScores []float64, rules []model.Rule) (size, rule float64) {
	var products, agreements []float64
	for _, site := range sites {
		for i := range len(site) / 2 {
			other := i + len(site)/2
			products, agreements = append(products, sizeScores[i]*sizeScores[other]), append(agreements, 0)
			if ruleOf(site[i]) == ruleOf(site[other]) {
				agreements[len(agreements)-1] = 1
			}
		}
		sizeScores = sizeScores[len(site):]
	}
	var byChance float64
	for _, r := range rules {
		byChance += r.Share * r.Share
	}
	return tie(math.Sqrt(mean(products))), tie(math.Sqrt((mean(agreements) - byChance) / (1 - byChance)))
}

// The Web Almanac's median bytes of a page on mobile, in 2025.
const almanacFrontPage, almanacInnerPage = 2_559_000, 1_769_000

// fitInnerShare makes further pages as much lighter than front pages as the Web Almanac finds them.
func fitInnerShare(f *model.Fitted) {
	sites := f.Web(model.BuiltInSites).Sites
	front := medianWeight(f, sites, 1)
	f.InnerShare = bisect(0.01, 1, func(share float64) bool {
		return medianWeight(f, sites, share)/front < 1.0*almanacInnerPage/almanacFrontPage
	})
}

// medianWeight is the bytes of a page that has its site's shared files, and a share of the others.
func medianWeight(f *model.Fitted, sites []*model.Site, share float64) float64 {
	var weights []float64
	for _, site := range sites {
		weight := float64(site.Pages[0][0].BodyBytes)
		for _, r := range site.Pages[0][1:] {
			shared := f.Sorts[model.SortOf(r.Type)].Shared
			weight += float64(r.BodyBytes) * (shared + (1-shared)*share)
		}
		weights = append(weights, weight)
	}
	return quantile(weights, 0.5)
}
