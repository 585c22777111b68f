package policy

var sizePolicy = Definition{
	Name:       "size",
	Idea:       "Evicts the largest object.",
	Source:     "Williams, Abrams, Standridge, Abdulla and Fox, SIGCOMM 1996",
	EntryBytes: heapBytes + wordBytes,
	New:        func(setup Setup) Policy { return &largestFirst{ranked{Cache: setup.cache}} },
}

type largestFirst struct{ ranked }

func (p *largestFirst) Hit(s Slot, _ *Request) { p.ranks.Raise(s, ^uint64(p.cost(s)), p.clock) }

func (p *largestFirst) Insert(s Slot, _ *Request) { p.ranks.Set(s, ^uint64(p.cost(s)), p.clock) }
