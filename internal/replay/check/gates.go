package check

import (
	"cmp"
	"slices"

	"pocketcache/internal/urlshape"
)

// Limits are what a check can fail on. Each is nil if it is not asked for.
type Limits struct {
	// These are how much a figure may grow over the baseline's.
	Bytes, RoundTrips, FirstVisit *Tolerance
	// These hold with or without a baseline.
	MaxBytes, MaxRoundTrips, MaxFirstVisit *int64
	// MaxRelease needs a baseline.
	MaxRelease *int64
}

// A Tolerance is a percentage of the baseline's figure, or an amount.
type Tolerance struct {
	Percent float64
	Amount  int64
}

// A Measure is a figure that a gate looks at. Its text is promised to scripts.
type Measure string

// The measures.
const (
	RepeatBytes      Measure = "repeat_bytes"
	RepeatRoundTrips Measure = "repeat_round_trips"
	FirstBytes       Measure = "first_visit_bytes"
	ReleaseBytes     Measure = "after_release_bytes"
)

// of returns the figure as recorded, or after the pause.
func (m Measure) of(v Visits, isLater bool) int64 {
	visit := v.Repeat
	if isLater {
		visit = v.Later
	}
	switch m {
	case RepeatRoundTrips:
		return visit.RoundTrips
	case FirstBytes:
		return v.First.Bytes
	}
	return visit.Bytes
}

// leastGrowth keeps a few bytes in a document, or one request, from failing an app that downloads next to nothing.
func (m Measure) leastGrowth() int64 {
	if m == RepeatRoundTrips {
		return 1
	}
	return 2 << 10
}

// A Gate holds a figure to a limit.
type Gate struct {
	Measure      Measure
	Value, Limit int64
	IsLater      bool // the figures are those after the pause, where only that has grown too much

	HasBaseline bool
	Baseline    int64
	Grown       []Growth // most first
}

// A Growth is the figure of one path, with any query.
type Growth struct {
	URL           string
	Before, After int64
}

// Failed reports whether the figure is over the limit.
func (g Gate) Failed() bool { return g.Value > g.Limit }

// IsRegression reports whether any gate has failed.
func (r *Result) IsRegression() bool { return slices.ContainsFunc(r.Gates, Gate.Failed) }

// applyLimits takes a nil baseline if there is none.
func (r *Result) applyLimits(limits Limits, baseline *Result) {
	leftOut := map[string]bool{} // by path
	for _, result := range []*Result{r, cmp.Or(baseline, r)} {
		for _, resource := range result.Resources {
			leftOut[resource.path] = leftOut[resource.path] || resource.isByLuck
		}
	}
	counted := func(result *Result) []Resource {
		return slices.DeleteFunc(slices.Clone(result.Resources), func(r Resource) bool { return r.isIgnored || leftOut[r.path] })
	}
	now := counted(r)
	for _, asked := range []struct {
		measure   Measure
		tolerance *Tolerance
		most      *int64
	}{
		{RepeatBytes, limits.Bytes, limits.MaxBytes},
		{RepeatRoundTrips, limits.RoundTrips, limits.MaxRoundTrips},
		{FirstBytes, limits.FirstVisit, limits.MaxFirstVisit},
	} {
		if asked.tolerance != nil && baseline != nil {
			gate := compare(counted(baseline), now, asked.measure, false, *asked.tolerance)
			if later := compare(counted(baseline), now, asked.measure, true, *asked.tolerance); later.Failed() && !gate.Failed() {
				gate = later
			}
			r.Gates = append(r.Gates, gate)
		}
		if asked.most != nil {
			gate := compare(nil, now, asked.measure, false, Tolerance{Amount: *asked.most})
			gate.HasBaseline = false
			r.Gates = append(r.Gates, gate)
		}
	}
	if limits.MaxRelease != nil && r.Release != nil {
		r.Gates = append(r.Gates, r.Release.gate(*limits.MaxRelease))
	}
	if r.Gates != nil {
		r.addGateCautions(now, baseline)
	}
}

func (r *Release) gate(limit int64) Gate {
	g := Gate{Measure: ReleaseBytes, Limit: limit}
	for _, f := range r.Files {
		if !f.asset.file.isIgnored {
			g.Value, g.Grown = g.Value+f.Bytes, append(g.Grown, Growth{URL: urlshape.WithoutQuery(f.URL), After: f.Bytes})
		}
	}
	return g
}

func compare(before, after []Resource, measure Measure, isLater bool, tolerance Tolerance) Gate {
	g := Gate{Measure: measure, IsLater: isLater, HasBaseline: true}
	byPath := map[string]Growth{}
	for _, r := range after {
		value := measure.of(r.Visits, isLater)
		g.Value += value
		byPath[r.path] = Growth{URL: urlshape.WithoutQuery(r.URL), After: byPath[r.path].After + value}
	}
	for _, r := range before {
		growth, value := byPath[r.path], measure.of(r.Visits, isLater)
		growth.Before += value
		g.Baseline += value
		byPath[r.path] = growth
	}
	g.Limit = g.Baseline + tolerance.Amount
	if tolerance.Percent > 0 {
		g.Limit += max(int64(float64(g.Baseline)*tolerance.Percent/100), measure.leastGrowth())
	}
	for _, growth := range byPath {
		// Less than a hundredth of the bytes did not cause their growth.
		if by := growth.After - growth.Before; by > 0 && (measure == RepeatRoundTrips || by > (g.Value-g.Baseline)/100) {
			g.Grown = append(g.Grown, growth)
		}
	}
	slices.SortFunc(g.Grown, func(a, b Growth) int {
		return cmp.Or(cmp.Compare(b.After-b.Before, a.After-a.Before), cmp.Compare(a.URL, b.URL))
	})
	return g
}

// addGateCautions says what the gates left out, and what they did not look at.
func (r *Result) addGateCautions(counted []Resource, baseline *Result) {
	leftOut := r.Repeat
	for _, resource := range counted {
		leftOut = leftOut.minus(resource.Repeat)
	}
	if !leftOut.isNone() {
		r.Cautions = append(r.Cautions, "The limits leave out "+leftOut.String()+" of the repeat visit: "+
			"files that only that visit happened to load, checks for a new service worker, and what --ignore names.")
	}
	if baseline == nil {
		return
	}
	const muchMore, muchLess = 2, 4 // times
	hasGate := slices.ContainsFunc(r.Gates, func(g Gate) bool { return g.Measure == RepeatRoundTrips })
	if before := baseline.Repeat.RoundTrips; !hasGate && r.Repeat.RoundTrips > muchMore*before+1 {
		r.Cautions = append(r.Cautions, "The repeat visit's round trips grew from "+RepeatRoundTrips.format(before)+" to "+
			RepeatRoundTrips.format(r.Repeat.RoundTrips)+". Add --round-trip-tolerance to fail on that.")
	}
	if muchLess*r.First.Bytes < baseline.First.Bytes {
		r.Cautions = append(r.Cautions, "The first visit downloads only "+FirstBytes.format(r.First.Bytes)+", against "+
			FirstBytes.format(baseline.First.Bytes)+" in the baseline. Make sure that the tour saw the whole app.")
	}
	if len(baseline.Failures) > 0 {
		r.Cautions = append(r.Cautions, "The app did not work in the baseline, so that may show only part of it.")
	}
}
