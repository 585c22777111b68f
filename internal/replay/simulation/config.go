// Package simulation runs users × policies × sizes and does all the counting.
package simulation

import (
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/policy"
)

// A Config is one experiment.
type Config struct {
	Policies []policy.Spec
	Sizes    []Size

	Profile        *httpcache.Profile
	ProfileOptions httpcache.Options
	PolicyOptions  policy.Options

	Retention httpcache.Retention // the browser's, with what the user changed

	MinDays     int                    // leaves out each user who has requests on fewer days; not for a sweep
	RecordedOn  db.Device              // if set, leaves out each user of any other; likewise
	LeavesOut   func(user string) bool // if set, is true for the half of the users that tuning sets aside
	Shared      bool                   // one cache for all users
	Zone        *time.Location         // where days begin; nil follows the trace
	Network     Network
	Warmup      Warmup
	KilledAfter time.Duration // idle time that empties the cache; 0 never does

	// QuickReturns has [Workload.RunWithMargin] also cut every pause short, as for someone who keeps coming back to one app.
	QuickReturns bool

	Describe bool     // fill Result.Workload
	Explain  bool     // fill Result.Losses
	ByPerson bool     // tell apart the users of a shared cache, as EachPerson does
	GroupBy  Grouping // fill Cell.Groups
	Threads  int

	// Progress is told, from any goroutine, of each further fraction of the work done. It may be nil.
	Progress func(fraction float64)
	// EachPerson gets every user with a counted request, one at a time in the input's order. It may be nil.
	EachPerson func(Person)
	// Decide gets every counted request in the trace's order, once for each cell. It may be nil.
	Decide func(Decided) error
}
