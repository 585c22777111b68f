package policy_test

import (
	"fmt"
	"log"

	"pocketcache/policy"
)

// Compare two policies on your own requests.
func Example() {
	sizes := []int64{100, 100, 900} // by object
	for _, name := range []string{"lru", "pocket"} {
		spec, err := policy.Parse(name)
		if err != nil {
			log.Fatal(err)
		}
		cache, hits := spec.New(1000, policy.Options{}), 0
		for _, object := range []uint32{0, 1, 0, 1, 2, 0, 1, 2, 0, 1} {
			if cache.Access(&policy.Request{Object: object, Size: sizes[object]}) {
				hits++
			}
		}
		fmt.Println(name, "hits:", hits, "bytes written:", cache.Stats().BytesWritten)
	}
	// Output:
	// lru hits: 2 bytes written: 2400
	// pocket hits: 6 bytes written: 200
}

// bypass is FIFO that stores nothing above a size.
type bypass struct {
	queue   policy.Queue
	largest int64
}

func (b *bypass) Admit(r *policy.Request) bool            { return r.Size <= b.largest }
func (b *bypass) Insert(s policy.Slot, _ *policy.Request) { b.queue.Push(s) }
func (b *bypass) Hit(policy.Slot, *policy.Request)        {}
func (b *bypass) Victim() policy.Slot                     { return b.queue.Oldest() }
func (b *bypass) Remove(s policy.Slot)                    { b.queue.Remove(s) }

// Write a policy with a parameter. Register would also make it known to Parse, as "bypass:above=500".
func ExampleDefinition() {
	definition := policy.Definition{
		Name:   "bypass",
		Params: []policy.Parameter{policy.SizeParam("above", "64KiB", "larger objects are not stored")},
		New:    func(s policy.Setup) policy.Policy { return &bypass{largest: s.Int("above")} },
	}
	spec, err := definition.Spec("above=500")
	if err != nil {
		log.Fatal(err)
	}
	cache := spec.New(1000, policy.Options{})
	cache.Access(&policy.Request{Object: 0, Size: 400})
	cache.Access(&policy.Request{Object: 1, Size: 900})
	fmt.Println(spec, "holds", cache.Used(), "bytes")
	// Output: bypass:above=500 holds 400 bytes
}
