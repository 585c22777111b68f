package policy

import (
	"math"

	"pocketcache/internal/order"
)

var rertPolicy = Definition{
	Name: "rert",
	Idea: "Evicts objects requested only once, then the one whose next request is farthest " +
		"if requests keep coming at their mean gap.",
	Source:     "Sediyono, on regularly expected reference time",
	Needs:      NeedsTime,
	EntryBytes: heapBytes + 3*wordBytes,
	New:        func(setup Setup) Policy { return &rert{daIRT{Cache: setup.cache}} },
}

type rert struct{ daIRT }

func (p *rert) Victim() Slot {
	if s := p.once.Oldest(); s != None {
		return s
	}
	return p.farthest()
}

// farthest skips every object whose gap is below the best wait so far, since no wait exceeds its gap.
func (p *rert) farthest() (victim Slot) {
	longest := -1.0
	p.repeated.Search(func(s Slot, key uint64) uint64 {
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
