package policy

import "pocketcache/internal/order"

var (
	gdsPolicy = definition{
		name:       "gds",
		idea:       "GreedyDual-Size. Evicts the lowest L + cost / size, where L rises to each victim's value.",
		source:     "Cao and Irani, USITS 1997",
		params:     []param{costParam},
		needsFor:   costNeeds,
		entryBytes: heapBytes + wordBytes,
		build:      func(c *Cache, a args) rule { return newGreedyDual(c, a.whole("cost"), 0, 1) },
	}
	gdsfPolicy = definition{
		name:       "gdsf",
		idea:       "GreedyDual-Size with frequency: L + requests × cost / size.",
		source:     "Cherkasova, HP Labs report HPL-98-69, 1998",
		params:     []param{costParam},
		needsFor:   costNeeds,
		entryBytes: heapBytes + 2*wordBytes,
		build:      func(c *Cache, a args) rule { return newGreedyDual(c, a.whole("cost"), 1, 1) },
	}
	gdsfSharpPolicy = definition{
		name:       "gdsf-sharp",
		idea:       "GDSF with exponents: L + requests^lambda × cost / size^delta.",
		source:     "Patil and Pawar, GDSF#, 2008",
		params:     []param{lambdaParam, deltaParam, costParam},
		needsFor:   costNeeds,
		entryBytes: heapBytes + 2*wordBytes,
		build:      func(c *Cache, a args) rule { return newGreedyDual(c, a.whole("cost"), a["lambda"], a["delta"]) },
	}
	lfuDAPolicy = definition{
		name:       "lfu-da",
		idea:       "LFU with dynamic ageing: evicts the lowest L + requests. Stores every newcomer.",
		source:     "Arlitt, Cherkasova, Dilley, Friedrich and Jin, 2000",
		entryBytes: heapBytes + 2*wordBytes,
		build:      func(c *Cache, _ args) rule { return newGreedyDual(c, costOne, 1, 0) },
	}

	costParam   = choiceParam("cost", "what a miss costs: 1, its packets (2 + size/536) or its seconds", "one", "packets", "latency")
	lambdaParam = realParam("lambda", 2, 0, 8, "the exponent of the requests")
	deltaParam  = realParam("delta", 0.9, 0, 8, "the exponent of the size")
)

// The choices of costParam.
const (
	costOne = iota
	costPackets
	costLatency
)

const packetBytes = 536

func costNeeds(a args) Needs {
	if a.whole("cost") == costLatency {
		return NeedsTiming
	}
	return 0
}

type greedyDual struct {
	ranked
	missCost        int64
	frequency, size power
	inflation       float64 // L
	objects         order.Column[greedyObject]
}

type greedyObject struct {
	requests   int64
	cost, size float64 // the size raised to delta
}

func newGreedyDual(c *Cache, missCost int64, lambda, delta float64) *greedyDual {
	return &greedyDual{ranked: ranked{Cache: c}, missCost: missCost, frequency: power{exponent: lambda}, size: power{exponent: delta}}
}

func (p *greedyDual) hit(s slot, _ *Request) {
	p.objects[s].requests++
	p.ranks.Raise(s, p.key(s, 0), p.clock)
}

func (p *greedyDual) store(r *Request, cost int64) {
	s := p.admit(r, cost)
	p.ranks.Set(s, p.key(s, 0), p.clock)
}

// admit stores the object without ranking it.
func (p *greedyDual) admit(r *Request, cost int64) slot {
	for p.lacks(cost) {
		p.evict()
	}
	o := greedyObject{requests: 1, cost: 1, size: float64(max(cost, 1))}
	if p.size.exponent != 1 {
		o.size = p.size.of(max(cost, 1))
	}
	switch p.missCost {
	case costPackets:
		o.cost = 2 + float64(r.Size)/packetBytes
	case costLatency:
		o.cost = max(r.Latency.Seconds(), 0)
	}
	s := p.insert(r, cost)
	p.objects.Set(s, o)
	return s
}

func (p *greedyDual) key(s slot, expected int64) uint64 {
	o := &p.objects[s]
	return order.FloatKey(p.inflation + p.frequency.of(o.requests+expected)*o.cost/o.size)
}

func (p *greedyDual) evict() {
	s, key := p.ranks.Min()
	p.inflation = order.KeyFloat(key)
	p.ranks.Remove(s)
	p.discard(s)
}
