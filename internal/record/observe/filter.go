package observe

import (
	"slices"
	"time"

	"pocketcache/db"
	"pocketcache/internal/record/anon"
)

// Rules say what is left out.
type Rules struct {
	Paused   bool
	Excluded []anon.Domain
}

// A filter applies the user's rules.
type filter struct {
	rules           Rules
	paused, resumed time.Time // the latest pause
}

// set takes effect at once: a pause for requests that start later, an exclusion for all that are unfinished.
func (f *filter) set(rules Rules) {
	if rules.Paused && !f.rules.Paused {
		f.paused = time.Now()
	} else if f.rules.Paused && !rules.Paused {
		f.resumed = time.Now()
	}
	f.rules = Rules{rules.Paused, slices.Clone(rules.Excluded)}
}

// inPause also catches a request from a pause that is reported after it. It
// does so only briefly, since the browser's clock may not be ours.
func (f *filter) inPause(start int64, now time.Time) bool {
	const lateness = 15 * time.Second
	return f.rules.Paused || now.Sub(f.resumed) < lateness && f.paused.UnixMicro() <= start && start < f.resumed.UnixMicro()
}

func (f *filter) leavesOut(h *hop) bool {
	excluded := func(id db.ID) bool { return slices.Contains(f.rules.Excluded, anon.DomainOf(id)) }
	return h.unwanted || excluded(h.Host) || slices.ContainsFunc(h.via, excluded) ||
		slices.ContainsFunc(h.lineage, func(doc *document) bool {
			return doc.builtIn || excluded(doc.site) || slices.ContainsFunc(doc.behind, excluded)
		})
}
