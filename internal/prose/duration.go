package prose

import (
	"fmt"
	"strings"
	"time"
)

const (
	day     = 24 * time.Hour
	longest = 200 * 365 * day
)

// ParseDuration reads a Go duration, or days as in "2d". It may be 0 but not negative.
func ParseDuration(text string) (time.Duration, error) {
	spelled, scale := text, time.Duration(1)
	if days, inDays := strings.CutSuffix(text, "d"); inDays {
		spelled, scale = days+"h", day/time.Hour
	}
	d, err := time.ParseDuration(spelled)
	if err != nil || d < 0 || scale > 1 && d > longest/scale {
		return 0, fmt.Errorf("%q is not a duration: write it as 90s, 30m, 12h or 2d", text)
	}
	return d * scale, nil
}

// Duration writes one without its trailing zero units: "30m", not "30m0s".
func Duration(d time.Duration) string {
	text := d.String()
	if d >= time.Minute && d%time.Minute == 0 {
		text = strings.TrimSuffix(text, "0s")
	}
	if d >= time.Hour && d%time.Hour == 0 {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
