package policy

import (
	"fmt"

	"pocketcache/internal/order"
)

// Options are the settings that every policy shares.
type Options struct {
	// Seed makes a random policy repeat.
	Seed uint64
	// CountMetadata charges the policy's bookkeeping to the capacity.
	CountMetadata bool
	// MaxEntries limits the objects held, beside their bytes; 0 does not. If the capacity is the largest there is,
	// each object takes one such part of it, so that a policy's queues and batches are shares of the count.
	MaxEntries int
	// Headroom is the bytes that are freed beyond a newcomer's, whenever room has to be made for one.
	Headroom int64
	// Objects is how many the requests will number, if that is known. It only saves time.
	Objects int
}

// Stats are a cache's totals so far.
type Stats struct {
	BytesWritten int64 // the sizes of all objects stored
	Evictions    int64 // objects evicted
	Passes       int64 // times that one or more objects were evicted together
	Frozen       int64 // objects not stored because nothing could be evicted, which befalls only firefox
}

// Bookkeeping sizes, as a compact implementation on a phone would have them.
const (
	indexBytes = 16 // per object: a 64-bit key, its size and a hash-table cell
	linkBytes  = 8  // two 32-bit neighbours in a queue
	heapBytes  = 8  // a 32-bit place in a heap, and the way back
	wordBytes  = 4  // a count, a time or a score
	ghostBytes = indexBytes + linkBytes
)

// A Cache is one simulated cache. It is not safe for concurrent use.
type Cache struct {
	definition *Definition
	policy     Policy
	// These are the policy again, or nil where it is none.
	admitter    Admitter
	observer    Observer
	ghostKeeper ghostKeeper

	options  Options
	onEvict  func(object uint32) // may be nil
	mayEvict bool                // a guarded policy is in a method that may call [Contents.Evict]

	// table has the objects held, and the ghosts: evicted objects that the policy still remembers.
	table order.Table

	capacity    int64
	limit       int64 // capacity, less the history that is charged
	used        int64 // by held objects and their charged bookkeeping
	entryBytes  int64 // charged per held object
	ghostCharge int64 // and per ghost
	held        int
	ghosts      int

	// These are for a cache whose only limit is a count.
	leastCost    int64         // of an object
	padding      Column[int64] // by slot: its cost beyond its size
	paddingBytes int64

	clock uint64 // requests so far
	now   int64  // the latest request's Time
	stats Stats
}

// OnEvict has the cache tell its owner of each object that it evicts, which may be the one that it is just storing.
// Objects that the owner removes or replaces are not told. The function must not call the cache.
func (c *Cache) OnEvict(evicted func(object uint32)) { c.onEvict = evicted }

// Access is the usual request: a [Cache.Get], and on a miss a [Cache.Put]. It reports a hit.
func (c *Cache) Access(r *Request) bool {
	c.Pass(r)
	if s := c.table.Find(r.Object); c.entry(s).Held {
		c.policy.Hit(s, r)
		return true
	}
	c.offer(r)
	return false
}

// Totals sum up the requests of one [Cache.AccessAll].
type Totals struct {
	Hits, HitBytes int64
	// SumUsed and PeakUsed are the sum and the largest of [Cache.Used] after each request.
	SumUsed  float64
	PeakUsed int64
}

// AccessAll is [Cache.Access] for each object in turn, with the size at the same place and no other field of a [Request].
func (c *Cache) AccessAll(objects []uint32, sizes []int64) (t Totals) {
	r := new(Request)
	for i, object := range objects {
		r.Object, r.Size = object, sizes[i]
		if c.Access(r) {
			t.Hits++
			t.HitBytes += r.Size
		}
		t.SumUsed += float64(c.Used())
		t.PeakUsed = max(t.PeakUsed, c.Used())
	}
	return t
}

// Get reports whether the object is held, and if so counts the use.
func (c *Cache) Get(r *Request) bool {
	c.Pass(r)
	s := c.table.Find(r.Object)
	if !c.entry(s).Held {
		return false
	}
	c.policy.Hit(s, r)
	return true
}

// Pass tells the cache of a request that neither looks in it nor stores, such as a POST.
// Every request belongs in exactly one call of Access, Get or Pass.
func (c *Cache) Pass(r *Request) {
	c.clock++
	c.now = r.Time
	if c.observer != nil {
		c.notify(r)
	}
}

