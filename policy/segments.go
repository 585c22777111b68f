package policy

import "pocketcache/internal/order"

// segments are up to four queues that know their bytes, and each slot's queue.
type segments struct {
	*Cache
	links     order.Links
	queues    [4]order.Queue
	bytes     [4]int64
	segmentOf order.Column[segment]
}

type segment uint8

const (
	// minGhostWeight bounds the number of ghosts of tiny objects in a list that is limited by bytes.
	minGhostWeight = 64
	// ghostShare keeps charged ghosts to an eighth of the capacity.
	ghostShare = 8
)

func (p *segments) oldest(in segment) slot { return p.queues[in&3].Oldest() }

func (p *segments) push(to segment, s slot) {
	p.segmentOf.Set(s, to)
	p.links.Push(&p.queues[to&3], s)
	p.bytes[to&3] += p.cost(s)
}

func (p *segments) remove(s slot) {
	from := p.segmentOf[s] & 3
	p.links.Remove(&p.queues[from], s)
	p.bytes[from] -= p.cost(s)
}

func (p *segments) move(s slot, to segment) {
	p.remove(s)
	p.push(to, s)
}

func (p *segments) drop(s slot) {
	p.remove(s)
	p.discard(s)
}

// haunt evicts an object and puts its ghost in a segment.
func (p *segments) haunt(s slot, to segment) {
	p.remove(s)
	p.bury(s)
	p.entries[s].cost = max(p.cost(s), minGhostWeight)
	p.push(to, s)
}

func (p *segments) dropGhost(s slot) {
	p.remove(s)
	p.forget(s)
}
