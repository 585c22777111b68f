package simulation

import (
	"pocketcache/internal/replay/httpcache"
	"pocketcache/policy"
)

// stride is how many requests run between looks at the context and the progress bar.
const stride = 1 << 16

// A run takes one workload through one cache.
type run struct {
	*Workload
	cache     *policy.Cache // dropped at the end, as is the session
	session   *httpcache.Session
	capacity  int64
	limits    limits // that only a cleaning applies
	needs     policy.Needs
	quickTime []int64 // by request, for the policy alone; usually nil

	counts  Counts
	stats   policy.Stats // warm-up included
	heldSum float64
	entries int // held at the end

	keepsEach bool                // one of these is wanted, and so not nil
	outcomes  []httpcache.Outcome // by request
	log       *decisionLog
	byGroup   []Savings
	byUser    []Counts
	written   int64 // the bytes that byUser has shared out
}

func (w *Workload) newRun(cache *policy.Cache, needs policy.Needs, keepOutcomes bool) *run {
	r := &run{Workload: w, cache: cache, session: w.NewSession(cache), needs: needs}
	if keepOutcomes {
		r.outcomes = make([]httpcache.Outcome, w.Len())
	}
	if w.config.Decide != nil {
		r.logDecisions()
	}
	if w.config.GroupBy != "" {
		r.byGroup = make([]Savings, len(w.groups.names))
	}
	if w.usersApart {
		r.byUser = make([]Counts, len(w.trace.Users))
	}
	r.keepsEach = r.outcomes != nil || r.log != nil || r.byGroup != nil || r.byUser != nil
	return r
}

// serveAll cuts the workload wherever something other than a request happens, which keeps that out of the loop.
func (r *run) serveAll(progress func(requests int)) error {
	var warm policy.Stats
	events := r.events
	for from := 0; from < r.Len(); {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		to := min(from+stride, r.Len())
		for len(events) > 0 && events[0].before == from {
			r.undergo(events[0])
			events = events[1:]
		}
		if len(events) > 0 {
			to = min(to, events[0].before)
		}
		if from < r.firstCounted {
			to = min(to, r.firstCounted)
		}
		r.serve(from, to)
		if to == r.firstCounted {
			r.counts, r.heldSum, warm = Counts{}, 0, r.cache.Stats()
			clear(r.byUser)
			clear(r.byGroup)
		}
		progress(to - from)
		from = to
	}
	r.finish(warm)
	return nil
}

// serve is the one loop: it defines every count, for any profile, policy and size.
func (r *run) serve(from, to int) {
	w, cache, session, counts := r.Workload, r.cache, r.session, &r.counts
	request, isUnlimited := new(policy.Request), r == w.unlimited
	for i := from; i < to; i++ {
		request.Object, request.Size = w.Key[i], w.Cost[i]
		if r.needs != 0 {
			w.describe(request, i, r.needs)
			if r.quickTime != nil {
				request.Time = r.quickTime[i]
			}
		}
		d := session.Serve(i, request)
		switch {
		case isUnlimited:
			w.unlimitedCause[i] = d.Reason
		case d.Copy != httpcache.Absent:
		case w.unlimitedCause[i] != httpcache.NoReason:
			d.Reason = w.unlimitedCause[i]
		case cache.Fits(request.Size) && !session.TooLarge(i):
			d.Reason = httpcache.Evicted
		default:
			d.Reason = httpcache.TooLarge
		}
		if r.keepsEach {
			r.keep(i, d)
		}
		if d.Outcome == httpcache.Uncounted {
			continue
		}
		if d.Outcome == httpcache.Miss {
			counts.Misses[d.Reason]++
		} else {
			w.countSaved(&counts.Savings, i, d)
		}
		counts.PeakHeld = max(counts.PeakHeld, cache.Used())
		r.heldSum += float64(cache.Used())
	}
}

func (r *run) keep(i int, d httpcache.Decision) {
	if r.outcomes != nil {
		r.outcomes[i] = d.Outcome
	}
	if r.log != nil {
		r.log.add(i, d)
	}
	if d.Outcome == httpcache.Uncounted {
		return
	}
	if r.byGroup != nil {
		r.countInGroup(i, d)
	}
	if r.byUser != nil {
		r.countForUser(i, d)
	}
}

func (r *run) countForUser(i int, d httpcache.Decision) {
	user, written := &r.byUser[r.trace.User[r.Row(i)]], r.cache.Stats().BytesWritten
	r.countAsked(&user.Savings, i)
	r.countSaved(&user.Savings, i, d)
	if d.Outcome == httpcache.Miss {
		user.Misses[d.Reason]++
	}
	user.BytesWritten += written - r.written
	r.written = written
}

func (w *Workload) countAsked(s *Savings, i int) {
	s.Requests++
	s.Bytes += w.Body[i]
	s.Wait += w.wait(i).total
}

func (w *Workload) countSaved(s *Savings, i int, d httpcache.Decision) {
	s.HitBytes += d.SavedBytes
	switch d.Outcome {
	case httpcache.Hit:
		s.Hits++
		s.WaitSaved += w.wait(i).total
		s.unsavedBytes += w.Body[i] - d.SavedBytes
	case httpcache.Revalidate:
		s.Revalidated++
		s.WaitSaved += w.wait(i).body
	}
}

// wait is 0 unless the network is the recorded one.
func (w *Workload) wait(i int) wait {
	if w.waits == nil {
		return wait{}
	}
	return w.waits[i]
}

func (r *run) finish(warm policy.Stats) {
	r.stats = r.cache.Stats()
	r.entries = r.cache.Len()
	r.session.Close()
	r.cache, r.session = nil, nil

	n := &r.counts
	n.add(r.asked)
	n.BytesWritten = r.stats.BytesWritten - warm.BytesWritten
	n.Passes = r.stats.Passes - warm.Passes
	n.Evictions = r.stats.Evictions - warm.Evictions
	n.Unstored = r.stats.Frozen
	if n.Requests > 0 {
		n.caches, n.meansHeld = 1, wideSum{low: uint64(r.heldSum / float64(n.Requests))}
	}
	if r.waits == nil {
		r.config.Network.estimate(&n.Savings)
		for i := range r.byUser {
			r.config.Network.estimate(&r.byUser[i].Savings)
		}
	}
}
