package policy

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAHeapAgreesWithASearch(t *testing.T) {
	type entry struct {
		slot Slot
		rank float64
	}
	var heap Heap
	var entries []entry // in the order that they were set
	random, ranks := rand.New(rand.NewPCG(1, 2)), []float64{math.Inf(-1), -2.5, math.Copysign(0, -1), 0, 1, 1e300, math.Inf(1)}
	for range 20_000 {
		s := Slot(1 + random.IntN(20))
		entries = slices.DeleteFunc(entries, func(e entry) bool { return e.slot == s })
		if rank := ranks[random.IntN(len(ranks))]; random.IntN(2) == 0 {
			heap.Set(s, rank)
			entries = append(entries, entry{s, rank})
		} else {
			heap.Remove(s)
		}
		var want entry
		for i, e := range entries {
			if i == 0 || e.rank < want.rank {
				want = e
			}
		}
		if slot, rank := heap.Min(); (entry{slot, rank}) != want {
			t.Fatalf("got slot %d of rank %v, want %v", slot, rank, want)
		}
	}
}
