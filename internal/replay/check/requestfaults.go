package check

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/urlshape"
)

// This file has the faults in how an app asks for its files.

func drop(r *request) { r.isDropped = true }

func quoted(names []string) string { return render.Quote(strings.Join(names, ", ")) }

func (d *diagnosis) changingURL(f *file) *fault {
	lead := *d.row(f.lead)
	// Another site's script or beacon makes up its own URLs.
	if isPagesChoice := f.change.Host || lead.isStatic() && !lead.isCode(); !f.isOwn && !isPagesChoice {
		return nil
	}
	t := &fault{kind: "changing_url", apply: func(r *request) { r.URL, r.Host, r.sameAs = lead.URL, lead.Host, 0 }}
	const ifItChanges = "If the content ever changes under that URL, users may see the old one for its lifetime."
	parameters, isDroppable := f.change.Parameters, d.mayDropFromKey(f)
	switch {
	case f.change.Host:
		t.cause, t.change, t.risk = "its host changes.", "Serve each file from the same host every time.", "None."
	case f.change.Path:
		t.cause, t.risk = "its path changes.", ifItChanges
		t.change = "Keep the path while the content stays. Name a version by a hash of the content, not by a time or a session."
	case slices.ContainsFunc(parameters, urlshape.IsSignature):
		t.cause, t.change = "its signature changes ("+quoted(parameters)+").", roundingAdvice(parameters)
		t.risk = "A link that leaks stays good for longer."
	case !isDroppable:
		t.cause, t.change, t.risk = "its query changes.", "Keep a file's query while its content stays.", ifItChanges
	default:
		t.cause = "a parameter changes (" + quoted(parameters) + ")."
		if slices.Equal(parameters, []string{""}) {
			t.cause = "its query changes, as when a script adds the time."
		}
		t.change, t.risk = "Leave that out of the URL, or make it a hash of the content.", ifItChanges
		if !f.isStatic {
			t.change = "Leave that out of the URL."
			t.risk = "If it is there to get a fresh reply, the reply needs `Cache-Control: no-cache` in its place."
		}
	}
	t.cause = "The same content comes under a new URL each time: " + t.cause
	if profile := d.Asked.Profile; profile.Library != nil && isDroppable && profile.Library.KeyWithout(parameters) != "" {
		t.change = "Give " + profile.Title + " a cache key without " + quoted(parameters) + ". It keeps the host and every other parameter."
		t.code = profile.Library.KeyWithout(parameters)
		t.risk = "A copy is then served after its link has expired, and to whoever next uses the app on that device. Clear the cache at logout."
	}
	return t
}

var signingTime = regexp.MustCompile(`(?i)^x-(amz|goog)-date$`)

func roundingAdvice(parameters []string) string {
	if at := slices.IndexFunc(parameters, signingTime.MatchString); at >= 0 {
		return "Round the signing time, " + render.Quote(parameters[at]) + ", down to the start of the day, and let the link last two days. " +
			"Rounding only its expiry is not enough."
	}
	return "Round the expiry, as to the end of the next day, and any signing time too, so that a file keeps its signed URL. " +
		"Or move the signature to a cookie."
}

// mayDropFromKey reports whether the parameters in which a file's URLs differ were seen not to matter:
// nothing else changes, and without them no two of the app's files would share a URL.
func (d *diagnosis) mayDropFromKey(f *file) bool {
	names, r := f.change.Parameters, d.row(f.rows[len(f.rows)-1])
	volatile := urlshape.VolatileParameters(r.url, time.UnixMicro(r.Start))
	isProven := f.content == same || !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(volatile, name) })
	if f.change.Host || f.change.Path || !isProven {
		return false
	}
	set := strings.Join(names, "&")
	if _, isChecked := d.keyChecks[set]; !isChecked {
		d.keyChecks[set] = d.keepsFilesApart(names)
	}
	return d.keyChecks[set]
}

func (d *diagnosis) keepsFilesApart(dropped []string) bool {
	owners := map[string]*request{}
	for i := range d.app.requests {
		r := &d.app.requests[i]
		if !r.isWorthCaching() {
			continue
		}
		key := urlshape.WithoutParameters(r.url, dropped)
		if other := owners[key]; other != nil && other.file != r.file && other.url != r.url {
			return false
		}
		owners[key] = r
	}
	return true
}

