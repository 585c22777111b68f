package policy

import (
	"math"
	"math/rand/v2"

	"pocketcache/internal/order"
)

var lecarPolicy = Definition{
	Name: "lecar",
	Idea: "Draws each victim from LRU or LFU, and shifts the odds away from the one whose victim is soon asked for again. " +
		"Each remembers victims of half the capacity.",
	Source:     "Vietri and others, HotStorage 2018",
	EntryBytes: linkBytes + heapBytes + 2*wordBytes,
	New: func(setup Setup) Policy {
		return &lecar{segments: segments{Cache: setup.cache}, random: rand.New(rand.NewPCG(setup.Seed, 0)), lruOdds: 1}
	},
}

const (
	lecarHeld segment = iota
	lruVictims
	lfuVictims
)

// The paper's constants. Regret has fallen to the discount after as many requests as there are objects.
const (
	lecarLearningRate = 0.45
	lecarDiscount     = 0.005
	lecarMostOdds     = 1e6 // so that neither is ruled out for ever
)

type lecar struct {
	segments
	random    *rand.Rand
	lruOdds   float64
	requests  order.Frequencies
	blamed    segment        // for the latest victim; lecarHeld if both would have chosen it
	evictedAt Column[uint64] // the clock, for a ghost
}

func (p *lecar) Hit(s Slot, _ *Request) {
	p.move(s, lecarHeld)
	p.requests.Increment(s)
}

// Admit refuses nothing, but learns from a ghost before room is made.
func (p *lecar) Admit(r *Request) bool {
	if ghost := p.ghost(r.Object); ghost != None {
		regret := math.Pow(lecarDiscount, float64(p.clock-p.evictedAt[ghost])/float64(max(p.held, 1)))
		if p.entry(ghost).Segment == lruVictims {
			regret = -regret
		}
		p.lruOdds = min(max(p.lruOdds*math.Exp(lecarLearningRate*regret), 1/lecarMostOdds), lecarMostOdds)
		p.dropGhost(ghost)
	}
	return true
}

func (p *lecar) Insert(s Slot, _ *Request) {
	p.push(s, lecarHeld)
	p.requests.Add(s)
}

func (p *lecar) Victim() Slot {
	oldest, rarest := p.oldest(lecarHeld), p.requests.Min()
	switch {
	case oldest == rarest:
		p.blamed = lecarHeld
	case p.random.Float64()*(1+p.lruOdds) < 1:
		p.blamed = lfuVictims
		return rarest
	default:
		p.blamed = lruVictims
	}
	return oldest
}

func (p *lecar) remember(ghost Slot, wasEvicted bool) {
	if !wasEvicted || p.blamed == lecarHeld {
		p.forget(ghost)
		return
	}
	p.evictedAt.Set(ghost, p.clock)
	p.pushGhost(ghost, p.blamed)
	p.trimGhosts(p.blamed, p.capacity/2)
	for p.ghostsExceed(ghostShare) && p.oldest(p.blamed) != None {
		p.dropGhost(p.oldest(p.blamed))
	}
}

func (p *lecar) Remove(s Slot) {
	p.segments.Remove(s)
	p.requests.Remove(s)
}
