package check

import (
	"context"
	"fmt"
	"slices"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// A replay is what a cache does with each request: as recorded, and with the pause before the repeat visit.
type replay struct {
	requests   []request
	now, later []simulation.Decided // by row
	result     *simulation.Result

	// By file. Traffic is what was measured, wherever the simulation sees no reason for it to be otherwise.
	simulated, traffic []Visits
}

// calibrate marks what the recorded browser did that headers don't predict, so that every simulation does it too.
func (a *app) calibrate(ctx context.Context) error {
	for _, f := range a.files {
		wasIgnored := slices.ContainsFunc(f.rows, func(row int) bool { return a.requests[row].cameDespiteValidator() })
		for _, row := range f.rows {
			a.requests[row].isValidatorIgnored = wasIgnored && f.content.isSame()
		}
	}
	if !a.isTour {
		return nil
	}
	config, err := toursOwnCache()
	if err != nil {
		return err
	}
	decided, _, err := decide(ctx, a.requests, config)
	for row, d := range decided {
		r := &a.requests[row]
		// A background refresh is simulated as part of the stale hit before it.
		r.isUnexplained = r.Flags&db.BackgroundRefresh == 0 && r.measured.RoundTrips > 0 &&
			(trafficOf(d).RoundTrips == 0 || r.measured.Bytes > 0 && d.Outcome == httpcache.Revalidate)
	}
	return err
}

// replay takes the replay of the app as it is, or nil if this is to be that one.
func (a *app) replay(ctx context.Context, requests []request, config simulation.Config, asIs *replay) (r *replay, err error) {
	r = &replay{requests: requests, simulated: make([]Visits, len(a.files))}
	if r.now, r.result, err = a.decide(ctx, requests, config); err != nil {
		return nil, err
	}
	if r.later, _, err = a.decide(ctx, a.delayed(requests), config); err != nil {
		return nil, err
	}
	measured := make([]Visits, len(a.files))
	for row := range requests {
		request := &requests[row]
		r.simulated[request.file.number].add(a.share(request, trafficOf(r.now[row]), trafficOf(r.later[row])))
		measured[request.file.number].add(a.share(request, request.measured, Traffic{}))
	}
	r.traffic = slices.Clone(r.simulated)
	for i, simulated := range r.simulated {
		switch {
		case asIs != nil:
			before, known := asIs.simulated[i], asIs.traffic[i]
			r.traffic[i] = Visits{
				First:  unlessChanged(known.First, before.First, simulated.First),
				Repeat: unlessChanged(known.Repeat, before.Repeat, simulated.Repeat),
				Later:  unlessChanged(known.Later, before.Later, simulated.Later),
			}
		case a.IsMeasured:
			r.traffic[i] = measured[i]
			r.traffic[i].Later = unlessChanged(measured[i].Repeat, simulated.Repeat, simulated.Later)
			if a.requests[a.files[i].rows[0]].Type == db.TypePreflight {
				// Its answer lasts for seconds, so the repeat visit may have come just in time, which says nothing of a later one.
				r.traffic[i].Later = simulated.Later
			}
		}
	}
	return r, nil
}

// unlessChanged keeps what is known of a file for as long as its simulation gives what it gave for that.
func unlessChanged(known, simulatedThen, simulatedNow Traffic) Traffic {
	if simulatedNow == simulatedThen {
		return known
	}
	return simulatedNow
}

// share is one request's part in the visits.
func (a *app) share(r *request, now, later Traffic) (v Visits) {
	switch r.visit {
	case 0:
		v.First = now
	case a.last:
		v.Repeat, v.Later = now, later
	}
	return v
}

// delayed puts the pause before the repeat visit.
func (a *app) delayed(requests []request) []request {
	requests = slices.Clone(requests)
	first := slices.IndexFunc(requests, func(r request) bool { return r.visit == a.last })
	lacking := a.Pause - time.Duration(requests[first].Start-requests[first-1].Start)*time.Microsecond
	for row := first; row < len(requests) && lacking > 0; row++ {
		requests[row].delay(lacking)
	}
	return requests
}

// decide also holds the files that a worker keeps to the limits that the user gave for it.
func (a *app) decide(ctx context.Context, requests []request, config simulation.Config) ([]simulation.Decided, *simulation.Result, error) {
	decided, result, err := decide(ctx, requests, config)
	if err != nil || !a.hasWorker || !a.Caches.HasLimits() {
		return decided, result, err
	}
	kept := slices.Clone(requests)
	for _, f := range a.files {
		isKept := a.isKeptByWorker(f)
		for _, row := range f.rows {
			kept[row].isDropped = !isKept || kept[row].visit == 0 && row != f.lead
		}
	}
	worker := a.Asked
	worker.ProfileOptions.ReplayWorkerHits = true
	byWorker, _, err := decide(ctx, kept, worker)
	for row, d := range byWorker {
		if d.Outcome == httpcache.Miss && kept[row].visit > 0 {
			decided[row] = d
		}
	}
	return decided, result, err
}

func (a *app) isKeptByWorker(f *file) (isKept bool) {
	for _, row := range f.rows {
		if r := &a.requests[row]; r.visit == a.last {
			if r.ServedBy != db.SourceServiceWorker || r.Type == db.TypeDocument {
				return false
			}
			isKept = true
		}
	}
	return isKept
}

// decide returns what one cache does with each request.
func decide(ctx context.Context, requests []request, config simulation.Config) ([]simulation.Decided, *simulation.Result, error) {
	var rows []int
	t, err := trace.Generate(1, trace.Options{}, func(_ int, add func(*db.Record)) string {
		latestVisit := map[*file]int{}
		for row := range requests {
			if r := &requests[row]; !r.isDropped {
				visit, isKnown := latestVisit[r.file]
				add(r.simulatedRecord(config.Profile, isKnown && visit < r.visit))
				latestVisit[r.file] = r.visit
				rows = append(rows, row)
			}
		}
		return ""
	})
	if err != nil {
		return nil, nil, err
	}
	if t.Len() != len(rows) {
		return nil, nil, fmt.Errorf("%d of its requests have no size that can be replayed", len(rows)-t.Len())
	}
	decided := slices.Repeat([]simulation.Decided{{Decision: httpcache.Decision{Outcome: httpcache.Uncounted}}}, len(requests))
	config.Decide = func(d simulation.Decided) error {
		decided[rows[d.Row]] = d
		return nil
	}
	result, err := simulation.Run(ctx, simulation.FromTrace(t), config)
	return decided, result, err
}

// simulatedRecord expresses in headers what the emulator could not otherwise know.
func (r *request) simulatedRecord(profile *httpcache.Profile, opensVisit bool) *db.Record {
	record := r.Record
	if r.sameAs != 0 && profile.ObeysNoVarySearch() {
		record.URL = r.sameAs
	}
	if opensVisit && record.ServedBy == db.SourceMemoryCache { // a page's memory does not last from one visit to the next
		record.ServedBy = db.SourceDiskCache
	}
	if r.isValidatorIgnored {
		record.Directives &^= db.HasETag | db.HasLastModified
		record.Validator = 0
	}
	switch {
	case r.isUnexplained && r.ServedBy == db.SourceRevalidated:
		record.RequestMaxAge = 0
	case r.isUnexplained:
		record.Directives |= db.RequestNoCache
	}
	return &record
}

func trafficOf(d simulation.Decided) Traffic {
	t := Traffic{Bytes: d.Bytes - d.SavedBytes}
	if d.Outcome == httpcache.Miss || d.Outcome == httpcache.Revalidate || d.Copy == httpcache.Refreshed {
		t.RoundTrips = 1
	}
	return t
}
