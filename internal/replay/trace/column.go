package trace

import (
	"slices"

	"pocketcache/internal/bulk"
)

// A column takes no memory until it holds an unusual value.
type column[T comparable] struct {
	values []T // may stop short; the rest are usual
	usual  T
}

// set gives row i its value. Rows are set in rising order.
func (c *column[T]) set(i int, value T) {
	if value != c.usual {
		c.store(i, value)
	}
}

func (c *column[T]) store(i int, value T) {
	if len(c.values) < i {
		c.values = padded(c.values, i, c.usual)
	}
	c.values = bulk.Append(c.values, value)
}

func (c *column[T]) at(i int) T {
	if i < len(c.values) {
		return c.values[i]
	}
	return c.usual
}

// take empties the column of n rows and returns the chosen ones, or nil if all are usual.
func (c *column[T]) take(n int, chosen []uint32) []T {
	if c.values == nil {
		return nil
	}
	values := gather(padded(c.values, n, c.usual), chosen)
	c.values = nil
	if !slices.ContainsFunc(values, func(v T) bool { return v != c.usual }) {
		return nil
	}
	return values
}

func padded[T any](s []T, n int, filler T) []T {
	for len(s) < n {
		s = bulk.Append(s, filler)
	}
	return s
}

// gather returns the chosen elements. Nil chooses all. It may reuse s.
func gather[T any](s []T, chosen []uint32) []T {
	if chosen == nil {
		return s
	}
	if slices.IsSorted(chosen) { // rows were only dropped
		for to, from := range chosen {
			s[to] = s[from]
		}
		return s[:len(chosen)]
	}
	// Where rows moved only a little, a window of the last few overwritten ones is enough to work in place.
	const window = 1 << 12
	for to, from := range chosen {
		if to-int(from) >= window {
			return gatherCopy(s, chosen)
		}
	}
	overwritten := make([]T, min(window, len(chosen)))
	for to, from := range chosen {
		overwritten[to%window] = s[to]
		if int(from) < to {
			s[to] = overwritten[from%window]
		} else {
			s[to] = s[from]
		}
	}
	return s[:len(chosen)]
}

func gatherCopy[T any](s []T, chosen []uint32) []T {
	out := bulk.Make[T](len(chosen), len(chosen))
	for to, from := range chosen {
		out[to] = s[from]
	}
	return out
}
