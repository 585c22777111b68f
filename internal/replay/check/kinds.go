package check

import (
	"fmt"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/urlshape"
)

// A kind is one way to defeat a cache: its cause and mend in words, and the same mend applied to a file's requests.
type kind struct {
	name  string
	words func(a *app, f *file, latest *request) (cause, mend string)
	mend  func(r, first *request) // nil where the mend is a larger cache
}

func (k *kind) apply(requests []request, f *file, config *simulation.Config) {
	if k.mend == nil {
		config.Sizes = []simulation.Size{{Unlimited: true}}
		config.Retention.MaxEntries = 0
		return
	}
	for _, row := range f.rows {
		k.mend(&requests[row], &requests[f.rows[0]])
	}
}

const (
	aYear        = 365 * 24 * 60 * 60
	keepForAYear = "Put a hash of its content in its name, and send `Cache-Control: max-age=31536000, immutable`."
	askFirst     = "Send `Cache-Control: no-cache` with an `ETag` made from its content, so that it comes only when it has changed."
)

// makeCacheable is keepForAYear for a file, and askFirst for a reply.
func makeCacheable(r, first *request) {
	r.Directives &^= db.NoStore | db.NoCache | db.PragmaNoCache | db.MustRevalidate
	r.MaxAge, r.LastMaxAge, r.Age = aYear, db.Unknown, db.Unknown
	if !r.isStatic() {
		r.MaxAge = 0
	}
	r.Directives |= db.HasETag
	r.Validator = first.URL
}

func howToMakeCacheable(r *request) string {
	if r.isStatic() {
		return keepForAYear
	}
	return askFirst
}

var changingURL = &kind{
	name: "changing_url",
	words: func(a *app, f *file, _ *request) (cause, mend string) {
		cause, mend = changingURLWords(f)
		if library := a.Browser.Library; library != nil && !f.change.Host && !f.change.Path {
			mend = "Give " + a.Browser.Title + " a cache key without the query, keeping any part of that which names the file: `" + library.Key + "`"
		}
		return cause, mend
	},
	mend: func(r, first *request) {
		r.URL, r.Host = first.URL, first.Host
	},
}

func changingURLWords(f *file) (cause, mend string) {
	const lead = "The same content comes under a new URL each time: "
	names := quoted(f.change.Parameters)
	switch {
	case slices.ContainsFunc(f.change.Parameters, urlshape.IsSignature):
		return lead + "its signature changes (" + names + ").",
			"Round the expiry, as to the end of the next day, so that a file keeps its signed URL. Or move the signature to a cookie."
	case f.change.Host:
		return lead + "its host changes.", "Serve each file from the same host every time."
	case f.change.Path:
		return lead + "its path changes.", "Keep the path while the content stays. Name a version by a hash of the content, not by a time or a session."
	case names == "``":
		return lead + "its query changes.", "Drop the query, or make it a hash of the content."
	}
	return lead + "a parameter changes (" + names + ").", "Drop the parameter, or make it a hash of the content."
}

var changingValidator = &kind{
	name: "changing_validator",
	words: func(_ *app, _ *file, r *request) (string, string) {
		if r.Directives&db.HasETag == 0 {
			return "Its `Last-Modified` changes though its content does not.", "Send an `ETag` made from the content, or the time when that really changed."
		}
		return "Its `ETag` changes though its content does not.", "Make the `ETag` a hash of the content, the same on every server."
	},
	mend: func(r, first *request) { r.Validator = first.Validator },
}

var noStore = &kind{
	name: "no_store",
	words: func(_ *app, _ *file, r *request) (string, string) {
		return "It is sent with `no-store`, though it did not change.", howToMakeCacheable(r)
	},
	mend: makeCacheable,
}

var noValidator = &kind{
	name: "no_validator",
	words: func(_ *app, _ *file, r *request) (string, string) {
		return "It has no `ETag` or `Last-Modified`, so it comes in full once it is stale.", howToMakeCacheable(r)
	},
	mend: makeCacheable,
}

var shortLifetime = &kind{
	name: "short_lifetime",
	words: func(a *app, f *file, _ *request) (string, string) {
		cause := "Its lifetime is short"
		switch first := &a.requests[f.rows[0]]; {
		case first.Directives&(db.NoCache|db.PragmaNoCache) != 0:
			cause = "It is sent with `no-cache`"
		case first.MaxAge == db.Unknown && first.Expires == db.Unknown:
			cause = "It states no lifetime"
		}
		return cause + ", so the browser asks again although it did not change.", keepForAYear
	},
	mend: makeCacheable,
}

var splitByVary = &kind{
	name: "vary",
	words: func(_ *app, _ *file, r *request) (string, string) {
		// A browser sends the same encodings every time.
		names := slices.DeleteFunc(strings.Split(r.Vary, ", "), func(name string) bool { return name == "accept-encoding" })
		header := quoted(names)
		return "Its `Vary` names " + header + ", which differs between requests though the content does not.", "Take " + header + " out of `Vary`."
	},
	mend: func(r, _ *request) {
		r.Directives &^= db.Varies | db.VaryStar
		r.Variant = 0
	},
}

var partitioned = &kind{
	name: "partition",
	words: func(*app, *file, *request) (string, string) {
		return "It is loaded under several sites or frames, and the browser keeps a copy for each.", "Serve those pages and frames from one site. Its subdomains share a cache."
	},
	mend: func(r, first *request) { r.TopSite, r.FrameSite = first.TopSite, first.FrameSite },
}

var tooLarge = &kind{
	name: "too_large",
	words: func(a *app, _ *file, _ *request) (string, string) {
		size := a.Sizes[0].Bytes
		return fmt.Sprintf("It is larger than the %s that a cache of %s stores of one file.", bytesize.Format(a.Browser.LargestEntry(size)), bytesize.Format(size)),
			"Split it into smaller files, or give the cache more room."
	},
}

var evicted = &kind{
	name: "evicted",
	words: func(*app, *file, *request) (string, string) {
		return "The cache has evicted it before it is needed again.", "Give the cache more room: 'replay model --pages' says how much."
	},
}

// quoted puts the user's names in backquotes, which none of them may end.
func quoted(names []string) string {
	return "`" + strings.ReplaceAll(strings.Join(names, ", "), "`", "%60") + "`"
}
