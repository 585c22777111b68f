// Package sizing answers 'replay budget' and 'replay model': how much cache, which policy, and how sure?
//
// There are two answers. The [Recommendation] is the size that is worth its storage, and the [Budgets] are the sizes
// that reach a target. A first pass finds both for each cache, from the same runs. Further passes then try
// everyone at each size that the result states.
package sizing

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/summary"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// A Depth is how much of the result is wanted. Each takes more runs than the one before.
type Depth int

// The depths.
const (
	Screen Depth = iota // the answer, and a short table
	Full                // each policy's budget too: for JSON, and the details
	Page                // the charts too
)

// Input is a question, and what it is asked of.
type Input struct {
	Data   *input.Data
	Caches cachespec.Spec
	Question
	Depth Depth
	// Details adds all that is [Full] to the document, and Names the costliest hosts and URLs.
	Details, Names bool
}

// A Result is what an input says to a [Question].
type Result struct {
	provenance.Record
	Question
	People
	Scale
	// Refusal says why the input is too weak for any size.
	Refusal string

	Recommendation *Recommendation // nil if there is none to give
	WholeSite      *Point          // the smallest cache that keeps all of a toured website; nil for any other input
	Budgets        *Budgets        // nil on a screen that is not about the target
	Ranking        *Ranking        // nil without Question.Size
	PageLoads      PageLoads

	WithoutDropouts *Result       // nil if nobody dropped out
	ByDevice        []*Result     // for phones, and for computers; nil unless there are both
	Check           *check.Result // of a modelled app's own pages; else nil

	modelDoubt, aboutReleases string
	cells                     *simulation.Result // of the charts
	charted                   map[int64]*Point   // the advised policy at each size of the charts
	details, names            bool
}

// A Choice is a size to set, and the policy that it is for.
type Choice struct {
	Policy policy.Spec
	*Point
	// FreezesUpTo is the size up to which the cache is apt to stop storing, and so is not chosen; 0 for most browsers.
	FreezesUpTo int64
}

// Answer returns the one size that the question asks for, or nil if there is none.
func (r *Result) Answer() *Choice {
	switch {
	case r.IsAboutTarget && r.advice() != nil:
		return &r.advice().Choice
	case !r.IsAboutTarget && r.Recommendation != nil:
		return &r.Recommendation.Choice
	}
	return nil
}

func (r *Result) advice() *Advice {
	if r.Budgets == nil {
		return nil
	}
	return r.Budgets.Advice
}

// Run finds the sizes, and then how they hold for some of the people, or under a model's other assumptions.
func Run(ctx context.Context, in Input) (*Result, error) {
	config, err := in.resolve()
	if err != nil {
		return nil, err
	}
	r, err := in.answer(ctx, config)
	if err != nil {
		return nil, err
	}
	if in.Data.Model != nil {
		return r, r.varyModel(ctx, in)
	}
	return r, r.varyPeople(ctx, in)
}

// resolve holds the question to what any summaries were made with.
func (in *Input) resolve() (config simulation.Config, err error) {
	policies := cachespec.BudgetPolicies
	if in.Data.Summaries.Len() > 0 {
		names, network := in.Data.Summaries.Settings()
		policies, in.Steps = strings.Join(names, ","), summary.Steps
		if in.Caches.Network, err = simulation.FindNetwork(network); err != nil {
			return config, err
		}
	}
	if config, err = in.Data.Resolve(in.Caches, policies); err != nil {
		return config, err
	}
	config.Retention.MaxEntries = 0 // that is what is to be found
	config.Explain, config.ByPerson, config.Describe = true, true, in.Depth == Page

	grid := cachespec.GridFor(config.Profile, in.Steps)
	if next, isKnown := slices.BinarySearch(grid, in.Size); in.Data.Summaries.Len() > 0 && in.Size > 0 && !isKnown {
		nearest := bytesize.Format(grid[min(next, len(grid)-1)])
		err = fmt.Errorf("%w, for four sizes a doubling: try --size %s", trace.ErrOnlyTotals, nearest)
	}
	return config, err
}

func (in Input) answer(ctx context.Context, config simulation.Config) (*Result, error) {
	s := newSizer(in.Data, config, in.Question)
	worth, targets := newWorthSearch(s), newTargetSearch(s)
	wantsBudgets := in.IsAboutTarget || in.Depth >= Full
	explorers := []explorer{worth.explore}
	if wantsBudgets {
		explorers = []explorer{targets.exploreAll, worth.explore}
	}
	if err := s.explore(ctx, explorers...); err != nil {
		return nil, err
	}

	r := &Result{Question: in.Question, People: s.describePeople(), Scale: s.Scale, details: in.Details, names: in.Names}
	r.Record = in.Data.Record(s.population.Result(), in.Caches)
	r.Refusal = refusal(r.Result)
	err := s.trials.runUntilKnown(ctx, func() {
		if wantsBudgets {
			r.Budgets = targets.budgets(r)
		}
		if r.isWebsiteTour() && worth.policy >= 0 {
			r.WholeSite = worth.whole(&r.Unlimited)
		}
		if r.Refusal == "" {
			r.Recommendation = worth.recommend(r, in.Depth)
		}
		if in.Size > 0 {
			r.Ranking = s.ranking()
		}
	})
	if err != nil {
		return nil, err
	}
	r.PageLoads = s.trials.pageLoads()
	if r.Ranking != nil {
		r.Ranking.judge(r.Gaining, config.PolicyOptions.Seed)
	}
	if wantsBudgets {
		targets.addSearches(r.Budgets)
	}
	if in.Depth == Page {
		err = r.runCharts(ctx, s.trials, targets.hasSkippedSizes)
	}
	return r, err
}
