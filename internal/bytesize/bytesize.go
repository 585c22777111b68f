// Package bytesize reads and writes amounts of bytes as people spell them.
package bytesize

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Max is the largest size accepted: 1 PiB, so that percentages of it can't overflow.
const Max = 1 << 50

var units = map[string]float64{
	"": 1, "b": 1,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
}

// Parse reads a size such as 4096, 512KiB or 1.5MB. It refuses "1M", which could be either unit.
func Parse(text string) (int64, error) {
	trimmed := strings.TrimSpace(text)
	suffix := strings.TrimLeft(trimmed, "0123456789.")
	number, err := strconv.ParseFloat(trimmed[:len(trimmed)-len(suffix)], 64)
	unit, known := units[strings.ToLower(strings.TrimSpace(suffix))]
	if err != nil || !known || unit == 1 && number != math.Trunc(number) {
		return 0, fmt.Errorf("%q is not a size: write whole bytes (4096), or a number with KiB, MiB, GiB, kB, MB or GB", text)
	}
	if number*unit > Max {
		return 0, fmt.Errorf("%q is too large: the limit is 1024TiB", text)
	}
	return int64(math.Round(number * unit)), nil
}

// Format rounds a size to three digits in binary units, as in "1.5 MiB".
func Format(bytes int64) string {
	value, unit := float64(bytes), "B"
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if math.Abs(value) < 1024 {
			break
		}
		value, unit = value/1024, larger
	}
	scale := 1.0
	switch size := math.Abs(value); {
	case size < 10:
		scale = 100
	case size < 100:
		scale = 10
	}
	return strconv.FormatFloat(math.Round(value*scale)/scale, 'f', -1, 64) + " " + unit
}
