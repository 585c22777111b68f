package simulation

import (
	"math"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
)

const monthDays = 30

// PerMonth scales bytes of the counted requests to a month. An input without times is taken for one month.
func (w *Workload) PerMonth(bytes int64) int64 {
	if w.trace.Timeless {
		return bytes
	}
	return int64(min(float64(bytes)*monthDays/float64(w.calendarDays(w.firstCounted)), math.MaxInt64/4))
}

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
func (w *Workload) Unlimited() Outcome { return Outcome{w.unlimited, true} }

// MonthlyDownloads returns the body bytes that come over the network in a month.
func (o Outcome) MonthlyDownloads() int64 {
	return o.run.PerMonth(o.run.counts.Bytes - o.run.counts.HitBytes)
}

// Storage returns the most that a run of [Workload.RunPages] took of a disk, and the part of that which is compiled code.
func (o Outcome) Storage(capacity int64) (total, code int64) {
	r, browser := o.run, o.run.config.Browser
	code = browser.CodeCache(capacity, r.servedScriptBytes())
	return browser.OnDisk(r.counts.PeakHeld, r.entries) + code, code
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
