package policy

import "pocketcache/internal/order"

// ranked is the common part of the rules that evict the object with the lowest
// key, and of equal keys the least recently requested.
type ranked struct {
	*Cache
	ranks order.Tournament
}

func (p *ranked) makeRoom(cost int64) {
	for p.lacks(cost) {
		p.evict()
	}
}

func (p *ranked) evict() {
	s, _ := p.ranks.Min()
	p.ranks.Remove(s)
	p.discard(s)
}

func (p *ranked) remove(s slot) { p.ranks.Remove(s) }
