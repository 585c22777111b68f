package simulation

import (
	"fmt"
	"sort"
	"strconv"
	"time"

	"pocketcache/internal/prose"
)

// A Warmup is the start of each cache's requests that fills it but is not counted. At most one field is set.
type Warmup struct {
	Requests int
	Percent  float64
	Span     time.Duration
}

// ParseWarmup reads a count of requests, a percentage of them, or a duration.
func ParseWarmup(text string) (Warmup, error) {
	if n, err := strconv.Atoi(text); err == nil && n >= 0 {
		return Warmup{Requests: n}, nil
	}
	if percent, ok := parsePercent(text); ok && percent < 100 {
		return Warmup{Percent: percent}, nil
	}
	if span, err := prose.ParseDuration(text); err == nil {
		return Warmup{Span: span}, nil
	}
	return Warmup{}, fmt.Errorf("%q is not a warm-up: write requests (1000), a share below 100%% (10%%) or a time (12h, 2d)", text)
}

func (w Warmup) String() string {
	switch {
	case w.Percent > 0:
		return fmt.Sprintf("%g%%", w.Percent)
	case w.Span > 0:
		return prose.Duration(w.Span)
	}
	return strconv.Itoa(w.Requests)
}

func (w *Workload) warmupEnd() int {
	warmup := w.config.Warmup
	if warmup.Span > 0 {
		return sort.Search(w.Len(), func(i int) bool { return w.Time[i]-w.Time[0] >= warmup.Span.Microseconds() })
	}
	if warmup.Percent > 0 {
		warmup.Requests = int(float64(w.counted(w.Len())) * warmup.Percent / 100)
	}
	end := 0
	for ; end < w.Len() && warmup.Requests > 0; end++ {
		if w.Operations[end].Counted() {
			warmup.Requests--
		}
	}
	return end
}
