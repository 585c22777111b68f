package check

import (
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/serverconf"
)

// This file has the faults in a server's responses, but for their lifetimes.

func (d *diagnosis) changingValidator(f *file) *fault {
	first := d.row(f.lead).Validator
	t := &fault{
		kind: "changing_validator", cause: "Its `ETag` changes though its content does not.",
		change: "Make the `ETag` a hash of the content, the same on every server.", risk: "None.",
		apply: func(r *request) { r.Validator = first },
	}
	if !d.row(f.lead).has(db.HasETag) {
		t.cause = "Its `Last-Modified` changes though its content does not."
		t.change = "Send an `ETag` made from the content, or the time when that really changed."
	}
	return d.orKeepForAYear(f, t)
}

func (d *diagnosis) ignoredValidator(f *file) *fault {
	t := &fault{
		kind: "ignored_validator", risk: "None.", apply: func(r *request) { r.isValidatorIgnored = false },
		cause:  "The browser asks with the file's validator, and the server sends the same body again in place of a 304.",
		change: "Have the server answer 304 when `If-None-Match` or `If-Modified-Since` names the current version.",
	}
	if r := d.row(f.lead); r.has(db.HasETag) && r.answered("Content-Encoding") != "" {
		t.cause += " A compressing front end causes that if it changes the `ETag`, and the back end compares without the change."
		t.change = "Have the server answer 304 to the `ETag` as the browser gets it. In Apache 2.4.58 or later, set `DeflateAlterETag NoChange`."
	}
	return d.orKeepForAYear(f, t)
}

func unstorablePart(r *request) *fault {
	if r.RangeStart == db.Unknown {
		return nil
	}
	t := &fault{
		kind: "weak_validator", cause: "It comes in parts, and a browser keeps a part only with a strong validator.",
		change: "Send an `ETag` without `W/`.", risk: "The tag must then change with every byte of the file, or parts of two versions get mixed.",
		apply: func(r *request) {
			r.Directives = r.Directives&^(db.WeakETag|db.NoRanges) | db.HasETag
			r.Validator = r.URL
		},
	}
	if r.has(db.NoRanges) {
		t.cause = "It comes in parts, though `Accept-Ranges: none` says that it can't."
		t.change = "Send `Accept-Ranges: bytes`, and an `ETag` without `W/`."
	}
	return t
}

// varyingHeaders returns those that a file's Vary names and that differ between its requests, or "*".
func (d *diagnosis) varyingHeaders(f *file) []string {
	lead := d.row(f.lead)
	if lead.has(db.VaryStar) {
		return []string{"*"}
	}
	otherVariant := slices.IndexFunc(f.rows, func(row int) bool {
		return d.row(row).Variant != 0 && lead.Variant != 0 && d.row(row).Variant != lead.Variant
	})
	if otherVariant < 0 {
		return nil
	}
	names, other := headers.VaryNames(lead.Response), d.row(f.rows[otherVariant])
	differing := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return lead.asked(name) == other.asked(name) })
	if len(differing) == 0 { // the file hides their values, but a browser sends the same encodings every time
		return slices.DeleteFunc(names, func(name string) bool { return name == "accept-encoding" })
	}
	return differing
}

// splitByVary never shortens a Vary: two visits can't show that the content is the same for everyone.
func (d *diagnosis) splitByVary(f *file) *fault {
	names := d.varyingHeaders(f)
	t := &fault{
		kind: "vary", cause: "Its `Vary` names " + quoted(names) + ", which differs between requests though the content does not.",
		change: "Send the same value of that with each request for it.", risk: "None. Leave `Vary` as it is, unless the server never looks at that header.",
		apply: func(r *request) {
			r.Directives &^= db.Varies | db.VaryStar
			r.Variant = 0
		},
	}
	const keepVary = "Leave `Vary` as it is: it keeps one user from being shown another's copy."
	switch {
	case slices.Contains(names, "*"):
		t.cause = "It is sent with `Vary: *`, which no stored copy matches."
		t.change = "In place of `*`, name each request header that the content depends on."
		t.risk = "If you miss one, such as `Cookie`, users get each other's copies."
	case slices.Contains(names, "cookie"):
		t.change, t.risk = "Stop the cookie from changing between visits, or give the file a URL of its own for each user.", keepVary
	case slices.Contains(names, "authorization"):
		t.change, t.risk = "Keep a user's token for longer, or give the file a URL of its own for each user.", keepVary
	case slices.Contains(names, "origin"):
		t.change = "Ask for it in the same way everywhere: with `crossorigin` on each element that loads it, or on none."
		t.risk = "None. Leave `Vary` as it is: without it, a copy that lacks the CORS headers would be refused."
	}
	return t
}

func (d *diagnosis) cleared(by *file) *fault {
	r := d.row(by.lead)
	kept := slices.DeleteFunc([]string{`"cookies"`, `"storage"`}, func(kind string) bool {
		value := r.answered("Clear-Site-Data")
		return !strings.Contains(value, kind) && !strings.Contains(value, `"*"`)
	})
	t := &fault{
		kind: "clear_site_data", onOther: by, apply: func(r *request) { r.Directives &^= db.ClearsCache },
		cause:  "The `Clear-Site-Data` of " + render.Quote(d.patternOf(by, false)) + " empties the cache.",
		change: "Send `\"cache\"` in that header only where it is meant, as at logout.",
		risk:   "If that response is the logout, leave it: what is stored would stay on the device.",
	}
	if len(kept) == 0 {
		t.headers = serverconf.Headers{"Clear-Site-Data": nil}
	}
	return t
}

// longestPreflight is the most that Chromium honours.
const longestPreflight = 2 * time.Hour

func (d *diagnosis) repeatedPreflight(f *file) *fault {
	r, seconds := d.row(f.lead), int64(longestPreflight.Seconds())
	if !f.isOwn || r.MaxAge >= seconds || r.Status/100 != 2 {
		return nil
	}
	t := &fault{
		kind: "preflight", cause: "Its CORS preflight has no `Access-Control-Max-Age`, so the browser asks again after 5 seconds.",
		change:  "Answer preflights with `Access-Control-Max-Age: 7200`, the most that Chromium takes.",
		risk:    "If you tighten the CORS rules, a browser may go by the old answer for two hours.",
		headers: serverconf.Headers{"Access-Control-Max-Age": new("7200")},
		apply:   func(r *request) { r.MaxAge = seconds },
	}
	if r.MaxAge != db.Unknown {
		t.cause = "The browser may remember its CORS preflight for only " + prose.Duration(time.Duration(r.MaxAge)*time.Second) + "."
	}
	return t
}
