package policy

import "math"

var unlimitedPolicy = Definition{New: func(Setup) Policy { return unranked{} }}

// Unlimited returns a cache that never evicts.
func Unlimited() *Cache {
	c := Spec{def: &unlimitedPolicy}.New(0, Options{})
	c.resize(math.MaxInt64)
	return c
}

// unranked keeps no order, since it is never asked for a victim.
type unranked struct{}

func (unranked) Insert(Slot, *Request) {}
func (unranked) Hit(Slot, *Request)    {}
func (unranked) Victim() Slot          { return None }
func (unranked) Remove(Slot)           {}
