package simulation

import (
	"math"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/policy"
)

const monthDays = 30

// A Period is a number of calendar days, idle ones too. It is 0 for an input without times, which is taken for one month.
type Period int32

// PerMonth scales the period's bytes to a month.
func (p Period) PerMonth(bytes int64) int64 {
	if p == 0 {
		return bytes
	}
	return int64(min(float64(bytes)*monthDays/float64(p), math.MaxInt64/4))
}

// Extent returns the number of requests, and the bytes of all that a cache could store.
func (w *Workload) Extent() (requests int, bytes int64) { return w.Len(), w.DistinctBytes }

// calendarDays counts the days from a request's to the last one's, idle ones too.
func (w *Workload) calendarDays(from int) int32 {
	if from >= w.Len() {
		return 1
	}
	calendar := w.trace.Calendar(w.config.Zone)
	first := calendar.Day(w.Row(from))
	return max(calendar.Day(w.Row(w.Len()-1))-first+1, 1)
}

// MeanEntry returns the mean bytes of all that a cache could store.
func (w *Workload) MeanEntry() int64 {
	var entries, bytes int64
	counted := make([]bool, w.Keys)
	for i, key := range w.Key {
		if w.Operations[i].IsLookup() && w.Operations[i] != httpcache.Unstorable && !counted[key] {
			counted[key] = true
			entries++
			bytes += w.Cost[i]
		}
	}
	return max(bytes/max(entries, 1), 1)
}

// Unlimited returns the run of a cache that never evicts.
func (w *Workload) Unlimited() Outcome { return w.unlimited.outcome(true) }

// RunOnDisk is [Workload.Run] that also measures the storage.
func (w *Workload) RunOnDisk(spec policy.Spec, size Size) (Outcome, error) {
	o, err := w.runOrReuse(spec, size, w.trace.Exchange != nil)
	if err == nil {
		o.OnDisk, o.ScriptBytes = w.config.Profile.OnDisk(o.Totals.PeakHeld, o.run.entries), o.run.servedScriptBytes()
	}
	return o, err
}

// servedScriptBytes sums the scripts that were ever taken from the cache, which is when a browser keeps their code.
func (r *run) servedScriptBytes() (bytes int64) {
	counted := make([]bool, r.Keys)
	for i, outcome := range r.outcomes {
		isServed := outcome == httpcache.Hit || outcome == httpcache.Revalidate
		if isServed && !counted[r.Key[i]] && r.trace.Exchange[r.Row(i)].Type == db.TypeScript {
			counted[r.Key[i]] = true
			bytes += r.Body[i]
		}
	}
	return bytes
}
