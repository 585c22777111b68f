// Package display shows a recording to its volunteer: day by day, and field by field.
package display

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/prose"
)

// Span writes a duration as "42 s", "7 min" or "3 h 05 min".
func Span(d time.Duration) string {
	switch {
	case d < time.Minute:
		return fmt.Sprintf("%d s", d/time.Second)
	case d < time.Hour:
		return fmt.Sprintf("%d min", d/time.Minute)
	}
	return fmt.Sprintf("%d h %02d min", d/time.Hour, d%time.Hour/time.Minute)
}

// ParsePeriod reads the values of --last, --from and --to, any of which may be empty, in now's zone.
func ParsePeriod(last, from, to string, now time.Time) (period db.Period, err error) {
	if last != "" {
		if from != "" || to != "" {
			return period, errors.New("--last can't go with --from or --to")
		}
		span, err := parseSpan(last)
		return db.Period{From: now.Add(-span)}, err
	}
	if period.From, _, err = parseTime("--from", from, now); err != nil {
		return period, err
	}
	var wholeDay bool
	period.To, wholeDay, err = parseTime("--to", to, now)
	if wholeDay {
		period.To = period.To.AddDate(0, 0, 1)
	}
	if err == nil && to != "" && !period.From.Before(period.To) {
		err = errors.New("--from must come before --to")
	}
	return period, err
}

func parseSpan(text string) (time.Duration, error) {
	const longest = 100 * 365 * 24 * time.Hour
	span, err := prose.ParseDuration(cmp.Or(map[string]string{"hour": "1h", "day": "1d"}[text], text))
	if err != nil || span == 0 || span > longest {
		return 0, fmt.Errorf("--last: %q is not a span of time: write it as 15m, 1h or 2d", text)
	}
	return span, nil
}

func parseTime(flag, text string, now time.Time) (t time.Time, wholeDay bool, err error) {
	if text == "" {
		return t, false, nil
	}
	spelled := strings.Replace(strings.TrimSpace(text), "T", " ", 1)
	if !strings.Contains(spelled, "-") {
		spelled = now.Format(time.DateOnly) + " " + spelled
	}
	for _, layout := range []string{time.DateOnly, "2006-01-02 15:04", time.DateTime, time.DateTime + "Z07:00"} {
		if t, err := time.ParseInLocation(layout, spelled, now.Location()); err == nil && !t.IsZero() {
			return t, layout == time.DateOnly, nil
		}
	}
	return t, false, fmt.Errorf("%s: %q is not a time: write it as 2026-03-02, \"2026-03-02 14:30\" or 14:30", flag, text)
}
