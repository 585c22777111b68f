package policy

import "pocketcache/internal/order"

// This file is what the built-in policies call on their cache. Others reach it through [Contents], which checks them.

func (c *Cache) entry(s Slot) *order.Entry { return &c.table.Entries[s] }

func (c *Cache) holds(s Slot) bool { return uint(s) < uint(len(c.table.Entries)) && c.entry(s).Held }

// cost returns an object's size with its charged bookkeeping, and costOf a newcomer's.
func (c *Cache) cost(s Slot) int64 { return c.table.Entries[s].Cost }

func (c *Cache) costOf(r *Request) int64 { return max(r.Size+c.entryBytes, c.leastCost) }

// needsEviction reports whether something must be evicted, and can be, before cost more bytes fit.
func (c *Cache) needsEviction(cost int64) bool { return c.used+cost > c.limit && c.held > 0 }

// evict takes out a held object. A policy that evicts a batch calls it for each, and may then give None as its victim.
func (c *Cache) evict(s Slot) {
	c.policy.Remove(s)
	c.release(s, true)
}

// release ends the stay of an object that the policy has removed.
func (c *Cache) release(s Slot, isEvicted bool) {
	c.used -= c.cost(s)
	c.held--
	if c.leastCost > 0 {
		c.paddingBytes -= c.padding[s]
	}
	if isEvicted {
		c.stats.Evictions++
		if c.onEvict != nil {
			c.onEvict(c.entry(s).Object)
		}
	}
	if c.ghostKeeper == nil {
		c.table.Delete(s)
		return
	}
	c.entry(s).Held = false
	c.addGhosts(1)
	c.ghostKeeper.remember(s, isEvicted)
}

// A ghostKeeper is a policy that remembers objects which have left.
type ghostKeeper interface {
	// remember is given the ghost of each, in the object's slot. It calls forget, now or later.
	remember(ghost Slot, wasEvicted bool)
}

// newGhost remembers an object that was refused.
func (c *Cache) newGhost(object uint32) Slot {
	s := c.table.Add(object, 0)
	c.entry(s).Held = false
	c.addGhosts(1)
	return s
}

// ghost returns the slot of the ghost of an object that is not held, or None. Before it is stored again, that must be forgotten.
func (c *Cache) ghost(object uint32) Slot { return c.table.Find(object) }

// forget frees the slot of a ghost.
func (c *Cache) forget(s Slot) {
	c.table.Delete(s)
	c.addGhosts(-1)
}

func (c *Cache) addGhosts(n int) {
	c.ghosts += n
	c.limit -= int64(n) * c.ghostCharge
}

// ghostsExceed reports whether ghosts are charged, and take more than one part in so many of the capacity.
func (c *Cache) ghostsExceed(parts int64) bool {
	return int64(c.ghosts)*c.ghostCharge*parts > c.capacity
}

// chargeHistory accounts for a change in the bytes that a policy keeps beyond its held objects.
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
