// Package check finds what defeats an app's cache. It compares visits, and replays them with each fix applied.
package check

import (
	"cmp"
	"context"
	"slices"
	"time"

	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// DefaultPause is what makes a visit a new one, and so the least that a lifetime must bridge.
const DefaultPause = 30 * time.Minute

// Options say whose cache it is.
type Options struct {
	// Config has the browser, with one policy and one size.
	simulation.Config
	// Pause is the time before a later visit.
	Pause time.Duration
}

// Traffic is body bytes that come over the network, and requests that wait for it.
type Traffic struct{ Bytes, RoundTrips int64 }

func (t *Traffic) add(other Traffic) {
	t.Bytes += other.Bytes
	t.RoundTrips += other.RoundTrips
}

func (t Traffic) less(other Traffic) Traffic {
	return Traffic{t.Bytes - other.Bytes, t.RoundTrips - other.RoundTrips}
}

// Visits are the traffic of the first visit, of the last as it was recorded, and of that if it came after the pause.
type Visits struct{ First, Repeat, Later Traffic }

func (v *Visits) add(other Visits) {
	v.First.add(other.First)
	v.Repeat.add(other.Repeat)
	v.Later.add(other.Later)
}

// A Result is what an app downloads, and how it could download less.
type Result struct {
	Options
	Visits
	Recorded  int  // visits; with 1, the repeat visit is predicted
	Guessed   bool // some content was compared without digests
	Fixes     []*Fix
	Mended    Visits     // with all of them applied
	Resources []Resource // those that the repeat visit downloads most of first
	// Replay is the simulation of the input as it is, with its warnings and all that was left out.
	Replay *simulation.Result
}

// A Resource is a URL, or all that have the same content.
type Resource struct {
	URL string
	Visits
	FirstOutcome, RepeatOutcome string // of its first request in each; "" for none
	Fix                         int    // its number from 1, or 0
}

// Run takes a trace that was read with its names.
func Run(ctx context.Context, t *trace.Trace, options Options) (*Result, error) {
	a, err := newApp(t, options)
	if err != nil {
		return nil, err
	}
	asIs, err := a.replay(ctx, nil)
	if err != nil {
		return nil, err
	}
	r := &Result{Options: options, Visits: asIs.Visits, Recorded: a.recorded, Replay: asIs.result}
	r.Replay.Tally, r.Replay.Synthetic = t.Tally, t.Synthetic
	r.Replay.Warnings = t.Warnings
	if r.Fixes, err = a.findFixes(ctx, asIs); err != nil {
		return nil, err
	}
	mended, err := a.replay(ctx, r.Fixes)
	if err != nil {
		return nil, err
	}
	r.Mended, r.Resources = mended.Visits, a.resources(asIs, r.Fixes)
	r.Guessed = slices.ContainsFunc(r.Fixes, func(f *Fix) bool { return f.IsGuess })
	return r, nil
}

func (a *app) resources(asIs *replay, fixes []*Fix) []Resource {
	var resources []Resource
	for _, f := range a.files {
		resource := Resource{URL: a.requests[f.rows[len(f.rows)-1]].url}
		for _, row := range f.rows {
			resource.add(asIs.of(row))
			switch a.requests[row].visit {
			case 0:
				resource.FirstOutcome = cmp.Or(resource.FirstOutcome, outcomeName(asIs.now[row]))
			case a.last:
				resource.RepeatOutcome = cmp.Or(resource.RepeatOutcome, outcomeName(asIs.now[row]))
			}
		}
		resource.Fix = 1 + slices.IndexFunc(fixes, func(fix *Fix) bool { return slices.Contains(fix.files, f) })
		resources = append(resources, resource)
	}
	slices.SortStableFunc(resources, func(a, b Resource) int {
		return cmp.Or(cmp.Compare(b.Repeat.Bytes, a.Repeat.Bytes), cmp.Compare(b.Later.Bytes, a.Later.Bytes), cmp.Compare(b.First.Bytes, a.First.Bytes))
	})
	return resources
}
