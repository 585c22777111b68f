package policy

var sievePolicy = Definition{
	Name: "sieve",
	Idea: "A hand moves from old objects to new, sparing once each that was hit, and evicts the first that was not. " +
		"Stores every newcomer.",
	Source:     "Zhang, Yang, Yue, Vigfusson and Rashmi, NSDI 2024",
	EntryBytes: linkBytes + 1,
	New:        func(Setup) Policy { return new(sieve) },
}

type sieve struct {
	queue   Queue
	visited Column[bool]
	hand    Slot // None stands for the oldest
}

func (p *sieve) Insert(s Slot, _ *Request) {
	p.queue.Push(s)
	p.visited.Set(s, false)
}

func (p *sieve) Hit(s Slot, _ *Request) { p.visited[s] = true }

func (p *sieve) Victim() Slot {
	for {
		if p.hand == None {
			p.hand = p.queue.Oldest()
		}
		if !p.visited[p.hand] {
			return p.hand
		}
		p.visited[p.hand] = false
		p.hand = p.queue.Newer(p.hand)
	}
}

func (p *sieve) Remove(s Slot) {
	if p.hand == s {
		p.hand = p.queue.Newer(s)
	}
	p.queue.Remove(s)
}
