package order

import (
	"iter"
	"math"
)

// An Aging finds, nearly, the slot with the largest age × weight, in constant
// time. Slots whose weights are within half a doubling share a queue by age,
// and only the oldest of each queue compete. The zero value is empty.
type Aging struct {
	links     Links
	slots     Column[aged]
	queues    [agingClasses]Queue
	fronts    [agingClasses]aged // each queue's oldest that is not set aside; the weight is 0 if none
	frontSlot [agingClasses]Slot
	low, high int // the classes in use are within [low, high)
}

// agingClasses cover weights up to 2^64. It is a power of two.
const agingClasses = 128

type aged struct{ since, weight float64 }

// A class is a weight's exponent and first bit of fraction, counted from those of 1.
const classShift, classOfOne = 51, 1023 << 1

func agingClass(weight float64) int {
	return min(max(int(math.Float64bits(weight)>>classShift)-classOfOne, 0), agingClasses-1)
}

// Push enters a slot whose age starts now, which must neither decrease nor be negative. The weight must be above 0.
func (a *Aging) Push(s Slot, now, weight float64) {
	class := agingClass(weight)
	a.slots.Set(s, aged{now, weight})
	a.links.Push(&a.queues[class], s)
	if a.frontSlot[class] == None {
		if a.high == 0 {
			a.low = class
		}
		a.low, a.high = min(a.low, class), max(a.high, class+1)
		a.setFront(class, s)
	}
}

// Remove takes a slot out, whether or not it is set aside.
func (a *Aging) Remove(s Slot) {
	class := agingClass(a.slots[s].weight)
	if a.frontSlot[class] == s {
		a.setFront(class, a.links.Newer(s))
	}
	a.links.Unlink(&a.queues[class], s)
}

// SetAside returns the leading slot with its age, and passes over it
// from now on. Before the next Push, every such slot must be removed or restored.
// Now must be later than any Push, and some slot must be left.
func (a *Aging) SetAside(now float64) (Slot, float64) {
	var best uint64 // a score with its class in the lowest bits, so that one maximum finds both
	for class := a.low; class < a.high; class++ {
		f := &a.fronts[class&(agingClasses-1)]
		best = max(best, math.Float64bits((now-f.since)*f.weight)&^(agingClasses-1)|uint64(class))
	}
	class := int(best & (agingClasses - 1))
	s := a.frontSlot[class]
	a.setFront(class, a.links.Newer(s))
	return s, now - a.slots[s].since
}

// AtLeast yields every slot whose age × weight reaches least, and a few that fall short. None may be set aside.
func (a *Aging) AtLeast(now, least float64) iter.Seq[Slot] {
	return func(yield func(Slot) bool) {
		for class := a.low; class < a.high; class++ {
			mostWeight := math.Float64frombits(uint64(class+1+classOfOne) << classShift)
			for s := a.frontSlot[class]; s != None && max(now-a.slots[s].since, 0)*mostWeight >= least; s = a.links.Newer(s) {
				if !yield(s) {
					return
				}
			}
		}
	}
}

// Restore undoes SetAside for the slot and the others of its class.
func (a *Aging) Restore(s Slot) {
	class := agingClass(a.slots[s].weight)
	a.setFront(class, a.queues[class].Oldest())
}

func (a *Aging) setFront(class int, s Slot) {
	a.frontSlot[class], a.fronts[class] = s, a.slots[s] // None's weight is 0
}
