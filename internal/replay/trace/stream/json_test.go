package stream

import (
	"errors"
	"strings"
	"testing"
)

func TestJSONStopsPastItsLimit(t *testing.T) {
	const limit = 1 << 10
	tooLong := errors.New("too long")
	for length, want := range map[int]error{limit - 10: nil, 2 * limit: tooLong} {
		j := NewJSON(strings.NewReader(strings.Repeat(`"`+strings.Repeat("a", length)+`" `, 3)), limit, tooLong)
		for range 3 {
			_, _ = j.ReadValue()
		}
		if !errors.Is(j.Err, want) {
			t.Errorf("values of %d bytes: got %v", length, j.Err)
		}
	}
}
