package budget

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

const (
	// smallCache is the number of requests up to which every size is tried: it is quick, and such curves are the least smooth.
	smallCache = 5000
	// firstGuessDivisor gives a person's likely budget from the bytes of all that they could store.
	firstGuessDivisor = 16
	// firstChoiceDivisor does the same for the size that is worth its storage.
	firstChoiceDivisor = 8
	// smallFirstDivisor gives, from LRU's budget for hits, that of a policy among smallFirst.
	smallFirstDivisor = 3
	// RunsPerPolicy is about how many runs a search and its check take.
	RunsPerPolicy = 9
)

// smallFirst are the usual policies that favour small objects. This tells only where their searches start.
var smallFirst = []string{"gdsf", "pocket", "habit", "chrome"}

// A Finder answers a question in two steps. [Finder.Explore] finds where each person reaches the
// target. [Finder.Conclude] then runs everyone at each size that the answer states, until all of them hold.
type Finder struct {
	question Question
	config   *simulation.Config
	policies []policy.Spec
	grid     []int64
	lead     int // the place of the browser's own policy; -1 if it is not among the policies
	// recommended is the place of the policy that a size is recommended for, or -1, and round are the places that a cache may choose.
	recommended int
	round       []int

	mu           sync.Mutex
	people       []person
	choices      []Use          // of each cache that can save data
	cheapest     []int64        // the same, before they were moved from a cliff
	meanEntries  []int64        // the bytes of an entry, in each
	targetCounts []targetCounts // by policy
	tried        []bool         // by place
	searched     bool           // some cache was not run at every size
}

type person struct {
	order int64
	days  int
	span  time.Duration
	gains bool // an unlimited cache saves this person something
}

// targetCounts count, as changes from one place in the grid to the next, the people who get the target.
type targetCounts struct {
	target, both []int32 // both is of the hits and of the data
	firsts       []int64
	dips         int
}

// NewFinder prepares to compare policies on an ascending grid of sizes.
func NewFinder(question Question, config *simulation.Config, policies []policy.Spec, grid []int64) *Finder {
	f := &Finder{question: question, config: config, policies: policies, grid: grid, tried: make([]bool, len(grid))}
	f.lead = slices.IndexFunc(policies, func(spec policy.Spec) bool { return simulation.IsPlain(spec, config.Browser.Policy) })
	f.recommended, f.round = f.lead, roundPlaces(grid)
	if f.lead < 0 {
		f.recommended = slices.IndexFunc(policies, simulation.Deployable)
	}
	for range policies {
		f.targetCounts = append(f.targetCounts, targetCounts{target: make([]int32, len(grid)), both: make([]int32, len(grid))})
	}
	return f
}

func (f *Finder) mayLead(policy int) bool {
	return !f.question.MedianOnly && (policy == f.lead || f.lead < 0)
}

// kept returns the percentage of an unlimited cache's savings that a run keeps; 100 if there are none to keep.
func kept(metric Metric, saved, unlimited simulation.Savings) float64 {
	got, _ := metric.Of(saved)
	possible, _ := metric.Of(unlimited)
	if possible <= 0 {
		return 100
	}
	return float64(got) * 100 / float64(possible)
}

func keptOfBoth(saved, unlimited simulation.Savings) float64 {
	return min(kept(Hits, saved, unlimited), kept(Bytes, saved, unlimited))
}

func (f *Finder) gains(p *simulation.Person) bool {
	possible, _ := f.question.Metric.Of(p.Unlimited)
	return possible > 0
}

func (f *Finder) goals(p *simulation.Person) (target, both goal) {
	const leastNoise, chanceNoise = 0.1, 30 // points, the second over the root of the number of reuses
	noise := leastNoise + chanceNoise/math.Sqrt(float64(max(p.Unlimited.Hits+p.Unlimited.Revalidated, 1)))
	return goal{f.question.Target, func(o simulation.Outcome) float64 { return kept(f.question.Metric, o.Of(p), p.Unlimited) }, noise},
		goal{f.question.Target, func(o simulation.Outcome) float64 { return keptOfBoth(o.Of(p), p.Unlimited) }, noise}
}

