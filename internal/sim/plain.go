package sim

import (
	"pocketcache/internal/browser"
	"pocketcache/policy"
)

// These loops are short cuts for the ideal profile. Each counts exactly what serve would.

// servePlain is serve for a plain plan, where a cache hits a subset of what the
// unlimited one does. So it counts only hits, and finish derives the rest.
func (c *cellRun) servePlain(cache *policy.Cache, from, to int) {
	var hits, hitBytes, waitSaved, tooLarge, peak int64
	r, heldSum, costs := new(policy.Request), c.heldSum, c.Cost[from:to]
	for offset, key := range c.Key[from:to] {
		i, cost := from+offset, costs[offset]
		if r.Object, r.Size = key, cost; c.needs != 0 {
			c.describe(r, i, c.needs)
		}
		switch action := c.Action(i); {
		case action != browser.Lookup:
			if cache.Pass(r); !action.Counted() {
				continue
			}
		case cache.Access(r):
			hits, hitBytes = hits+1, hitBytes+cost
			if c.waits != nil {
				waitSaved += c.waits[i].total
			}
		case !cache.Fits(cost) && c.unlimitedCause[i] == browser.NoReason:
			tooLarge++
		}
		heldSum, peak = heldSum+float64(cache.Used()), max(peak, cache.Used())
	}
	c.counts.add(&Counts{Savings: Savings{Hits: hits, HitBytes: hitBytes, WaitSaved: waitSaved}, PeakHeld: peak})
	c.counts.Misses[browser.TooLarge] += tooLarge
	c.heldSum = heldSum
}

// serveBare is servePlain for requests that are nothing but an object and a size, none too large.
func (c *cellRun) serveBare(cache *policy.Cache, from, to int) {
	totals := cache.AccessAll(c.Key[from:to], c.Cost[from:to])
	c.counts.add(&Counts{Savings: Savings{Hits: totals.Hits, HitBytes: totals.HitBytes}, PeakHeld: totals.PeakUsed})
	c.heldSum += totals.SumUsed
}

// serveBareUnlimited is serve for an unlimited cache in which every request is a lookup and nothing is killed.
func (c *cellRun) serveBareUnlimited(store *unlimitedStore, from, to int) {
	var firsts, firstBytes, bytes int64
	costs := c.Cost[from:to]
	for offset, key := range c.Key[from:to] {
		if bytes += costs[offset]; !store.held[key] {
			store.held[key], c.unlimitedCause[from+offset] = true, browser.FirstRequest
			firsts, firstBytes = firsts+1, firstBytes+costs[offset]
		}
		c.heldSum += float64(store.used + firstBytes)
	}
	store.used += firstBytes
	store.stats.BytesWritten += firstBytes
	requests := int64(to - from)
	c.counts.add(&Counts{Savings: Savings{Requests: requests, Hits: requests - firsts, Bytes: bytes, HitBytes: bytes - firstBytes}, PeakHeld: store.used})
	c.counts.Misses[browser.FirstRequest] += firsts
}
