package simulation

import (
	"context"

	"pocketcache/internal/replay/httpcache"
	"pocketcache/policy"
)

// stride is how many requests run between looks at the context and the progress bar.
const stride = 1 << 16

// A cellRun takes one stream through one store.
type cellRun struct {
	*stream
	store    store // dropped at the end, as are the loop and the session
	capacity int64
	needs    policy.Needs
	progress func(requests int)

	counts    Counts
	stats     policy.Stats // warm-up included
	heldSum   float64
	byUser    []Savings            // if usersApart
	decisions []httpcache.Decision // by request, if wanted
	outcomes  []httpcache.Outcome  // the same

	// From chooseLoop.
	loop       func(from, to int)
	statsSoFar func() policy.Stats
	session    *httpcache.Session // nil in the short cuts for the ideal profile
	foretold   bool               // the loop is serveForetold
}

func (s *stream) runUnlimited(ctx context.Context) (*cellRun, error) {
	run := s.newRun(newUnlimitedStore(s.Keys), 0, s.trace.Exchange != nil)
	run.chooseLoop(nil)
	s.unlimitedCause = make([]httpcache.Reason, s.Len())
	return run, run.run(ctx)
}

func (s *stream) newRun(store store, needs policy.Needs, outcomes bool) *cellRun {
	run := &cellRun{stream: s, store: store, needs: needs}
	if s.config.Decide != nil {
		run.decisions = make([]httpcache.Decision, s.Len())
	}
	if outcomes {
		run.outcomes = make([]httpcache.Outcome, s.Len())
	}
	if s.usersApart {
		run.byUser = make([]Savings, len(s.trace.Users))
	}
	return run
}

// run cuts the stream wherever something other than a request happens, which keeps the inner loops bare.
func (c *cellRun) run(ctx context.Context) error {
	var warm policy.Stats
	kills := c.kills
	for from := 0; from < c.Len(); {
		if err := ctx.Err(); err != nil {
			return err
		}
		to := min(from+stride, c.Len())
		if len(kills) > 0 && kills[0] == from {
			c.kill()
			kills = kills[1:]
		}
		if len(kills) > 0 {
			to = min(to, kills[0])
		}
		if from < c.firstCounted {
			to = min(to, c.firstCounted)
		}
		c.loop(from, to)
		if to == c.firstCounted {
			c.counts, c.heldSum, warm = Counts{}, 0, c.statsSoFar()
			clear(c.byUser)
		}
		if c.progress != nil {
			c.progress(to - from)
		}
		from = to
	}
	return c.finish(warm)
}

func (c *cellRun) kill() {
	if c.session != nil {
		c.session.Kill()
	} else {
		c.store.Clear()
	}
}

func (c *cellRun) finish(warm policy.Stats) error {
	n := &c.counts
	if _, isLimited := c.store.(*policy.Cache); isLimited && (c.session == nil || c.foretold) {
		unlimited, err := c.unlimited()
		if err != nil {
			return err
		}
		all, tooLarge := &unlimited.counts, n.Misses[httpcache.TooLarge]
		n.Requests, n.Bytes, n.Wait = all.Requests, all.Bytes, all.Wait
		if !c.foretold {
			n.Misses = all.Misses
			n.Misses[httpcache.TooLarge], n.Misses[httpcache.Evicted] = tooLarge, all.Hits-n.Hits-tooLarge
		}
	}
	n.Misses[httpcache.NoReason] = 0
	if c.waits == nil {
		c.config.Network.estimate(&n.Savings)
		for i := range c.byUser {
			c.config.Network.estimate(&c.byUser[i])
		}
	}
	stats := c.statsSoFar()
	c.stats, c.store, c.session = stats, nil, nil
	c.loop, c.statsSoFar = nil, nil
	n.BytesWritten, n.Passes, n.Evictions = stats.BytesWritten-warm.BytesWritten, stats.Passes-warm.Passes, stats.Evictions-warm.Evictions
	n.Frozen = stats.Frozen
	if n.Requests > 0 {
		n.caches, n.meansHeld = 1, wideSum{low: uint64(c.heldSum / float64(n.Requests))}
	}
	return nil
}
