package sizing

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"

	"pocketcache/internal/replay/pageload"
	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// A trial is one policy at one size, run for everyone. It is named by the policy's text, and by bytes or 0 for unlimited.
type trial struct {
	policy string
	bytes  int64
}

// A trialResult sums up a trial over everyone.
type trialResult struct {
	trial
	spec    policy.Spec
	isTimed bool // it also measures page times and storage

	counts        simulation.Counts
	reached, both int // people who get the target, and who get it of hits and data alike
	people        []share
	caches        []cacheCost
	pages         pageload.Times
}

// A share is one person's part in a trialResult.
type share struct {
	order        int64
	saved, whole int64   // in the question's metric
	hits, data   float64 // percent of an unlimited cache's
	gains        bool
}

// trials runs those that an answer needs, in as few passes as it can.
type trials struct {
	sizer        *sizer
	done, wanted map[trial]*trialResult

	mu         sync.Mutex
	explored   map[int64]map[trial]simulation.Outcome // by the order of a cache's first person
	uncached   pageload.Times
	onRecorded bool
}

func newTrials(s *sizer) *trials {
	return &trials{
		sizer: s, done: map[trial]*trialResult{}, wanted: map[trial]*trialResult{},
		explored: map[int64]map[trial]simulation.Outcome{},
	}
}

// remember keeps a cache's runs of the first pass, so that no trial repeats one. A small cache's are not worth their memory.
func (all *trials) remember(c *cache) {
	if c.isSmall() || len(c.people) == 0 {
		return
	}
	outcomes := map[trial]simulation.Outcome{}
	for i, runs := range c.curves {
		for index, outcome := range runs.outcomes {
			outcomes[trial{all.sizer.config.Policies[i].String(), runs.grid[index]}] = outcome.Detached()
		}
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	all.explored[c.people[0].Order] = outcomes
}

// get returns a trial's result, or else notes it for the next pass and returns nil.
func (all *trials) get(spec policy.Spec, bytes int64) *trialResult {
	if t := all.done[trial{spec.String(), bytes}]; t != nil {
		return t
	}
	all.want(spec, bytes)
	return nil
}

// timed is get with page times and storage.
func (all *trials) timed(spec policy.Spec, bytes int64) *trialResult {
	if t := all.done[trial{spec.String(), bytes}]; t != nil && t.isTimed {
		return t
	}
	all.want(spec, bytes).isTimed = true
	return nil
}

func (all *trials) want(spec policy.Spec, bytes int64) *trialResult {
	name := trial{spec.String(), bytes}
	if all.wanted[name] == nil {
		all.wanted[name] = &trialResult{trial: name, spec: spec}
	}
	return all.wanted[name]
}

// runUntilKnown calls conclude and runs the trials that it lacked, until it lacks none.
func (all *trials) runUntilKnown(ctx context.Context, conclude func()) error {
	for conclude(); len(all.wanted) > 0; conclude() {
		if err := all.runWanted(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (all *trials) runWanted(ctx context.Context) error {
	// A smaller size goes first, as its run may stand for the larger ones.
	wanted := slices.SortedFunc(maps.Values(all.wanted), func(a, b *trialResult) int {
		return cmp.Or(cmp.Compare(a.bytes, b.bytes), cmp.Compare(a.policy, b.policy))
	})
	timesPages := slices.ContainsFunc(wanted, func(t *trialResult) bool { return t.isTimed })
	lacksUncached := timesPages && all.knowsPages() && all.uncached.Count == 0
	visit := func(replayable simulation.Replayable) error {
		c := &cache{Replayable: replayable, people: replayable.People()}
		if lacksUncached {
			all.addUncached(c)
		}
		return parallel.For(ctx, len(wanted), all.sizer.config.Threads, func(i int) error { return all.run(c, wanted[i]) })
	}
	if err := all.sizer.eachWorkload(ctx, visit); err != nil {
		return err
	}
	if err := all.sizer.eachSummary(ctx, visit); err != nil {
		return err
	}
	for _, t := range wanted {
		slices.SortFunc(t.people, func(a, b share) int { return cmp.Compare(a.order, b.order) })
		slices.SortFunc(t.caches, func(a, b cacheCost) int { return cmp.Compare(a.order, b.order) })
		all.done[t.trial] = t
	}
	clear(all.wanted)
	return nil
}

// knowsPages reports whether page times would be everyone's. A summary has none.
func (all *trials) knowsPages() bool { return len(all.sizer.summaries) == 0 }

func (all *trials) addUncached(c *cache) {
	times, onRecorded := c.UncachedPages()
	all.mu.Lock()
	defer all.mu.Unlock()
	all.onRecorded = all.onRecorded || onRecorded
	for _, micros := range times {
		all.uncached.Add(micros)
	}
}

func (all *trials) pageLoads() PageLoads {
	return PageLoads{all.uncached.Count, pageTimes(&all.uncached), all.onRecorded}
}

func (all *trials) outcome(c *cache, t *trialResult) (_ simulation.Outcome, pageTimes []int64, err error) {
	size := simulation.Size{Bytes: t.bytes, Unlimited: t.bytes == 0}
	if entries := all.sizer.Entries(t.bytes); entries > 0 {
		size = simulation.Size{Unlimited: true, Entries: entries}
	}
	if t.isTimed {
		return c.RunPages(t.spec, size)
	}
	if len(c.people) > 0 && size.Entries == 0 {
		if outcome, isKnown := all.explored[c.people[0].Order][t.trial]; isKnown {
			return outcome, nil, nil
		}
	}
	outcome, err := c.Run(t.spec, size)
	return outcome, nil, err
}

func (all *trials) run(c *cache, t *trialResult) error {
	outcome, times, err := all.outcome(c, t)
	if err != nil {
		return err
	}
	counts := outcome.Counts(t.bytes)
	cost := Cost{
		Downloads: outcome.MonthlyDownloads(),
		Writes:    outcome.PerMonth(counts.BytesWritten),
		Uncached:  outcome.PerMonth(counts.Bytes),
	}
	if t.isTimed {
		cost.CodeCache = all.sizer.config.Profile.CodeCache(t.bytes, outcome.ScriptBytes)
		cost.Storage = outcome.OnDisk + cost.CodeCache
	}
	all.mu.Lock()
	defer all.mu.Unlock()
	t.counts.Add(&counts)
	if savesData(c) {
		t.caches = append(t.caches, cacheCost{c.people[0].Order, cost})
	}
	for i := 0; i < len(times) && all.knowsPages(); i++ {
		t.pages.Add(times[i])
	}
	for i := range c.people {
		t.addPerson(all.sizer.Question, &c.people[i], outcome.Of(&c.people[i]))
	}
	return nil
}

func (t *trialResult) addPerson(q Question, p *simulation.Person, saved simulation.Savings) {
	s := share{order: p.Order, gains: q.Metric.gains(p.Unlimited)}
	s.hits, s.data = Hits.kept(saved, p.Unlimited), Bytes.kept(saved, p.Unlimited)
	s.saved, s.whole = q.Metric.Of(saved)
	t.people = append(t.people, s)
	if s.gains && q.Metric.kept(saved, p.Unlimited) >= q.Target {
		t.reached++
	}
	if s.gains && min(s.hits, s.data) >= q.Target {
		t.both++
	}
}
