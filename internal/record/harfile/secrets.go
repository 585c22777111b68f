package harfile

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"pocketcache/internal/headers"
)

// secrets replaces by keyed digests what must not be written, so that equal things can still be told from different ones.
type secrets struct {
	key    []byte
	hidden []string // longest first
	short  []string // too short to look for inside other text
}

// shortestTyped and shortestCredential are the lengths from which a value is looked for everywhere.
const shortestTyped, shortestCredential = 4, 8

// Digest returns text that is safe in a URL. Its first part is the same for all digests of one key.
func (s *secrets) Digest(content []byte) string {
	sum := func(content []byte) []byte {
		mac := hmac.New(sha256.New, s.key)
		mac.Write(content)
		return mac.Sum(nil)
	}
	return fmt.Sprintf("%s%x-%x", headers.DigestPrefix, sum(nil)[:4], sum(content)[:8])
}

// Hide adds a typed text to what is never written. Call it before the tour.
func (s *secrets) Hide(typed string) {
	if len(typed) >= shortestTyped {
		s.hide(typed)
	} else if typed != "" {
		s.short = append(s.short, typed)
	}
}

func (s *secrets) hide(value string) {
	if !slices.Contains(s.hidden, value) {
		s.hidden = append(s.hidden, value)
		slices.SortStableFunc(s.hidden, func(a, b string) int { return len(b) - len(a) })
	}
}

var credentialName = regexp.MustCompile(`(?i)cookie|auth([^o]|ori[sz]|$)|token|key$|session|secret|passw|pwd|jwt|csrf|xsrf`)

// learn notes the cookies and credentials of a request, since they may turn up in URLs too.
func (s *secrets) learn(request headers.List) {
	for _, field := range request {
		if !credentialName.MatchString(field.Name) {
			continue
		}
		for part := range strings.SplitSeq(field.Value, ";") {
			value := part[strings.LastIndexByte(part, ' ')+1:]
			if strings.EqualFold(field.Name, "Cookie") {
				_, value, _ = strings.Cut(part, "=")
			}
			if value = strings.Trim(value, `" `); len(value) >= shortestCredential {
				s.hide(value)
			}
		}
	}
}

var (
	origin    = regexp.MustCompile(`^\w+://[^/?#]*`)
	parameter = regexp.MustCompile(`([?&;#])([^=&#?]*)=([^&#]*)`)
	segment   = regexp.MustCompile(`[^/?&=#]+`)
)

// scrub takes every secret out of a URL or another text. A URL keeps its host.
func (s *secrets) scrub(text string) string {
	host := origin.FindString(text)
	text = parameter.ReplaceAllStringFunc(text[len(host):], func(pair string) string {
		parts := parameter.FindStringSubmatch(pair)
		if parts[3] != "" && (credentialName.MatchString(parts[2]) || s.isIn(parts[3])) {
			return parts[1] + parts[2] + "=" + s.Digest([]byte(parts[3]))
		}
		return pair
	})
	for _, value := range s.hidden {
		text = strings.ReplaceAll(text, value, s.Digest([]byte(value)))
	}
	return host + segment.ReplaceAllStringFunc(text, func(part string) string {
		if !strings.Contains(part, headers.DigestPrefix) && s.isIn(part) {
			return s.Digest([]byte(part))
		}
		return part
	})
}

// isIn reports whether a part of a URL holds a secret, however often that was escaped, and in any letter case.
func (s *secrets) isIn(part string) bool {
	const mostEscapes = 4
	for range mostEscapes {
		for _, reading := range []string{part, strings.ReplaceAll(part, "+", " ")} {
			holds := func(value string) bool { return strings.Contains(strings.ToLower(reading), strings.ToLower(value)) }
			if slices.Contains(s.short, reading) || slices.ContainsFunc(s.hidden, holds) {
				return true
			}
		}
		part = escape.ReplaceAllStringFunc(part, func(code string) string {
			plain, _ := url.PathUnescape(code) // the pattern is of a valid one
			return plain
		})
	}
	return false
}

var escape = regexp.MustCompile(`%[0-9a-fA-F]{2}`)

// These headers keep their values, and all others get a digest. The first never hold anything of the user's.
var (
	fixedHeader = regexp.MustCompile(`(?i)^(:(method|scheme|authority|status)|host|origin|accept(-.*)?|age|date|expires|last-modified|cache-control|pragma|vary|` +
		`(content|transfer)-(type|length|encoding|range)|range|if-(un)?modified-since|connection|server|user-agent|sec-(fetch|ch-ua|purpose).*|priority|` +
		`upgrade-insecure-requests|(access-control|timing)-allow-origin)$`)
	scrubbedHeader = regexp.MustCompile(`(?i)^(:path|referer|(content-)?location|etag|if-(none-match|match|range))$`)
)

func (s *secrets) fields(list headers.List) []field {
	fields := []field{}
	for _, f := range list {
		switch {
		case fixedHeader.MatchString(f.Name):
		case scrubbedHeader.MatchString(f.Name):
			f.Value = s.scrub(headers.CacheURL(f.Value))
		default:
			f.Value = s.Digest([]byte(f.Value))
		}
		fields = append(fields, field(f))
	}
	return fields
}
