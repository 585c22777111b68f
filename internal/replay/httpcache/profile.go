// Package httpcache decides what a given browser may store and reuse, under which
// key and at what cost in bytes. A [Profile] turns requests into a [Plan] once;
// a [Session] then serves the plan from any one cache.
package httpcache

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
)

// A Profile is one browser's rules. docs/browsers.md gives their sources.
type Profile struct {
	Name         string
	Title        string   // as in a sentence; "" for [Ideal]
	Policy       string   // its own eviction policy
	DefaultSize  int64    // on a phone with 2 GiB of free storage; 0 if it has none
	Setting      *Setting // nil if its size can't be set
	Retention    Retention
	ServesOneApp bool     // though it is a browser
	Library      *Library // nil for a browser or an HTTP client

	rules     rule
	isIdeal   bool
	partition partition
	ranges    rangeRule

	stored            []uint16 // statuses; nil means all but neverStored
	storedIfSaid      []uint16 // also stored, if the response states a lifetime
	everFresh         []uint16 // others are stale at once; nil means all
	heuristic         []uint16 // fresh for a tenth of the time since Last-Modified
	heuristicIfPublic []uint16
	lasting           []uint16                 // otherwise fresh for lastingFor
	revalidates       func(status uint16) bool // nil means all
	heuristicCap      time.Duration
	lastingFor        time.Duration
	longestPreflight  time.Duration // for which it remembers a preflight's answer

	ignoredSpellings db.Directives // a max-age or Age with one of these counts as absent
	expiredSpellings db.Directives // a response with one of these, and no max-age, is stale

	entry        entryFormat
	largestEntry entryLimit
	// codeCacheShare is the limit of its cache of compiled scripts, which comes on top, over that of the HTTP cache.
	codeCacheShare float64
}

// A rule is one that some browsers follow and others don't.
type rule uint32

const (
	servesWhileRevalidating rule = 1 << iota // honours stale-while-revalidate
	skipsValidationInHistory
	touchedByMemoryCache
	revalidatesOnVaryMismatch // by ETag
	revalidatesOnNoCache      // a request's no-cache; otherwise it refetches
	obeysRequestPragma
	obeysRequestAge // max-age above 0, and min-fresh
	obeysMaxStale
	requestNoStoreBypasses
	requestNoStoreSkipsWrite
	invalidatesOnError
	invalidatesOnUnknownMethod
	invalidatesLocations
	takesLastMaxAge
	negativeAgeIsStale
	addsRoundTripToAge
	noHeuristicWithQuery
	refusesUnusable // neither lifetime nor validator, except a page
	refusesMedia
	refusesVaryStar
	guessesDespiteMustRevalidate
	publicStatesLifetime // enough to store the statuses in storedIfSaid
	invalidatesOnOptions
	keepsEntriesOpen
	refusesBadCertificates
	obeysClearSiteData
	obeysNoVarySearch
)

type partition uint8

const (
	unpartitioned partition = iota
	byTopSite
	byTopAndFrameSite
)

type rangeRule uint8

const (
	storesPieces        rangeRule = 1 << iota // 206 responses
	answersFromCopy                           // a stored whole, or a stored piece that covers the range
	piecesNeedValidator                       // a strong one
	openRangeIsWhole                          // bytes=0- asks for the whole, however much of it comes
)

// entryFormat is what an entry takes on disk.
type entryFormat struct {
	unit         int64 // the total is rounded up to it
	files        int64 // 0 where the total counts whole blocks already
	fixed        int64
	keyCopies    int64
	headerCopies int64
	certPercent  int64 // of the certificate chain, on HTTPS
	smallBody    int64 // a body up to this size is charged half of it
}

// An entryLimit is the largest body that is stored: the capacity or an eighth of it, within bounds.
type entryLimit struct {
	eighth      bool
	least, most int64
}

func (l *entryLimit) of(capacity int64) int64 {
	if l.eighth {
		capacity /= 8
	}
	return min(max(capacity, l.least), l.most)
}

const (
	kib     = 1 << 10
	mib     = 1 << 20
	day     = 24 * time.Hour
	forever = 100 * 365 * day
)

var neverStored = []uint16{401, 407, 416}

// Ideal is the papers' model: nothing expires, the key is the URL, and an object costs its size.
var Ideal = &Profile{Name: "ideal", Policy: "lru", isIdeal: true, largestEntry: entryLimit{most: math.MaxInt64}}

// Chrome is the default for traces with response headers.
var Chrome = &Profile{
	Name: "chrome", Title: "Chrome", codeCacheShare: 1, Policy: "chrome", DefaultSize: 410 * mib, Setting: chromeSetting,
	rules: servesWhileRevalidating | skipsValidationInHistory | touchedByMemoryCache | revalidatesOnVaryMismatch |
		obeysRequestPragma | addsRoundTripToAge | refusesBadCertificates | obeysClearSiteData | obeysNoVarySearch,
	longestPreflight: 2 * time.Hour,
	partition:        byTopAndFrameSite,
	ranges:           storesPieces | answersFromCopy | piecesNeedValidator,
	heuristic:        []uint16{200, 203, 206}, heuristicCap: forever,
	lasting: []uint16{300, 301, 308, 410}, lastingFor: forever,
	revalidates:      func(status uint16) bool { return status == 200 || status == 206 },
	ignoredSpellings: db.MaxAgeQuoted | db.MaxAgeFraction | db.MaxAgeSuffix | db.MaxAgeSpaced | db.AgeFraction | db.AgeSuffix,
	entry:            entryFormat{unit: 256, files: 1, fixed: 184, keyCopies: 3, headerCopies: 1, certPercent: 100},
	largestEntry:     entryLimit{eighth: true, least: 5 * mib, most: math.MaxInt64},
}

