package harfile

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"regexp"

	"pocketcache/internal/headers"
)

// These headers keep their values, and all others get a digest. The first never hold anything of the user's.
var (
	fixedHeader = regexp.MustCompile(`(?i)^(:(method|scheme|authority|status)|host|origin|accept(-.*)?|age|date|expires|last-modified|` +
		`cache-control|pragma|vary|no-vary-search|clear-site-data|(content|transfer)-(type|length|encoding|range)|range|` +
		`if-(un)?modified-since|connection|server|service-worker|user-agent|sec-(fetch|ch-ua|purpose).*|priority|` +
		`upgrade-insecure-requests|timing-allow-origin|access-control-.*)$`)
	scrubbedHeader = regexp.MustCompile(`(?i)^(:path|referer|(content-)?location|etag|use-as-dictionary|if-(none-match|match|range))$`)
)

func (l *Log) fields(list headers.List) []field {
	fields := []field{}
	for _, f := range list {
		switch {
		case fixedHeader.MatchString(f.Name):
		case scrubbedHeader.MatchString(f.Name):
			f.Value = l.address(f.Value)
		default:
			f.Value = l.Digest([]byte(f.Value))
		}
		fields = append(fields, field(f))
	}
	return fields
}

// address returns a URL as it may be written.
func (l *Log) address(url string) string { return l.secrets.scrub(headers.CacheURL(url)) }

// Digest stands for a body or a header's value. Its first part is the same for all digests of one key.
func (l *Log) Digest(content []byte) string {
	sum := func(content []byte) []byte {
		mac := hmac.New(sha256.New, l.key)
		mac.Write(content)
		return mac.Sum(nil)
	}
	return fmt.Sprintf("%s%x-%x", headers.DigestPrefix, sum(nil)[:4], sum(content)[:8])
}
