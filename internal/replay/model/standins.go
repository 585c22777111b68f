package model

import (
	"cmp"
	"math"
	"slices"
)

// A person's few favourite sites make most of their requests, so a lucky draw of those would decide what they need.
// They are drawn in balance instead: each is the one of several candidates that keeps the person's sites, weighed by
// their visits, nearest to the mean of all candidates.
const (
	favourites = 12
	candidates = 48
)

// A weight is a site's bytes in the ways that matter to a cache.
type weight [3]float64

const (
	lasting  = iota // shared by its pages
	perPage         // of a page's own
	perVisit        // downloaded again a day later
)

func (b *browsing) weigh(site *Site, host id) (w weight) {
	page := site.Pages[0]
	for i := range page {
		f := b.fileOf(site, host, &page[i])
		if f.BodyBytes >= hugeFile {
			continue
		}
		var again float64
		if days := b.busyPeriod(f.Resource); days > 0 {
			again = min(1/days, 1)
		}
		if storage := f.Storage(); f.OneOff || storage == Posted || storage == NoStore || f.Validator == 0 && !outlives(f.Resource, 1) {
			again = 1
		}
		kind := perPage
		if f.isShared {
			kind = lasting
		}
		w[perVisit] += again * float64(f.BodyBytes)
		w[kind] += (1 - again) * float64(f.BodyBytes)
	}
	return w
}

func (b *browsing) candidate(host id, n int) *Site {
	draw := host.child(templateTrait).with(b.draw).uniform(uint64(n))
	return b.web.Sites[int(draw*float64(len(b.web.Sites)))]
}

// chooseStandIns gives a site of the web to each host that has no pages of its own.
func (b *browsing) chooseStandIns(visits []Visit) {
	b.standIns = map[id]*Site{}
	visitsTo := map[id]float64{}
	var hosts []id
	for _, v := range visits {
		if v.recorded.site != nil {
			continue
		}
		if visitsTo[v.Host] == 0 {
			hosts = append(hosts, v.Host)
			b.standIns[v.Host] = b.candidate(v.Host, 0)
		}
		visitsTo[v.Host]++
	}
	if b.web.isWeb() && !b.Shared {
		slices.SortStableFunc(hosts, func(a, b id) int { return cmp.Compare(visitsTo[b], visitsTo[a]) })
		b.balance(hosts[:min(len(hosts), favourites)], visitsTo)
	}
}

func (b *browsing) balance(hosts []id, visitsTo map[id]float64) {
	weights := make([][candidates]weight, len(hosts))
	var mean weight
	for i, host := range hosts {
		for n := range candidates {
			weights[i][n] = b.weigh(b.candidate(host, n), host)
			for kind := range mean {
				mean[kind] += weights[i][n][kind] / float64(candidates*len(hosts))
			}
		}
	}
	var excess weight // of the sites chosen so far, in means times visits
	for i, host := range hosts {
		least, before := math.Inf(1), excess
		for n, w := range weights[i] {
			var after weight
			var distance float64
			for kind := range w {
				after[kind] = before[kind] + visitsTo[host]*(w[kind]/max(mean[kind], 1)-1)
				distance += after[kind] * after[kind]
			}
			if distance < least {
				least, excess = distance, after
				b.standIns[host] = b.candidate(host, n)
			}
		}
	}
}
