// Package timestamp reads dates and times as logs, servers and spreadsheets spell them.
package timestamp

import (
	"errors"
	"time"
)

// Second is a second in microseconds.
const Second = 1_000_000

// MaxSeconds is the end of the year 9999, in seconds since 1970.
const MaxSeconds = 253402300799

// Earliest and latest bound the times at which anyone may have browsed: 1990 and 2100, in microseconds since 1970.
const Earliest, latest = 631152000 * Second, 4102444800 * Second

// IsLikely reports whether a time lies within those bounds.
func IsLikely(micros int64) bool { return Earliest <= micros && micros < latest }

// A Time is an instant, with the UTC offset that its text stated.
type Time struct {
	Micros int64 // since 1970, UTC
	Offset int32 // seconds east of UTC
}

// An Order says how to read a date such as 01/02/2025.
type Order uint8

// The orders.
const (
	UnknownOrder Order = iota
	DayFirst
	MonthFirst
)

// The errors of Parse.
var (
	ErrInvalid   = errors.New("not a date")
	ErrAmbiguous = errors.New("its day and month could be either way round")
)

// Parse reads a date, a time of day, or both. Without a zone it is UTC, and
// without a date it is the first day of 1970.
func Parse(text []byte, order Order) (Time, error) {
	var f fields
	if f.readLogLayout(text) {
		return f.time()
	}
	f = fields{}
	if !f.scan(text) {
		return Time{}, ErrInvalid
	}
	if err := f.resolveDate(order); err != nil {
		return Time{}, err
	}
	return f.time()
}

// ParseHTTP reads a header's date as browsers do: the month must be named, words that they don't know are passed over,
// and 31 April is 1 May. Irregular reports a spelling that only some of them accept.
func ParseHTTP(text []byte) (t Time, irregular bool, err error) {
	f := fields{lenient: true}
	if !f.scan(text) || f.month == 0 || f.resolveDate(UnknownOrder) != nil {
		return Time{}, false, ErrInvalid
	}
	t, err = f.time()
	return t, f.irregular, err
}

// OrderOf returns the order that a date proves, as 13/01/2025 does.
func OrderOf(text []byte) Order {
	_, dayFirst := Parse(text, DayFirst)
	_, monthFirst := Parse(text, MonthFirst)
	switch {
	case dayFirst == nil && monthFirst != nil:
		return DayFirst
	case dayFirst != nil && monthFirst == nil:
		return MonthFirst
	}
	return UnknownOrder
}

type fields struct {
	year, month, day             int
	hour, minute, second, micros int
	offset                       int

	numbers  [3]number // of the date, in the order written
	count    int
	dotted   bool // the date's numbers are parted by dots
	hasClock bool

	lenient, irregular bool // for ParseHTTP
}

type number struct{ value, digits int }

// readLogLayout is the short cut for "01/Oct/1995:00:00:30 -0600".
func (f *fields) readLogLayout(t []byte) bool {
	if len(t) != 26 || t[2] != '/' || t[6] != '/' || t[11] != ':' || t[14] != ':' || t[17] != ':' || t[20] != ' ' || t[21] != '+' && t[21] != '-' {
		return false
	}
	ok := true
	pair := func(i int) int {
		ok = ok && isDigit(t[i]) && isDigit(t[i+1])
		return int(t[i]-'0')*10 + int(t[i+1]-'0')
	}
	f.day, f.month, f.year = pair(0), monthOf(t[3:6]), pair(7)*100+pair(9)
	f.hour, f.minute, f.second = pair(12), pair(15), pair(18)
	f.offset = pair(22)*3600 + pair(24)*60
	if t[21] == '-' {
		f.offset = -f.offset
	}
	return ok
}

func (f *fields) resolveDate(order Order) error {
	a, b, c := f.numbers[0], f.numbers[1], f.numbers[2]
	var year number
	switch {
	case f.count == 0 && f.month == 0 && f.hasClock:
		year, f.month, f.day = number{1970, 4}, 1, 1
	case f.count == 2 && f.month != 0 && a.digits == 4:
		year, f.day = a, b.value
	case f.count == 2 && f.month != 0:
		f.day, year = a.value, b
	case f.count != 3 || f.month != 0:
		return ErrInvalid
	case a.digits == 4:
		year, f.month, f.day = a, b.value, c.value
	case order == MonthFirst, order == UnknownOrder && b.value > 12:
		f.month, f.day, year = a.value, b.value, c
	case order == DayFirst, a.value > 12, a.value == b.value, f.dotted:
		f.day, f.month, year = a.value, b.value, c
	default:
		return ErrAmbiguous
	}
	const pivot = 70 // two-digit years below it are 20xx
	f.year = year.value
	f.irregular = f.irregular || year.digits == 2
	switch {
	case year.digits == 2 && f.year < pivot:
		f.year += 2000
	case year.digits == 2:
		f.year += 1900
	case year.digits != 4:
		return ErrInvalid
	}
	return nil
}

func (f *fields) time() (Time, error) {
	const day = 24 * 3600
	if f.year < 1 || f.month < 1 || f.month > 12 || f.day < 1 || f.day > 31 || f.hour > 24 || f.minute > 59 || f.second > 60 || max(f.offset, -f.offset) >= day {
		return Time{}, ErrInvalid
	}
	midnight := time.Date(f.year, time.Month(f.month), f.day, 0, 0, 0, 0, time.UTC)
	if f.day > 28 && midnight.Day() != f.day && !f.lenient {
		return Time{}, ErrInvalid
	}
	seconds := midnight.Unix() + int64(f.hour*3600+f.minute*60+f.second-f.offset)
	return Time{seconds*Second + int64(f.micros), int32(f.offset)}, nil
}
