package order

import "math/bits"

// Frequencies find the slot with the lowest count, and of those the one that has had it longest. The zero value is empty.
type Frequencies struct {
	links  Links
	counts Column[int]
	queues []Queue  // by count
	filled []uint64 // a bit for each queue that has a slot
}

// Add enters a slot with a count of 1.
func (f *Frequencies) Add(s Slot) { f.push(s, 1) }

// Increment adds 1 to the count of a slot that is entered.
func (f *Frequencies) Increment(s Slot) {
	f.Remove(s)
	f.push(s, f.counts[s]+1)
}

func (f *Frequencies) push(s Slot, count int) {
	if count >= len(f.queues) {
		f.queues = append(f.queues, make([]Queue, 64)...)
		f.filled = append(f.filled, 0)
	}
	f.counts.Set(s, count)
	f.links.Push(&f.queues[count], s)
	f.filled[count/64] |= 1 << (count % 64)
}

// Remove takes an entered slot out.
func (f *Frequencies) Remove(s Slot) {
	count := f.counts[s]
	f.links.Unlink(&f.queues[count], s)
	if f.queues[count].Oldest() == None {
		f.filled[count/64] &^= 1 << (count % 64)
	}
}

// Min returns that slot, or None.
func (f *Frequencies) Min() Slot {
	for i, word := range f.filled {
		if word != 0 {
			return f.queues[64*i+bits.TrailingZeros64(word)].Oldest()
		}
	}
	return None
}
