package policy

import "pocketcache/internal/order"

var lruMinPolicy = Definition{
	Name: "lru-min",
	Idea: "Evicts the least recently requested of the objects at least as large as the newcomer; " +
		"failing that half as large, and so on.",
	Source:     "Abrams, Standridge, Abdulla, Williams and Fox, WWW 1995",
	EntryBytes: linkBytes,
	New:        func(setup Setup) Policy { return &lruMin{Cache: setup.cache} },
}

type lruMin struct {
	*Cache
	queue    order.SizedQueue
	newcomer int64 // its cost, until it is stored
}

func (p *lruMin) Hit(s Slot, _ *Request) {
	p.queue.Remove(s)
	p.queue.Push(s, p.cost(s))
}

// Admit refuses nothing, but notes the size that victims should have.
func (p *lruMin) Admit(r *Request) bool {
	p.newcomer = p.costOf(r)
	return true
}

func (p *lruMin) Insert(s Slot, _ *Request) {
	p.queue.Push(s, p.cost(s))
	p.newcomer = 0
}

// Victim rounds each half up, which for whole sizes equals not rounding at all.
func (p *lruMin) Victim() Slot {
	threshold := p.newcomer
	for threshold > max(p.queue.Largest(), 1) {
		threshold = (threshold + 1) / 2
	}
	return p.queue.OldestOfAtLeast(min(threshold, p.queue.Largest()))
}

func (p *lruMin) Remove(s Slot) { p.queue.Remove(s) }
