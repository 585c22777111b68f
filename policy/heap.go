package policy

import (
	"errors"
	"math"

	"pocketcache/internal/order"
)

// A Heap finds the slot of the lowest rank, and of equal ranks the one that was set first. The zero value is empty.
type Heap struct {
	order  order.Tournament
	ranks  Column[heapEntry]
	serial uint64
}

type heapEntry struct {
	rank    float64
	present bool
}

// Set adds a slot, or changes its rank. It panics if the rank is not a number.
func (h *Heap) Set(s Slot, rank float64) {
	if math.IsNaN(rank) {
		panic(errors.New("it gave its heap a rank that is not a number"))
	}
	if rank == 0 {
		rank = 0 // which is not minus zero, whose bits sort before it
	}
	h.serial++
	h.order.Set(s, order.FloatKey(rank), h.serial)
	h.ranks.Set(s, heapEntry{rank, true})
}

// Rank returns a slot's rank, and whether it is in the heap.
func (h *Heap) Rank(s Slot) (rank float64, present bool) {
	if int(s) >= len(h.ranks) {
		return 0, false
	}
	return h.ranks[s].rank, h.ranks[s].present
}

// Min returns the lowest slot with its rank, and leaves it in the heap. An empty heap gives None.
func (h *Heap) Min() (s Slot, rank float64) {
	s, _ = h.order.Min()
	rank, _ = h.Rank(s)
	return s, rank
}

// Remove takes a slot out, if it is in the heap.
func (h *Heap) Remove(s Slot) {
	if _, present := h.Rank(s); present {
		h.order.Remove(s)
		h.ranks[s] = heapEntry{}
	}
}
