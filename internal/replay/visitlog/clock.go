package visitlog

import (
	"math"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/timestamp"
)

// A clock is one way to write a time as a number.
type clock struct {
	epoch     int64   // in seconds since 1970
	perSecond float64 // of its units
	least     float64 // number that is taken for it
	note      string
}

// clocks are told apart by the size of their numbers. Only the first two overlap, and nobody has a history from before 2001.
var clocks = []clock{
	{perSecond: 1, least: 1e9},
	{epoch: 978307200, perSecond: 1, least: 1e8, note: "Its times are taken for seconds since 2001, as Safari counts."},
	{perSecond: 1e3},
	{perSecond: 1e6},
	{epoch: -11644473600, perSecond: 1e6}, // Chrome's, since 1601
	{perSecond: 1e9},
}

// spreadsheetClock counts days. It is tried only for a number with a fraction, since a whole one so small could be anything.
var spreadsheetClock = clock{epoch: -2209161600, perSecond: 1.0 / (24 * 3600), note: "Its times are taken for a spreadsheet's days."}

// micros reports whether anyone can have browsed at that time.
func (c clock) micros(number float64) (int64, bool) {
	micros := math.Round(number*(1e6/c.perSecond) + float64(c.epoch)*1e6)
	return int64(micros), number >= c.least && math.Abs(micros) < math.MaxInt64 && timestamp.IsLikely(int64(micros))
}

// parseTime takes a date, or a number on any clock.
func (r *reader) parseTime(text string) (timestamp.Time, error) {
	if number, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64); err == nil {
		for _, c := range clocks {
			if micros, isLikely := c.micros(number); isLikely {
				r.note(c.note)
				return timestamp.Time{Micros: micros}, nil
			}
		}
		if micros, isLikely := spreadsheetClock.micros(number); isLikely && number != math.Trunc(number) {
			r.note(spreadsheetClock.note)
			return timestamp.Time{Micros: time.UnixMicro(micros).Round(time.Second).UnixMicro()}, nil
		}
	}
	at, err := timestamp.Parse([]byte(text), r.order)
	if err == nil && !timestamp.IsLikely(at.Micros) {
		err = timestamp.ErrInvalid
	}
	return at, err
}
