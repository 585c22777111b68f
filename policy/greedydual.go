package policy

import "pocketcache/internal/order"

var (
	gdsPolicy = Definition{
		Name:       "gds",
		Idea:       "GreedyDual-Size. Evicts the lowest L + cost / size, where L rises to each victim's value.",
		Source:     "Cao and Irani, USITS 1997",
		Params:     []Parameter{costParam},
		NeedsFor:   costNeeds,
		EntryBytes: heapBytes + wordBytes,
		New:        func(setup Setup) Policy { return newGreedyDual(setup.cache, setup.Int("cost"), 0, 1) },
	}
	gdsfPolicy = Definition{
		Name:       "gdsf",
		Idea:       "GreedyDual-Size with frequency: L + requests × cost / size.",
		Source:     "Cherkasova, HP Labs report HPL-98-69, 1998",
		Params:     []Parameter{costParam},
		NeedsFor:   costNeeds,
		EntryBytes: heapBytes + 2*wordBytes,
		New:        func(setup Setup) Policy { return newGreedyDual(setup.cache, setup.Int("cost"), 1, 1) },
	}
	gdsfSharpPolicy = Definition{
		Name:       "gdsf-sharp",
		Idea:       "GDSF with exponents: L + requests^lambda × cost / size^delta.",
		Source:     "Patil and Pawar, GDSF#, 2008",
		Params:     []Parameter{lambdaParam, deltaParam, costParam},
		NeedsFor:   costNeeds,
		EntryBytes: heapBytes + 2*wordBytes,
		New: func(setup Setup) Policy {
			return newGreedyDual(setup.cache, setup.Int("cost"), setup.Float("lambda"), setup.Float("delta"))
		},
	}
	lfuDAPolicy = Definition{
		Name:       "lfu-da",
		Idea:       "LFU with dynamic ageing: evicts the lowest L + requests. Stores every newcomer.",
		Source:     "Arlitt, Cherkasova, Dilley, Friedrich and Jin, 2000",
		EntryBytes: heapBytes + 2*wordBytes,
		New:        func(setup Setup) Policy { return newGreedyDual(setup.cache, costOne, 1, 0) },
	}

	costParam   = ChoiceParam("cost", "what a miss costs: 1, its packets (2 + size/536) or its seconds", "one", "packets", "latency")
	lambdaParam = FloatParam("lambda", 2, 0, 8, "the exponent of the requests")
	deltaParam  = FloatParam("delta", 0.9, 0, 8, "the exponent of the size")
)

// The choices of costParam.
const (
	costOne = iota
	costPackets
	costLatency
)

const packetBytes = 536

func costNeeds(setup Setup) Needs {
	if setup.Int("cost") == costLatency {
		return NeedsTiming
	}
	return 0
}

// A hit only raises a rank, so it is noted and left out of the ranks until the object comes up for eviction.
type greedyDual struct {
	ranked
	missCost        int64
	frequency, size power
	inflation       float64 // L
	objects         Column[greedyObject]
}

// An entry is marked if its greedyObject is ahead of its rank.
type greedyObject struct {
	requests    int64
	perRequest  float64 // cost / size^delta
	inflation   float64 // at its last request
	lastRequest uint64
}

func newGreedyDual(c *Cache, missCost int64, lambda, delta float64) *greedyDual {
	return &greedyDual{ranked: ranked{Cache: c}, missCost: missCost, frequency: power{exponent: lambda}, size: power{exponent: delta}}
}

func (p *greedyDual) Hit(s Slot, _ *Request) {
	o := &p.objects[s]
	o.requests, o.inflation, o.lastRequest = o.requests+1, p.inflation, p.clock
	p.entry(s).Marks = 1
}

func (p *greedyDual) Insert(s Slot, r *Request) { p.insertWeighted(s, r, 1) }

// insertWeighted ranks a newcomer whose requests, raised to lambda, are the given weight.
func (p *greedyDual) insertWeighted(s Slot, r *Request, weight float64) {
	perRequest := p.costOfMiss(r) / p.size.of(max(p.cost(s), 1))
	p.objects.Set(s, greedyObject{requests: 1, perRequest: perRequest})
	p.ranks.Set(s, order.FloatKey(p.inflation+float64(weight*perRequest)), p.clock)
}

func (p *greedyDual) costOfMiss(r *Request) float64 {
	switch p.missCost {
	case costPackets:
		return 2 + float64(r.Size)/packetBytes
	case costLatency:
		return max(r.Latency.Seconds(), 0)
	}
	return 1
}

func (p *greedyDual) key(o *greedyObject, expected int64) uint64 {
	return order.FloatKey(o.inflation + float64(p.frequency.of(o.requests+expected)*o.perRequest))
}

func (p *greedyDual) Victim() Slot {
	s, key := p.ranks.Min()
	for ; p.entry(s).Marks != 0; s, key = p.ranks.Min() {
		p.entry(s).Marks = 0
		p.ranks.Set(s, p.key(&p.objects[s], 0), p.objects[s].lastRequest)
	}
	p.inflation = order.KeyFloat(key)
	return s
}
