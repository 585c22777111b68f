package policy

var beladyPolicy = definition{
	name:   "belady",
	idea:   "Evicts the object whose next request is farthest. Stores every newcomer, and ignores size.",
	source: "Belady, IBM Systems Journal 1966",
	needs:  NeedsFuture,
	build:  func(c *Cache, _ args) rule { return &belady{ranked{Cache: c}} },
}

type belady struct{ ranked }

func (p *belady) hit(s slot, r *Request) { p.ranks.Set(s, p.key(r), p.clock) }

func (p *belady) store(r *Request, cost int64) {
	p.makeRoom(cost)
	p.ranks.Set(p.insert(r, cost), p.key(r), p.clock)
}

func (p *belady) key(r *Request) uint64 {
	if r.NextIn <= 0 {
		return 0
	}
	return ^(p.clock + uint64(r.NextIn))
}
