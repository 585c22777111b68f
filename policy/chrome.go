package policy

import (
	"cmp"
	"slices"

	"pocketcache/internal/order"
)

// Chromium breaks ties by memory address. Here the least recently requested goes first.
var chromePolicy = definition{
	name: "chrome",
	idea: "Above 95% full, evicts down to 90% by the largest idle seconds × size. " +
		"A page used within a day counts a tenth.",
	source:     "Chromium's simple backend, net/disk_cache/simple/simple_index.cc",
	needs:      NeedsTime | NeedsKind,
	entryBytes: wordBytes,
	build:      func(c *Cache, _ args) rule { return &chrome{Cache: c} },
}

const (
	chromeMarginDivisor   = 20
	chromeSizeUnit        = 256
	chromeScoreBytes      = 512 // added to the size in the score alone
	chromePriorityDivisor = 10
	chromePrioritySeconds = 24 * 60 * 60
)

type chrome struct {
	*Cache
	objects    order.Column[chromeObject]
	candidates []chromeCandidate
	lastCutoff int64 // the lowest score that the previous batch evicted
}

type chromeObject struct {
	second, weight int64 // the weight is 0 in a vacant slot
	lastRequest    uint64
	priority       bool
}

type chromeCandidate struct {
	score int64
	slot  slot
}

func (p *chrome) hit(s slot, r *Request) {
	p.objects[s].second, p.objects[s].lastRequest = r.Time/microsPerSecond, p.clock
}

// store evicts after writing, so the newcomer is not exempt.
func (p *chrome) store(r *Request, cost int64) {
	weight := (cost+chromeSizeUnit-1)/chromeSizeUnit*chromeSizeUnit + chromeScoreBytes
	p.objects.Set(p.insert(r, cost), chromeObject{r.Time / microsPerSecond, weight, p.clock, r.Kind&Page != 0})
	if p.used > p.limit-p.limit/chromeMarginDivisor {
		p.evict()
	}
}

// evict sorts only the scores near the previous batch's, and all of them if those don't suffice.
func (p *chrome) evict() {
	lowMark := p.limit - 2*(p.limit/chromeMarginDivisor)
	for _, least := range [...]int64{p.lastCutoff, p.lastCutoff / 2, 0} {
		p.rankFrom(least)
		for _, c := range p.candidates {
			p.remove(c.slot)
			p.discard(c.slot)
			if p.lastCutoff = c.score; p.used <= lowMark {
				return
			}
		}
	}
}

func (p *chrome) rankFrom(least int64) {
	const maxIdle = 1 << 26 // two years: with any real size, the score can't overflow
	p.candidates = p.candidates[:0]
	now := p.now / microsPerSecond
	for s := range p.objects {
		o := &p.objects[s]
		idle := min(max(now-o.second, 0), maxIdle)
		score := idle * min(o.weight, 1<<36)
		if score < least || o.weight == 0 {
			continue
		}
		if o.priority && idle < chromePrioritySeconds {
			score /= chromePriorityDivisor
		}
		if score >= least {
			p.candidates = append(p.candidates, chromeCandidate{score, slot(s)})
		}
	}
	slices.SortFunc(p.candidates, func(a, b chromeCandidate) int {
		if a.score != b.score {
			return cmp.Compare(b.score, a.score)
		}
		return cmp.Compare(p.objects[a.slot].lastRequest, p.objects[b.slot].lastRequest)
	})
}

func (p *chrome) remove(s slot) { p.objects[s].weight = 0 }
