// Package order holds the structures by which policies rank their objects.
// All work on slots in flat arrays, so they hold no pointers and don't allocate per request.
package order

import (
	"math"
)

// A Slot is a small number that stands for an object while a cache knows it.
// Slots are reused, so arrays indexed by them stay as small as the cache.
type Slot int32

// None is the slot of no object.
const None Slot = 0

// A Column holds one value per slot.
type Column[T any] []T

// Set stores a slot's value, growing the column as needed. Read it by indexing.
func (c *Column[T]) Set(s Slot, value T) {
	for int(s) >= len(*c) {
		*c = append(*c, *new(T))
	}
	(*c)[s] = value
}

const signBit = 1 << 63

// FloatKey maps floats to integers of the same order.
func FloatKey(f float64) uint64 {
	bits := math.Float64bits(f)
	if bits&signBit != 0 {
		return ^bits
	}
	return bits | signBit
}

// KeyFloat is the inverse of [FloatKey].
func KeyFloat(key uint64) float64 {
	if key&signBit == 0 {
		return math.Float64frombits(^key)
	}
	return math.Float64frombits(key &^ signBit)
}
