package order

import "pocketcache/internal/bulk"

// A Table gives slots to the objects that one cache knows.
type Table struct {
	Entries []Entry // by slot; that of None is never held
	vacant  []Slot

	// Most objects of a large trace have no slot, so a bit for each, which fits
	// the processor's cache, answers before slots is read.
	present []uint64
	slots   []Slot // by object; stale where the bit is clear
}

// An Entry is what a cache keeps of every object.
type Entry struct {
	Cost    int64
	Object  uint32
	Held    bool  // false in a vacant slot, and for an object that is only remembered
	Segment uint8 // for the policy: which of its queues the slot is in
	Marks   uint8 // for the policy: a small count; 0 in a new entry
}

// NewTable returns an empty table.
func NewTable() Table { return Table{Entries: make([]Entry, None+1)} }

// Find returns the object's slot, or None.
func (t *Table) Find(object uint32) Slot {
	if word := int(object / 64); word < len(t.present) && t.present[word]&(1<<(object%64)) != 0 {
		return t.slots[object]
	}
	return None
}

// Add gives a slot to an object that has none: the one that was last freed, or else a new one.
func (t *Table) Add(object uint32, cost int64) Slot {
	if len(t.vacant) == 0 || int(object) >= len(t.slots) {
		t.grow(object)
	}
	s := t.vacant[len(t.vacant)-1]
	t.vacant = t.vacant[:len(t.vacant)-1]
	t.slots[object] = s
	t.present[object/64] |= 1 << (object % 64)
	t.Entries[s] = Entry{Cost: cost, Object: object, Held: true}
	return s
}

func (t *Table) grow(object uint32) {
	if len(t.vacant) == 0 {
		t.vacant = append(t.vacant, Slot(len(t.Entries)))
		t.Entries = bulk.Append(t.Entries, Entry{})
	}
	if int(object) >= len(t.slots) {
		words := max(int(object/64)+1, 2*len(t.present))
		t.present = append(t.present, make([]uint64, words-len(t.present))...)
		t.slots = append(bulk.Make[Slot](0, 64*words), t.slots...)[:64*words]
	}
}

// Delete frees a slot.
func (t *Table) Delete(s Slot) {
	e := &t.Entries[s]
	e.Held = false
	t.present[e.Object/64] &^= 1 << (e.Object % 64)
	t.vacant = append(t.vacant, s)
}
