package simulation

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pocketcache/internal/bytesize"
)

// A Size is a cache's capacity: bytes, a percentage of its distinct bytes, or unlimited.
type Size struct {
	Bytes     int64
	Percent   float64
	Unlimited bool
	Entries   int  // if not 0, replaces the limit of the Config's Retention
	Strict    bool // Entries holds at all times, even under a library that applies it only now and then
}

// ParseSizes reads a comma-separated list of sizes and doubling ranges, and drops repeats.
func ParseSizes(list string) ([]Size, error) {
	var sizes []Size
	for text := range strings.SplitSeq(list, ",") {
		some, err := parseRange(strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		for _, size := range some {
			if !slices.Contains(sizes, size) {
				sizes = append(sizes, size)
			}
		}
	}
	return sizes, nil
}

func parseRange(text string) ([]Size, error) {
	from, to, isRange := strings.Cut(text, "..")
	first, err := parseSize(from)
	if err != nil || !isRange {
		return []Size{first}, err
	}
	last, err := parseSize(to)
	if err != nil {
		return nil, err
	}
	if first.Bytes == 0 || last.Bytes < first.Bytes {
		return nil, fmt.Errorf("%q is not a range: write two sizes in bytes, the smaller first, as in 4KiB..8MiB", text)
	}
	var sizes []Size
	for bytes := first.Bytes; bytes <= last.Bytes; bytes *= 2 {
		sizes = append(sizes, Size{Bytes: bytes})
	}
	return sizes, nil
}

func parseSize(text string) (size Size, err error) {
	if strings.EqualFold(text, "inf") {
		return Size{Unlimited: true}, nil
	}
	var isPercent bool
	size.Percent, isPercent = parsePercent(text)
	if !isPercent {
		size = Size{}
		if size.Bytes, err = bytesize.Parse(text); err != nil {
			return size, fmt.Errorf("%w, a share (20%%), a range (4KiB..8MiB) or inf", err)
		}
	}
	if size == (Size{}) {
		return size, fmt.Errorf("a cache of %q holds nothing: give a size above 0", text)
	}
	return size, nil
}

func (s Size) String() string {
	switch {
	case s.Unlimited:
		return "inf"
	case s.Percent > 0:
		return fmt.Sprintf("%g%%", s.Percent)
	}
	return bytesize.Format(s.Bytes)
}

// Capacity returns the bytes that a limited size gives a cache with the given distinct bytes.
func (s Size) Capacity(distinctBytes int64) int64 {
	if s.Percent > 0 {
		return int64(min(float64(distinctBytes)*s.Percent/100, bytesize.Max))
	}
	return s.Bytes
}

func parsePercent(text string) (float64, bool) {
	number, isPercent := strings.CutSuffix(strings.TrimSpace(text), "%")
	percent, err := strconv.ParseFloat(number, 64)
	return percent, isPercent && err == nil && percent >= 0 && percent <= 1e6
}
