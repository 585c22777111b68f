package bulk

import "testing"

func TestGrowingKeepsElements(t *testing.T) {
	var s []int
	for i := range hugePage {
		s = Append(s, i)
	}
	s = Grow(s, 3*len(s))
	if len(s) != hugePage || cap(s) < 4*hugePage {
		t.Fatalf("got length %d and capacity %d", len(s), cap(s))
	}
	for i, n := range s {
		if n != i {
			t.Fatalf("element %d is %d", i, n)
		}
	}
}
