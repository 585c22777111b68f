package policy

import (
	"math"

	"pocketcache/internal/order"
)

var rertPolicy = definition{
	name: "rert",
	idea: "Evicts objects requested only once, then the one whose next request is farthest " +
		"if requests keep coming at their mean gap.",
	source:     "Sediyono, on regularly expected reference time",
	needs:      NeedsTime,
	entryBytes: heapBytes + 3*wordBytes,
	build:      func(c *Cache, _ args) rule { return &rert{daIRT{Cache: c}} },
}

type rert struct{ daIRT }

func (p *rert) store(r *Request, cost int64) {
	for p.lacks(cost) {
		p.evict()
	}
	p.add(r, cost)
}

func (p *rert) evict() {
	s := p.once.Oldest()
	if s == none {
		s = p.farthest()
	}
	p.remove(s)
	p.discard(s)
}

// farthest skips every object whose gap is below the best wait so far, since no wait exceeds its gap.
func (p *rert) farthest() (victim slot) {
	longest := -1.0
	p.repeated.Search(func(s slot, key uint64) uint64 {
		o, gap, wait := &p.objects[s], -order.KeyFloat(key), 0.0
		if idle := float64(p.now - o.last); gap > 0 {
			wait = min(max(float64(max(math.Ceil(idle/gap), 1)*gap)-idle, 0), gap)
		}
		if wait > longest || wait == longest && o.lastRequest < p.objects[victim].lastRequest {
			victim, longest = s, wait
		}
		return gapKey(longest)
	})
	return victim
}
