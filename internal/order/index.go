package order

import "pocketcache/internal/bulk"

// An Index finds an object's slot. Most objects of a large trace have none, so a
// bit for each, which fits the processor's cache, answers before the table is read.
// The zero value is empty.
type Index struct {
	present []uint64
	slots   []Slot // by object; stale where the bit is clear
}

// Get returns the object's slot, or None.
func (x *Index) Get(object uint32) Slot {
	if word := int(object / 64); word < len(x.present) && x.present[word]&(1<<(object%64)) != 0 {
		return x.slots[object]
	}
	return None
}

// Grow makes room for an object.
func (x *Index) Grow(object uint32) {
	if int(object) >= len(x.slots) {
		x.double(object)
	}
}

func (x *Index) double(object uint32) {
	words := max(int(object/64)+1, 2*len(x.present))
	x.present = append(x.present, make([]uint64, words-len(x.present))...)
	x.slots = append(bulk.Make[Slot](0, 64*words), x.slots...)[:64*words]
}

// Set gives a slot to an object for which there is room.
func (x *Index) Set(object uint32, s Slot) {
	x.present[object/64] |= 1 << (object % 64)
	x.slots[object] = s
}

// Delete takes an object's slot away.
func (x *Index) Delete(object uint32) { x.present[object/64] &^= 1 << (object % 64) }
