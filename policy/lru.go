package policy

var lruPolicy = Definition{
	Name:       "lru",
	Idea:       "Evicts the least recently requested object.",
	Source:     "The classic baseline; also OkHttp's DiskLruCache",
	EntryBytes: 8, // two neighbours in a queue
	New:        func(Setup) Policy { return new(lru) },
}

type lru struct{ queue Queue }

func (p *lru) Insert(s Slot, _ *Request) { p.queue.Push(s) }

func (p *lru) Hit(s Slot, _ *Request) { p.queue.MoveToNewest(s) }

func (p *lru) Victim() Slot { return p.queue.Oldest() }

func (p *lru) Remove(s Slot) { p.queue.Remove(s) }
