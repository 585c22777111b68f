package headers

import (
	"net/netip"
	"strings"

	"golang.org/x/net/publicsuffix"

	"pocketcache/db"
)

// URLs are cut by hand: traces hold spaces and bytes that net/url rejects, and they must survive unchanged.

// split cuts a URL around its authority, dropping any user and password.
// Text without a scheme and "://" is all rest.
func split(url string) (scheme, authority, rest string) {
	scheme, after, found := strings.Cut(url, "://")
	if !found || strings.ContainsAny(scheme, "/?#") {
		return "", "", url
	}
	end := strings.IndexAny(after, "/?#")
	if end < 0 {
		end = len(after)
	}
	authority = after[:end]
	return scheme, authority[strings.LastIndexByte(authority, '@')+1:], after[end:]
}

// CacheURL returns the URL as a browser's cache keys it: without fragment, user or password.
func CacheURL(url string) string {
	url, _, _ = strings.Cut(url, "#")
	if !strings.Contains(url, "@") {
		return url
	}
	if scheme, authority, rest := split(url); scheme != "" {
		return scheme + "://" + authority + rest
	}
	return url
}

// Host returns the lower-cased authority without its port, or "".
func Host(url string) string {
	_, authority, _ := split(url)
	if colon := strings.LastIndexByte(authority, ':'); colon > strings.LastIndexByte(authority, ']') {
		authority = authority[:colon]
	}
	return strings.ToLower(authority)
}

// Domain returns a host's registrable domain, or the host itself if it is an address or has none.
func Domain(host string) string {
	if _, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		return host
	}
	if domain, err := publicsuffix.EffectiveTLDPlusOne(host); err == nil {
		return domain
	}
	return host
}

// Site returns the scheme and registrable domain, by which browsers partition their caches, or "".
func Site(url string) string {
	scheme, _, _ := split(url)
	host := Host(url)
	if host == "" {
		return ""
	}
	return strings.ToLower(scheme) + "://" + Domain(host)
}

// URLFlags returns the flags that follow from the URL alone.
func URLFlags(url string) db.Flags {
	var flags db.Flags
	if len(url) > len("https:") && strings.EqualFold(url[:len("https:")], "https:") {
		flags |= db.HTTPS
	}
	if strings.Contains(url, "?") {
		flags |= db.HasQuery
	}
	if strings.Contains(url, "cgi") {
		flags |= db.HasCGI
	}
	return flags
}

// Origin returns the lower-cased scheme, host and port, or "".
func Origin(url string) string {
	scheme, authority, _ := split(url)
	if scheme == "" {
		return ""
	}
	return strings.ToLower(scheme + "://" + authority)
}
