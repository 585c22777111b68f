package policy

import "pocketcache/internal/order"

// segments are up to four queues that know their bytes, and each slot's queue.
type segments struct {
	*Cache
	links  order.Links
	queues [4]order.Queue
	bytes  [4]int64
}

type segment = uint8

const (
	// minGhostWeight bounds the number of ghosts of tiny objects in a list that is limited by bytes.
	minGhostWeight = 64
	// ghostShare keeps charged ghosts to an eighth of the capacity.
	ghostShare = 8
)

func (p *segments) oldest(in segment) Slot { return p.queues[in].Oldest() }

// push makes a slot that is in no segment the newest of one.
func (p *segments) push(s Slot, to segment) {
	e := p.entry(s)
	e.Segment = to
	p.bytes[to] += e.Cost
	p.links.Push(&p.queues[to], s)
}

func (p *segments) Remove(s Slot) {
	e := p.entry(s)
	p.bytes[e.Segment] -= e.Cost
	p.links.Unlink(&p.queues[e.Segment], s)
}

func (p *segments) move(s Slot, to segment) {
	p.Remove(s)
	p.push(s, to)
}

func (p *segments) pushGhost(ghost Slot, to segment) {
	p.entry(ghost).Cost = max(p.cost(ghost), minGhostWeight)
	p.push(ghost, to)
}

func (p *segments) dropGhost(ghost Slot) {
	p.Remove(ghost)
	p.forget(ghost)
}

// trimGhosts forgets a segment's oldest ghosts until it has at most so many bytes, or none.
func (p *segments) trimGhosts(in segment, bytes int64) {
	for p.bytes[in] > max(bytes, 0) {
		p.dropGhost(p.oldest(in))
	}
}
