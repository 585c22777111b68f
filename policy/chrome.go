package policy

import (
	"pocketcache/internal/order"
)

// Chromium breaks ties by memory address. Here the least recently requested goes first.
var chromePolicy = Definition{
	Name: "chrome",
	Idea: "Above 95% full, evicts down to 90% by the largest idle seconds × size. " +
		"A page used within a day counts a tenth.",
	Source:             "Chromium's simple backend, net/disk_cache/simple/simple_index.cc",
	Needs:              NeedsTime | NeedsKind,
	EvictsAfterStoring: true,
	EntryBytes:         wordBytes,
	New:                func(setup Setup) Policy { return &chrome{Cache: setup.cache} },
}

const (
	chromeMarginDivisor   = 20
	chromeSizeUnit        = 256
	chromeScoreBytes      = 512 // added to the size in the score alone
	chromePriorityDivisor = 10
	chromePrioritySeconds = 24 * 60 * 60

	// These keep a score from overflowing: two years, and 64 GiB.
	chromeMaxIdle   = 1 << 26
	chromeMaxWeight = 1<<36 - 1
)

type chrome struct {
	*Cache
	objects    Column[chromeObject]
	byAge      order.Aging // Chromium scores every entry for each batch; this finds the few that may go
	candidates []order.Listed
	lastCutoff int64 // the lowest score that the previous batch evicted
}

type chromeObject struct {
	second, weight int64
	lastRequest    uint64
	priority       bool
}

func (o *chromeObject) score(now int64) int64 {
	idle := min(max(now-o.second, 0), chromeMaxIdle)
	if o.priority && idle < chromePrioritySeconds {
		return idle * o.weight / chromePriorityDivisor
	}
	return idle * o.weight
}

func (p *chrome) Insert(s Slot, r *Request) {
	weight := min((p.cost(s)+chromeSizeUnit-1)/chromeSizeUnit*chromeSizeUnit+chromeScoreBytes, chromeMaxWeight)
	p.objects.Set(s, chromeObject{weight: weight, priority: r.Kind&Page != 0})
	p.use(s, r)
	if p.used > p.limit-p.limit/chromeMarginDivisor {
		p.evictBatch()
	}
}

func (p *chrome) Hit(s Slot, r *Request) {
	p.byAge.Remove(s)
	p.use(s, r)
}

func (p *chrome) use(s Slot, r *Request) {
	o := &p.objects[s]
	o.second, o.lastRequest = r.Time/microsPerSecond, p.clock
	p.byAge.Push(s, float64(o.second), float64(o.weight))
}

func (p *chrome) Victim() Slot {
	p.evictBatch()
	return None
}

func (p *chrome) Remove(s Slot) { p.byAge.Remove(s) }

// evictBatch first looks only at scores near the previous batch's, which mostly suffice.
func (p *chrome) evictBatch() {
	excess := p.used - (p.limit - 2*(p.limit/chromeMarginDivisor))
	var victims []order.Listed
	for _, least := range [...]int64{p.lastCutoff, p.lastCutoff - p.lastCutoff/4, p.lastCutoff / 4, 0} {
		victims = order.Shortlist(p.scoring(least), excess)
		if victims != nil {
			break
		}
	}
	if victims == nil { // charged bookkeeping can leave no room at all
		victims = p.candidates
	}
	p.lastCutoff = victims[len(victims)-1].Score
	for _, victim := range victims {
		p.evict(victim.Slot)
	}
}

// scoring returns the objects of at least a score.
func (p *chrome) scoring(least int64) []order.Listed {
	now := p.now / microsPerSecond
	p.candidates = p.candidates[:0]
	for s := range p.byAge.AtLeast(float64(now), float64(least)) {
		o := &p.objects[s]
		if score := o.score(now); score >= least {
			p.candidates = append(p.candidates, order.Listed{Score: score, Tie: o.lastRequest, Cost: p.cost(s), Slot: s})
		}
	}
	return p.candidates
}
