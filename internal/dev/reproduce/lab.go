package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/compare"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// A lab runs experiments on one trace.
type lab struct {
	ctx  context.Context
	path string
}

// A setup is an experiment. Its figure shows differences from the first policy.
type setup struct {
	policies, sizes string
	shared          bool
	filters         trace.Options
}

// results are looked up by a policy's text.
type results struct{ *compare.Result }

func (l *lab) run(s setup) (r results, err error) {
	caches := cachespec.Default()
	caches.Profile, caches.Shared, caches.Describe = httpcache.Ideal, s.shared, true
	if caches.Policies, err = cachespec.ParsePolicies(s.policies); err != nil {
		return r, err
	}
	if caches.Sizes, err = simulation.ParseSizes(s.sizes); err != nil {
		return r, err
	}
	data, err := input.Open(l.ctx, []string{l.path}, s.filters, s.shared)
	if err != nil {
		return r, err
	}
	defer data.Close()
	r.Result, err = compare.Run(l.ctx, compare.Input{Data: data, Caches: caches, Against: &caches.Policies[0]})
	return r, err
}

const (
	hits  = compare.Hits
	bytes = compare.Bytes
)

func (r results) cells(policy string) []simulation.Cell {
	return r.Cells[r.index(policy, 0):][:len(r.Sizes)]
}

func (r results) index(policy string, size int) int {
	return r.Index(cachespec.IndexOf(r.Policies, policy), size)
}

// percents has a policy's ratio at each size.
func (r results) percents(policy string, ratio func(simulation.Savings) float64) (percents []float64) {
	for _, cell := range r.cells(policy) {
		percents = append(percents, 100*ratio(cell.Savings))
	}
	return percents
}

func row(policy string, values ...float64) []string {
	row := []string{"`" + policy + "`"}
	for _, value := range values {
		row = append(row, fmt.Sprintf("%.2f", value))
	}
	return row
}

// A lead is a policy's difference from the best of its rivals, at each size.
type lead []compare.Difference

func (r results) lead(m compare.Metric, policy string, rivals ...string) (l lead) {
	for size := range r.Sizes {
		best := slices.MaxFunc(rivals, func(a, b string) int {
			return cmp.Compare(m.Of(r.cells(a)[size].Savings), m.Of(r.cells(b)[size].Savings))
		})
		l = append(l, r.Difference(m, r.index(policy, size), r.index(best, size)))
	}
	return l
}

// count leaves out the sizes at which the policies tie, as when they have room for everything.
func (l lead) count() (ahead, behind, unclear int) {
	for _, d := range l {
		switch {
		case d.Low > 0:
			ahead++
		case d.High < 0:
			behind++
		case d.Low != d.High:
			unclear++
		}
	}
	return ahead, behind, unclear
}

// ahead judges a claim of being better.
func (l lead) ahead(claim string) Claim {
	switch ahead, behind, unclear := l.count(); {
	case behind > 0:
		return Claim{claim, Fails, l.summary()}
	case unclear > 0:
		return Claim{claim, Unclear, l.summary()}
	case ahead > 0:
		return Claim{claim, Holds, l.summary()}
	}
	return Claim{claim, Untestable, "they tie at every size"}
}

// within judges a claim of being no further apart than a share.
func (l lead) within(share float64, claim string) Claim {
	switch {
	case slices.ContainsFunc(l, func(d compare.Difference) bool { return d.Low > share || d.High < -share }):
		return Claim{claim, Fails, l.summary()}
	case slices.ContainsFunc(l, func(d compare.Difference) bool { return d.High > share || d.Low < -share }):
		return Claim{claim, Unclear, l.summary()}
	}
	return Claim{claim, Holds, l.summary()}
}

func (l lead) summary() string {
	byValue := func(a, b compare.Difference) int { return cmp.Compare(a.Value, b.Value) }
	least, most := slices.MinFunc(l, byValue), slices.MaxFunc(l, byValue)
	switch {
	case len(l) == 1 && least.HasInterval:
		return fmt.Sprintf("%+.2f points (%+.2f to %+.2f)", 100*least.Value, 100*least.Low, 100*least.High)
	case len(l) == 1:
		return fmt.Sprintf("%+.2f points", 100*least.Value)
	}
	ahead, behind, _ := l.count()
	text := fmt.Sprintf("%+.2f to %+.2f points; of %d sizes, ahead at %d and behind at %d", 100*least.Value, 100*most.Value, len(l), ahead, behind)
	if !least.HasInterval {
		text += ", with too few people for intervals"
	}
	return text
}
