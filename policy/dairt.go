package policy

import "pocketcache/internal/order"

// Our reading follows the paper's pseudo-code, where its equation 1 differs.
var daIRTPolicy = definition{
	name:       "da-irt",
	idea:       "Evicts objects requested only once, then the one with the longest mean gap between requests.",
	source:     "Sediyono, Dynamic average of inter-reference time, 2009",
	needs:      NeedsTime,
	entryBytes: heapBytes + 3*wordBytes,
	build:      func(c *Cache, _ args) rule { return &daIRT{Cache: c} },
}

type daIRT struct {
	*Cache
	objects  order.Column[gapObject]
	once     order.Queue
	repeated order.Tournament // by gapKey
}

type gapObject struct {
	first, last, requests int64
	lastRequest           uint64
}

// gapKey ranks long gaps low.
func gapKey(microseconds float64) uint64 { return order.FloatKey(-microseconds) }

func (p *daIRT) hit(s slot, r *Request) {
	o := &p.objects[s]
	if o.requests == 1 {
		p.table.Unlink(&p.once, s)
	}
	o.last, o.lastRequest = r.Time, p.clock
	o.requests++
	p.repeated.Set(s, gapKey(float64(o.last-o.first)/float64(o.requests)), p.clock)
}

func (p *daIRT) store(r *Request, cost int64) {
	for p.lacks(cost) {
		p.evict()
	}
	p.add(r, cost)
}

func (p *daIRT) add(r *Request, cost int64) {
	s := p.insert(r, cost)
	p.objects.Set(s, gapObject{r.Time, r.Time, 1, p.clock})
	p.table.Push(&p.once, s)
}

func (p *daIRT) evict() {
	s := p.once.Oldest()
	if s == none {
		s, _ = p.repeated.Min()
	}
	p.remove(s)
	p.discard(s)
}

func (p *daIRT) remove(s slot) {
	if p.objects[s].requests == 1 {
		p.table.Unlink(&p.once, s)
	} else {
		p.repeated.Remove(s)
	}
}