func (d *diagnosis) duplicate(f *file) *fault {
	t := &fault{
		kind: "duplicate", apply: drop, cause: "The first visit downloads the same body under another URL as well.",
		change: "Load it under one URL only.", risk: "None, if the two are meant to stay the same.",
	}
	if r, original := d.row(f.lead), d.row(f.original.lead); r.isCode() {
		t.cause = "The first visit has already downloaded the same body as " + render.Quote(urlshape.Pattern(original.url, f.original.change, false)) + "."
	}
	return t
}

// wasPreloaded reports whether a request follows a preload of the same visit, which should have answered it.
func (d *diagnosis) wasPreloaded(f *file, row int) bool {
	at, _ := slices.BinarySearch(f.rows, row)
	before, r := d.row(f.rows[at-1]), d.row(row)
	return before.visit == r.visit && before.isPreload() && !r.isPreload() && !before.isDropped && before.Page == r.Page
}

// isPreload also knows a font that was asked for without CORS, which only a preload does.
func (r *request) isPreload() bool {
	return r.IsPreload || r.Type == db.TypeFont && r.asked("Sec-Fetch-Mode") == "no-cors"
}

func unusablePreload(use *request) *fault {
	t := &fault{
		kind: "unusable_preload", cause: "It is preloaded in another way than it is then used, so it comes twice.", risk: "None.",
		change: "Give the preload the same `as`, `crossorigin` and `integrity` as its use.",
		apply:  func(r *request) { r.isDropped = r.isPreload() },
	}
	if use.Type == db.TypeFont {
		t.cause = "It is preloaded without CORS, but a font is always loaded with it, so it comes twice."
		t.change = "Add `crossorigin` to the `<link rel=preload>`."
	}
	return t
}

func refusal(f *file, r *request) *fault {
	if r.ByWorker && r.BodyBytes < leastReply && !f.isHashed() {
		return nil // Workbox does that with the few small files that have no hash
	}
	t := &fault{
		kind: "cache_refused", cause: "A script refuses the cache for it, as `cache: \"no-store\"` or `\"reload\"` does.",
		change: "Fetch it with `cache: \"no-cache\"`, which asks the server whether the copy is still good.",
		risk:   "The response is then stored on the device.",
	}
	if r.ByWorker {
		t.cause = "The service worker downloads it again, past the browser's copy, as `cache: \"reload\"` does."
	}
	if f.isHashed() {
		t.change, t.risk = "Fetch it with no `cache` option.", "None: its name changes with its content."
	}
	if f.isHashed() && r.ByWorker {
		t.change += " In Workbox, give it `revision: null`, or match it with `dontCacheBustURLsMatching`."
	}
	t.apply = func(r *request) {
		if r.has(db.RequestNoCache|db.RequestNoStore) && !f.isHashed() {
			r.RequestMaxAge = 0
		}
		r.Directives &^= db.RequestNoCache | db.RequestPragmaNoCache | db.RequestNoStore
	}
	return t
}

func (d *diagnosis) repeatedRedirect(f *file) *fault {
	r := d.row(f.lead)
	isAskedAgain := !d.traffic[f.number].First.isNone() && !d.traffic[f.number].Later.isNone()
	if !f.isOwn || !isAskedAgain || r.Type == db.TypeDocument || r.Method != db.MethodGet || r.Type == db.TypePing {
		return nil
	}
	return &fault{
		kind: "redirect", apply: drop, cause: "It is a redirect that is asked for on every visit, and always leads to the same place.",
		change: "Let the page name the redirect's target.",
		risk:   "The page must then know when the target changes, and whatever the redirect checks or counts is passed by.",
	}
}

func partitioned(first *request) *fault {
	top, frame := first.TopSite, first.FrameSite
	return &fault{
		kind: "partition", cause: "It is loaded under several sites or frames, and the browser keeps a copy for each.",
		change: "Serve those pages and frames from one site. Its subdomains share a cache.",
		risk:   "They can then share cookies too, so leave content that you don't trust on a site of its own.",
		apply:  func(r *request) { r.TopSite, r.FrameSite = top, frame },
	}
}

const takesStorage = "A larger cache takes more of the device's storage."

func (d *diagnosis) tooLarge() *fault {
	size := d.config.Sizes[0].Bytes
	return &fault{
		kind: "too_large", change: "Split it into smaller files, or give the cache more room.", risk: takesStorage,
		cause: fmt.Sprintf("It is larger than the %s that a cache of %s stores of one file.",
			bytesize.Format(d.config.Profile.LargestEntry(size)), bytesize.Format(size)),
	}
}

func evicted() *fault {
	return &fault{
		kind: "evicted", cause: "The cache has evicted it before it is needed again.",
		change: "Give the cache more room: 'replay model --pages' says how much.", risk: takesStorage,
	}
}
