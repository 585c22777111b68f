package timestamp

import "strings"

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
	// Other zone names mean different things in different countries, or are rare in logs.
	zoneHours = map[string]int{
		"z": 0, "ut": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9,
		"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
	}
)

func isDigit(c byte) bool  { return c-'0' <= 9 }
func isLetter(c byte) bool { return (c|0x20)-'a' < 26 }

// nameIn returns the 1-based place of a name, which may be cut down to three letters, or 0.
func nameIn(names []string, word []byte) int {
	if len(word) < 3 {
		return 0
	}
	for i, name := range names {
		if word[0]|0x20 == name[0] && len(word) <= len(name) && strings.EqualFold(name[:len(word)], string(word)) {
			return i + 1
		}
	}
	return 0
}

func monthOf(word []byte) int { return nameIn(months, word) }

// readNumber reads up to 18 digits.
func readNumber(text []byte) (n number, rest []byte) {
	for n.digits < min(len(text), 18) && isDigit(text[n.digits]) {
		n.value = n.value*10 + int(text[n.digits]-'0')
		n.digits++
	}
	return n, text[n.digits:]
}

func startsWith(text []byte, c byte) bool { return len(text) > 1 && text[0] == c && isDigit(text[1]) }

// scan sorts the text's numbers and words into fields.
func (f *fields) scan(text []byte) (ok bool) {
	for ok = true; ok && len(text) > 0; {
		switch c := text[0]; {
		case isDigit(c):
			text, ok = f.scanNumber(text)
		case isLetter(c):
			end := 1
			for end < len(text) && isLetter(text[end]) {
				end++
			}
			text, ok = text[end:], f.scanWord(text[:end])
		case f.hasClock && (c == '+' || c == '-' && (f.count > 0 || f.month == 0)) && startsWith(text, c):
			text, ok = f.scanOffset(text)
		default:
			// Bytes above ASCII are the no-break spaces of some locales.
			text, ok = text[1:], c >= 0x80 || strings.IndexByte(" \t/-.,:_[]()", c) >= 0
		}
	}
	return ok
}

func (f *fields) scanNumber(text []byte) (rest []byte, ok bool) {
	n, rest := readNumber(text)
	dateIsWhole := f.count == 3 || f.count == 2 && f.month != 0
	switch {
	case f.count == 0 && n.digits == len("20250102150405"):
		f.setCompactDate(n.value / 1e6)
		return f.setCompactClock(n.value%1e6, rest), true
	case f.count == 0 && n.digits == len("20250102"):
		f.setCompactDate(n.value)
		return rest, true
	case !f.hasClock && dateIsWhole && n.digits == len("150405"):
		return f.setCompactClock(n.value, rest), true
	case !f.hasClock && n.digits <= 2 && (startsWith(rest, ':') || dateIsWhole && (startsWith(rest, '.') || startsWith(rest, '-'))):
		return f.scanClock(n.value, rest), true
	case dateIsWhole || n.digits > 4:
		return nil, false
	}
	f.dotted = f.dotted || f.count == 0 && len(rest) > 0 && rest[0] == '.'
	f.numbers[f.count] = n
	f.count++
	return rest, true
}

func (f *fields) setCompactDate(n int) {
	f.numbers, f.count = [3]number{{n / 1e4, 4}, {n / 100 % 100, 2}, {n % 100, 2}}, 3
}

func (f *fields) setCompactClock(n int, rest []byte) []byte {
	f.hour, f.minute, f.second, f.hasClock = n/1e4, n/100%100, n%100, true
	return f.scanFraction(rest)
}

// scanClock reads on from the mark after the hour.
func (f *fields) scanClock(hour int, text []byte) []byte {
	minute, rest := readNumber(text[1:])
	f.hour, f.minute, f.hasClock = hour, minute.value, true
	f.irregular = f.irregular || text[0] != ':'
	if !startsWith(rest, text[0]) {
		return rest
	}
	second, rest := readNumber(rest[1:])
	f.second = second.value
	return f.scanFraction(rest)
}

func (f *fields) scanFraction(text []byte) []byte {
	if !startsWith(text, '.') && !startsWith(text, ',') {
		return text
	}
	text = text[1:]
	for unit := Second / 10; len(text) > 0 && isDigit(text[0]); unit /= 10 {
		f.micros += int(text[0]-'0') * unit
		text = text[1:]
	}
	return text
}

func (f *fields) scanOffset(text []byte) (rest []byte, ok bool) {
	n, rest := readNumber(text[1:])
	hours, minutes := n.value, number{}
	if n.digits > 2 {
		hours, minutes.value = n.value/100, n.value%100
	} else if startsWith(rest, ':') {
		minutes, rest = readNumber(rest[1:])
	}
	f.offset = hours*3600 + minutes.value*60
	if text[0] == '-' {
		f.offset = -f.offset
	}
	return rest, n.digits <= 4 && minutes.value < 60
}

func (f *fields) scanWord(word []byte) bool {
	if len(word) == 1 {
		return word[0]|0x20 == 't' || word[0]|0x20 == 'z'
	}
	if month := monthOf(word); month != 0 && f.month == 0 {
		f.month = month
		return true
	}
	switch lower := strings.ToLower(string(word)); lower {
	case "am", "pm":
		ok := f.hasClock && f.hour <= 12
		f.hour %= 12
		if lower == "pm" {
			f.hour += 12
		}
		return ok
	case "st", "nd", "rd", "th", "at":
		return true
	default:
		hours, isZone := zoneHours[lower]
		if isZone && f.offset == 0 {
			f.offset = hours * 3600
		}
		isKnown := isZone || nameIn(weekdays, word) != 0
		f.irregular = f.irregular || !isKnown || hours > 0 // RFC 5322 names no zone east of Greenwich
		return isKnown || f.lenient
	}
}
