package sizing

import (
	"fmt"

	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

// isWebsiteTour reports whether the input is a tour of a site whose owner has no say in its visitors' cache.
func (r *Result) isWebsiteTour() bool {
	isVisitorsOwn := !r.Profile.ServesOneApp && r.Profile.Library == nil && !r.Profile.IsIdeal()
	return isVisitorsOwn && r.Tally.Toured == r.Tally.Requests && r.Model == nil && !r.IsAboutTarget
}

// whole goes up from what an unlimited cache holds, until nothing is evicted or refused for its size.
func (s *worthSearch) whole(unlimited *simulation.Counts) *Point {
	for bytes := s.roundUp(unlimited.PeakHeld); ; bytes = s.roundUp(bytes + 1) {
		at := s.timed(bytes)
		if at == nil || at.Evictions == unlimited.Evictions && at.Misses == unlimited.Misses || bytes == s.largest() {
			return at
		}
	}
}

func (r *Result) websiteWording() wording {
	whole := r.limit(r.WholeSite.Bytes)
	lead := fmt.Sprintf("This site needs %s of %s's cache to stay whole", whole, r.Profile.Title)
	if r.Profile.DefaultSize > 0 {
		lead += fmt.Sprintf(", of the %s that it shares with other sites", render.ExactSize(r.Profile.DefaultSize))
	}
	return wording{headline: whole, lead: lead + ". A website can't set that size, but it can use the cache better: " +
		"next, run 'replay check' on this tour. For an app of your own, add --browser webview."}
}
