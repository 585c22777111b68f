package sizing

import (
	"context"
	"math"
	"slices"

	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/simulation"
)

const (
	// firstGuessDivisor gives a person's likely budget from the bytes of all that they could store.
	firstGuessDivisor = 16
	// smallFirstDivisor gives, from LRU's budget for hits, that of a policy among smallFirst.
	smallFirstDivisor = 3
)

// smallFirst are the usual policies that favour small objects. This tells only where their searches start.
var smallFirst = []string{"gdsf", "pocket", "habit", "chrome"}

// A targetSearch finds the size at which each person reaches the target, with each policy.
type targetSearch struct {
	*sizer
	counts          []targetCounts // by policy
	isTried         []bool         // by index in the grid
	hasSkippedSizes bool           // some cache was too large to be run at every size
}

// targetCounts count, as changes from one size in the grid to the next, the people who get the target.
type targetCounts struct {
	target, both []int32 // both is of the hits and of the data
	firsts       []int64
	dips         int
}

func newTargetSearch(s *sizer) *targetSearch {
	search := &targetSearch{sizer: s, isTried: make([]bool, len(s.Grid))}
	for range s.config.Policies {
		search.counts = append(search.counts, targetCounts{target: make([]int32, len(s.Grid)), both: make([]int32, len(s.Grid))})
	}
	return search
}

func (s *targetSearch) goals(p *simulation.Person) (target, both goal) {
	const leastNoise, chanceNoise = 0.1, 30 // points, the second over the root of the number of reuses
	noise := leastNoise + chanceNoise/math.Sqrt(float64(max(p.Unlimited.Hits+p.Unlimited.Revalidated, 1)))
	ofMetric := func(o simulation.Outcome) float64 { return s.Metric.kept(o.Of(p), p.Unlimited) }
	ofBoth := func(o simulation.Outcome) float64 {
		return min(Hits.kept(o.Of(p), p.Unlimited), Bytes.kept(o.Of(p), p.Unlimited))
	}
	return goal{s.Target, ofMetric, noise}, goal{s.Target, ofBoth, noise}
}

// exploreAll also seeks the size that keeps both hits and data, for any policy that may be advised.
func (s *targetSearch) exploreAll(ctx context.Context, c *cache) error {
	return s.explore(ctx, c, func(policy int) bool { return policy == s.own || s.own < 0 })
}

// exploreTarget seeks the target alone.
func (s *targetSearch) exploreTarget(ctx context.Context, c *cache) error {
	return s.explore(ctx, c, func(int) bool { return false })
}

func (s *targetSearch) explore(ctx context.Context, c *cache, seeksBoth func(policy int) bool) error {
	people := slices.DeleteFunc(slices.Clone(c.people), func(p simulation.Person) bool { return !s.Metric.gains(p.Unlimited) })
	runsEverySize := s.EverySize || c.isSmall()
	s.mu.Lock()
	s.hasSkippedSizes = s.hasSkippedSizes || !runsEverySize
	s.mu.Unlock()
	if len(people) == 0 {
		return nil
	}
	guess := c.curves[0].everything / firstGuessDivisor
	find := func(policy int) error {
		runs, divisor := c.curves[policy], s.guessDivisor(policy)
		if runsEverySize {
			runs.runAll()
		} else if found := s.search(runs, people, guess/divisor, seeksBoth(policy)); policy == 0 {
			guess = found * divisor
		}
		if runs.err == nil {
			s.count(runs, &s.counts[policy], people)
		}
		return runs.err
	}
	if err := find(0); err != nil { // alone, since the others start from its result
		return err
	}
	return parallel.For(ctx, len(c.curves)-1, s.config.Threads, func(i int) error { return find(i + 1) })
}

func (s *targetSearch) guessDivisor(policy int) int64 {
	if s.Metric != Bytes && slices.Contains(smallFirst, s.config.Policies[policy].Name()) {
		return smallFirstDivisor
	}
	return 1
}

// search returns the last person's budget.
func (s *targetSearch) search(runs *curve, people []simulation.Person, guess int64, seeksBoth bool) int64 {
	for i := range people {
		target, both := s.goals(&people[i])
		guess = s.Grid[min(runs.search(target, guess), len(s.Grid)-1)]
		if seeksBoth {
			runs.search(both, guess)
		}
	}
	return guess
}

func (s *targetSearch) count(runs *curve, counts *targetCounts, people []simulation.Person) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range people {
		target, both := s.goals(&people[i])
		runs.countTarget(both, counts.both)
		first, dips := runs.countTarget(target, counts.target)
		bytes := int64(Never)
		if first < len(s.Grid) {
			bytes = s.Grid[first]
		}
		counts.firsts = append(counts.firsts, bytes)
		if dips {
			counts.dips++
		}
	}
	for index := range runs.outcomes {
		s.isTried[index] = true
	}
}

// A demand asks for the smallest size at which so many people get the target.
type demand struct {
	people  int
	ofBoth  bool
	allowed func(bytes int64) bool // nil for any size
}

// smallest goes by everyone's own run where there is one, and otherwise by what their searches showed. It may return Never.
func (s *targetSearch) smallest(policy int, d demand) int64 {
	changes, count := s.counts[policy].target, 0
	if d.ofBoth {
		changes = s.counts[policy].both
	}
	name := s.config.Policies[policy].String()
	for index, bytes := range s.Grid {
		count += int(changes[index])
		reaching := count
		if t := s.trials.done[trial{name, bytes}]; t != nil && d.ofBoth {
			reaching = t.both
		} else if t != nil {
			reaching = t.reached
		}
		if reaching >= d.people && (d.allowed == nil || d.allowed(bytes)) {
			return bytes
		}
	}
	return Never
}

// addSearches gives the budgets what only the searches know.
func (s *targetSearch) addSearches(b *Budgets) {
	for name := range s.trials.done {
		if index, isInGrid := slices.BinarySearch(s.Grid, name.bytes); isInGrid {
			s.isTried[index] = true
		}
	}
	for index, bytes := range s.Grid {
		if s.isTried[index] || !s.hasSkippedSizes { // beyond a size that never evicts, the result is known without a run
			b.Tried = append(b.Tried, bytes)
		}
	}
	for i := range b.Needs {
		need, counts, count := &b.Needs[i], &s.counts[i], 0
		need.ByPerson, need.Dips = slices.Sorted(slices.Values(counts.firsts)), counts.dips
		for _, change := range counts.target {
			count += int(change)
			need.Enough = append(need.Enough, count)
		}
	}
}
