package policy

import "pocketcache/internal/order"

// Our reading follows the paper's pseudo-code, where its equation 1 differs.
var daIRTPolicy = Definition{
	Name:       "da-irt",
	Idea:       "Evicts objects requested only once, then the one with the longest mean gap between requests.",
	Source:     "Sediyono, Dynamic average of inter-reference time, 2009",
	Needs:      NeedsTime,
	EntryBytes: heapBytes + 3*wordBytes,
	New:        func(setup Setup) Policy { return &daIRT{Cache: setup.cache} },
}

type daIRT struct {
	*Cache
	objects  Column[gapObject]
	once     Queue
	repeated order.Tournament // by gapKey
}

type gapObject struct {
	first, last, requests int64
	lastRequest           uint64
}

// gapKey ranks long gaps low.
func gapKey(microseconds float64) uint64 { return order.FloatKey(-microseconds) }

func (p *daIRT) Hit(s Slot, r *Request) {
	o := &p.objects[s]
	if o.requests == 1 {
		p.once.Remove(s)
	}
	o.last, o.lastRequest = r.Time, p.clock
	o.requests++
	p.repeated.Set(s, gapKey(float64(o.last-o.first)/float64(o.requests)), p.clock)
}

func (p *daIRT) Insert(s Slot, r *Request) {
	p.objects.Set(s, gapObject{r.Time, r.Time, 1, p.clock})
	p.once.Push(s)
}

func (p *daIRT) Victim() Slot {
	s := p.once.Oldest()
	if s == None {
		s, _ = p.repeated.Min()
	}
	return s
}

func (p *daIRT) Remove(s Slot) {
	if p.objects[s].requests == 1 {
		p.once.Remove(s)
	} else {
		p.repeated.Remove(s)
	}
}
