// Package budget finds an answer: how much cache, which policy, and how sure.
package budget

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pocketcache/internal/replay/httpcache"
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
	// Worth is the bytes of downloads a month that a byte of cache must save; 0 asks for no recommendation.
	Worth       float64
	Target      float64
	Metric      Metric
	AboutTarget bool  // the target is what the user wants to hear of
	Size        int64 // if not 0, also asks for the best policy at this size, which the grid must include
	EverySize   bool  // run them all, and do not search

	// These leave something out, which is quicker.
	Brief      bool // the budgets for the target, and half of the table
	MedianOnly bool // all of those budgets but the median ones
}

// DefaultQuestion is asked when the user asks none.
var DefaultQuestion = Question{Worth: 1, Target: 90, Metric: Hits}

// The grid's range. Sizes that a person's cache never fills cost no time.
const (
	smallest = 1 << 10
	largest  = 1 << 36
)

// Grid returns sizes from 1 KiB to 64 GiB, each doubling cut into equal steps, with the extra sizes above 0 among them.
func Grid(steps int, extra ...int64) []int64 {
	all := append(slices.Clone(extra), largest)
	for base := int64(smallest); base < largest; base *= 2 {
		for step := range int64(steps) {
			all = append(all, base+base*step/int64(steps))
		}
	}
	slices.Sort(all)
	return slices.DeleteFunc(slices.Compact(all), func(bytes int64) bool { return bytes <= 0 })
}

// GridFor is [Grid] with the sizes that matter to a browser: its default, and the ends of what its setting takes.
func GridFor(browser *httpcache.Profile, steps int, extra ...int64) []int64 {
	extra = append(extra, browser.DefaultSize)
	if setting := browser.Setting; setting != nil && setting.Least > 1 {
		extra = append(extra, setting.Least)
	}
	if browser == httpcache.WebView {
		extra = append(extra, browser.Setting.Most)
	}
	return Grid(steps, extra...)
}
