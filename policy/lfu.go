package policy

import "pocketcache/internal/order"

var lfuPolicy = Definition{
	Name:       "lfu",
	Idea:       "Evicts the object with the fewest requests since it was stored.",
	Source:     "A classic baseline",
	EntryBytes: heapBytes + 2*wordBytes,
	New:        func(Setup) Policy { return new(lfu) },
}

// Of objects with equally few, the least recently requested goes first.
type lfu struct{ requests order.Frequencies }

func (p *lfu) Insert(s Slot, _ *Request) { p.requests.Add(s) }

func (p *lfu) Hit(s Slot, _ *Request) { p.requests.Increment(s) }

func (p *lfu) Victim() Slot { return p.requests.Min() }

func (p *lfu) Remove(s Slot) { p.requests.Remove(s) }
