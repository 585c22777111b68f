package render

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"pocketcache/internal/bytesize"
)

// ExactSize writes a size that must do what is said of it, and so can't be rounded.
func ExactSize(bytes int64) string {
	rounded := bytesize.Format(bytes)
	switch again, err := bytesize.Parse(rounded); {
	case err == nil && again == bytes:
		return rounded
	case bytes%(1<<20) == 0:
		return fmt.Sprintf("%d MiB", bytes>>20)
	case bytes%(1<<10) == 0:
		return fmt.Sprintf("%d KiB", bytes>>10)
	}
	return fmt.Sprintf("%d B", bytes)
}

// Short takes the space out of a size, and writes K, M and G for KiB, MiB and GiB.
func Short(size string) string {
	number, unit, _ := strings.Cut(size, " ")
	return number + unit[:min(len(unit), 1)]
}

// Share is 0 of a whole of 0.
func Share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }

// Percent writes a share as a percentage without its sign.
func Percent(share float64) string { return fmt.Sprintf("%.1f", 100*share) }

// WholePercent rounds down, so that it never claims too much.
func WholePercent(percent float64) string { return fmt.Sprintf("%.0f%%", math.Floor(percent)) }

// Seconds writes a time in the unit that suits it.
func Seconds(s float64) string {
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

// Rounded keeps six decimals, so that a ratio reads the same on every processor.
func Rounded(x float64) float64 { return math.Round(x*1e6) / 1e6 }

// JSON writes a value for scripts.
func JSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
