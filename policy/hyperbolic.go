package policy

import (
	"math"
)

var hyperbolicPolicy = Definition{
	Name:       "hyperbolic",
	Idea:       "Evicts, of 64 sampled objects, the one with the fewest requests for its time in the cache. Time counts requests.",
	Source:     "Blankstein, Sen and Freedman, USENIX ATC 2017",
	Params:     []Parameter{ChoiceParam("size", "whether the priority is also divided by the size", "ignore", "divide")},
	EntryBytes: 2 * wordBytes,
	New: func(setup Setup) Policy {
		return &hyperbolic{sampled: newSampled[hyperbolicObject](setup), bySize: setup.Int("size") == 1}
	},
}

type hyperbolic struct {
	sampled[hyperbolicObject]
	bySize bool
}

type hyperbolicObject struct {
	storedAt         uint64
	requests, weight float64
}

func (p *hyperbolic) Hit(s Slot, _ *Request) { p.object(s).requests++ }

func (p *hyperbolic) Insert(s Slot, _ *Request) {
	o := hyperbolicObject{p.clock, 1, 1}
	if p.bySize {
		o.weight = float64(p.cost(s) + 1)
	}
	p.add(s, o)
}

func (p *hyperbolic) Victim() Slot {
	victim, most := uint32(0), math.Inf(-1)
	objects, now := p.objects, p.clock
	for _, place := range p.sample() {
		o := &objects[place]
		if inversePriority := float64(int64(now-o.storedAt)) * o.weight / o.requests; inversePriority > most {
			victim, most = place, inversePriority
		}
	}
	return p.slots[victim]
}
