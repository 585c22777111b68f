package budget

import (
	"cmp"
	"context"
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
	spec      policy.Spec
	withPages bool

	counts        simulation.Counts
	reached, both int
	people        []share
	caches        []Cost // of each that can save data
	pages         pageload.Times
}

// costs returns one figure of each cache, ascending.
func (t *trialResult) costs(figure func(Cost) int64) (values []int64) {
	for _, cost := range t.caches {
		values = append(values, figure(cost))
	}
	slices.Sort(values)
	return values
}

func (t *trialResult) medianCost() Cost {
	return Cost{
		Storage:   median(t.costs(func(c Cost) int64 { return c.Storage })),
		CodeCache: median(t.costs(func(c Cost) int64 { return c.CodeCache })),
		Downloads: median(t.costs(func(c Cost) int64 { return c.Downloads })),
		Writes:    median(t.costs(func(c Cost) int64 { return c.Writes })),
		Uncached:  median(t.costs(func(c Cost) int64 { return c.Uncached })),
	}
}

// freezes reports whether so many requests could not be stored that the size is unfit to advise.
func (t *trialResult) freezes() bool { return exceeds(t.counts.Frozen, t.counts.Requests, 1) }

// A share is one person's part in a trialResult.
type share struct {
	order        int64
	saved, whole int64   // in the question's metric
	hits, data   float64 // percent of an unlimited cache's
	gains        bool
}

// A checker runs the trials that an answer needs, in as few passes as it can.
type checker struct {
	*Finder
	subjects Subjects
	done     map[trial]*trialResult
	wanted   map[trial]*trialResult

	resultsMu  sync.Mutex
	uncached   pageload.Times
	onRecorded bool
	passes     int
	entries    func(bytes int64) int // as the answer's
}

// get returns a trial's result, or else notes it for the next pass and returns nil.
func (c *checker) get(spec policy.Spec, bytes int64, withPages bool) *trialResult {
	name := trial{spec.String(), bytes}
	if t := c.done[name]; t != nil && (t.withPages || !withPages) {
		return t
	}
	if c.wanted[name] == nil {
		c.wanted[name] = &trialResult{spec: spec}
	}
	c.wanted[name].withPages = c.wanted[name].withPages || withPages
	return nil
}

func (c *checker) runWanted(ctx context.Context) error {
	names := make([]trial, 0, len(c.wanted))
	for name := range c.wanted {
		names = append(names, name)
	}
	slices.SortFunc(names, func(a, b trial) int { return cmp.Or(cmp.Compare(a.bytes, b.bytes), cmp.Compare(a.policy, b.policy)) })
	err := c.subjects.Each(ctx, RunsPerPolicy*len(c.policies), func(workload Subject) error {
		people := workload.People()
		if c.passes == 0 && !c.question.MedianOnly && c.knowsPages() {
			c.addUncached(workload)
		}
		return parallel.For(ctx, len(names), c.config.Threads, func(i int) error { return c.run(workload, people, names[i]) })
	})
	for name, t := range c.wanted {
		slices.SortFunc(t.people, func(a, b share) int { return cmp.Compare(a.order, b.order) })
		c.done[name] = t
	}
	clear(c.wanted)
	c.passes++
	return err
}

// knowsPages reports whether page times would be everyone's. A summary has none.
func (c *checker) knowsPages() bool { return len(c.subjects.Summaries) == 0 }

func (c *checker) addUncached(workload Subject) {
	times, onRecorded := workload.UncachedPages()
	c.resultsMu.Lock()
	defer c.resultsMu.Unlock()
	c.onRecorded = c.onRecorded || onRecorded
	for _, micros := range times {
		c.uncached.Add(micros)
	}
}

func (c *checker) run(workload Subject, people []simulation.Person, name trial) (err error) {
	t, size := c.wanted[name], simulation.Size{Bytes: name.bytes, Unlimited: name.bytes == 0}
	if entries := c.entries(name.bytes); entries > 0 {
		size = simulation.Size{Unlimited: true, Entries: entries}
	}
	var outcome simulation.Outcome
	var times []int64
	if t.withPages {
		outcome, times, err = workload.RunPages(t.spec, size)
	} else {
		outcome, err = workload.Run(t.spec, size)
	}
	if err != nil {
		return err
	}
	counts := outcome.Counts(name.bytes)
	cost := Cost{Downloads: outcome.MonthlyDownloads(), Writes: outcome.PerMonth(counts.BytesWritten), Uncached: outcome.PerMonth(counts.Bytes)}
	if t.withPages {
		cost.CodeCache = c.config.Browser.CodeCache(name.bytes, outcome.ScriptBytes)
		cost.Storage = outcome.OnDisk + cost.CodeCache
	}
	c.resultsMu.Lock()
	defer c.resultsMu.Unlock()
	t.counts.Add(&counts)
	if savesData(workload) {
		t.caches = append(t.caches, cost)
	}
	for i := 0; i < len(times) && c.knowsPages(); i++ {
		t.pages.Add(times[i])
	}
	for i := range people {
		p, saved := &people[i], outcome.Of(&people[i])
		s := share{order: p.Order, hits: kept(Hits, saved, p.Unlimited), data: kept(Bytes, saved, p.Unlimited), gains: c.gains(p)}
		s.saved, s.whole = c.question.Metric.Of(saved)
		t.people = append(t.people, s)
		if s.gains && kept(c.question.Metric, saved, p.Unlimited) >= c.question.Target {
			t.reached++
		}
		if s.gains && min(s.hits, s.data) >= c.question.Target {
			t.both++
		}
	}
	return nil
}

// A demand asks for the smallest size at which so many people get the target.
type demand struct {
	people  int
	both    bool
	allowed func(bytes int64) bool // nil for any size
}

// smallest goes by everyone's own run where there is one, and otherwise by what their searches showed. It may return Never.
func (c *checker) smallest(policy int, d demand) int64 {
	changes, count := c.targetCounts[policy].target, 0
	if d.both {
		changes = c.targetCounts[policy].both
	}
	for place, bytes := range c.grid {
		count += int(changes[place])
		reaching := count
		if t := c.done[trial{c.policies[policy].String(), bytes}]; t != nil && d.both {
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

// stated is smallest for a size that the answer will state, and so must have run for everyone. Its result is nil until then.
func (c *checker) stated(policy int, d demand, withPages bool) (int64, *trialResult) {
	bytes := c.smallest(policy, d)
	if bytes == Never {
		return bytes, nil
	}
	return bytes, c.get(c.policies[policy], bytes, withPages)
}
