package headers

import (
	"net/netip"
	"strings"

	"pocketcache/db"
)

// This file reads the headers whose meaning depends on the request that they answer.

// preflightNames are the request headers by which a browser tells a URL's preflights apart.
var preflightNames = []string{"access-control-request-headers", "access-control-request-method", "origin"}

// ClearsCache reports whether a Clear-Site-Data header names the cache. A browser obeys it only from a URL that [IsSecure].
func ClearsCache(response List) bool {
	value, _ := response.Get("Clear-Site-Data")
	return hasToken(value, `"cache"`) || hasToken(value, `"*"`)
}

// ReadVariance returns the request headers that a record's response varies on. It gives a preflight its lifetime too.
func ReadVariance(r *db.Record, response List) (varyNames []string) {
	if r.Type != db.TypePreflight {
		return VaryNames(response)
	}
	value, _ := response.Get("Access-Control-Max-Age")
	r.MaxAge = seconds(value)
	if strings.HasPrefix(value, "-") {
		r.MaxAge = 0
	}
	r.Directives |= db.PreflightMaxAge
	return preflightNames
}

// IsSecure reports whether a browser trusts a URL's origin as it does one with HTTPS.
func IsSecure(url string) bool {
	host := Host(url)
	address, _ := netip.ParseAddr(strings.Trim(host, "[]"))
	return URLFlags(url)&db.HTTPS != 0 || address.IsLoopback() || strings.HasSuffix("."+host, ".localhost")
}
