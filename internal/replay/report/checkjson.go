package report

import (
	"cmp"
	"io"

	"pocketcache/internal/replay/check"
)

type trafficJSON struct {
	Bytes      int64 `json:"bytes"`
	RoundTrips int64 `json:"round_trips"`
}

type checkJSON struct {
	headJSON
	Browser      string        `json:"browser"`
	Size         int64         `json:"size"`
	Visits       int           `json:"visits"`
	Predicted    bool          `json:"repeat_is_predicted"`
	First        trafficJSON   `json:"first_visit"`
	Repeat       trafficJSON   `json:"repeat_visit"`
	PauseSeconds float64       `json:"pause_seconds"`
	Later        trafficJSON   `json:"later_visit"`
	Mended       trafficJSON   `json:"with_every_fix"`
	Fixes        []fixJSON     `json:"fixes"`
	Cautions     []string      `json:"cautions"`
	Baseline     *baselineJSON `json:"baseline,omitempty"`
}

// fixJSON has what it saves the repeat visit at its top.
type fixJSON struct {
	Kind string `json:"kind"`
	trafficJSON
	Later    trafficJSON `json:"later_visit"`
	First    trafficJSON `json:"first_visit"`
	Cause    string      `json:"cause"`
	Mend     string      `json:"fix"`
	IsGuess  bool        `json:"guess"`
	Patterns []string    `json:"patterns"`
	URLs     []string    `json:"urls"`
}

type baselineJSON struct {
	Failed  bool         `json:"failed"`
	Before  int64        `json:"bytes_before"`
	After   int64        `json:"bytes_after"`
	Allowed int64        `json:"growth_allowed"`
	Grown   []growthJSON `json:"grown"`
}

type growthJSON struct {
	URL    string `json:"url"`
	Before int64  `json:"bytes_before"`
	After  int64  `json:"bytes_after"`
}

// CheckJSON is [CheckText] for scripts.
func CheckJSON(w io.Writer, s *Study) error {
	c := s.Check
	out := checkJSON{
		headJSON: s.head(), Browser: s.Browser.Name, Size: cmp.Or(c.Sizes[0].Bytes, unlimitedSize), Visits: c.Recorded, Predicted: c.Recorded == 1,
		First: trafficJSON(c.First), Repeat: trafficJSON(c.Repeat), Later: trafficJSON(c.Later), Mended: trafficJSON(c.Mended.Later),
		PauseSeconds: c.Pause.Seconds(), Fixes: []fixJSON{}, Cautions: append([]string{}, s.checkWording().Doubts...),
	}
	for _, f := range c.Fixes {
		out.Fixes = append(out.Fixes, fixOf(f))
	}
	if b := s.Baseline; b != nil {
		out.Baseline = &baselineJSON{b.Failed(), b.Before, b.After, b.Allowed, []growthJSON{}}
		for _, g := range b.Grown {
			out.Baseline.Grown = append(out.Baseline.Grown, growthJSON(g))
		}
	}
	return newEncoder(w).Encode(out)
}

func fixOf(f *check.Fix) fixJSON {
	fix := fixJSON{
		Kind: f.Kind, trafficJSON: trafficJSON(f.Saves.Repeat), Later: trafficJSON(f.Saves.Later), First: trafficJSON(f.Saves.First),
		Cause: f.Cause, Mend: f.Mend, IsGuess: f.IsGuess, URLs: f.URLs,
	}
	for _, p := range f.Patterns {
		fix.Patterns = append(fix.Patterns, p.Text)
	}
	return fix
}
