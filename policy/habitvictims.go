package policy

import (
	"slices"

	"pocketcache/internal/order"
)

// This file is how habit finds its victims without ranking everything for each.

// victims are some objects in order of their worth when they were listed. One that has been used since, or in that tick, has left the list.
type victims struct {
	slots []Slot
	next  int
	tick  uint32 // the forecast's clock then
	clock uint64 // and the cache's; 0 if it was never made
}

// victimLists has all objects in one list, which is made again now and then.
// A newcomer's worth falls fast, so those stored since have a short list of their own, which is made more often.
type victimLists struct {
	all, young victims
	newcomers  []Slot
	written    int64 // since the young list was made
	steps      []order.Step
}

const (
	youngListsPerFill = 32 // made while a cache's worth is written

	// These bound the objects ranked for each request, over time.
	allRanksPerRequest, youngRanksPerRequest = 3, 4
)

func (p *habit) noteNewcomer(s Slot, cost int64) {
	if p.hasBeenFull() {
		p.newcomers = append(p.newcomers, s)
		p.written += cost
	}
}

func (p *habit) hasBeenFull() bool { return p.all.clock > 0 }

func (p *habit) refreshLists() {
	switch {
	case !p.hasBeenFull() || int(p.clock-p.all.clock) > p.held/allRanksPerRequest:
		p.rankAll()
	case p.written > p.capacity/youngListsPerFill && int(p.clock-p.young.clock) >= len(p.newcomers)/youngRanksPerRequest:
		p.rank(&p.young, p.newcomers)
	}
}

func (p *habit) rankAll() {
	if p.guard != nil {
		p.trip = p.guard.trip()
	}
	held := p.newcomers[:0]
	for s := range p.objects {
		if p.objects[s].Count > 0 {
			held = append(held, Slot(s))
		}
	}
	p.rank(&p.all, held)
	p.newcomers, p.young.slots, p.young.next = held[:0], p.young.slots[:0], 0
}

func (p *habit) rank(l *victims, slots []Slot) {
	steps := slices.Grow(p.steps[:0], len(slots))[:len(slots)]
	for i, s := range slots {
		steps[i] = order.StepOf(p.worth(&p.objects[s]))
	}
	*l = victims{slots: order.SortBySteps(l.slots, slots, steps), tick: p.forecast.Now, clock: p.clock}
	p.steps, p.written = steps, 0
}

// front drops those that have left a list, and returns its first with its present worth, or none.
func (p *habit) front(l *victims) (Slot, float32) {
	for ; l.next < len(l.slots); l.next++ {
		if o := &p.objects[l.slots[l.next]]; o.Count > 0 && int32(l.tick-o.Last) > 0 {
			return l.slots[l.next], p.worth(o)
		}
	}
	return None, 0
}

// cheapest returns the lesser of the two fronts and its list, or none.
func (p *habit) cheapest() (Slot, float32, *victims) {
	old, oldWorth := p.front(&p.all)
	young, youngWorth := p.front(&p.young)
	if young != None && (old == None || youngWorth < oldWorth) {
		return young, youngWorth, &p.young
	}
	return old, oldWorth, &p.all
}

// outweighs reports whether a newcomer is worth more than the mean of the victims for the bytes needed.
// One that needs none must still beat the first victim, or gaps would fill with what is next to go.
func (p *habit) outweighs(worth float32, needed int64) bool {
	p.refreshLists()
	s, loss, from := p.cheapest()
	allNext, youngNext := p.all.next, p.young.next
	var gain float32
	for s != None {
		gain += float32((worth - loss) * float32(p.cost(s)+1))
		needed -= p.cost(s)
		if gain < 0 || needed <= 0 {
			break
		}
		from.next++
		s, loss, from = p.cheapest()
	}
	p.all.next, p.young.next = allNext, youngNext
	return gain >= 0
}

func (p *habit) Victim() Slot {
	s, _, _ := p.cheapest()
	if s == None {
		p.rankAll()
		s = p.all.slots[0]
	}
	return s
}
