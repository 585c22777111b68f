// Package bulk makes and grows slices of millions of elements. At that size the
// cost is not copying but the first touch of each page, and finding pages afterwards.
package bulk

import "unsafe"

// hugePage is the size of a large page on amd64 and arm64.
const hugePage = 2 << 20

// Make is make, but asks the system to back a large slice with large pages. It also writes the
// elements, since a new page that is read first faults twice, and the second fault stops every thread.
func Make[T any](length, capacity int) []T {
	s := make([]T, length, capacity)
	var element T
	if size := capacity * int(unsafe.Sizeof(element)); size >= 2*hugePage {
		preferHugePages(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size))
	}
	clear(s)
	return s
}

// Grow makes room for n more elements. Unlike slices.Grow it at least doubles,
// and leaves the spare room untouched, so that it costs nothing until it is used.
func Grow[T any](s []T, n int) []T {
	if n <= cap(s)-len(s) {
		return s
	}
	return regrow(s, n)
}

// Append is append, growing as [Grow] does.
func Append[T any](s []T, element T) []T {
	if len(s) == cap(s) {
		s = regrow(s, 1)
	}
	return append(s, element)
}

func regrow[T any](s []T, n int) []T {
	const least = 16
	return append(Make[T](0, len(s)+max(n, len(s), least)), s...)
}
