package db

import (
	"slices"
	"strings"
)

// The values in this file are stored in recordings: add to the end, never reorder.

// Method is the request's HTTP method.
type Method uint8

// The methods. MethodOther is any that is not listed.
const (
	MethodUnknown Method = iota
	MethodGet
	MethodHead
	MethodPost
	MethodPut
	MethodDelete
	MethodPatch
	MethodOptions
	MethodOther
)

var methodNames = []string{"unknown", "GET", "HEAD", "POST", "PUT", "DELETE", "PATCH", "OPTIONS", "other"}

func (m Method) String() string { return codeName(methodNames, int(m)) }

// ParseMethod returns the code of a method, in any letter case.
func ParseMethod(name string) Method {
	if name == "" {
		return MethodUnknown
	}
	if i := slices.Index(methodNames, strings.ToUpper(name)); i > 0 {
		return Method(i)
	}
	return MethodOther
}

// ResourceType is what the page wanted the response for.
type ResourceType uint8

// The resource types. TypeFetch includes XMLHttpRequest.
const (
	TypeOther ResourceType = iota
	TypeDocument
	TypeStylesheet
	TypeScript
	TypeImage
	TypeFont
	TypeMedia
	TypeFetch
	TypePrefetch
	TypePing
	TypePreflight
	TypeManifest
)

var typeNames = []string{
	"other", "document", "stylesheet", "script", "image", "font", "media", "fetch", "prefetch", "ping", "preflight", "manifest",
}

func (t ResourceType) String() string { return codeName(typeNames, int(t)) }

// Source is what answered the request in the recorded browser.
type Source uint8

// The sources.
const (
	SourceUnknown       Source = iota
	SourceNetwork              // a full response from the server
	SourceRevalidated          // the server answered 304; Status is 304 or the stored copy's
	SourceDiskCache            // the HTTP cache, without asking the server
	SourceMemoryCache          // the renderer's own cache; the HTTP cache was not asked
	SourceServiceWorker        // a service worker, whose own request, if any, is another record
)

var sourceNames = []string{"unknown", "network", "revalidated", "disk", "memory", "service-worker"}

func (s Source) String() string { return codeName(sourceNames, int(s)) }

// Flags are yes-or-no facts about a request.
type Flags uint32

// The flags.
const (
	Failed            Flags = 1 << iota // no response, or its body was cut short
	HTTPS                               // the URL's scheme
	HasQuery                            // the URL holds a "?"
	HasCGI                              // the URL holds "cgi"
	MainFrameDocument                   // a tab's own document
	SubframeDocument                    // a frame's document
	CrossSiteStart                      // a navigation started by another site
	Reload                              // part of a page being reloaded
	HistoryNavigation                   // part of going back or forward
	OpaqueSite                          // the page or frame has no site, as in a sandbox
	BackgroundRefresh                   // the browser's own stale-while-revalidate request
	SizeEstimated                       // BodyBytes may be off by more than 2%
	CertificateError                    // the server had a bad certificate, and the browser went on
	OpaqueResponse                      // of another origin without CORS, so scripts can't read it; only HAR files tell
)

var flagNames = []string{
	"failed", "https", "query", "cgi", "main-frame", "subframe", "cross-site", "reload", "history", "opaque-site",
	"background-refresh", "size-estimated", "certificate-error", "opaque-response",
}

func (f Flags) String() string { return bitNames(flagNames, uint64(f)) }

// Directives are yes-or-no facts from the caching headers.
type Directives uint64

// Facts from the response, then from the request, then the irregular spellings
// on which browsers disagree, then what bears on more than the response's own entry.
const (
	NoStore Directives = 1 << iota
	NoCache
	MustRevalidate
	Public
	Private
	Immutable
	PragmaNoCache
	HasETag
	WeakETag
	HasLastModified // present, even if it is no date
	Varies          // Vary names at least one header
	VaryStar
	NoRanges // Accept-Ranges: none

	RequestNoCache
	RequestNoStore
	RequestPragmaNoCache
	RequestOnlyIfCached
	RequestRange
	RequestPrecondition // If-Match or If-Unmodified-Since

	MaxAgeQuoted     // max-age="60"
	MaxAgeFraction   // max-age=60.5
	MaxAgeSuffix     // max-age=60s
	MaxAgeSpaced     // max-age =60
	MaxAgeInvalid    // no number at all; MaxAge is Unknown
	AgeFraction      // Age: 60.5
	AgeSuffix        // Age: 60;x
	AgeList          // Age: 60, 0
	AgeNegative      // Age: -60; Age is Unknown
	ExpiresIrregular // a two-digit year, an unknown zone, dots in the time, or repeated
	ExpiresInvalid   // no date at all; Expires is Unknown. "Expires: 0" is stored as 0 instead.

	ClearsCache     // Clear-Site-Data empties its origin's cache
	PreflightMaxAge // of a preflight: MaxAge is its Access-Control-Max-Age, and Variant stands for what it asked
)

var directiveNames = []string{
	"no-store", "no-cache", "must-revalidate", "public", "private", "immutable", "pragma-no-cache", "etag", "weak-etag",
	"last-modified", "vary", "vary-star", "no-ranges",
	"request-no-cache", "request-no-store", "request-pragma-no-cache", "request-only-if-cached", "request-range",
	"request-precondition",
	"max-age-quoted", "max-age-fraction", "max-age-suffix", "max-age-spaced", "max-age-invalid",
	"age-fraction", "age-suffix", "age-list", "age-negative", "expires-irregular", "expires-invalid",
	"clears-cache", "preflight-max-age",
}

func (d Directives) String() string { return bitNames(directiveNames, uint64(d)) }

func codeName(names []string, code int) string {
	if code >= len(names) {
		return "unknown"
	}
	return names[code]
}

func bitNames(names []string, bits uint64) string {
	var set []string
	for i, name := range names {
		if bits&(1<<i) != 0 {
			set = append(set, name)
		}
	}
	return strings.Join(set, " ")
}