// Explore takes one workload. Ran may be nil, or give the outcome of each policy at each place in the grid.
func (f *Finder) Explore(ctx context.Context, w Subject, ran func(policy, place int) simulation.Outcome) (err error) {
	requests, everything := w.Extent()
	curves := make([]*curve, len(f.policies))
	for policy, spec := range f.policies {
		curves[policy] = f.newCurve(everything, func(place int) (simulation.Outcome, error) {
			if ran != nil {
				return ran(policy, place), nil
			}
			return w.Run(spec, simulation.Size{Bytes: f.grid[place]})
		})
	}
	people := w.People()
	gaining := slices.DeleteFunc(slices.Clone(people), func(p simulation.Person) bool { return !f.gains(&p) })
	everySize := f.question.EverySize || ran != nil || requests <= smallCache
	if len(gaining) > 0 && len(f.grid) > 0 && !f.question.Brief {
		err = f.findTargets(ctx, curves, gaining, everySize)
	}
	if err == nil && f.question.Worth > 0 && f.recommended >= 0 && len(f.grid) > 0 && savesData(w) {
		err = f.weigh(w, curves[f.recommended])
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.searched = f.searched || !everySize
	for i := range people {
		p := &people[i]
		f.people = append(f.people, person{p.Order, p.Days, p.Span, f.gains(p)})
	}
	return err
}

func (f *Finder) newCurve(everything int64, run func(place int) (simulation.Outcome, error)) *curve {
	return &curve{grid: f.grid, everything: everything, outcomes: map[int]simulation.Outcome{}, run: run}
}

func savesData(w Subject) bool { return w.Unlimited().Counts(0).HitBytes > 0 }

func (f *Finder) weigh(w Subject, runs *curve) error {
	spec, meanEntry := f.policies[f.recommended], w.MeanEntry()
	squeezed := func(bytes int64) (simulation.Outcome, error) { return w.RunSqueezed(spec, bytes) }
	if f.config.Browser.CountsEntries() {
		// The count is strict, since a library's grace for recent entries helps only those who come back every day.
		byCount := func(bytes int64) (simulation.Outcome, error) {
			return w.Run(spec, simulation.Size{Unlimited: true, Entries: int((bytes-1)/meanEntry + 1), Strict: true})
		}
		runs = f.newCurve(runs.everything, func(place int) (simulation.Outcome, error) { return byCount(f.grid[place]) })
		squeezed = func(bytes int64) (simulation.Outcome, error) { return byCount(simulation.Squeezed(bytes)) }
	}
	t := tradeOff{worth: f.question.Worth, runs: runs, places: f.round, least: w.Unlimited().MonthlyDownloads(), squeezed: squeezed}
	cheapest, choice := t.choose(runs.everything / firstChoiceDivisor)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.choices = append(f.choices, choice)
	f.meanEntries = append(f.meanEntries, meanEntry)
	f.cheapest = append(f.cheapest, cheapest)
	return runs.err
}

func (f *Finder) findTargets(ctx context.Context, curves []*curve, people []simulation.Person, everySize bool) error {
	guess := curves[0].everything / firstGuessDivisor
	find := func(policy int) error {
		runs := curves[policy]
		if everySize {
			runs.runAll()
		} else if found := f.search(runs, policy, people, guess/f.guessDivisor(policy)); policy == 0 {
			guess = found * f.guessDivisor(policy)
		}
		if runs.err == nil {
			f.count(runs, policy, people)
		}
		return runs.err
	}
	if err := find(0); err != nil { // alone, since the others start from its result
		return err
	}
	return parallel.For(ctx, len(curves)-1, f.config.Threads, func(i int) error { return find(i + 1) })
}

func (f *Finder) guessDivisor(policy int) int64 {
	if f.question.Metric != Bytes && slices.Contains(smallFirst, f.policies[policy].Name()) {
		return smallFirstDivisor
	}
	return 1
}

// search returns the last person's budget.
func (f *Finder) search(runs *curve, policy int, people []simulation.Person, guess int64) int64 {
	for i := range people {
		target, both := f.goals(&people[i])
		guess = f.grid[min(runs.search(target, guess), len(f.grid)-1)]
		if f.mayLead(policy) {
			runs.search(both, guess)
		}
	}
	return guess
}

func (f *Finder) count(runs *curve, policy int, people []simulation.Person) {
	f.mu.Lock()
	defer f.mu.Unlock()
	r := &f.targetCounts[policy]
	for i := range people {
		target, both := f.goals(&people[i])
		runs.countTarget(both, r.both)
		first, dips := runs.countTarget(target, r.target)
		r.firsts = append(r.firsts, f.bytesAt(first))
		if dips {
			r.dips++
		}
	}
	for place := range runs.outcomes {
		f.tried[place] = true
	}
}

func (f *Finder) bytesAt(place int) int64 {
	if place >= len(f.grid) {
		return Never
	}
	return f.grid[place]
}

// Searched reports whether any cache was too large to be run at every size.
func (f *Finder) Searched() bool { return f.searched }

func (f *Finder) sortPeople() {
	slices.SortFunc(f.people, func(a, b person) int { return cmp.Compare(a.order, b.order) })
}
