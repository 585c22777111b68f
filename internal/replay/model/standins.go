package model

import (
	"cmp"
	"math"
	"slices"
)

// A person's few favourite sites make most of their requests, so a lucky draw of those would decide what they need.
// Sites are drawn in balance instead. From the favourite down, each is the one of several candidates that keeps the
// person's downloads and savings nearest to what they would be with the web's mean site.
const (
	leastCandidates  = 3
	sharedCandidates = 300 // go to the hosts in proportion to their visits
)

// A weight is a page's bytes, of the files that its site's pages share and of its own.
type weight struct{ shared, own byNeed }

// byNeed sorts bytes by how often they must be downloaded, or counts how often that comes about.
type byNeed struct{ eachVisit, eachDay, once float64 }

func (n *byNeed) add(other byNeed, times float64) {
	n.eachVisit += times * other.eachVisit
	n.eachDay += times * other.eachDay
	n.once += times * other.once
}

func (n byNeed) times(other byNeed) float64 {
	return n.eachVisit*other.eachVisit + n.eachDay*other.eachDay + n.once*other.once
}

func (b *browsing) weigh(site *Site) (w weight) {
	page := site.Pages[0]
	for i := range page {
		f := b.fileOf(site, 0, &page[i])
		switch {
		case f.BodyBytes >= HugeFile:
		case f.isShared && i > 0:
			w.shared.add(b.need(f.Resource), float64(f.BodyBytes))
		default:
			w.own.add(b.need(f.Resource), float64(f.BodyBytes))
		}
	}
	return w
}

// need says how often a byte of the resource must be downloaded.
func (b *browsing) need(r *Resource) byNeed {
	const sessionsADay = 3
	storage, seconds := r.StorageFor()
	days := cmp.Or(b.busyPeriod(r), math.Inf(1))
	if r.Validator == 0 {
		days = min(days, float64(seconds)/secondsPerDay)
	}
	if r.OneOff || storage == Posted || storage == NoStore || days == 0 {
		return byNeed{eachVisit: 1}
	}
	return byNeed{eachDay: min(1/days, sessionsADay), once: max(1-1/days, 0)}
}

// A hostUse is one person's visits to a host.
type hostUse struct {
	host id
	// These count the visits, the days and the first visit, to the host and to each of its pages.
	site, front, inner byNeed
}

// hostUses lists the hosts that have no pages of their own, the most visited first.
func hostUses(visits []Visit) (uses []*hostUse) {
	byHost, lastDay := map[id]*hostUse{}, map[id]int64{}
	count := func(counts *byNeed, of id, day int64) {
		last, seen := lastDay[of]
		lastDay[of] = day
		counts.eachVisit++
		if !seen || last != day {
			counts.eachDay++
		}
		if !seen {
			counts.once++
		}
	}
	for _, v := range visits {
		if v.recorded.site != nil {
			continue
		}
		use := byHost[v.Host]
		if use == nil {
			use = &hostUse{host: v.Host}
			byHost[v.Host] = use
			uses = append(uses, use)
		}
		count(&use.site, v.Host, v.Day())
		if v.Page == 0 {
			count(&use.front, v.Host.with(v.Page), v.Day())
		} else {
			count(&use.inner, v.Host.with(v.Page), v.Day())
		}
	}
	slices.SortStableFunc(uses, func(a, b *hostUse) int { return cmp.Compare(b.site.eachVisit, a.site.eachVisit) })
	return uses
}

// traffic estimates the bytes that a large cache would download for these visits to a site, and those that it would save.
func (b *browsing) traffic(u *hostUse, w weight) (downloaded, saved float64) {
	pages := u.front
	pages.add(u.inner, b.figures.InnerShare)
	downloaded = u.site.times(w.shared) + pages.times(w.own)
	saved = (u.site.eachDay-u.site.once)*w.shared.once + (pages.eachDay-pages.once)*w.own.once
	return downloaded, saved
}

func (b *browsing) candidate(host id, n int) int {
	return int(host.child(templateTrait).with(b.draw).uniform(uint64(n)) * float64(len(b.web.Sites)))
}

// chooseStandIns gives a site of the web to each host that has no pages of its own.
func (b *browsing) chooseStandIns(visits []Visit) {
	b.standIns = map[id]*Site{}
	uses := hostUses(visits)
	if b.web.isWeb() && !b.Shared {
		b.balance(uses, float64(len(visits)))
		return
	}
	for _, use := range uses {
		b.standIns[use.host] = b.web.Sites[b.candidate(use.host, 0)]
	}
}

func (b *browsing) balance(uses []*hostUse, visits float64) {
	weights, mean := b.weighWeb()
	var overDownloaded, overSaved float64 // by the sites chosen so far
	for _, use := range uses {
		downloaded, saved := b.traffic(use, mean)
		overDownloaded -= downloaded
		overSaved -= saved
		best, least := 0, math.Inf(1)
		for n := range leastCandidates + int(sharedCandidates*use.site.eachVisit/visits) {
			site := b.candidate(use.host, n)
			downloaded, saved = b.traffic(use, weights[site])
			if distance := math.Hypot(overDownloaded+downloaded, overSaved+saved); distance < least {
				best, least = site, distance
			}
		}
		downloaded, saved = b.traffic(use, weights[best])
		overDownloaded += downloaded
		overSaved += saved
		b.standIns[use.host] = b.web.Sites[best]
	}
}

func (b *browsing) weighWeb() (weights []weight, mean weight) {
	sites := float64(len(b.web.Sites))
	for _, site := range b.web.Sites {
		w := b.weigh(site)
		weights = append(weights, w)
		mean.shared.add(w.shared, 1/sites)
		mean.own.add(w.own, 1/sites)
	}
	return weights, mean
}
