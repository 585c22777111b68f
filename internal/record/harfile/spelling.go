package harfile

import (
	"encoding/base64"
	"encoding/hex"
	"html"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file makes a text recognisable however a page has spelled it in a URL.

var (
	percentRun  = regexp.MustCompile(`(?:%[0-9a-fA-F]{2})+`)
	unicodeCode = regexp.MustCompile(`[%\\]u[0-9a-fA-F]{4}`)
	entity      = regexp.MustCompile(`&(?:#\w+|\w+);`)
)

// unescape undoes the escapes of URLs, JavaScript and HTML, however often they were applied.
func unescape(text string) string {
	for strings.ContainsAny(text, `%\&`) {
		plainer := percentRun.ReplaceAllStringFunc(text, decodePercents)
		plainer = unicodeCode.ReplaceAllStringFunc(plainer, func(code string) string {
			n, _ := strconv.ParseUint(code[2:], 16, 16) // the pattern is of a valid one
			return string(rune(n))
		})
		plainer = entity.ReplaceAllStringFunc(plainer, html.UnescapeString)
		if plainer == text {
			break
		}
		text = plainer
	}
	return text
}

// decodePercents takes what is not UTF-8 for Latin-1, as a page without a charset sends it.
func decodePercents(codes string) string {
	bytes, _ := url.PathUnescape(codes) // the pattern is of valid ones
	if utf8.ValidString(bytes) {
		return bytes
	}
	var text strings.Builder
	for _, b := range []byte(bytes) {
		text.WriteRune(rune(b))
	}
	return text.String()
}

// words reduces a text to its letters and digits in lower case, with one space for whatever lies between them.
// Then it no longer matters whether a plus is a space, or which marks were escaped.
func words(text string) string {
	isMark := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(text), isMark), " ")
}

// encodings returns a text in hexadecimal, and what stays the same of it in base64 wherever it stands in a longer text.
func encodings(text string) []string {
	all := []string{hex.EncodeToString([]byte(text))}
	escaped := strings.ReplaceAll(url.QueryEscape(text), "+", "%20")
	for _, form := range []string{text, escaped} {
		for offset := range 3 {
			whole := (len(form) - offset) / 3 * 3
			all = append(all, base64.RawStdEncoding.EncodeToString([]byte(form[offset:offset+whole])))
		}
	}
	return all
}

// A part is what lies between two of a URL's delimiters.
type part struct {
	from, to int    // in the URL
	plain    string // unescaped
	words    string
	inQuery  bool
}

// delimiters have a meaning in a URL, where a browser makes a slash of a backslash.
const delimiters = `/?&=#;\`

var partPattern = regexp.MustCompile(`[^/?&=#;]+`)

func partsOf(text string) (parts []part) {
	queryAt := strings.IndexByte(text+"?", '?')
	for _, span := range partPattern.FindAllStringIndex(text, -1) {
		plain := unescape(text[span[0]:span[1]])
		parts = append(parts, part{span[0], span[1], plain, words(plain), span[0] > queryAt})
	}
	return parts
}
