// Package dense renumbers a few ids out of a large range as 0, 1, 2 …, so that
// one person's cache needs no arrays the size of everyone's trace.
package dense

import (
	"sync"

	"pocketcache/internal/bulk"
)

// A Table numbers ids in order of first appearance.
type Table struct {
	numbers []uint32 // by id: its number plus one
	ids     []uint32 // by number
}

var tables = sync.Pool{New: func() any { return new(Table) }}

// New returns an empty table for ids below limit. Release it after use.
func New(limit int) *Table {
	t := tables.Get().(*Table)
	if len(t.numbers) < limit {
		t.numbers = bulk.Make[uint32](limit, limit)
	}
	return t
}

// Number returns the id's number, and whether this is its first appearance.
func (t *Table) Number(id uint32) (number uint32, isNew bool) {
	isNew = t.numbers[id] == 0
	if isNew {
		t.ids = append(t.ids, id)
		t.numbers[id] = uint32(len(t.ids))
	}
	return t.numbers[id] - 1, isNew
}

// Find returns the id's number, if it has one.
func (t *Table) Find(id uint32) (number uint32, found bool) {
	return t.numbers[id] - 1, t.numbers[id] != 0
}

// Len returns how many ids have a number.
func (t *Table) Len() int { return len(t.ids) }

// Release hands the table's memory to the next [New].
func (t *Table) Release() {
	for _, id := range t.ids {
		t.numbers[id] = 0
	}
	t.ids = t.ids[:0]
	tables.Put(t)
}
