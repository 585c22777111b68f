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
	*app
	Visits
	now, later []simulation.Decided // by row
	result     *simulation.Result
}

func (a *app) replay(ctx context.Context, fixes []*Fix) (r *replay, err error) {
	requests, config := slices.Clone(a.requests), a.Config
	for _, fix := range fixes {
		for _, f := range fix.files {
			for _, kind := range fix.kinds {
				kind.apply(requests, f, &config)
			}
		}
	}
	r = &replay{app: a}
	if r.now, r.result, err = decide(ctx, requests, config); err != nil {
		return nil, err
	}
	first := slices.IndexFunc(requests, func(r request) bool { return r.visit == a.last })
	lacking := a.Pause - time.Duration(requests[first].Start-requests[first-1].Start)*time.Microsecond
	for row := first; row < len(requests) && lacking > 0; row++ {
		requests[row].delay(lacking)
	}
	if r.later, _, err = decide(ctx, requests, config); err != nil {
		return nil, err
	}
	for row := range requests {
		r.add(r.of(row))
	}
	return r, nil
}

func decide(ctx context.Context, requests []request, config simulation.Config) ([]simulation.Decided, *simulation.Result, error) {
	t, err := trace.Generate(1, trace.Options{}, func(_ int, add func(*db.Record)) string {
		for row := range requests {
			add(&requests[row].Record)
		}
		return ""
	})
	if err != nil {
		return nil, nil, err
	}
	if t.Len() != len(requests) {
		return nil, nil, fmt.Errorf("%d of its requests have no size that can be replayed", len(requests)-t.Len())
	}
	decided := slices.Repeat([]simulation.Decided{{Decision: httpcache.Decision{Outcome: httpcache.Uncounted}}}, len(requests))
	config.Decide = func(d simulation.Decided) error {
		decided[d.Row] = d
		return nil
	}
	result, err := simulation.Run(ctx, simulation.FromTrace(t), config)
	return decided, result, err
}

// of returns one request's part in the visits.
func (r *replay) of(row int) (v Visits) {
	switch r.requests[row].visit {
	case 0:
		v.First = trafficOf(r.now[row])
	case r.last:
		v.Repeat, v.Later = trafficOf(r.now[row]), trafficOf(r.later[row])
	}
	return v
}

func trafficOf(d simulation.Decided) Traffic {
	t := Traffic{Bytes: d.Bytes - d.SavedBytes}
	if d.Outcome == httpcache.Miss || d.Outcome == httpcache.Revalidate {
		t.RoundTrips = 1
	}
	return t
}

func outcomeName(d simulation.Decided) string {
	return [...]string{httpcache.Miss: "downloaded", httpcache.Revalidate: "revalidated", httpcache.Hit: "cached", httpcache.Uncounted: "in memory"}[d.Outcome]
}
