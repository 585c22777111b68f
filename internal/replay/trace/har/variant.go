package har

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// A variant is what a URL's latest response varied on.
type variant struct {
	names  []string
	values string // of those request headers, as far as the file shows them
	id     db.ID
}

// Tools and people take these out of a file before they pass it on, or write something in their place.
var (
	credentialName = regexp.MustCompile(`cookie|auth|token|key|session`)
	redactedValue  = regexp.MustCompile(`(?i)redact|stripped|removed|hidden|masked|censored|obfuscated|saniti[sz]ed|\*\*\*|xxx|██`)
)

// variant lets the content stand in for a header that the file may hide, and notes where that made a difference.
func (r *Reader) variant(s *summary) db.ID {
	last := r.last[s.URL]
	if s.Record.ServedBy >= db.SourceDiskCache {
		return last.id // it matched, and tools list only some of the headers of a request that was never sent
	}
	now := last
	if len(s.vary) > 0 {
		now.names = s.vary
	}
	now.values = headers.Variant(now.names, s.headers)
	hidden := slices.IndexFunc(now.names, s.mayHide)
	switch {
	case hidden < 0:
		now.id = r.id(now.values)
	case s.Record.Status == 304 && now.values == last.values:
	default:
		now.id = r.id(now.values + cmp.Or(s.validator, strconv.FormatInt(s.Record.BodyBytes, 10)))
		if now.values == last.values && now.id != last.id {
			r.guessedVariants++
			r.hiddenHeader = now.names[hidden]
		}
	}
	if now.id != 0 {
		r.last[s.URL] = now
	}
	return now.id
}

func (s *summary) mayHide(name string) bool {
	value, _ := s.headers.Get(name)
	if strings.HasPrefix(value, headers.DigestPrefix) {
		return false
	}
	return len(s.headers) == 0 || credentialName.MatchString(name) || redactedValue.MatchString(value)
}

// hiddenVariants returns a warning about the requests since it was last called, or "".
func (r *Reader) hiddenVariants() string {
	count := r.guessedVariants
	r.guessedVariants = 0
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("has responses that vary on a header, such as %.40q, whose value is not in the file or may be redacted. "+
		"For %d of them other content came than before, and they are taken for other variants.", r.hiddenHeader, count)
}
