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
	queue order.Queue
}

func (p *lru) hit(s slot, _ *Request) {
	p.table.Unlink(&p.queue, s)
	p.table.Push(&p.queue, s)
}

func (p *lru) store(r *Request, cost int64) {
	c := p.Cache
	c.stored(r, cost)
	c.evicted(c.table.Cycle(&p.queue, c.used-c.limit, r.Object, cost))
}

func (p *lru) evict() { p.discard(p.table.Pop(&p.queue)) }

func (p *lru) remove(s slot) { p.table.Unlink(&p.queue, s) }
