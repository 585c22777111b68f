package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// totals answer for a workload from a summary.
type totals struct {
	*Profile
	name  string
	order int64
}

func (s totals) outcome(r Row) simulation.Outcome {
	counts := &simulation.Counts{Unstored: r[frozen], Savings: simulation.Savings{
		Requests: s.Requests, Hits: r[hits], Revalidated: r[revalidated], Bytes: s.Bytes, HitBytes: r[hitBytes],
		Wait: s.Wait, WaitSaved: r[waitSaved], BytesWritten: r[written],
	}}
	return simulation.Outcome{Totals: counts, Period: simulation.Period(s.Period), OnDisk: r[onDisk], ScriptBytes: r[scriptBytes]}
}

func (s totals) People() []simulation.Person {
	span := time.Duration(max(s.Period-1, 0)) * 24 * time.Hour
	return []simulation.Person{{Name: s.name, Order: s.order, Days: s.Days, Span: span, Unlimited: s.Unlimited().Totals.Savings}}
}

func (s totals) Extent() (requests int, bytes int64) { return int(s.Requests), s.DistinctBytes }

// MeanEntry is not known, and no profile of a summary has a limit in entries.
func (totals) MeanEntry() int64 { return 0 }

func (s totals) Unlimited() simulation.Outcome { return s.outcome(s.Profile.Unlimited) }

// Run takes the largest size that was run and is no larger.
func (s totals) Run(spec policy.Spec, at simulation.Size) (simulation.Outcome, error) {
	if at.Unlimited {
		return s.Unlimited(), nil
	}
	curve := slices.IndexFunc(s.Curves, func(c Curve) bool { return simulation.IsPlain(spec, c.Policy) })
	if curve < 0 {
		return simulation.Outcome{}, fmt.Errorf("%w, and under the %s profile only those of %s: it can't answer for %s",
			trace.ErrOnlyTotals, s.Name, prose.Printable(strings.Join(s.policies(), ", ")), spec)
	}
	rows := s.Curves[curve].Rows
	above, _ := slices.BinarySearchFunc(rows, at.Bytes+1, func(r Row, bytes int64) int { return cmp.Compare(r[size], bytes) })
	outcome := s.outcome(rows[max(above-1, 0)])
	outcome.NeverEvicted = above == len(rows)
	return outcome, nil
}

func (s totals) RunPages(spec policy.Spec, at simulation.Size) (simulation.Outcome, []int64, error) {
	outcome, err := s.Run(spec, at)
	return outcome, nil, err
}

// RunWithMargin knows only of a smaller cache, and not of heavier responses.
func (s totals) RunWithMargin(spec policy.Spec, bytes int64) (simulation.Outcome, error) {
	return s.Run(spec, simulation.Size{Bytes: simulation.QuarterSmaller(bytes)})
}

func (totals) UncachedPages() (times []int64, onRecorded bool) { return nil, false }

func (p *Profile) policies() (names []string) {
	for _, c := range p.Curves {
		names = append(names, c.Policy)
	}
	return names
}
