package policy

var beladyPolicy = Definition{
	Name:   "belady",
	Idea:   "Evicts the object whose next request is farthest. Stores every newcomer, and ignores size.",
	Source: "Belady, IBM Systems Journal 1966",
	Needs:  NeedsFuture,
	New:    func(setup Setup) Policy { return &belady{ranked{Cache: setup.cache}} },
}

type belady struct{ ranked }

func (p *belady) Hit(s Slot, r *Request) { p.ranks.Set(s, p.key(r), p.clock) }

func (p *belady) Insert(s Slot, r *Request) { p.ranks.Set(s, p.key(r), p.clock) }

func (p *belady) key(r *Request) uint64 {
	if r.NextIn <= 0 {
		return 0
	}
	return ^(p.clock + uint64(r.NextIn))
}
