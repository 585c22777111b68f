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

type sieve struct {
	*Cache
	links   order.Links
	queue   order.Queue
	visited order.Column[bool]
	hand    slot // none means the oldest
}

func (p *sieve) hit(s slot, _ *Request) { p.visited[s] = true }

func (p *sieve) store(r *Request, cost int64) {
	for p.lacks(cost) {
		p.evict()
	}
	s := p.insert(r, cost)
	p.visited.Set(s, false)
	p.links.Push(&p.queue, s)
}

func (p *sieve) evict() {
	s := p.hand
	for ; ; s = p.links.Newer(s) {
		if s == none {
			s = p.queue.Oldest()
		}
		if !p.visited[s] {
			break
		}
		p.visited[s] = false
	}
	p.hand = p.links.Newer(s)
	p.links.Remove(&p.queue, s)
	p.discard(s)
}

func (p *sieve) remove(s slot) {
	if p.hand == s {
		p.hand = p.links.Newer(s)
	}
	p.links.Remove(&p.queue, s)
}
