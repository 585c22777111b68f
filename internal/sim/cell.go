package sim

import (
	"context"

	"pocketcache/internal/browser"
	"pocketcache/policy"
)

// stride is how many requests run between looks at the context and the progress bar.
const stride = 1 << 16

// A cellRun takes one stream through one store.
type cellRun struct {
	*stream
	store    store // dropped at the end, as is the session
	capacity int64
	needs    policy.Needs
	progress func(requests int)

	counts    Counts
	stats     policy.Stats // warm-up included
	heldSum   float64
	byUser    []Savings          // if usersApart
	decisions []browser.Decision // by request, if wanted

	session *browser.Session // nil on the short cuts of plain.go
}

// runUnlimited must come first: every other cell explains its misses by this one's.
func (s *stream) runUnlimited(ctx context.Context, keepDecisions bool) (*cellRun, error) {
	run := s.newRun(newUnlimitedStore(s.Keys), 0, keepDecisions)
	if !s.Plain() || s.Actions != nil || s.kills != nil || s.waits != nil || s.usersApart || keepDecisions {
		run.session = s.NewSession(run.store)
	}
	s.unlimitedCause = make([]browser.Reason, s.Len())
	err := run.run(ctx)
	s.unlimited = run.counts
	return run, err
}

func (s *stream) runPolicy(ctx context.Context, spec policy.Spec, capacity int64, progress func(int)) (*cellRun, error) {
	run := s.newRun(spec.New(capacity, s.config.PolicyOptions), spec.Needs(), s.config.Decide != nil)
	run.progress, run.capacity = progress, capacity
	if !s.Plain() || s.usersApart || run.decisions != nil {
		run.session = s.NewSession(run.store)
	}
	return run, run.run(ctx)
}

func (s *stream) newRun(store store, needs policy.Needs, keepDecisions bool) *cellRun {
	run := &cellRun{stream: s, store: store, needs: needs}
	if keepDecisions {
		run.decisions = make([]browser.Decision, s.Len())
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
		switch cache, _ := c.store.(*policy.Cache); {
		case c.session != nil:
			c.serve(from, to)
		case cache == nil:
			c.serveBareUnlimited(c.store.(*unlimitedStore), from, to)
		case c.needs == 0 && c.Actions == nil && c.waits == nil:
			c.serveBare(cache, from, to)
		default:
			c.servePlain(cache, from, to)
		}
		if to == c.firstCounted {
			c.counts, c.heldSum, warm = Counts{}, 0, c.store.Stats()
			clear(c.byUser)
		}
		if c.progress != nil {
			c.progress(to - from)
		}
		from = to
	}
	c.finish(warm)
	return nil
}

func (c *cellRun) kill() {
	if c.session != nil {
		c.session.Kill()
	} else {
		c.store.Clear()
	}
}

func (c *cellRun) serve(from, to int) {
	_, isUnlimited := c.store.(*unlimitedStore)
	r := new(policy.Request)
	for i := from; i < to; i++ {
		if r.Object, r.Size = c.Key[i], c.Cost[i]; c.needs != 0 {
			c.describe(r, i, c.needs)
		}
		written := int64(0)
		if c.byUser != nil {
			written = c.store.Stats().BytesWritten
		}
		d := c.session.Serve(i, r)
		switch {
		case isUnlimited:
			c.unlimitedCause[i] = d.Reason
		case d.Absent && c.unlimitedCause[i] != browser.NoReason:
			d.Reason = c.unlimitedCause[i]
		case d.Absent && c.TooLarge(i, c.store.Capacity()):
			d.Reason = browser.TooLarge
		case d.Absent:
			d.Reason = browser.Evicted
		}
		if c.decisions != nil {
			c.decisions[i] = d
		}
		if d.Outcome == browser.Uncounted {
			continue
		}
		c.count(&c.counts.Savings, i, d)
		c.counts.Misses[d.Reason]++
		used := c.store.Used()
		c.heldSum, c.counts.PeakHeld = c.heldSum+float64(used), max(c.counts.PeakHeld, used)
		if c.byUser != nil {
			user := &c.byUser[c.trace.User[c.Row(i)]]
			c.count(user, i, d)
			user.BytesWritten += c.store.Stats().BytesWritten - written
		}
	}
}

func (c *cellRun) count(s *Savings, i int, d browser.Decision) {
	var w wait
	if c.waits != nil {
		w = c.waits[i]
	}
	s.Requests++
	s.Bytes += c.Body[i]
	s.Wait += w.total
	switch {
	case d.Refetched:
		s.Hits++
		s.WaitSaved += w.total
		s.refetchedBytes += c.Body[i]
	case d.Outcome == browser.Hit:
		s.Hits++
		s.HitBytes += c.Body[i]
		s.WaitSaved += w.total
	case d.Outcome == browser.Revalidate:
		s.Revalidated++
		s.HitBytes += c.Body[i]
		s.WaitSaved += w.body
	}
}

func (c *cellRun) finish(warm policy.Stats) {
	n := &c.counts
	if _, isLimited := c.store.(*policy.Cache); isLimited && c.session == nil {
		all, tooLarge := &c.unlimited, n.Misses[browser.TooLarge]
		n.Requests, n.Bytes, n.Wait, n.Misses = all.Requests, all.Bytes, all.Wait, all.Misses
		n.Misses[browser.TooLarge], n.Misses[browser.Evicted] = tooLarge, all.Hits-n.Hits-tooLarge
	}
	n.Misses[browser.NoReason] = 0
	if c.waits == nil {
		c.config.Network.estimate(&n.Savings)
		for i := range c.byUser {
			c.config.Network.estimate(&c.byUser[i])
		}
	}
	stats := c.store.Stats()
	c.stats, c.store, c.session = stats, nil, nil
	n.BytesWritten, n.Passes, n.Evictions = stats.BytesWritten-warm.BytesWritten, stats.Passes-warm.Passes, stats.Evictions-warm.Evictions
	if n.Requests > 0 {
		n.caches, n.meansHeld = 1, int64(c.heldSum/float64(n.Requests))
	}
}
