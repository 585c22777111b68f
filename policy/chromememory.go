package policy

var chromeMemoryPolicy = Definition{
	Name: "chrome-memory",
	Idea: "An LRU that, when full, trims to 90% of its capacity. " +
		"Refuses an object above an eighth of the capacity.",
	Source:     "Chromium's in-memory backend, net/disk_cache/memory/mem_backend_impl.cc",
	EntryBytes: linkBytes,
	New:        func(setup Setup) Policy { return &chromeMemory{cache: setup.cache} },
}

const (
	chromeMemoryTrimDivisor  = 10
	chromeMemoryEntryDivisor = 8
)

type chromeMemory struct {
	lru
	cache *Cache
}

// Admit trims before the newcomer is stored, since Chromium has that open and spares it.
func (p *chromeMemory) Admit(r *Request) bool {
	c := p.cache
	if r.Size > c.capacity/chromeMemoryEntryDivisor {
		return false
	}
	if cost := c.costOf(r); c.needsEviction(cost) {
		c.makeRoom(cost + c.capacity/chromeMemoryTrimDivisor)
	}
	return true
}
