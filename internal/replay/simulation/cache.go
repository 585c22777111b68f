package simulation

import (
	"context"
	"sync"

	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/pageload"
	"pocketcache/policy"
)

// A Cache is the requests of one user, or of all who share, ready to be run under any policy and size.
// Its methods may be called from several goroutines.
type Cache struct {
	*stream
	Part, Place int // its part of the input, and its place among that part's caches

	ctx      context.Context
	progress func(requests int)
	pages    func() *pages

	mu sync.Mutex
	// roomy has each policy's smallest run that never lacked room: with more it would do the same.
	roomy map[string]*cellRun
}

func newCache(ctx context.Context, s *stream, part, place int, progress func(int)) *Cache {
	s.unlimited = sync.OnceValues(func() (*cellRun, error) { return s.runUnlimited(ctx) })
	return &Cache{stream: s, Part: part, Place: place, ctx: ctx, progress: progress, pages: sync.OnceValue(s.cutPages)}
}

// An Outcome is one finished run.
type Outcome struct {
	run *cellRun
	// Roomy says that the policy never lacked room, and so does the same at any larger size.
	Roomy bool
}

// Counts returns the run's totals, as for a cache of the given size.
func (o Outcome) Counts(capacity int64) Counts {
	counts := o.run.counts
	counts.capacities = wideSum{low: uint64(counts.caches * capacity)}
	return counts
}

// Of returns what the run saved a person of the cache.
func (o Outcome) Of(p *Person) Savings {
	if o.run.byUser != nil {
		return o.run.byUser[p.user]
	}
	return o.run.counts.Savings
}

// Run runs one policy at one size.
func (c *Cache) Run(spec policy.Spec, size Size) (Outcome, error) {
	return c.runKeeping(spec, size, c.config.Decide != nil)
}

// RunPages also estimates each page's load time, in microseconds. There are none without headers.
func (c *Cache) RunPages(spec policy.Spec, size Size) (Outcome, []int64, error) {
	hasPages := len(c.pages().starts) > 0
	outcome, err := c.runKeeping(spec, size, hasPages)
	if err != nil || !hasPages {
		return outcome, nil, err
	}
	return outcome, c.loadTimes(outcome.run.outcomes), nil
}

// UncachedPages estimates each page's load time with no HTTP cache. It reports whether that is on the network that they were recorded on.
func (c *Cache) UncachedPages() (times []int64, onRecorded bool) {
	return c.loadTimes(nil), c.pages().recorded
}

func (c *Cache) runKeeping(spec policy.Spec, size Size, outcomes bool) (Outcome, error) {
	capacity := size.Capacity(c.DistinctBytes)
	c.mu.Lock()
	smaller := c.roomy[spec.String()]
	c.mu.Unlock()
	if size.Unlimited || smaller != nil && smaller.capacity <= capacity && c.config.Decide == nil {
		c.progress(c.Len())
		unlimited, err := c.unlimited()
		if size.Unlimited {
			return Outcome{unlimited, true}, err
		}
		same := *smaller
		same.outcomes = unlimited.outcomes
		return Outcome{&same, true}, err
	}
	run := c.newRun(spec.New(capacity, c.config.PolicyOptions), spec.Needs(), outcomes)
	run.progress, run.capacity = c.progress, capacity
	needsUnlimited := run.chooseLoop(&spec)
	if needsUnlimited {
		if _, err := c.unlimited(); err != nil {
			return Outcome{}, err
		}
		c.gather(spec.Needs())
	}
	if err := run.run(c.ctx); err != nil {
		return Outcome{}, err
	}
	unlimited, err := c.unlimited()
	roomy := err == nil && run.stats == unlimited.stats && run.counts.Savings == unlimited.counts.Savings
	if roomy {
		c.noteRoomy(spec, run)
	}
	return Outcome{run, roomy}, err
}

func (c *Cache) noteRoomy(spec policy.Spec, run *cellRun) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.roomy == nil {
		c.roomy = map[string]*cellRun{}
	}
	if other := c.roomy[spec.String()]; other == nil || run.capacity < other.capacity {
		c.roomy[spec.String()] = run
	}
}

// pages are a cache's page loads, each as the steps that it waits for.
type pages struct {
	steps    []pageload.Step
	starts   []int // of each load's steps
	link     pageload.Link
	recorded bool
}

func (s *stream) cutPages() *pages {
	p, network := new(pages), s.config.Network
	if s.trace.Exchange == nil {
		return p
	}
	if network.Recorded {
		p.link, p.recorded = pageload.RecordedLink(s.trace, s.allRows())
	}
	if !p.recorded {
		p.link = pageload.Link{RoundTrip: network.RoundTrip.Microseconds(), BitsPerSecond: network.BitsPerSecond}
	}
	for _, load := range pageload.Cut(s.trace, s.allRows()) {
		if int(load[0]) >= s.firstCounted {
			p.starts = append(p.starts, len(p.steps))
			p.steps = pageload.Chain(p.steps, s.trace, s.allRows(), load)
		}
	}
	return p
}

// loadTimes takes nil outcomes for no cache.
func (c *Cache) loadTimes(outcomes []httpcache.Outcome) []int64 {
	need := func(i int32) pageload.Need {
		switch {
		case !c.Action(int(i)).Counted(), outcomes != nil && outcomes[i] == httpcache.Hit:
			return pageload.Need{}
		case outcomes != nil && outcomes[i] == httpcache.Revalidate:
			return pageload.Need{Asks: true}
		}
		return pageload.Need{Asks: true, Bytes: c.trace.SizeOf(c.Row(int(i)))}
	}
	p := c.pages()
	times, browser := make([]int64, len(p.starts)), pageload.Browser{Link: p.link}
	for n, from := range p.starts {
		to := len(p.steps)
		if n+1 < len(p.starts) {
			to = p.starts[n+1]
		}
		times[n] = browser.Time(c.trace, c.allRows(), p.steps[from:to], need)
	}
	return times
}
