package policy

import "pocketcache/internal/order"

// This file is what rules call on their cache.

func (c *Cache) entry(s slot) *order.Entry { return &c.table.Entries[s] }

func (c *Cache) cost(s slot) int64 { return c.table.Entries[s].Cost }

// lacks reports whether something must be evicted, and can be, before cost more bytes fit.
func (c *Cache) lacks(cost int64) bool { return c.used+cost > c.limit && c.held > 0 }

// insert makes the object held. If it had a ghost, the rule has called forget.
func (c *Cache) insert(r *Request, cost int64) slot { return c.enqueue(nil, r, cost) }

// enqueue is insert that also makes the object the newest of a queue.
func (c *Cache) enqueue(q *order.Queue, r *Request, cost int64) slot {
	c.stored(r, cost)
	return c.table.Add(r.Object, cost, q)
}

// discard evicts a held object that is in no queue, and frees its slot.
func (c *Cache) discard(s slot) { c.evicted(1, c.table.Delete(s)) }

// bury evicts a held object, but keeps its slot as a ghost until forget.
func (c *Cache) bury(s slot) {
	e := c.entry(s)
	e.Held = false
	c.evicted(1, e.Cost)
	c.addGhosts(1)
}

// newGhost remembers an object that was refused.
func (c *Cache) newGhost(object uint32) slot {
	s := c.table.Add(object, 0, nil)
	c.entry(s).Held = false
	c.addGhosts(1)
	return s
}

// ghost returns the slot of the ghost of an object that is not held, or none.
func (c *Cache) ghost(object uint32) slot { return c.table.Find(object) }

// forget frees the slot of a ghost that is in no queue.
func (c *Cache) forget(s slot) {
	c.table.Delete(s)
	c.addGhosts(-1)
}

func (c *Cache) stored(r *Request, cost int64) {
	c.used += cost
	c.held++
	c.stats.BytesWritten += r.Size
}

func (c *Cache) evicted(objects int, cost int64) {
	c.used -= cost
	c.held -= objects
	c.stats.Evictions += int64(objects)
}

func (c *Cache) addGhosts(n int) {
	c.ghosts += n
	c.limit -= int64(n) * c.ghostCharge
}

// ghostsExceed reports whether ghosts are charged, and take more than one part in so many of the capacity.
func (c *Cache) ghostsExceed(parts int64) bool {
	return int64(c.ghosts)*c.ghostCharge*parts > c.capacity
}

// chargeHistory accounts for a change in the bytes that a rule keeps beyond its held objects.
func (c *Cache) chargeHistory(change int64) {
	if c.options.CountMetadata {
		c.limit -= change
	}
}

func (c *Cache) resize(capacity int64) {
	c.limit += capacity - c.capacity
	c.capacity = capacity
}

// A history is one structure's share of the charged history.
type history struct{ bytes int64 }

func (h *history) set(c *Cache, bytes int64) {
	c.chargeHistory(bytes - h.bytes)
	h.bytes = bytes
}
