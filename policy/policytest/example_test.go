package policytest_test

import (
	"fmt"
	"log"

	"pocketcache/policy"
	"pocketcache/policy/policytest"
)

// forgetful is FIFO with a mistake: Remove leaves the slot in the queue.
type forgetful struct{ slots []policy.Slot }

func (f *forgetful) Insert(s policy.Slot, _ *policy.Request) { f.slots = append(f.slots, s) }
func (f *forgetful) Hit(policy.Slot, *policy.Request)        {}
func (f *forgetful) Victim() policy.Slot                     { return f.slots[0] }
func (f *forgetful) Remove(policy.Slot)                      {}

// In a test, policytest.Test(t, definition) does all of this in one line.
func ExampleCheck() {
	definition := policy.Definition{Name: "forgetful", New: func(policy.Setup) policy.Policy { return new(forgetful) }}
	spec, err := definition.Spec()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(policytest.Check(spec))
	// Output:
	// policy "forgetful": it chose slot 1 as its victim, which holds no object: Victim may name only what Insert was given and Remove was not
}
