package sim

import (
	"context"
	"sync/atomic"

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
	bare    bool             // the requests are nothing but objects and sizes
}

func (s *stream) runUnlimited(ctx context.Context) (*cellRun, error) {
	run := s.newRun(newUnlimitedStore(s.Keys), 0)
	if run.session == nil && (!run.bare || s.kills != nil) { // its only short cut is serveBareUnlimited
		run.session = s.NewSession(run.store)
	}
	s.unlimitedCause = make([]browser.Reason, s.Len())
	return run, run.run(ctx)
}

// runCell runs one policy at one size. Roomy keeps a run of the policy that never lacked room: with more it would do the same.
func (s *stream) runCell(ctx context.Context, spec policy.Spec, size Size, roomy *atomic.Pointer[cellRun], progress func(int)) (*cellRun, error) {
	capacity := size.Capacity(s.DistinctBytes)
	if size.Unlimited {
		progress(s.Len())
		return s.unlimited()
	}
	if smaller := roomy.Load(); smaller != nil && smaller.capacity <= capacity {
		progress(s.Len())
		return smaller, nil
	}
	run := s.newRun(spec.New(capacity, s.config.PolicyOptions), spec.Needs())
	run.progress, run.capacity = progress, capacity
	if run.bare = run.bare && !spec.Resizes() && !s.config.PolicyOptions.CountMetadata && s.LargestCost <= capacity; !run.bare {
		if _, err := s.unlimited(); err != nil {
			return nil, err
		}
	}
	if err := run.run(ctx); err != nil {
		return nil, err
	}
	unlimited, err := s.unlimited()
	if err == nil && run.stats == unlimited.stats && run.counts.Savings == unlimited.counts.Savings {
		roomy.CompareAndSwap(nil, run)
	}
	return run, err
}

func (s *stream) newRun(store store, needs policy.Needs) *cellRun {
	run := &cellRun{stream: s, store: store, needs: needs}
	if s.config.Decide != nil {
		run.decisions = make([]browser.Decision, s.Len())
	}
	if s.usersApart {
		run.byUser = make([]Savings, len(s.trace.Users))
	}
	if !s.Plain() || run.byUser != nil || run.decisions != nil {
		run.session = s.NewSession(store)
	}
	run.bare = run.session == nil && needs == 0 && s.Actions == nil && s.waits == nil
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
		case c.bare:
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
	return c.finish(warm)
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
		case d.Absent && (!c.store.Fits(c.Cost[i]) || c.TooLarge(i, c.store.Capacity())):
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
	s.HitBytes += d.SavedBytes
	switch d.Outcome {
	case browser.Hit:
		s.Hits++
		s.WaitSaved += w.total
		s.unsavedBytes += c.Body[i] - d.SavedBytes
	case browser.Revalidate:
		s.Revalidated++
		s.WaitSaved += w.body
	}
}

func (c *cellRun) finish(warm policy.Stats) error {
	n := &c.counts
	if _, isLimited := c.store.(*policy.Cache); isLimited && c.session == nil {
		unlimited, err := c.unlimited()
		if err != nil {
			return err
		}
		all, tooLarge := &unlimited.counts, n.Misses[browser.TooLarge]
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
	return nil
}
