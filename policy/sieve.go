package policy

import "pocketcache/internal/order"

var sievePolicy = definition{
	name: "sieve",
	idea: "A hand moves from old objects to new, sparing once each that was hit, and evicts the first that was not. " +
		"Stores every newcomer.",
	source:     "Zhang, Yang, Yue, Vigfusson and Rashmi, NSDI 2024",
	entryBytes: linkBytes + 1,
	build:      func(c *Cache, _ args) rule { return &sieve{Cache: c} },
}

// An entry is marked if it was hit since the hand last passed.
type sieve struct {
	*Cache
	queue order.Queue
	hand  slot // none means the oldest
}

func (p *sieve) hit(s slot, _ *Request) { p.entry(s).Marks = 1 }

func (p *sieve) store(r *Request, cost int64) {
	for p.lacks(cost) {
		p.evict()
	}
	p.enqueue(&p.queue, r, cost)
}

func (p *sieve) evict() {
	s := p.hand
	for ; ; s = p.table.Newer(s) {
		if s == none {
			s = p.queue.Oldest()
		}
		if p.entry(s).Marks == 0 {
			break
		}
		p.entry(s).Marks = 0
	}
	p.hand = p.table.Newer(s)
	p.table.Unlink(&p.queue, s)
	p.discard(s)
}

func (p *sieve) remove(s slot) {
	if p.hand == s {
		p.hand = p.table.Newer(s)
	}
	p.table.Unlink(&p.queue, s)
}
