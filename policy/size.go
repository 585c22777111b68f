package policy

var sizePolicy = definition{
	name:       "size",
	idea:       "Evicts the largest object.",
	source:     "Williams, Abrams, Standridge, Abdulla and Fox, SIGCOMM 1996",
	entryBytes: heapBytes + wordBytes,
	build:      func(c *Cache, _ args) rule { return &largestFirst{ranked{Cache: c}} },
}

type largestFirst struct{ ranked }

func (p *largestFirst) hit(s slot, _ *Request) { p.ranks.Raise(s, ^uint64(p.cost(s)), p.clock) }

func (p *largestFirst) store(r *Request, cost int64) {
	p.makeRoom(cost)
	p.ranks.Set(p.insert(r, cost), ^uint64(cost), p.clock)
}
