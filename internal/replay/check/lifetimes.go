package check

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/serverconf"
	"pocketcache/internal/urlshape"
)

// This file says why a response's headers keep it from being reused, and which lifetime it can safely have.

const (
	aYear = 365 * 24 * 60 * 60
	// longestUnhashed is the most seconds that a fix lets a file be used unchecked whose content may change under its URL.
	longestUnhashed = 24 * 60 * 60

	misspelt = db.MaxAgeQuoted | db.MaxAgeFraction | db.MaxAgeSuffix | db.MaxAgeSpaced | db.MaxAgeInvalid
)

// A headerCause is what is wrong with a response's caching headers.
type headerCause struct {
	kind, sentence string
	// meant is the lifetime in seconds that they were meant to give, or 0. It holds once this header is gone, if one is named.
	meant    int64
	inTheWay string
}

var (
	bareNumber   = regexp.MustCompile(`(?:^|,)\s*(\d{1,10})\s*(?:,|$)`)
	wrongMaxAge  = regexp.MustCompile(`(?i)(?:^|[^-\w])max[-_ ]?age\s*[=:]?\s*"?(\d{1,10})(?:[^a-zA-Z\d]|s\b|$)`)
	lifetimeText = func(seconds int64) string { return prose.Duration(time.Duration(seconds) * time.Second) }
)

func causeOf(r *request, comesInFull bool) headerCause {
	control := r.answered("Cache-Control")
	written := render.Quote("Cache-Control: " + control)
	intended := wrongMaxAge.FindStringSubmatch(control)
	if intended == nil {
		intended = bareNumber.FindStringSubmatch(control)
	}
	switch {
	case r.has(db.NoStore|db.NoCache) && r.MaxAge > 0, r.LastMaxAge != db.Unknown:
		kind := "contradictory_headers"
		return headerCause{kind: kind, sentence: written + " contradicts itself, as when two servers each add the header. " +
			"The browser obeys the stricter part, or the first."}
	case r.has(db.NoStore):
		return headerCause{kind: "no_store", sentence: "It is sent with `no-store`, though it did not change."}
	case r.has(db.PragmaNoCache) && !r.has(db.NoCache) && r.MaxAge > 0:
		return headerCause{"contradictory_headers", "`Pragma: no-cache` overrules the lifetime in its `Cache-Control`.", r.MaxAge, "Pragma"}
	case !r.has(db.NoCache) && (r.MaxAge == db.Unknown && intended != nil || r.has(misspelt)):
		cause := headerCause{kind: "malformed_header", sentence: written + " is no directive that a browser knows."}
		if intended != nil {
			cause.meant, _ = strconv.ParseInt(intended[1], 10, 64)
			cause.sentence += " It should be written `max-age=" + intended[1] + "`."
		}
		return cause
	case r.MaxAge > 0 && r.Age > r.MaxAge/2:
		sentence := "It arrives stale, since the `Age` that a CDN gives it is past its `max-age`."
		if r.Age < r.MaxAge {
			sentence = "It arrives with most of its `max-age` used up by the `Age` that a CDN gives it."
		}
		return headerCause{"arrives_stale", sentence, r.MaxAge, "Age"}
	case comesInFull && r.StaleWhileRevalidate > 0:
		return headerCause{kind: "no_validator", sentence: "A stale copy is used, and then downloaded again in the background, " +
			"since it has no `ETag` or `Last-Modified`."}
	case comesInFull:
		return headerCause{kind: "no_validator", sentence: "It has no `ETag` or `Last-Modified`, so it comes in full once it is stale."}
	}
	return headerCause{kind: "short_lifetime", sentence: lifetimeOf(r) + ", so the browser asks again although it did not change."}
}

func lifetimeOf(r *request) string {
	switch {
	case r.has(db.NoCache | db.PragmaNoCache):
		return "It is sent with `no-cache`"
	case r.MaxAge != db.Unknown:
		return "Its lifetime is only " + lifetimeText(r.MaxAge)
	case r.has(db.ExpiresInvalid):
		return "Its `Expires` is no date"
	case r.Expires != db.Unknown:
		return "Its `Expires` is soon or past"
	}
	return "It states no lifetime"
}

// headerFault chooses the change by what the file is. It returns nil if asking each time is right for it.
func (d *diagnosis) headerFault(f *file, comesInFull bool) *fault {
	r := d.row(f.lead)
	cause := causeOf(r, comesInFull)
	t := &fault{kind: cause.kind, cause: cause.sentence}
	mayBeStale := f.isStatic && !f.isEntryPoint
	switch {
	case f.isHashed():
		return d.orKeepForAYear(f, t)
	case mayBeStale && cause.meant > 0 && d.staysWithItsUser(f):
		d.restoreLifetime(f, t, cause)
	case comesInFull:
		d.askFirst(f, t)
	case mayBeStale && !f.isPersonal:
		t.change = "Have your build put a hash of its content in its name. Only then send `Cache-Control: " + forAYear + "`."
		if urlshape.MayHoldVersion(r.url) {
			t.change = "Its URL seems to hold a version. If that changes whenever the content does, answer only such URLs with `Cache-Control: " +
				forAYear + "`. Otherwise first put a hash of the content in its name."
		}
		t.risk = "With that header on a URL whose content changes, users would keep the old file for a year."
		t.apply = func(r *request) {
			r.setHeaders(serverconf.Headers{"Cache-Control": new(forAYear), "Pragma": nil, "Age": nil})
		}
	default:
		return nil
	}
	return t
}

var forAYear = fmt.Sprintf("max-age=%d, immutable", aYear)

