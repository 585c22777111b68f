package order

import "math"

// An Aging finds, nearly, the slot with the largest age × weight, in constant
// time. Slots whose weights are within half a doubling share a queue by age,
// and only the oldest of each queue compete.
type Aging struct {
	table     *Table
	slots     Column[aged]
	queues    [agingClasses]Queue
	fronts    [agingClasses]aged // each queue's oldest that is not set aside; the weight is 0 if none
	frontSlot [agingClasses]Slot
	low, high int // the classes in use are within [low, high)
}

// NewAging returns an empty Aging that uses the table's queues.
func NewAging(t *Table) Aging { return Aging{table: t} }

// agingClasses cover weights up to 2^64. It is a power of two.
const agingClasses = 128

type aged struct{ since, weight float64 }

func agingClass(weight float64) int {
	const one = 1023 << 1 // the exponent and first fraction bit of 1.0
	return min(max(int(math.Float64bits(weight)>>51)-one, 0), agingClasses-1)
}

// Push enters a slot whose age starts now, which must neither decrease nor be negative. The weight must be above 0.
func (a *Aging) Push(s Slot, now, weight float64) {
	class := agingClass(weight)
	a.slots.Set(s, aged{now, weight})
	a.table.Push(&a.queues[class], s)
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
		a.setFront(class, a.table.Newer(s))
	}
	a.table.Unlink(&a.queues[class], s)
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
	a.setFront(class, a.table.Newer(s))
	return s, now - a.slots[s].since
}

// Restore undoes SetAside for the slot and the others of its class.
func (a *Aging) Restore(s Slot) {
	class := agingClass(a.slots[s].weight)
	a.setFront(class, a.queues[class].Oldest())
}

func (a *Aging) setFront(class int, s Slot) {
	a.frontSlot[class], a.fronts[class] = s, a.slots[s] // None's weight is 0
}
