// Package prose writes numbers, times and paragraphs for people, alike in both programs.
package prose

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Width is that of a terminal.
const Width = 80

type integer interface{ ~int | ~int64 }

// Number writes a count with commas between thousands.
func Number[N integer](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

var irregularPlurals = map[string]string{"person": "people", "entry": "entries", "fix": "fixes"}

// Plural returns the noun as it stands after a number.
func Plural[N integer](n N, noun string) string {
	switch {
	case n == 1:
		return noun
	case irregularPlurals[noun] != "":
		return irregularPlurals[noun]
	}
	return noun + "s"
}

// Count writes a number of things, as in "1 site" and "1,200 sites".
func Count[N integer](n N, noun string) string { return Number(n) + " " + Plural(n, noun) }

// word keeps short code in backquotes on one line.
var word = regexp.MustCompile("[^\\s`]*`[^`\n]{1,60}`\\S*|\\S+")

// Wrap breaks a paragraph into lines, each with its line end. The first starts with one prefix, and the others with an indent as wide.
func Wrap(text, prefix, indent string) string {
	var lines strings.Builder
	line, isEmpty := prefix, true
	for _, next := range word.FindAllString(text, -1) {
		switch {
		case isEmpty:
		case utf8.RuneCountInString(line+" "+next) > Width:
			lines.WriteString(line + "\n")
			line = indent
		default:
			line += " "
		}
		line, isEmpty = line+next, false
	}
	return lines.String() + line + "\n"
}

// Printable keeps text from a file, or a file's name, from driving a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return utf8.RuneError
		}
		return r
	}, text)
}