// WebView is Android's, which serves one app.
var WebView = func() *Profile {
	p := *Chrome
	p.Name, p.Title = "webview", "WebView"
	p.DefaultSize, p.Setting = 20*mib, webViewSetting
	p.partition, p.ServesOneApp = unpartitioned, true
	p.rules &^= obeysNoVarySearch
	p.codeCacheShare = 0.5
	return &p
}()

// Firefox is the default for the add-on's files.
var Firefox = &Profile{
	Name: "firefox", Title: "Firefox", Policy: "firefox", DefaultSize: 190 * mib, Setting: firefoxSetting,
	rules: servesWhileRevalidating | skipsValidationInHistory | revalidatesOnVaryMismatch | revalidatesOnNoCache |
		obeysRequestAge | obeysMaxStale | requestNoStoreBypasses | invalidatesOnError |
		invalidatesOnUnknownMethod | invalidatesLocations | takesLastMaxAge | negativeAgeIsStale | addsRoundTripToAge |
		guessesDespiteMustRevalidate | keepsEntriesOpen | obeysClearSiteData,
	longestPreflight: day,
	partition:        byTopSite,
	ranges:           openRangeIsWhole,
	everFresh:        []uint16{200, 203, 204, 206, 301, 302, 303, 307, 308, 410},
	heuristic:        []uint16{200, 203, 204, 206, 301, 308}, heuristicIfPublic: []uint16{302, 303, 307}, heuristicCap: 7 * day,
	lasting: []uint16{410}, lastingFor: forever,
	revalidates:      func(status uint16) bool { return status < 300 },
	ignoredSpellings: db.MaxAgeQuoted,
	expiredSpellings: db.ExpiresInvalid | db.MaxAgeInvalid,
	entry:            entryFormat{unit: kib, files: 1, fixed: 200, keyCopies: 1, headerCopies: 2, certPercent: 284},
	largestEntry:     entryLimit{eighth: true, most: 50 * mib},
}

var safari = &Profile{
	Name: "safari", Title: "Safari", Policy: "webkit", DefaultSize: 200 * mib,
	rules: servesWhileRevalidating | skipsValidationInHistory | revalidatesOnNoCache | obeysRequestPragma | obeysMaxStale |
		requestNoStoreSkipsWrite | invalidatesOnError | invalidatesOnUnknownMethod | refusesUnusable | refusesMedia |
		guessesDespiteMustRevalidate | invalidatesOnOptions | obeysClearSiteData,
	longestPreflight: 10 * time.Minute,
	partition:        byTopSite,
	ranges:           storesPieces,
	stored:           []uint16{200, 203, 204, 206, 300, 301, 404, 405, 410, 414, 501},
	storedIfSaid:     []uint16{201, 202, 205, 302, 303, 307, 403, 406, 415},
	heuristic:        []uint16{200, 203, 204, 206, 300, 404, 405, 414, 501}, heuristicCap: forever,
	lasting: []uint16{301, 410}, lastingFor: 365 * day,
	revalidates:      func(status uint16) bool { return status <= 300 || status >= 400 },
	ignoredSpellings: db.MaxAgeSuffix | db.AgeSuffix | db.AgeList,
	expiredSpellings: db.ExpiresInvalid | db.ExpiresIrregular,
	entry:            entryFormat{unit: 1, fixed: 4 * kib, smallBody: 16 * kib},
	largestEntry:     entryLimit{eighth: true, most: math.MaxInt64},
}

// OkHTTP is the default for an app with no pages.
var OkHTTP = &Profile{
	Name: "okhttp", Title: "OkHttp", Policy: "lru", Setting: okHTTPSetting,
	rules: obeysRequestPragma | obeysRequestAge | obeysMaxStale | invalidatesOnError |
		addsRoundTripToAge | noHeuristicWithQuery | refusesVaryStar | guessesDespiteMustRevalidate | publicStatesLifetime | requestNoStoreBypasses,
	ranges:       answersFromCopy,
	stored:       []uint16{200, 203, 300, 301, 308, 404, 405, 410, 414, 501},
	storedIfSaid: []uint16{302, 307},
	heuristic:    []uint16{200, 203, 300, 301, 302, 307, 308, 404, 405, 410, 414, 501}, heuristicCap: forever,
	ignoredSpellings: db.MaxAgeFraction | db.MaxAgeSuffix | db.AgeFraction | db.AgeSuffix | db.AgeList,
	entry:            entryFormat{unit: 1, files: 2, fixed: 100, keyCopies: 1, headerCopies: 1, certPercent: 90},
	largestEntry:     Ideal.largestEntry,
}

var profiles = append([]*Profile{Ideal, Chrome, WebView, Firefox, safari, OkHTTP}, libraries...)

// Profiles returns them all.
func Profiles() []*Profile { return slices.Clone(profiles) }

// Names lists the profiles.
func Names() []string {
	var names []string
	for _, p := range profiles {
		names = append(names, p.Name)
	}
	return names
}

// Find returns the named profile.
func Find(name string) (*Profile, error) {
	if at := slices.Index(Names(), strings.ToLower(name)); at >= 0 {
		return profiles[at], nil
	}
	return nil, fmt.Errorf("unknown browser %q: choose from %s", name, strings.Join(Names(), ", "))
}

func (p *Profile) has(r rule) bool { return p.rules&r != 0 }

// IsIdeal reports whether the profile is the papers' model.
func (p *Profile) IsIdeal() bool { return p.isIdeal }

// ObeysNoVarySearch reports whether a copy may answer a request with another query.
func (p *Profile) ObeysNoVarySearch() bool { return p.has(obeysNoVarySearch) }
