package order

import "pocketcache/internal/bulk"

// A Table gives slots to the objects that one cache knows.
type Table struct {
	Entries []Entry // by slot; that of None is never held
	slots   []Slot  // by object
	vacant  Slot    // the slot that was freed last. Each such entry has the one before in place of its object
}

// An Entry is what a cache keeps of every object.
type Entry struct {
	Cost    int64
	Object  uint32
	Held    bool  // false in a vacant slot, and for an object that is only remembered
	Segment uint8 // for the policy: which of its queues the slot is in
	Marks   uint8 // for the policy: a small count; 0 in a new entry
}

// NewTable returns an empty table that need not grow for the objects below a number.
func NewTable(objects int) Table {
	return Table{Entries: make([]Entry, None+1), slots: bulk.Make[Slot](objects, objects)}
}

// Find returns the object's slot, or None.
func (t *Table) Find(object uint32) Slot {
	if int(object) < len(t.slots) {
		return t.slots[object]
	}
	return None
}

// Add gives a slot to an object that has none: the one that was last freed, or else a new one.
func (t *Table) Add(object uint32, cost int64) Slot {
	if t.vacant == None || int(object) >= len(t.slots) {
		t.grow(object)
	}
	s := t.vacant
	e := &t.Entries[s]
	t.vacant = Slot(e.Object)
	t.slots[object] = s
	*e = Entry{Cost: cost, Object: object, Held: true}
	return s
}

func (t *Table) grow(object uint32) {
	if t.vacant == None {
		t.vacant = Slot(len(t.Entries))
		t.Entries = bulk.Append(t.Entries, Entry{})
	}
	if int(object) >= len(t.slots) {
		t.slots = bulk.Grow(t.slots, int(object)+1-len(t.slots))
		t.slots = t.slots[:cap(t.slots)]
	}
}

// Delete frees a slot.
func (t *Table) Delete(s Slot) {
	e := &t.Entries[s]
	object := e.Object
	e.Held, e.Object = false, uint32(t.vacant)
	t.slots[object] = None
	t.vacant = s
}
