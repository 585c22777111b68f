package check

import (
	"fmt"
	"slices"
	"time"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/pageload"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// A Setting is where a check's figures come from.
type Setting struct {
	Asked          simulation.Config // the profile that the user named, with one policy and one size
	Interval       time.Duration     // before the later visit
	RecordedVisits int               // with 1, the repeat visit is predicted
	IsMeasured     bool              // the first and the repeat visit are as a tour's browser made them

	isTour bool
	// hasWorker says that Workbox was named and the input shows a service worker. That then keeps
	// only what it was seen to keep, and the rest goes to the browser's cache.
	hasWorker bool
	config    simulation.Config // of the cache that is simulated
}

func (a *app) chooseSetting(t *trace.Trace) (err error) {
	fallback := httpcache.Chrome
	if !pageload.HasPages(t) {
		fallback = httpcache.OkHTTP
	}
	if a.Asked, err = a.Caches.Single(fallback); err != nil {
		return err
	}
	a.Interval, a.config = a.Pause, a.Asked
	a.isTour = a.RecordedVisits > 1 && !slices.ContainsFunc(a.requests, func(r request) bool { return r.Visit == 0 })
	a.hasWorker = a.Asked.Profile.IsServiceWorker() && slices.ContainsFunc(a.requests, func(r request) bool {
		return r.ServedBy == db.SourceServiceWorker || r.ByWorker || r.isWorkerScript()
	})
	if a.hasWorker {
		a.config, err = toursOwnCache()
	}
	a.IsMeasured = a.isTour && !a.Caches.HasLimits() && (a.hasWorker || a.Asked.Profile.Name == httpcache.Chrome.Name)
	return err
}

func toursOwnCache() (simulation.Config, error) { return cachespec.Default().Single(httpcache.Chrome) }

// sentence says what was measured, and what simulated.
func (s *Setting) sentence() string {
	cache := "a cache of " + s.Asked.Sizes[0].String()
	if most := s.Asked.Retention.MaxEntries; most > 0 {
		cache = "at most " + prose.Count(most, "entry")
	} else if s.Asked.Sizes[0].Unlimited {
		cache = "an unlimited cache"
	}
	simulated := fmt.Sprintf("simulated under the %s profile, with %s.", s.Asked.Profile.Name, cache)
	if s.hasWorker {
		simulated += " The worker keeps only what it was seen to keep, and the rest goes to Chrome's cache."
	}
	if s.IsMeasured {
		return "The tour measured the first and the repeat visit. The rest is " + simulated
	}
	return "All figures are " + simulated
}

// cautions say what the result can't be trusted for.
func (a *app) cautions(r *Result) (all []string) {
	add := func(applies bool, caution string) {
		if applies {
			all = append(all, caution)
		}
	}
	add(a.RecordedVisits == 1, "The input has only one load, which can't show whether URLs, validators or content change. "+
		"The repeat visit is a guess: files stay the same, while pages, API replies and URLs that look signed change. "+
		"Record a second visit in the same file, as 'capture tour' does for a web app.")
	add(a.RecordedVisits > 1 && slices.ContainsFunc(r.Fixes, (*Fix).HasGuess),
		"A guess rests on equal sizes and validators, since the input has no digest of those bodies. For a web app, 'capture tour' records them.")
	add(a.RecordedVisits > 2, fmt.Sprintf("The input has %d visits, and the last is the repeat visit.", a.RecordedVisits))

	profile := a.config.Profile
	add(profile.ObeysNoVarySearch() && slices.ContainsFunc(a.requests, func(r request) bool { return r.sameAs != 0 }),
		"Some hits rest on `No-Vary-Search`, which a phone's browser may not follow. `--browser webview` shows the visits without it.")
	if a.isTour && profile.IsServiceWorker() {
		var measured Traffic
		for i := range a.requests {
			if a.requests[i].visit == a.last {
				measured.add(a.requests[i].measured)
			}
		}
		all = append(all, "The tour saw no service worker, so these figures are for one that you would add. "+
			"As it is, the repeat visit downloads "+bytesize.Format(measured.Bytes)+".")
	}
	return all
}
