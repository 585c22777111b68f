package policy

import "pocketcache/internal/order"

var lruMinPolicy = definition{
	name: "lru-min",
	idea: "Evicts the least recently requested of the objects at least as large as the newcomer; " +
		"failing that half as large, and so on.",
	source:     "Abrams, Standridge, Abdulla, Williams and Fox, WWW 1995",
	entryBytes: linkBytes,
	build:      func(c *Cache, _ args) rule { return &lruMin{Cache: c} },
}

type lruMin struct {
	*Cache
	queue order.SizedQueue
}

func (p *lruMin) hit(s slot, _ *Request) {
	p.queue.Remove(s)
	p.queue.Push(s, p.cost(s))
}

func (p *lruMin) store(r *Request, cost int64) {
	for p.lacks(cost) {
		p.evictFor(cost)
	}
	p.queue.Push(p.insert(r, cost), cost)
}

func (p *lruMin) evict() { p.evictFor(0) }

// evictFor rounds each half up, which for whole sizes equals not rounding at all.
func (p *lruMin) evictFor(threshold int64) {
	for threshold > max(p.queue.Largest(), 1) {
		threshold = (threshold + 1) / 2
	}
	s := p.queue.OldestOfAtLeast(min(threshold, p.queue.Largest()))
	p.remove(s)
	p.discard(s)
}

func (p *lruMin) remove(s slot) { p.queue.Remove(s) }
