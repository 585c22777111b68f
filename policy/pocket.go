package policy

import (
	"math"

	"pocketcache/internal/order"
)

var pocketPolicy = Definition{
	Name: "pocket",
	Idea: "For small personal caches. Evicts the lowest (requests + 3) / (age + 8) / size^0.75, where age counts requests " +
		"and pauses. Remembers counts past eviction, and refuses a newcomer that is worth less than its victims or can't be reused.",
	Source: "This project: docs/our-policies.md",
	Params: []Parameter{
		IntParam("history", 4, 0, 64, "evicted objects remembered for each one held, or for 64 if fewer are held"),
		FloatParam("pause", 16, 0, 1000, "requests that a pause adds to all ages, per doubling of 1 + its minutes"),
		ChoiceParam("refuse", "which newcomers may be refused", "both", "unusable", "none"),
	},
	Needs:      NeedsTime | NeedsKind,
	EntryBytes: linkBytes + wordBytes + 1, // last use and count
	New: func(setup Setup) Policy {
		return &pocket{Cache: setup.cache, history: int(setup.Int("history")), pause: setup.Float("pause"), refuse: setup.Int("refuse")}
	},
}

// The choices of refuse.
const (
	refuseBoth = iota
	refuseUnusable
	refuseNone
)

// The first four were tuned as docs/our-policies.md describes; the optimum is flat around each.
const (
	pocketCountPrior   = 3    // one request says little
	pocketAgePrior     = 8    // nor does a small age
	pocketSizeExponent = 0.75 // below 1, it trades a few hits for many bytes
	pocketNewcomerPart = 0.6  // of its worth: a newcomer is at its youngest, and so at its best

	pocketMinHeld      = 64 // a tiny cache still needs a page's worth of history
	pocketHistoryShare = 32 // charged history takes at most this fraction of the capacity
	pocketMaxWeighed   = 32 // victims looked at before a refusal, which bounds its cost
	microsPerMinute    = 60e6
)

// An object's worth is (count + prior) / (age + prior), the rate at which it is
// likely to be used. The ranks hold the inverse of its worth per size^exponent.
// An entry's marks are its count.
type pocket struct {
	*Cache
	history int
	pause   float64
	refuse  int64

	elapsed       float64 // in requests, pauses included
	lastTime      int64
	ranks         order.Aging
	remembered    Queue // ghosts
	victims       []Slot
	newcomerCount uint8
}

func (p *pocket) Observe(r *Request) {
	p.elapsed += 1 + float64(p.pause*roughLog2(1+float64(max(r.Time-p.lastTime, 0))/microsPerMinute))
	p.lastTime = r.Time
}

func (p *pocket) Hit(s Slot, _ *Request) {
	p.entry(s).Marks = min(p.entry(s).Marks, math.MaxUint8-1) + 1
	p.ranks.Remove(s)
	p.rank(s)
}

func (p *pocket) rank(s Slot) {
	p.ranks.Push(s, p.elapsed, dampedSize(p.cost(s))/(float64(p.entry(s).Marks)+pocketCountPrior))
}

func (p *pocket) Admit(r *Request) bool {
	if r.Kind&Unusable != 0 && p.refuse != refuseNone {
		return false
	}
	p.newcomerCount = 1
	if ghost := p.ghost(r.Object); ghost != None {
		p.newcomerCount += min(p.entry(ghost).Marks, math.MaxUint8-1)
		p.dropGhost(ghost)
	}
	cost, worth := p.costOf(r), pocketNewcomerPart*(float64(p.newcomerCount)+pocketCountPrior)/pocketAgePrior
	if p.refuse != refuseBoth || !p.needsEviction(cost) || p.displace(p.used+cost-p.limit, worth) {
		return true
	}
	ghost := p.newGhost(r.Object)
	p.entry(ghost).Marks = p.newcomerCount
	p.remember(ghost, false)
	return false
}

func (p *pocket) Insert(s Slot, _ *Request) {
	p.entry(s).Marks = p.newcomerCount
	p.rank(s)
}

// displace evicts victims for the bytes needed, unless together they are worth
// more than the newcomer. Victims beyond those it weighs are taken to be like them.
func (p *pocket) displace(needed int64, worth float64) bool {
	p.victims = p.victims[:0]
	freed, loss := int64(0), 0.0
	for freed < needed && loss <= worth && len(p.victims) < min(p.held, pocketMaxWeighed) {
		s, age := p.ranks.SetAside(p.elapsed + pocketAgePrior)
		p.victims = append(p.victims, s)
		freed, loss = freed+p.cost(s), loss+(float64(p.entry(s).Marks)+pocketCountPrior)/age
	}
	if freed < needed {
		loss *= float64(needed) / float64(freed+1)
	}
	for _, s := range p.victims {
		if loss > worth {
			p.ranks.Restore(s)
		} else {
			p.evict(s)
		}
	}
	return loss <= worth
}

func (p *pocket) Victim() Slot {
	s, _ := p.ranks.SetAside(p.elapsed + pocketAgePrior)
	return s
}

func (p *pocket) Remove(s Slot) { p.ranks.Remove(s) }

// remember keeps the count even of an object that changed, which is likely to be stored again at once.
func (p *pocket) remember(ghost Slot, _ bool) {
	p.remembered.Push(ghost)
	for p.ghosts > p.history*max(p.held, pocketMinHeld) || p.ghostsExceed(pocketHistoryShare) {
		p.dropGhost(p.remembered.Oldest())
	}
}

func (p *pocket) dropGhost(s Slot) {
	p.remembered.Remove(s)
	p.forget(s)
}

// A float's bits, read as an integer, are a piecewise linear logarithm. That is within
// 0.09 of the true one, costs a phone next to nothing, and is the same on every processor.
const (
	floatOne      = 1023 << 52
	floatDoubling = 1 << 52
)

func roughLog2(x float64) float64 {
	return float64(int64(math.Float64bits(x))-floatOne) / floatDoubling
}

func dampedSize(bytes int64) float64 {
	return math.Float64frombits(uint64(int64(pocketSizeExponent*floatDoubling*roughLog2(float64(bytes+1))) + floatOne))
}
