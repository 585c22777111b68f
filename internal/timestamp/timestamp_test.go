package timestamp

import (
	"errors"
	"testing"
	"time"
)

func TestSpellings(t *testing.T) {
	for iso, spellings := range map[string][]string{
		"2025-03-14T15:09:26Z": {
			"2025-03-14 15:09:26", "2025/3/14 3:09:26 PM", "14.03.2025 15.09.26", "3/14/25 3:09:26\u202fpm", "20250314T150926Z", "20250314150926",
			"Fri, 14 Mar 2025 15:09:26 GMT", "Fri Mar 14 15:09:26 2025", "March 14th, 2025 at 15:09:26 UTC", "14-MAR-25 15:09:26",
		},
		"2025-03-14T15:09:26-05:00":        {"14/Mar/2025:15:09:26 -0500", "[14/mar/2025:15:09:26 -0500]", "2025-03-14 15:09:26-05", "Fri Mar 14 15:09:26 EST 2025"},
		"2025-03-14T15:09:26.535897+05:30": {"2025-03-14T15:09:26.535897932+05:30", "2025-03-14 15:09:26,535897 GMT+0530"},
		"2025-03-01T00:00:00Z":             {"2025-03-01", "1.3.2025", "Mar 1 2025 12:00 AM"},
		"1970-01-01T15:09:00Z":             {"15:09"},
	} {
		want, _ := time.Parse(time.RFC3339, iso)
		_, offset := want.Zone()
		for _, text := range spellings {
			if got, err := Parse([]byte(text), UnknownOrder); err != nil || got != (Time{want.UnixMicro(), int32(offset)}) {
				t.Errorf("%q: got %v, %v, want %s", text, got, err, iso)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, text := range []string{"", "soon", "12345", "2025-02-30", "2025-13-01", "2025-03-14 25:00", "2025-03-14 13:00 PM", "2025-03-14 10:00 IST", "14/Xyz/2025:15:09:26 -0500"} {
		if got, err := Parse([]byte(text), UnknownOrder); !errors.Is(err, ErrInvalid) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	if _, err := Parse([]byte("01/02/2025"), UnknownOrder); !errors.Is(err, ErrAmbiguous) {
		t.Errorf("got %v for an ambiguous date", err)
	}
	for text, want := range map[string]Order{"13/01/2025": DayFirst, "01/13/2025": MonthFirst, "01/02/2025": UnknownOrder, "2025-01-13": UnknownOrder} {
		if got := OrderOf([]byte(text)); got != want {
			t.Errorf("%q: got order %d, want %d", text, got, want)
		}
	}
}

// Whatever is read must be read alike once the standard library has written it out.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"14/Mar/2025:15:09:26 -0500", "2025-03-14T15:09:26.5+05:30", "Fri 3/14/25 3:09 PM EST", "20250314150926"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		got, err := Parse(text, DayFirst)
		at := time.UnixMicro(got.Micros).In(time.FixedZone("", int(got.Offset)))
		if err != nil || at.Year() > 9999 {
			return
		}
		if again, err := Parse(at.AppendFormat(nil, time.RFC3339Nano), UnknownOrder); err != nil || again != got {
			t.Errorf("%q gave %v, but %v gave %v, %v", text, got, at, again, err)
		}
	})
}
