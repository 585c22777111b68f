package policy

var splitPolicy = definition{
	name:   "split",
	idea:   "Divides the cache into one LRU for large objects and one for small. Refuses an object larger than its part.",
	source: "Ko, Leem, Na and Cho, on divided-scope web cache replacement",
	params: []param{
		wholeParam("large", 60, 0, 100, "percent of the capacity for large objects"),
		sizeParam("threshold", "10KiB", "the size from which an object is large"),
	},
	entryBytes: linkBytes,
	build: func(c *Cache, a args) rule {
		large := c.capacity * a.whole("large") / 100
		return &split{segments{Cache: c}, a.whole("threshold"), [...]int64{smallPart: c.capacity - large, largePart: large}}
	},
}

const (
	smallPart segment = iota
	largePart
)

type split struct {
	segments
	threshold int64
	quota     [2]int64
}

func (p *split) hit(s slot, _ *Request) { p.move(s, p.entry(s).Segment) }

func (p *split) store(r *Request, cost int64) {
	part := smallPart
	if r.Size >= p.threshold {
		part = largePart
	}
	if cost > p.quota[part] {
		return
	}
	for p.bytes[part]+cost > p.quota[part] {
		p.drop(p.oldest(part))
	}
	p.add(part, r, cost)
}

func (p *split) evict() { p.drop(max(p.oldest(smallPart), p.oldest(largePart))) }
