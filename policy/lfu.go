package policy

import "pocketcache/internal/order"

var lfuPolicy = definition{
	name:       "lfu",
	idea:       "Evicts the object with the fewest requests since it was stored.",
	source:     "A classic baseline",
	entryBytes: heapBytes + 2*wordBytes,
	build:      func(c *Cache, _ args) rule { return &lfu{ranked: ranked{Cache: c}} },
}

type lfu struct {
	ranked
	requests order.Column[uint64]
}

func (p *lfu) hit(s slot, _ *Request) {
	p.requests[s]++
	p.ranks.Raise(s, p.requests[s], p.clock)
}

func (p *lfu) store(r *Request, cost int64) {
	p.makeRoom(cost)
	s := p.insert(r, cost)
	p.requests.Set(s, 1)
	p.ranks.Set(s, 1, p.clock)
}
