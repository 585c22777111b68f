package policy

import (
	"math"
)

var hyperGPolicy = Definition{
	Name:       "hyper-g",
	Idea:       "Evicts by fewest requests, then oldest last request in whole seconds, then largest size.",
	Source:     "Williams, Abrams, Standridge, Abdulla and Fox, SIGCOMM 1996",
	Needs:      NeedsTime,
	EntryBytes: heapBytes + 2*wordBytes,
	New:        func(setup Setup) Policy { return &hyperG{ranked: ranked{Cache: setup.cache}} },
}

// The four criteria are packed into a key and a tie. Sizes above 1 TiB rank as
// equal, and so do requests after the first 16 million of one second.
const (
	hyperGTurnBits = 24
	hyperGMaxSize  = 1<<(64-hyperGTurnBits) - 1
	hyperGMaxTurn  = 1<<hyperGTurnBits - 2
)

type hyperG struct {
	ranked
	requests Column[uint64]
	second   int64  // of the latest request
	tick     uint64 // counts the seconds that had a request
	turn     uint64 // counts the requests within this second
}

func (p *hyperG) Hit(s Slot, _ *Request) {
	p.requests[s] = min(p.requests[s]+1, math.MaxUint32)
	key, tie := p.rank(s)
	p.ranks.Raise(s, key, tie)
}

func (p *hyperG) Insert(s Slot, _ *Request) {
	p.requests.Set(s, 1)
	key, tie := p.rank(s)
	p.ranks.Set(s, key, tie)
}

func (p *hyperG) rank(s Slot) (key, tie uint64) {
	if second := p.now / microsPerSecond; second != p.second {
		p.second, p.tick, p.turn = second, p.tick+1, 0
	}
	p.turn = min(p.turn+1, hyperGMaxTurn)
	smallness := uint64(hyperGMaxSize - min(p.cost(s), hyperGMaxSize))
	return p.requests[s]<<32 | p.tick, smallness<<hyperGTurnBits | p.turn
}
