package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/sizing"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// ErrNoBudget is wrapped by the error of [Budget] for an input that is too weak for any size.
var ErrNoBudget = errors.New("no size can be recommended")

// BudgetOptions say what to find a size for. What they leave out is as in "replay budget".
type BudgetOptions struct {
	// Traces are files and folders, in any format that the command reads. Volunteers' summaries count too.
	Traces []string
	// Policies are compared at the recommended size, which is for the browser's own if that is among them, and else for the first.
	Policies []policy.Spec
	// Browser names the HTTP rules, as --browser does.
	Browser string
	// Worth is the bytes of downloads a month that a byte of cache must save. Zero means 1.
	Worth float64
}

// A Recommendation is the size beyond which more cache saves the median person too little.
type Recommendation struct {
	Browser, Policy string
	Cost
	Table    []Cost   // sizes around it, ascending
	Setting  string   // the code or flag that sets it; "" if there is none
	Answer   string   // all this in words, which may change
	Cautions []string // show them to your user
}

// A Cost is what a cache of one size takes and leaves, for the median person.
type Cost struct {
	Size              int64
	Entries           int   // the limit to set where that is a count, and else 0
	Storage           int64 // on the phone
	Downloads, Writes int64 // bytes a month
}

// Budget recommends a size, on all processors.
func Budget(ctx context.Context, options BudgetOptions) (*Recommendation, error) {
	if len(options.Traces) == 0 || !(options.Worth >= 0) || math.IsInf(options.Worth, 1) {
		return nil, errors.New("a budget needs at least one trace, and a worth of 0 or more")
	}
	caches, err := Options{Policies: options.Policies, Browser: options.Browser}.caches()
	if err != nil {
		return nil, err
	}
	admitAll := func() error { return nil }
	data, err := input.OpenWithSummaries(ctx, options.Traces, trace.Options{Threads: caches.Threads}, caches, admitAll)
	if err != nil {
		return nil, err
	}
	defer data.Close()
	in := sizing.Input{Data: data, Caches: caches, Question: sizing.DefaultQuestion}
	in.Worth = cmp.Or(options.Worth, in.Worth)
	result, err := untilDone(ctx, func() (*sizing.Result, error) { return sizing.Run(ctx, in) })
	if err != nil {
		return nil, err
	}
	if result.Recommendation == nil {
		return nil, fmt.Errorf("%w: %s", ErrNoBudget, result.Sentences())
	}
	return newRecommendation(result), nil
}

func newRecommendation(result *sizing.Result) *Recommendation {
	costOf := func(p *sizing.Point) Cost {
		return Cost{p.Bytes, result.Entries(p.Bytes), p.Storage, p.Downloads, p.Writes}
	}
	answer := result.Answer()
	r := &Recommendation{
		Browser: result.Profile.Name, Policy: answer.Policy.String(), Cost: costOf(answer.Point),
		Answer: result.Sentences(), Cautions: append(result.Cautions(), result.Warnings...),
	}
	r.Setting, _ = result.HowToSet(answer)
	for _, p := range result.Recommendation.Table(sizing.Screen) {
		r.Table = append(r.Table, costOf(p))
	}
	return r
}
