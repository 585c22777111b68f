package policy

var splitPolicy = Definition{
	Name:   "split",
	Idea:   "Divides the cache into one LRU for large objects and one for small. Refuses an object larger than its part.",
	Source: "Ko, Leem, Na and Cho, on divided-scope web cache replacement",
	Params: []Parameter{
		IntParam("large", 60, 0, 100, "percent of the capacity for large objects"),
		SizeParam("threshold", "10KiB", "the size from which an object is large"),
	},
	EntryBytes: linkBytes,
	New: func(setup Setup) Policy {
		large := setup.Capacity * setup.Int("large") / 100
		return &split{segments{Cache: setup.cache}, setup.Int("threshold"), [...]int64{smallPart: setup.Capacity - large, largePart: large}}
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

func (p *split) Hit(s Slot, _ *Request) { p.move(s, p.entry(s).Segment) }

func (p *split) partFor(r *Request) segment {
	if r.Size >= p.threshold {
		return largePart
	}
	return smallPart
}

// Admit makes room in the newcomer's own part.
func (p *split) Admit(r *Request) bool {
	part, cost := p.partFor(r), p.costOf(r)
	if cost > p.quota[part] {
		return false
	}
	for p.bytes[part]+cost > p.quota[part] {
		p.evict(p.oldest(part))
	}
	return true
}

func (p *split) Insert(s Slot, r *Request) { p.push(s, p.partFor(r)) }

func (p *split) Victim() Slot { return max(p.oldest(smallPart), p.oldest(largePart)) }
