// Package intern numbers keys. Its tables hold no pointers, so millions of
// keys cost the garbage collector nothing, and a lookup is one probe on average.
package intern

import (
	"bytes"
	"hash/maphash"
	"math/bits"
	"math/rand/v2"
)

const initialSlots = 64

// The seeds keep a crafted file from colliding. They decide where a key lies, never its id.
var (
	textSeed   = maphash.MakeSeed()
	numberSeed = rand.Uint64()
)

// Hash returns the hash that [Texts.ID] wants, so that other goroutines can work it out.
func Hash(key []byte) uint32 { return uint32(maphash.Bytes(textSeed, key)) }

// Texts numbers byte strings. The zero value is empty.
type Texts struct {
	slots []textSlot
	keys  []textKey
	text  []byte
}

type textSlot struct{ hash, key uint32 } // key is an index plus one, 0 in a free slot

type textKey struct {
	start      int
	length, id uint32
}

// ID returns the key's id. A new key is copied, and gets the id next.
func (t *Texts) ID(key []byte, hash, next uint32) uint32 {
	if 2*len(t.keys) >= len(t.slots) {
		t.grow()
	}
	mask := uint32(len(t.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		switch slot := &t.slots[i]; {
		case slot.key == 0:
			t.keys = append(t.keys, textKey{len(t.text), uint32(len(key)), next})
			t.text = append(t.text, key...)
			*slot = textSlot{hash, uint32(len(t.keys))}
			return next
		case slot.hash == hash:
			if k := t.keys[slot.key-1]; bytes.Equal(t.text[k.start:][:k.length], key) {
				return k.id
			}
		}
	}
}

func (t *Texts) grow() {
	old := t.slots
	t.slots = make([]textSlot, max(initialSlots, 2*len(old)))
	mask := uint32(len(t.slots) - 1)
	for _, slot := range old {
		if slot.key == 0 {
			continue
		}
		i := slot.hash & mask
		for t.slots[i].key != 0 {
			i = (i + 1) & mask
		}
		t.slots[i] = slot
	}
}

// Numbers numbers 64-bit keys. The zero value is empty.
type Numbers struct {
	slots []numberSlot
	used  int
	shift uint
	sink  uint32 // keeps the compiler from dropping Warm's loads
}

// The key is split so that a slot takes 12 bytes, not 16.
type numberSlot struct{ low, high, id uint32 } // id is plus one, 0 in a free slot

func (t *Numbers) home(key uint64) int {
	const golden = 0x9e3779b97f4a7c15
	high, low := bits.Mul64(key^numberSeed, golden)
	return int((high ^ low) * golden >> (t.shift & 63))
}

// Warm fetches the keys' slots into the processor's cache. Its loads overlap,
// which those of successive calls to ID can't. A few hundred keys are best.
func (t *Numbers) Warm(keys []uint64) {
	if t.slots == nil {
		return
	}
	var sum uint32
	for _, key := range keys {
		sum += t.slots[t.home(key)].id
	}
	t.sink = sum
}

// ID returns the key's id. A new key gets the id next.
func (t *Numbers) ID(key uint64, next uint32) uint32 {
	if 2*t.used >= len(t.slots) {
		t.grow()
	}
	for i := t.home(key); ; i = (i + 1) & (len(t.slots) - 1) {
		slot := &t.slots[i]
		if slot.id == 0 {
			*slot = numberSlot{uint32(key), uint32(key >> 32), next + 1}
			t.used++
			return next
		}
		if slot.key() == key {
			return slot.id - 1
		}
	}
}

func (s *numberSlot) key() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

func (t *Numbers) grow() {
	old := t.slots
	t.slots = make([]numberSlot, max(initialSlots, 2*len(old)))
	t.shift = uint(64 - bits.TrailingZeros(uint(len(t.slots))))
	for _, slot := range old {
		if slot.id == 0 {
			continue
		}
		i := t.home(slot.key())
		for t.slots[i].id != 0 {
			i = (i + 1) & (len(t.slots) - 1)
		}
		t.slots[i] = slot
	}
}
