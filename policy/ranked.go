package policy

import "pocketcache/internal/order"

// ranked is the common part of the policies that evict the object with the lowest
// key, and of equal keys the least recently requested.
type ranked struct {
	*Cache
	ranks order.Tournament
}

func (p *ranked) Victim() Slot {
	s, _ := p.ranks.Min()
	return s
}

func (p *ranked) Remove(s Slot) { p.ranks.Remove(s) }
