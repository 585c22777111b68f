// Package intern numbers 64-bit keys. On a sweep of an oracleGeneral trace, a Go map takes a quarter longer in all.
package intern

import (
	"math/bits"
	"math/rand/v2"

	"pocketcache/internal/bulk"
)

const initialSlots = 128

// numberSeed keeps a crafted file from colliding. It decides where a key lies, never its id.
var numberSeed = rand.Uint64()

// Numbers numbers 64-bit keys. The zero value is empty.
type Numbers struct {
	slots []numberSlot // their number is a power of two
	used  int
}

// A numberSlot has its key in halves, which keeps it to 12 bytes.
type numberSlot struct{ high, low, idPlusOne uint32 }

func (s *numberSlot) key() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

// Keys that differ only in their last bits lie side by side, so that serial numbers stay in the processor's cache.
// A search steps over such a run.
const runBits, searchStep = 6, 1<<6 + 1

// find returns the key's slot, or else a free one.
func (n *Numbers) find(key uint64) *numberSlot {
	const golden = 0x9e3779b97f4a7c15
	high, low := bits.Mul64(key>>runBits^numberSeed, golden)
	for i := (high^low)*golden>>32 + key%(1<<runBits); ; i += searchStep {
		if slot := &n.slots[i&uint64(len(n.slots)-1)]; slot.idPlusOne == 0 || slot.key() == key {
			return slot
		}
	}
}

// ID returns the key's id. A new key gets the id next.
func (n *Numbers) ID(key uint64, next uint32) uint32 {
	if 2*n.used >= len(n.slots) {
		n.grow()
	}
	slot := n.find(key)
	if slot.idPlusOne == 0 {
		*slot = numberSlot{uint32(key >> 32), uint32(key), next + 1}
		n.used++
	}
	return slot.idPlusOne - 1
}

func (n *Numbers) grow() {
	const smallSlots = 1 << 20 // below this, growing in fewer steps matters more than the room wasted
	old := n.slots
	size := 2 * len(old)
	if len(old) < smallSlots {
		size = max(initialSlots, 4*len(old))
	}
	n.slots = bulk.Make[numberSlot](size, size)
	for _, slot := range old {
		if slot.idPlusOne != 0 {
			*n.find(slot.key()) = slot
		}
	}
}
