package textlog

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/timestamp"
)

// isBlank knows the ways in which programs write "no value".
func isBlank(cell []byte) bool {
	if len(cell) > len("unknown") || len(cell) > 0 && (isDigit(cell[0]) || string(cell) == "GET") {
		return false
	}
	switch string(bytes.ToLower(cell)) {
	case "", "-", "-1", "-1.0", "?", "na", "n/a", "#n/a", "nan", "nil", "null", "none", `\n`, "unknown":
		return true
	}
	return false
}

func withoutZeroFraction(cell []byte) []byte {
	if rest := bytes.TrimRight(cell, "0"); len(rest) < len(cell) && len(rest) > 1 && (rest[len(rest)-1] == '.' || rest[len(rest)-1] == ',') {
		return rest[:len(rest)-1]
	}
	return cell
}

var (
	// grouped is a number with marks between its thousands. The last may turn out to be the decimal mark.
	grouped = regexp.MustCompile(`^([1-9]\d{0,2})((?:[,.' _’\x{a0}\x{202f}\x{fffd}]\d{3})+)([.,]\d*)?$`)
	// scientific is as spreadsheets and programs write large numbers.
	scientific = regexp.MustCompile(`^\d+(?:[.,]\d+)?[eE]\+?\d{1,2}$`)
	fraction   = regexp.MustCompile(`^\d*[.,]\d+$`)
)

// namedUnit ends a name such as size_kb, "Size (MiB)" or sizeKB.
var namedUnit = regexp.MustCompile(`(?:^|[^a-zA-Z]|[sS]ize|SIZE)((?i)[kmg]i?b)[^a-zA-Z]*$`)

func sizeUnitOf(columnName string) []byte {
	if match := namedUnit.FindStringSubmatch(columnName); match != nil {
		return []byte(match[1])
	}
	return nil
}

func isSize(cell []byte) bool {
	_, ok, err := parseSize(cell, ',')
	return len(cell) > 0 && (ok || err != nil)
}

// parseSize reads a number of bytes. It is an error if the cell could be read in two ways.
func parseSize(cell []byte, d delimiter) (size int64, ok bool, err error) {
	if len(cell) == 0 {
		return db.Unknown, true, nil
	}
	size, ok = whole(cell)
	if ok {
		return size, true, nil
	}
	if isBlank(cell) {
		return db.Unknown, true, nil
	}
	written := cell
	if cell, err = ungrouped(cell, d); err != nil {
		return 0, false, err
	}
	size, ok = whole(withoutZeroFraction(bytes.TrimPrefix(cell, []byte("+"))))
	if ok {
		return size, true, nil
	}
	if value, ok := parseScientific(cell); ok && value == math.Trunc(value) {
		return int64(min(value, math.MaxInt64/2)), true, nil
	}
	if fraction.Match(cell) {
		return 0, false, fmt.Errorf("the size %s is not a whole number of bytes; convert the column to bytes, or choose another with --columns", quoted(written))
	}
	if last := cell[len(cell)-1]; isDigit(cell[0]) && last|0x20 == 'b' {
		size, err = bytesize.Parse(string(cell))
		return size, err == nil, nil
	}
	return 0, false, nil
}

// ungrouped takes the marks between thousands out of a number. It refuses "1.234" where a dot is
// likely the decimal mark, and "1,234" where a comma is, which is why some files are parted by semicolons.
func ungrouped(cell []byte, d delimiter) ([]byte, error) {
	match := grouped.FindSubmatch(cell)
	if match == nil {
		return cell, nil
	}
	decimalMark := '.'
	if d == ';' {
		decimalMark = ','
	}
	mark, _ := utf8.DecodeRune(match[2])
	if mark == decimalMark && len(match[2]) == len(".234") && match[3] == nil {
		return nil, fmt.Errorf("the size %s is ambiguous: its %q could mark thousands or decimals; save sizes as plain digits", quoted(cell), mark)
	}
	digits := bytes.Map(func(r rune) rune {
		if r == mark {
			return -1
		}
		return r
	}, match[2])
	return slices.Concat(match[1], digits, match[3]), nil
}

func parseScientific(cell []byte) (float64, bool) {
	if !scientific.Match(cell) {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(string(cell), ",", ".", 1), 64)
	return value, err == nil
}

// isRounded knows a time such as 1.7E+12.
func isRounded(cell []byte) bool { return scientific.Match(cell) }

// A timeUnit is what a file's times count.
type timeUnit uint8

const (
	unitUnknown timeUnit = iota
	unitText
	unitSeconds
	unitMillis
	unitMicros
	unitNanos
	unitDays // since the end of 1899, as spreadsheets count
)

// unitOf tells the unit from the column's name, or else from how large its first value is.
// It is unitUnknown if the value is no time.
func unitOf(value []byte, columnName string) timeUnit {
	digits, _, _ := bytes.Cut(bytes.ReplaceAll(value, []byte(","), []byte(".")), []byte("."))
	n, isNumber := whole(digits)
	if _, ok := scaled(value[len(digits):], 1); !ok && len(digits) < len(value) {
		isNumber = false
	}
	if x, ok := parseScientific(value); ok {
		n, isNumber = int64(min(x, math.MaxInt64/2)), true
	}
	_, err := timestamp.Parse(value, timestamp.UnknownOrder)
	isDate := !errors.Is(err, timestamp.ErrInvalid)
	name := PlainName(columnName)
	switch {
	case !isNumber && !isDate:
		return unitUnknown
	case !isNumber, isDate && (n/1e10 >= 1970 && n/1e10 < 2100 || strings.HasPrefix(name, "date") && n/1e4 >= 1970 && n/1e4 < 2100):
		return unitText
	case strings.HasSuffix(name, "ns"), n >= 1e17:
		return unitNanos
	case strings.HasSuffix(name, "us"), n >= 1e14:
		return unitMicros
	case strings.HasSuffix(name, "ms"), n >= 1e11:
		return unitMillis
	case strings.HasPrefix(name, "date") && couldBeDays(value):
		return unitDays
	}
	return unitSeconds
}

// unixEpochDay is the first day of 1970, as spreadsheets count.
const unixEpochDay = 25569

// couldBeDays reports whether a spreadsheet would show the number as a date from 1990 to 2059.
func couldBeDays(value []byte) bool {
	const first, last = 32874, 58440
	day, ok := scaled(value, 1)
	return ok && day >= first && day <= last
}

func isTimeOfDay(value []byte) bool {
	t, err := timestamp.Parse(value, timestamp.UnknownOrder)
	return err == nil && t.Micros < 24*3600*second && !bytes.Contains(value, []byte("1970"))
}

// micros reads a time in this unit.
func (u timeUnit) micros(cell []byte) (micros int64, ok bool) {
	const exactDigits = len("1.767225600e+09")
	if len(cell) >= exactDigits && bytes.IndexByte(cell[len(cell)-4:], '+') >= 0 {
		if value, ok := parseScientific(cell); ok {
			cell = strconv.AppendFloat(nil, value, 'f', -1, 64)
		}
	}
	switch u {
	case unitMillis:
		micros, ok = scaled(cell, 1000)
	case unitMicros:
		micros, ok = scaled(cell, 1)
	case unitNanos:
		micros, ok = scaled(cell, 1)
		micros /= 1000
	case unitDays:
		const precision, day = 1_000_000_000_000, 24 * 3600
		micros, ok = scaled(cell, precision)
		micros = int64(math.Round((float64(micros)/precision-unixEpochDay)*day*1000)) * 1000
	default:
		micros, ok = scaled(cell, second)
	}
	return micros, ok && micros <= maxSeconds*second
}
