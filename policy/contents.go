package policy

import (
	"errors"
	"fmt"

	"pocketcache/internal/bytesize"
)

// Contents are what a policy may know of its cache, and do to it. Get them from [Setup.Contents].
// All bytes include the bookkeeping that [Options.CountMetadata] charges.
type Contents struct{ cache *Cache }

// Capacity returns the bytes that objects may take.
func (c Contents) Capacity() int64 { return c.cache.limit }

// Used returns the bytes that they take now.
func (c Contents) Used() int64 { return c.cache.used }

// Len returns the number of objects held.
func (c Contents) Len() int { return c.cache.held }

// Cost returns the bytes that the object in a slot takes.
func (c Contents) Cost(s Slot) int64 { return c.cache.cost(s) }

// CostOf returns the bytes that a newcomer would take.
func (c Contents) CostOf(r *Request) int64 { return c.cache.costOf(r) }

// NeedsEviction reports whether so many more bytes don't fit, while there is something to evict.
func (c Contents) NeedsEviction(bytes int64) bool { return c.cache.needsEviction(bytes) }

// Evict takes out a held object at once, and calls the policy's Remove for it. It is for a batch, in Admit or
// in Victim, which may then return None. Anywhere else it panics.
func (c Contents) Evict(s Slot) {
	switch {
	case !c.cache.mayEvict:
		panic(errors.New("it called Evict outside Admit and Victim"))
	case !c.cache.holds(s):
		panic(fmt.Errorf("it called Evict for slot %d, which holds no object", s))
	}
	c.cache.evict(s)
}

// ChargeHistory counts a change in the bytes that the policy keeps beside its objects, such as a list of evicted ones.
// They come off the capacity if bookkeeping is charged.
func (c Contents) ChargeHistory(change int64) { c.cache.chargeHistory(change) }

// Resize sets the cache's size. Call it in Observe. It panics unless the policy's definition says that it Resizes.
func (c Contents) Resize(bytes int64) {
	if !c.cache.definition.Resizes {
		panic(errors.New("it called Resize, but its definition does not say that it Resizes"))
	}
	c.cache.resize(min(max(bytes, 0), bytesize.Max))
}
