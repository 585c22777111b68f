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

// A hit only raises a rank, so it is noted and left out of the ranks until the object comes up for eviction.
type greedyDual struct {
	ranked
	missCost        int64
	frequency, size power
	inflation       float64 // L
	objects         order.Column[greedyObject]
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

func (p *greedyDual) hit(s slot, _ *Request) {
	o := &p.objects[s]
	o.requests, o.inflation, o.lastRequest = o.requests+1, p.inflation, p.clock
	p.entry(s).Marks = 1
}

func (p *greedyDual) store(r *Request, cost int64) { p.storeWeighted(r, cost, 1) }

// storeWeighted ranks a newcomer whose requests, raised to lambda, are the given weight.
func (p *greedyDual) storeWeighted(r *Request, cost int64, weight float64) {
	perRequest := 1 / float64(max(cost, 1))
	if p.size.exponent != 1 || p.missCost != costOne {
		perRequest = p.costOf(r) / p.size.of(max(cost, 1))
	}
	for p.lacks(cost) {
		p.evict()
	}
	s := p.insert(r, cost)
	p.objects.Set(s, greedyObject{requests: 1, perRequest: perRequest})
	p.ranks.Set(s, order.FloatKey(p.inflation+float64(weight*perRequest)), p.clock)
}

func (p *greedyDual) costOf(r *Request) float64 {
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

func (p *greedyDual) evict() {
	s, key := p.ranks.Min()
	for ; p.entry(s).Marks != 0; s, key = p.ranks.Min() {
		p.entry(s).Marks = 0
		p.ranks.Set(s, p.key(&p.objects[s], 0), p.objects[s].lastRequest)
	}
	p.inflation = order.KeyFloat(key)
	p.ranks.Remove(s)
	p.discard(s)
}
