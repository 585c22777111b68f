package simulation

import (
	"pocketcache/internal/replay/httpcache"
	"pocketcache/policy"
)

// chooseLoop is the one place that decides between the reference loop and its short cuts,
// which TestShortCutsChangeNoCount holds equal to it. It reports whether the loop reads what
// the unlimited cache's run leaves in the stream. That cache's own spec is nil.
func (c *cellRun) chooseLoop(spec *policy.Spec) (needsUnlimited bool) {
	mayCutShort := c.byUser == nil && c.decisions == nil
	plain := mayCutShort && c.outcomes == nil && c.Plain() // any held copy answers
	bare := plain && c.needs == 0 && c.Actions == nil && c.waits == nil
	c.statsSoFar = c.store.Stats
	switch store := c.store.(type) {
	case *unlimitedStore:
		if bare && c.kills == nil {
			c.loop = func(from, to int) { c.serveBareUnlimited(store, from, to) }
			return false
		}
	case *policy.Cache:
		if bare && !spec.Resizes() && !c.config.PolicyOptions.CountMetadata && c.LargestCost <= c.capacity {
			c.loop = func(from, to int) { c.addBare(store.AccessAll(c.Key[from:to], c.Cost[from:to])) }
			if quick := c.rings.New(*spec, c.capacity); quick != nil && c.kills == nil {
				c.loop, c.statsSoFar = func(from, to int) { c.addBare(quick.Serve(from, to)) }, quick.Stats
			}
			return false
		}
		if plain {
			c.loop = func(from, to int) { c.servePlain(store, from, to) }
			return true
		}
		if mayCutShort && !c.Plain() && !spec.Resizes() {
			c.loop, c.session = func(from, to int) { c.serveForetold(store, from, to) }, c.NewSession(store)
			c.foretold = true
			return true
		}
	}
	c.loop, c.session = c.serve, c.NewSession(c.store)
	return true
}

// serveForetold is serve under a browser's rules, which it asks only about the requests whose fate is open.
// That is under half of them. Finish takes what was asked for from the unlimited cache.
func (c *cellRun) serveForetold(cache *policy.Cache, from, to int) {
	r, largest, heldSum, n := new(policy.Request), c.LargestEntry(cache.Capacity()), c.heldSum, &c.counts
	for offset, fate := range c.Fates[from:to] {
		i := from + offset
		r.Object, r.Size = c.Key[i], c.Cost[i]
		if c.needs != 0 {
			c.describe(r, i, c.needs)
		}
		reason := c.unlimitedCause[i]
		switch {
		case fate == httpcache.Newcomer && c.Body[i] <= largest:
			c.session.NoteNewcomer(i)
			cache.Access(r)
		case fate != httpcache.Open:
			cache.Pass(r)
		default:
			d := c.session.Serve(i, r)
			reason = d.Reason
			if c.outcomes != nil { // the others are misses, the zero value
				c.outcomes[i] = d.Outcome
			}
			switch {
			case d.Outcome == httpcache.Uncounted:
				continue
			case d.Absent:
				reason = c.whyAbsent(i)
			default:
				c.count(&n.Savings, i, d)
			}
		}
		n.Misses[reason]++
		heldSum, n.PeakHeld = heldSum+float64(cache.Used()), max(n.PeakHeld, cache.Used())
	}
	c.heldSum = heldSum
}

// servePlain is serve for a plain plan, where a cache hits a subset of what the
// unlimited one does. So it counts only hits, and finish derives the rest.
func (c *cellRun) servePlain(cache *policy.Cache, from, to int) {
	var hits, hitBytes, waitSaved, tooLarge, peak int64
	r, heldSum, costs := new(policy.Request), c.heldSum, c.Cost[from:to]
	for offset, key := range c.Key[from:to] {
		i, cost := from+offset, costs[offset]
		r.Object, r.Size = key, cost
		if c.needs != 0 {
			c.describe(r, i, c.needs)
		}
		switch action := c.Action(i); {
		case action != httpcache.Lookup:
			cache.Pass(r)
			if !action.Counted() {
				continue
			}
		case cache.Access(r):
			hits, hitBytes = hits+1, hitBytes+cost
			if c.waits != nil {
				waitSaved += c.waits[i].total
			}
		case !cache.Fits(cost) && c.unlimitedCause[i] == httpcache.NoReason:
			tooLarge++
		}
		heldSum, peak = heldSum+float64(cache.Used()), max(peak, cache.Used())
	}
	c.counts.Add(&Counts{Savings: Savings{Hits: hits, HitBytes: hitBytes, WaitSaved: waitSaved}, PeakHeld: peak})
	c.counts.Misses[httpcache.TooLarge] += tooLarge
	c.heldSum = heldSum
}

// addBare counts, as servePlain does, requests that are nothing but an object and a size, none too large.
func (c *cellRun) addBare(totals policy.Totals) {
	c.counts.Add(&Counts{Savings: Savings{Hits: totals.Hits, HitBytes: totals.HitBytes}, PeakHeld: totals.PeakUsed})
	c.heldSum += totals.SumUsed
}

// serveBareUnlimited is serve for an unlimited cache in which every request is a lookup and nothing is killed.
func (c *cellRun) serveBareUnlimited(store *unlimitedStore, from, to int) {
	var firsts, firstBytes, bytes int64
	costs := c.Cost[from:to]
	for offset, key := range c.Key[from:to] {
		bytes += costs[offset]
		if !store.held[key] {
			store.held[key], c.unlimitedCause[from+offset] = true, httpcache.FirstRequest
			firsts, firstBytes = firsts+1, firstBytes+costs[offset]
		}
		c.heldSum += float64(store.used + firstBytes)
	}
	store.used += firstBytes
	store.stats.BytesWritten += firstBytes
	requests := int64(to - from)
	c.counts.Add(&Counts{Savings: Savings{Requests: requests, Hits: requests - firsts, Bytes: bytes, HitBytes: bytes - firstBytes}, PeakHeld: store.used})
	c.counts.Misses[httpcache.FirstRequest] += firsts
}
