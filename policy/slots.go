package policy

// This file is what rules call on their cache.

func (c *Cache) cost(s slot) int64 { return c.entries[s].cost }

// lacks reports whether something must be evicted, and can be, before cost more bytes fit.
func (c *Cache) lacks(cost int64) bool { return c.used+cost > c.limit && c.held > 0 }

// insert makes the object held. If it had a ghost, the rule has called forget.
func (c *Cache) insert(r *Request, cost int64) slot {
	c.used += cost
	c.held++
	c.stats.BytesWritten += r.Size
	s := c.claim()
	c.entries[s] = entry{cost, r.Object, true}
	c.slots.Set(r.Object, s)
	return s
}

func (c *Cache) claim() slot {
	s := c.vacant
	if s == none {
		s, c.entries = slot(len(c.entries)), append(c.entries, entry{})
	}
	c.vacant = slot(c.entries[s].object)
	return s
}

func (c *Cache) release(s slot) {
	e := &c.entries[s]
	c.slots.Delete(e.object)
	e.object, e.held, c.vacant = uint32(c.vacant), false, s
}

// discard evicts a held object and frees its slot.
func (c *Cache) discard(s slot) {
	c.used -= c.entries[s].cost
	c.held--
	c.stats.Evictions++
	c.release(s)
}

// bury evicts a held object, but keeps its slot as a ghost until forget.
func (c *Cache) bury(s slot) {
	c.entries[s].held = false
	c.used -= c.entries[s].cost
	c.held--
	c.stats.Evictions++
	c.ghosts++
	c.limit -= c.ghostCharge
}

// newGhost remembers an object that was refused.
func (c *Cache) newGhost(object uint32) slot {
	c.ghosts++
	c.limit -= c.ghostCharge
	s := c.claim()
	c.entries[s] = entry{object: object}
	c.slots.Set(object, s)
	return s
}

// ghost returns the slot of the ghost of an object that is not held, or none.
func (c *Cache) ghost(object uint32) slot { return c.slots.Get(object) }

// forget frees a ghost's slot.
func (c *Cache) forget(s slot) {
	c.ghosts--
	c.limit += c.ghostCharge
	c.release(s)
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
