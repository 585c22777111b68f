// Package headers reduces HTTP headers and URLs to the numbers and flags that a
// cache acts on. The recorder and the HAR reader share it, so both read a header alike.
package headers

import (
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/timestamp"
)

// A Field is one header line.
type Field struct{ Name, Value string }

// A List is a message's header lines in their order. A repeated header is a Field each.
type List []Field

// Get joins the values of the named header with ", ", and reports whether it is present.
func (l List) Get(name string) (value string, found bool) {
	for _, f := range l {
		if len(f.Name) != len(name) || !strings.EqualFold(f.Name, name) {
			continue
		}
		if found {
			value += ", "
		}
		value += strings.TrimSpace(f.Value)
		found = true
	}
	return value, found
}

// Bytes is the length of the lines as HTTP/1.1 would send them.
func (l List) Bytes() int64 {
	n := 0
	for _, f := range l {
		n += len(f.Name) + len(": ") + len(f.Value) + len("\r\n")
	}
	return int64(n)
}

// Caching parses both sides of an exchange. It accepts any text.
func Caching(request, response List) db.Caching {
	c := db.NewRecord().Caching
	for _, f := range request {
		readRequestField(&c, strings.ToLower(f.Name), strings.TrimSpace(f.Value))
	}
	for _, f := range response {
		readResponseField(&c, strings.ToLower(f.Name), strings.TrimSpace(f.Value))
	}
	if age, found := response.Get("Age"); found {
		readAge(&c, age)
	}
	return c
}

func readRequestField(c *db.Caching, name, value string) {
	switch name {
	case "cache-control":
		readRequestDirectives(c, value)
	case "pragma":
		if hasToken(value, "no-cache") {
			c.Directives |= db.RequestPragmaNoCache
		}
	case "range":
		c.Directives |= db.RequestRange
		c.RangeStart, c.RangeEnd = parseRange(inBytes(value))
	case "if-match", "if-unmodified-since":
		c.Directives |= db.RequestPrecondition
	}
}

func readResponseField(c *db.Caching, name, value string) {
	switch name {
	case "cache-control":
		readResponseDirectives(c, value)
	case "pragma":
		if hasToken(value, "no-cache") {
			c.Directives |= db.PragmaNoCache
		}
	case "date":
		if c.Date == db.Unknown {
			c.Date, _ = parseDate(value)
		}
	case "last-modified":
		c.Directives |= db.HasLastModified
		if c.LastModified == db.Unknown {
			c.LastModified, _ = parseDate(value)
		}
	case "expires":
		readExpires(c, value)
	case "etag":
		if value != "" {
			c.Directives |= db.HasETag
		}
		if strings.HasPrefix(value, "W/") {
			c.Directives |= db.WeakETag
		}
	case "vary":
		if hasToken(value, "*") {
			c.Directives |= db.VaryStar
		} else if strings.Trim(value, ", \t") != "" {
			c.Directives |= db.Varies
		}
	case "accept-ranges":
		if hasToken(value, "none") {
			c.Directives |= db.NoRanges
		}
	case "content-range":
		span, total, _ := strings.Cut(inBytes(value), "/")
		c.RangeStart, c.RangeEnd = parseRange(span)
		if c.RangeStart != db.Unknown || span == "*" {
			c.RangeTotal = wholeNumber(total)
		}
	}
}

// inBytes returns what follows a range's unit, or "" if it names another unit than bytes, or none.
func inBytes(value string) string {
	if rest, isBytes := strings.CutPrefix(strings.ToLower(value), "bytes"); isBytes {
		return strings.TrimLeft(rest, " =")
	}
	return ""
}

func readExpires(c *db.Caching, value string) {
	if c.Expires != db.Unknown || c.Directives&db.ExpiresInvalid != 0 {
		c.Directives |= db.ExpiresIrregular
		return
	}
	if value == "0" {
		c.Expires = 0
		return
	}
	var irregular bool
	c.Expires, irregular = parseDate(value)
	switch {
	case c.Expires == db.Unknown:
		c.Directives |= db.ExpiresInvalid
	case irregular:
		c.Directives |= db.ExpiresIrregular
	}
}

// parseRange gives [db.Unknown] for several ranges, and for none.
func parseRange(span string) (first, last int64) {
	from, to, _ := strings.Cut(span, "-")
	first = wholeNumber(from)
	if first == db.Unknown || strings.Contains(to, ",") {
		return db.Unknown, db.Unknown
	}
	return first, wholeNumber(to)
}

func hasToken(list, token string) bool {
	for item := range strings.SplitSeq(list, ",") {
		if strings.EqualFold(strings.TrimSpace(item), token) {
			return true
		}
	}
	return false
}

// ContentLength returns the declared length of the encoded body, or [db.Unknown].
func ContentLength(response List) int64 {
	value, _ := response.Get("Content-Length")
	first, _, _ := strings.Cut(value, ",")
	return wholeNumber(first)
}

// Validator returns the text that names this version of the content, or "".
// Servers weaken an ETag when they compress, so the "W/" is left out.
func Validator(response List) string {
	if etag, _ := response.Get("ETag"); etag != "" {
		return strings.TrimPrefix(etag, "W/")
	}
	modified, _ := response.Get("Last-Modified")
	return modified
}

// VaryNames returns the request headers that the response varies on, lower-cased and sorted.
func VaryNames(response List) []string {
	value, _ := response.Get("Vary")
	names := strings.FieldsFunc(strings.ToLower(value), func(r rune) bool { return r == ',' || r == ' ' || r == '\t' })
	slices.Sort(names)
	return slices.Compact(names)
}

// Variant returns text that is equal for two requests exactly when the named
// headers are, an absent one counting as empty. It is "" when no header is named.
func Variant(names []string, request List) string {
	var text strings.Builder
	for _, name := range names {
		value, _ := request.Get(name)
		text.WriteString(name + ":" + value + "\n")
	}
	return text.String()
}

// parseDate returns seconds since 1970, or [db.Unknown]. Irregular reports a spelling that only some browsers accept.
func parseDate(text string) (unix int64, irregular bool) {
	t, irregular, err := timestamp.ParseHTTP([]byte(text))
	if err != nil {
		return db.Unknown, false
	}
	return t.Micros / timestamp.Second, irregular
}

// DigestPrefix starts a header's value that a tour has replaced by its keyed digest. The key's own mark follows, then a hyphen, then the digest.
const DigestPrefix = "digest-"
