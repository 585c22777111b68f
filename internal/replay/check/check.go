// Package check finds what defeats an app's cache.
//
// It starts from what a tour's browser really downloaded, and accounts for all of that. Simulation adds what was
// not seen: a later visit, another profile or size, and the app with its faults fixed.
package check

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/serverconf"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/trace/har"
	"pocketcache/internal/urlshape"
)

// DefaultPause is what makes a visit a new one, and so the least that a lifetime must bridge.
const DefaultPause = 30 * time.Minute

// Input is an app's files, and what to ask of them.
type Input struct {
	Paths    []string
	Baseline string // a path, or ""
	Reading  trace.Options
	Options
	Limits
}

// Options say whose cache it is, and which files matter.
type Options struct {
	Caches cachespec.Spec // with at most one size
	Pause  time.Duration  // before a later visit
	Server serverconf.Server

	Own, Ignored, MayFail urlshape.Patterns
}

// Traffic is body bytes that come over the network, and the requests that reach a server.
type Traffic struct {
	Bytes      int64 `json:"bytes"`
	RoundTrips int64 `json:"round_trips"`
}

func (t *Traffic) add(other Traffic) {
	t.Bytes += other.Bytes
	t.RoundTrips += other.RoundTrips
}

func (t Traffic) minus(other Traffic) Traffic {
	return Traffic{t.Bytes - other.Bytes, t.RoundTrips - other.RoundTrips}
}

func (t Traffic) isNone() bool { return t.Bytes <= 0 && t.RoundTrips <= 0 }

func compareTraffic(a, b Traffic) int {
	return cmp.Or(cmp.Compare(a.Bytes, b.Bytes), cmp.Compare(a.RoundTrips, b.RoundTrips))
}

// Visits are the traffic of the first visit, of the last as it was recorded, and of that if it came after the pause.
type Visits struct{ First, Repeat, Later Traffic }

func (v *Visits) add(other Visits) {
	v.First.add(other.First)
	v.Repeat.add(other.Repeat)
	v.Later.add(other.Later)
}

func (v Visits) minus(other Visits) Visits {
	return Visits{v.First.minus(other.First), v.Repeat.minus(other.Repeat), v.Later.minus(other.Later)}
}

// A Result is what an app downloads, and how it could download less.
type Result struct {
	provenance.Record
	Setting
	Visits
	Fixed     Visits // with every fix
	Fixes     []*Fix // the most valuable first
	Resources []Resource
	Failures  []har.Failure // with any, the figures are not those of a working app
	Gates     []Gate
	Cautions  []string
	Risks     []Risk
	Release   *Release // nil without a baseline

	app     *app
	traffic []Visits // by file
}

// A Resource is a URL, or all under which the same content comes.
type Resource struct {
	URL string
	Visits
	FirstOutcome, RepeatOutcome string // of its first request in each; "" for none
	Fix                         int    // its number from 1, or 0

	// Left is its traffic with every fix. If it has any, Cause and Why say why that has no fix.
	Left  Visits
	Cause Cause
	Why   string

	pattern     string // its URL, short and with a * for what changes
	isUnchanged bool
	path        string // by which a baseline knows it
	isByLuck    bool   // the repeat visit happened to load it
	isIgnored   bool
}

// Run checks the files, and holds them to the limits.
func Run(ctx context.Context, in Input) (*Result, error) {
	result, err := checkFiles(ctx, in.Paths, in)
	if err != nil {
		return nil, err
	}
	var baseline *Result
	if in.Baseline != "" {
		if baseline, err = checkFiles(ctx, []string{in.Baseline}, in); err != nil {
			return nil, fmt.Errorf("--baseline: %w", err)
		}
		result.Warnings = append(result.Warnings, baseline.Warnings...)
		if result.Release, result.Risks, err = compareBuilds(baseline, result); err != nil {
			return nil, err
		}
		result.Cautions = append(result.Cautions, result.Release.Cautions...)
	}
	result.applyLimits(in.Limits, baseline)
	return result, nil
}

// CompareBuilds returns what the release of a trace that was read with its names costs, since the build at a path.
func CompareBuilds(ctx context.Context, t *trace.Trace, baseline string, reading trace.Options, options Options) (*Release, error) {
	old, err := checkFiles(ctx, []string{baseline}, Input{Reading: reading, Options: options})
	if err != nil {
		return nil, fmt.Errorf("--baseline: %w", err)
	}
	result, err := Trace(ctx, t, options)
	if err != nil {
		return nil, err
	}
	release, _, err := compareBuilds(old, result)
	return release, err
}

func checkFiles(ctx context.Context, paths []string, in Input) (*Result, error) {
	t, files, err := trace.LoadWithNames(ctx, paths, in.Reading)
	if err != nil {
		return nil, err
	}
	result, err := Trace(ctx, t, in.Options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", prose.Printable(strings.Join(paths, ", ")), err)
	}
	result.Files = files
	return result, nil
}

// Trace checks a trace that was read with its names.
func Trace(ctx context.Context, t *trace.Trace, options Options) (*Result, error) {
	a, err := newApp(t, options)
	if err != nil {
		return nil, err
	}
	if err := a.calibrate(ctx); err != nil {
		return nil, err
	}
	asIs, err := a.replay(ctx, a.requests, a.config, nil)
	if err != nil {
		return nil, err
	}
	faults, fixed, err := a.findFaults(ctx, asIs)
	if err != nil {
		return nil, err
	}
	r := &Result{Record: provenance.Record{Result: asIs.result}, Setting: a.Setting, Fixes: a.gatherFixes(faults, asIs, fixed)}
	r.Tally, r.Synthetic, r.Warnings = t.Tally, t.Synthetic, slices.Clone(t.Warnings)
	if a.config.Profile.Library != nil && !r.StoresAny {
		r.Warnings = append(r.Warnings, a.config.Profile.StoresNoneSentence())
	}
	r.Failures = slices.DeleteFunc(slices.Clone(t.Names.Failures), func(f har.Failure) bool { return f.URL != "" && options.MayFail.Match(f.URL) })
	r.Resources = a.resources(asIs, fixed, r.Fixes)
	for _, resource := range r.Resources {
		r.add(resource.Visits)
		r.Fixed.add(resource.Left)
	}
	r.app, r.traffic = a, asIs.traffic
	r.Cautions, r.Risks = a.cautions(r), r.risks()
	return r, nil
}
