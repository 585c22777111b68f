package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"pocketcache/internal/bytesize"
)

func size(bytes int64) string { return bytesize.Format(bytes) }

// exactSize is size for one that must do what is said of it, and so can't be rounded.
func exactSize(bytes int64) string {
	if again, err := bytesize.Parse(size(bytes)); err == nil && again == bytes {
		return size(bytes)
	}
	for _, unit := range []struct {
		name  string
		bytes int64
	}{{"MiB", 1 << 20}, {"KiB", 1 << 10}} {
		if bytes%unit.bytes == 0 {
			return fmt.Sprintf("%d %s", bytes/unit.bytes, unit.name)
		}
	}
	return fmt.Sprintf("%d B", bytes)
}

// short writes a count in at most five characters.
func short(n int64) string {
	value, suffix := float64(n), ""
	if n < 100_000 {
		return strconv.FormatInt(n, 10)
	}
	for _, larger := range []string{"k", "M", "G"} {
		if value >= 9999.5 {
			value, suffix = value/1000, larger
		}
	}
	return fmt.Sprintf("%.0f%s", value, suffix)
}

// shortSize writes bytes in at most five characters, with K, M and G for KiB, MiB and GiB.
func shortSize(bytes int64) string {
	number, unit, _ := strings.Cut(size(bytes), " ")
	return number + unit[:1]
}

func share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }

// percent writes a share as a percentage without its sign.
func percent(share float64) string { return fmt.Sprintf("%.1f", 100*share) }

func seconds(s float64) string {
	switch {
	case s >= 2*60*60:
		return fmt.Sprintf("%.1f h", s/(60*60))
	case s >= 2*60:
		return fmt.Sprintf("%.1f min", s/60)
	case s >= 1:
		return fmt.Sprintf("%.1f s", s)
	}
	return fmt.Sprintf("%.0f ms", s*1000)
}

// rounded keeps six decimals, so that a ratio reads the same on every processor.
func rounded(x float64) float64 { return math.Round(x*1e6) / 1e6 }