func (c *Cache) notify(r *Request) {
	c.observer.Observe(r)
	if c.used > c.limit {
		before := c.stats.Evictions
		c.makeRoom(0) // for a history that has grown, or a capacity that was lowered
		c.countPass(before)
	}
}

// Put offers the object of the latest request, in place of any copy that is held,
// and reports whether the cache holds it now. One larger than the capacity evicts nothing.
func (c *Cache) Put(r *Request) bool {
	if c.Contains(r.Object) {
		c.Remove(r.Object)
	}
	c.offer(r)
	return c.Contains(r.Object)
}

// Fits reports whether an object of this size could be held if all others were evicted.
func (c *Cache) Fits(size int64) bool { return size >= 0 && size <= c.limit-c.entryBytes }

func (c *Cache) offer(r *Request) {
	if !c.Fits(r.Size) {
		return
	}
	before := c.stats.Evictions
	if c.admitter == nil || c.admitter.Admit(r) {
		cost := c.costOf(r)
		if c.used+cost > c.limit && !c.definition.EvictsAfterStoring {
			c.makeRoom(cost + c.options.Headroom)
		}
		for c.options.MaxEntries > 0 && c.held >= c.options.MaxEntries {
			c.evictAny()
		}
		c.used += cost
		c.held++
		c.stats.BytesWritten += r.Size
		s := c.table.Add(r.Object, cost)
		if c.leastCost > 0 {
			c.padding.Set(s, cost-r.Size)
			c.paddingBytes += cost - r.Size
		}
		c.policy.Insert(s, r)
	}
	if c.used > c.limit {
		c.makeRoom(0)
	}
	c.countPass(before)
}

func (c *Cache) countPass(evictionsBefore int64) {
	if c.stats.Evictions > evictionsBefore {
		c.stats.Passes++
	}
}

// makeRoom evicts until cost more bytes fit.
func (c *Cache) makeRoom(cost int64) {
	for c.needsEviction(cost) {
		c.evictVictim()
	}
}

// evictVictim panics if the policy names no object that is held.
func (c *Cache) evictVictim() {
	held := c.held
	switch s := c.policy.Victim(); {
	case c.holds(s):
		c.policy.Remove(s) // as evict does, which is a call more
		c.release(s, true)
	case s != None:
		panic(fmt.Errorf("it chose slot %d as its victim, which holds no object: Victim may name only what Insert was given and Remove was not", s))
	case c.held == held: // else it has evicted a batch of its own
		panic(fmt.Errorf("it chose no victim among %d objects, which would overfill the cache: Victim must name one", held))
	}
}

// evictAny is for a limit other than bytes. Some policies evict only when they are overfilled, so the cache seems so for a moment.
func (c *Cache) evictAny() {
	room := max(c.limit-c.used+1, 0)
	c.limit -= room
	c.evictVictim()
	c.limit += room
}

// Trim evicts until no more than so many bytes and objects are held.
func (c *Cache) Trim(bytes int64, objects int) {
	before := c.stats.Evictions
	for c.held > 0 && (c.Used() > bytes || c.held > objects) {
		c.evictAny()
	}
	c.countPass(before)
}

// Contains reports whether the object is held, without counting a use.
func (c *Cache) Contains(object uint32) bool { return c.entry(c.table.Find(object)).Held }

// Remove drops the object if it is held. That is no eviction.
func (c *Cache) Remove(object uint32) {
	if s := c.table.Find(object); c.entry(s).Held {
		c.policy.Remove(s)
		c.release(s, false)
	}
}

// Clear removes every object. What the policy has learned about hosts and earlier objects stays.
func (c *Cache) Clear() {
	for s := len(c.table.Entries) - 1; c.held > 0; s-- {
		if e := c.table.Entries[s]; e.Held {
			c.Remove(e.Object)
		}
	}
}

// Len returns the number of objects held.
func (c *Cache) Len() int { return c.held }

// Used returns the bytes of the objects held, with their own bookkeeping if that is counted.
// It passes the capacity only under firefox, and only if requests have OpenBytes.
func (c *Cache) Used() int64 { return c.used - c.paddingBytes }

// Capacity returns the present capacity. It changes only if [Spec.Resizes].
func (c *Cache) Capacity() int64 { return c.capacity }

// Stats returns the totals so far.
func (c *Cache) Stats() Stats { return c.stats }
