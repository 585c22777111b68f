package policy

// This file is what rules call on their cache.

func (c *Cache) slot(object uint32) slot {
	if int(object) < len(c.slotOf) {
		return c.slotOf[object]
	}
	return none
}

func (c *Cache) isHeld(s slot) bool { return c.slot(c.entries[s].object) == s }

func (c *Cache) cost(s slot) int64 { return c.entries[s].cost }

// lacks reports whether something must be evicted, and can be, before cost more bytes fit.
func (c *Cache) lacks(cost int64) bool { return c.used+cost > c.limit && c.held > 0 }

// insert makes the object held. If it had a ghost, the rule has called forget.
func (c *Cache) insert(r *Request, cost int64) slot {
	s := c.claim(r.Object, cost)
	c.slotOf[r.Object] = s
	c.used += cost
	c.held++
	c.stats.BytesWritten += r.Size
	return s
}

func (c *Cache) claim(object uint32, cost int64) slot {
	if int(object) >= len(c.slotOf) {
		c.slotOf = append(c.slotOf, make([]slot, max(int(object)+1-len(c.slotOf), len(c.slotOf)))...)
	}
	if last := len(c.vacant) - 1; last >= 0 {
		s := c.vacant[last]
		c.vacant = c.vacant[:last]
		c.entries[s] = entry{cost, object}
		return s
	}
	c.entries = append(c.entries, entry{cost, object})
	return slot(len(c.entries) - 1)
}

// discard evicts a held object and frees its slot.
func (c *Cache) discard(s slot) {
	e := c.entries[s]
	c.slotOf[e.object] = none
	c.vacant = append(c.vacant, s)
	c.used -= e.cost
	c.held--
	c.stats.Evictions++
}

// bury evicts a held object, but keeps its slot as a ghost until forget.
func (c *Cache) bury(s slot) {
	e := c.entries[s]
	c.slotOf[e.object] = -s
	c.used -= e.cost
	c.held--
	c.stats.Evictions++
	c.ghosts++
	c.chargeHistory(ghostBytes)
}

// newGhost remembers an object that was refused.
func (c *Cache) newGhost(object uint32, cost int64) slot {
	s := c.claim(object, cost)
	c.slotOf[object] = -s
	c.ghosts++
	c.chargeHistory(ghostBytes)
	return s
}

// ghost returns the slot of the object's ghost, or none.
func (c *Cache) ghost(object uint32) slot { return max(-c.slot(object), none) }

// forget frees a ghost's slot.
func (c *Cache) forget(s slot) {
	c.slotOf[c.entries[s].object] = none
	c.vacant = append(c.vacant, s)
	c.ghosts--
	c.chargeHistory(-ghostBytes)
}

// ghostsExceed reports whether ghosts are charged, and take more than one part in so many of the capacity.
func (c *Cache) ghostsExceed(parts int64) bool {
	return c.options.CountMetadata && int64(c.ghosts)*ghostBytes*parts > c.capacity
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
