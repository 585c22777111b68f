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
	if p.lacks(cost) {
		p.free(p.used + cost - p.limit)
	}
	p.enqueue(&p.queue, r, cost)
}

func (p *sieve) evict() { p.free(1) }

// free evicts at least the given bytes, or everything.
func (p *sieve) free(bytes int64) {
	table, s, objects, freed := &p.table, p.hand, 0, int64(0)
	for freed < bytes && objects < p.held {
		if s == none {
			s = p.queue.Oldest()
		}
		next := table.Newer(s)
		if e := &table.Entries[s]; e.Marks != 0 {
			e.Marks = 0
		} else {
			table.Unlink(&p.queue, s)
			objects, freed = objects+1, freed+table.Delete(s)
		}
		s = next
	}
	p.hand = s
	p.evicted(objects, freed)
}

func (p *sieve) remove(s slot) {
	if p.hand == s {
		p.hand = p.table.Newer(s)
	}
	p.table.Unlink(&p.queue, s)
}
