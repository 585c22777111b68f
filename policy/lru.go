package policy

import "pocketcache/internal/order"

var lruPolicy = definition{
	name:       "lru",
	idea:       "Evicts the least recently requested object.",
	source:     "The classic baseline; also OkHttp's DiskLruCache",
	entryBytes: linkBytes,
	build:      func(c *Cache, _ args) rule { return &lru{Cache: c} },
}

type lru struct {
	*Cache
	links order.Links
	queue order.Queue
}

func (p *lru) hit(s slot, _ *Request) { p.links.Renew(&p.queue, s) }

func (p *lru) store(r *Request, cost int64) {
	for p.lacks(cost) {
		p.discard(p.links.Pop(&p.queue))
	}
	p.links.Push(&p.queue, p.insert(r, cost))
}

func (p *lru) evict() { p.discard(p.links.Pop(&p.queue)) }

func (p *lru) remove(s slot) { p.links.Remove(&p.queue, s) }
