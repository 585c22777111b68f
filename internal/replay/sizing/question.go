package sizing

import (
	"fmt"
	"strconv"
	"strings"

	"pocketcache/internal/replay/simulation"
)

// A Metric is what a cache is meant to save.
type Metric string

// The metrics.
const (
	Hits  Metric = "hits"
	Bytes Metric = "bytes"
	Time  Metric = "time"
)

// ParseMetric reads a metric's name.
func ParseMetric(name string) (Metric, error) {
	if m := Metric(strings.ToLower(name)); m == Hits || m == Bytes || m == Time {
		return m, nil
	}
	return "", fmt.Errorf("unknown metric %q: choose from hits, bytes, time", name)
}

// Of returns what was saved, and all that was asked for.
func (m Metric) Of(s simulation.Savings) (saved, whole int64) {
	switch m {
	case Bytes:
		return s.HitBytes, s.Bytes
	case Time:
		return s.WaitSaved, s.Wait
	}
	return s.Hits, s.Requests
}

// ParseTarget reads a share as "90%", "90" or "0.9", and returns it in percent.
func ParseTarget(text string) (float64, error) {
	number, hasSign := strings.CutSuffix(strings.TrimSpace(text), "%")
	percent, err := strconv.ParseFloat(number, 64)
	if !hasSign && percent <= 1 && err == nil {
		percent, err = strconv.ParseFloat(number+"e2", 64) // exact, where 0.57 × 100 is not
	}
	if err != nil || !(percent > 0 && percent <= 100) {
		return 0, fmt.Errorf("%q is not a target: write a share above 0%% and up to 100%%, such as 90%%", text)
	}
	return percent, nil
}

// A Question asks which size is worth its storage, and which sizes give Target percent of an unlimited cache's savings.
type Question struct {
	Worth  float64 // the bytes of downloads a month that a byte of cache must save
	Target float64
	Metric Metric
	// IsAboutTarget makes the size for the target the answer, in the place of the one that is worth its storage.
	IsAboutTarget bool

	Size      int64 // if not 0, also asks for the best policy at this size
	Steps     int   // sizes per doubling
	EverySize bool  // run them all, and do not search
}

// DefaultQuestion is asked when the user asks none.
var DefaultQuestion = Question{Worth: 1, Target: 90, Metric: Hits, Steps: 8}

// kept returns the percentage of an unlimited cache's savings that a run keeps; 100 if there are none to keep.
func (m Metric) kept(saved, unlimited simulation.Savings) float64 {
	if !m.gains(unlimited) {
		return 100
	}
	got, _ := m.Of(saved)
	possible, _ := m.Of(unlimited)
	return float64(got) * 100 / float64(possible)
}

func (m Metric) gains(saved simulation.Savings) bool {
	amount, _ := m.Of(saved)
	return amount > 0
}
