package policy

import "pocketcache/internal/order"

var beladySizePolicy = Definition{
	Name: "belady-size",
	Idea: "Evicts objects never used again, then the largest (requests until next use) × size. Refuses a newcomer whose " +
		"victims are together needed sooner. A strong reference, not a proven optimum.",
	Source: "Belady's rule weighted by size",
	Needs:  NeedsFuture,
	New:    func(setup Setup) Policy { return &beladySize{Cache: setup.cache} },
}

type beladySize struct {
	*Cache
	objects   Column[futureObject]
	dead      Queue // never requested again
	deadBytes int64
	live      order.Kinetic
	victims   []Slot
}

type futureObject struct {
	next        int64 // the clock at its next request, or 0
	lastRequest uint64
}

func (p *beladySize) Hit(s Slot, r *Request) {
	if p.objects[s].next == 0 || r.NextIn <= 0 {
		p.Remove(s)
	}
	p.Insert(s, r)
}

func (p *beladySize) Admit(r *Request) bool {
	cost := p.costOf(r)
	if !p.chooseVictims(r, p.used+cost-p.limit-p.deadBytes) {
		for _, s := range p.victims {
			p.enter(s)
		}
		return false
	}
	for p.dead.Oldest() != None && len(p.victims) > 0 {
		p.evict(p.dead.Oldest())
	}
	for _, s := range p.victims {
		p.release(s, true)
	}
	return true
}

// chooseVictims takes live objects of at least the given bytes out of the
// ranking, or stops as soon as they are worth more than the newcomer.
func (p *beladySize) chooseVictims(r *Request, bytes int64) (worthIt bool) {
	p.victims = p.victims[:0]
	now, loss := int64(p.clock), 0.0
	for bytes > 0 {
		s := p.live.Max(now)
		loss += 1 / float64(max(p.objects[s].next-now, 1))
		if r.NextIn <= 0 || loss > 1/float64(r.NextIn) {
			return false
		}
		p.live.Remove(s, now)
		p.victims = append(p.victims, s)
		bytes -= p.cost(s)
	}
	return true
}

func (p *beladySize) Insert(s Slot, r *Request) {
	if r.NextIn <= 0 {
		p.objects.Set(s, futureObject{})
		p.dead.Push(s)
		p.deadBytes += p.cost(s)
		return
	}
	p.objects.Set(s, futureObject{int64(p.clock) + r.NextIn, p.clock})
	p.enter(s)
}

func (p *beladySize) enter(s Slot) {
	p.live.Set(s, int64(p.clock), p.objects[s].next, p.cost(s), p.objects[s].lastRequest)
}

func (p *beladySize) Victim() Slot {
	if s := p.dead.Oldest(); s != None {
		return s
	}
	return p.live.Max(int64(p.clock))
}

func (p *beladySize) Remove(s Slot) {
	if p.objects[s].next != 0 {
		p.live.Remove(s, int64(p.clock))
		return
	}
	p.dead.Remove(s)
	p.deadBytes -= p.cost(s)
}