// orKeepForAYear replaces a fault's change by a simpler one if the file's name has a hash.
func (d *diagnosis) orKeepForAYear(f *file, t *fault) *fault {
	if !f.isHashed() {
		return t
	}
	r := d.row(f.lead)
	t.changeHeaders(cacheControl(r, f.isPersonal, forAYear))
	t.change = "Its name already has a hash, so only the header needs to change: " + describe(t.headers) + "."
	t.risk = "None while each new content gets a new name. A file that is gone must be answered with 404, not with the app's page."
	return t
}

// staysWithItsUser reports whether a lifetime could show no user another's copy: either the file is asked
// for without credentials, or it is the same for all, or its Vary names them.
func (d *diagnosis) staysWithItsUser(f *file) bool {
	r := d.row(f.lead)
	isCovered := func(name string) bool {
		return r.asked(name) == "" || slices.Contains(headers.VaryNames(r.Response), name)
	}
	return !f.isPersonal || isCovered("cookie") && isCovered("authorization")
}

func (d *diagnosis) restoreLifetime(f *file, t *fault, cause headerCause) {
	r, seconds := d.row(f.lead), min(cause.meant, longestUnhashed)
	changes := serverconf.Headers{}
	if cause.inTheWay == "" || seconds < cause.meant {
		changes = cacheControl(r, f.isPersonal, fmt.Sprint("max-age=", seconds))
	}
	if cause.inTheWay != "" {
		changes[cause.inTheWay] = nil
	}
	t.changeHeaders(changes)
	t.change = "In its response, " + describe(changes) + "."
	t.risk = "After a change, users may see the old one for " + lifetimeText(seconds) + "."
	if seconds < cause.meant {
		t.change += " A longer lifetime is safe only with a hash in its name."
	}
	if cause.inTheWay == "Age" {
		t.change += " Do that at the CDN, which adds it, and have it send the current `Date`. Or keep `s-maxage` well below `max-age`."
		t.risk = "After a change, users may see the old one for " + lifetimeText(seconds) + " longer than the CDN does."
	}
}

// askFirst lets a response be stored, but never used without asking the server.
func (d *diagnosis) askFirst(f *file, t *fault) {
	r := d.row(f.lead)
	changes := serverconf.Headers{}
	if r.has(db.NoStore) {
		changes = cacheControl(r, f.isPersonal, "no-cache")
		delete(changes, "Pragma")
	}
	const tag = "an `ETag` made from its content"
	t.risk = "None for freshness. The server must answer 304 while the content stays."
	if f.isStatic && !f.isEntryPoint {
		t.risk += " Each use still costs a round trip, which only a hash in its name could spare."
	}
	switch hasValidator := r.has(db.HasETag | db.HasLastModified); {
	case len(changes) == 0:
		t.change = "Send " + tag + ", so that it comes only when it has changed."
	case f.isPersonal:
		t.cause += " It may be personal, so that may be meant."
		t.change = "If it may lie on the user's device, " + describe(changes) + " with " + tag + "."
		t.risk = "Whoever can read the device's cache can read it, even after logout. " +
			"If two users' contents ever share an `ETag`, one is shown the other's."
	case hasValidator:
		t.changeHeaders(changes)
		t.change = "In its response, " + describe(changes) + ", so that it comes only when it has changed."
		return
	default:
		t.change = "In its response, " + describe(changes) + " with " + tag + ", so that it comes only when it has changed."
	}
	t.apply = func(r *request) {
		r.setHeaders(changes)
		r.Directives |= db.HasETag
		r.Validator = db.ID(f.number + 1)
	}
}

// cacheControl gives a response another lifetime. It keeps what restricts other caches.
func cacheControl(r *request, isPersonal bool, lifetime string) serverconf.Headers {
	if strings.Contains(strings.ToLower(r.answered("Cache-Control")), "no-transform") {
		lifetime += ", no-transform"
	}
	if isPersonal {
		lifetime = "private, " + lifetime
	}
	changes := serverconf.Headers{"Cache-Control": &lifetime}
	if r.has(db.PragmaNoCache) {
		changes["Pragma"] = nil
	}
	return changes
}

// changeHeaders makes those the whole change.
func (t *fault) changeHeaders(changes serverconf.Headers) {
	t.headers, t.apply = changes, func(r *request) { r.setHeaders(changes) }
}

// setHeaders reads the changed response as any other is read, so that what is simulated is what is advised.
func (r *request) setHeaders(changes serverconf.Headers) {
	r.Response = slices.Clone(r.Response)
	for name, value := range changes {
		r.Response = slices.DeleteFunc(r.Response, func(f headers.Field) bool { return strings.EqualFold(f.Name, name) })
		if value != nil {
			r.Response = append(r.Response, headers.Field{Name: name, Value: *value})
		}
	}
	const reread = db.NoStore | db.NoCache | db.MustRevalidate | db.Public | db.Private | db.Immutable | db.PragmaNoCache | misspelt
	c := headers.Caching(nil, r.Response)
	r.MaxAge, r.LastMaxAge, r.StaleWhileRevalidate, r.Age = c.MaxAge, c.LastMaxAge, c.StaleWhileRevalidate, c.Age
	r.Directives = r.Directives&^reread | c.Directives&reread
	if _, dropsAge := changes["Age"]; dropsAge {
		r.Date = db.Unknown
	}
}

// describe puts changes of headers in words, as the end of a sentence.
func describe(changes serverconf.Headers) string {
	var parts []string
	for _, name := range []string{"Cache-Control", "Pragma", "Age"} {
		if value, isChanged := changes[name]; value != nil {
			parts = append(parts, "send `"+name+": "+*value+"`")
		} else if isChanged {
			parts = append(parts, "remove `"+name+"`")
		}
	}
	return strings.Join(parts, " and ")
}
