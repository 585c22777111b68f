package compare

import (
	"fmt"
	"strings"

	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

// A Metric is one of the two ratios.
type Metric int

// The metrics.
const (
	Hits Metric = iota
	Bytes
	metrics // their count
)

// ParseMetric reads "hits" or "bytes".
func ParseMetric(text string) (Metric, error) {
	for m := range metrics {
		if strings.EqualFold(text, m.String()) {
			return m, nil
		}
	}
	return 0, fmt.Errorf("choose hits or bytes, not %q", text)
}

func (m Metric) String() string { return [...]string{"hits", "bytes"}[m] }

func (m Metric) title() string { return [...]string{"Hit ratio", "Byte hit ratio"}[m] }

func (m Metric) field() string { return [...]string{"hit_ratio", "byte_hit_ratio"}[m] }

func (m Metric) parts(s simulation.Savings) (saved, asked int64) {
	if m == Bytes {
		return s.HitBytes, s.Bytes
	}
	return s.Hits, s.Requests
}

// Of returns the ratio.
func (m Metric) Of(s simulation.Savings) float64 {
	return render.Share(m.parts(s))
}
