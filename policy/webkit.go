package policy

import (
	"math/rand/v2"
)

// WebKit runs one pass and may stay above its capacity. Here passes repeat until
// the cache fits, and a pass that draws no victim takes the object of least worth.
var webkitPolicy = Definition{
	Name: "webkit",
	Idea: "When full, deletes each object at random, with a chance that falls from a third " +
		"the more of its life lies before its last use. Follows the seed.",
	Source:             "WebKit's NetworkCacheStorage.cpp",
	Params:             []Parameter{ChoiceParam("births", "whether files have a time of birth; in WebKitGTK they have none, so no use counts", "known", "unknown")},
	Needs:              NeedsTime,
	EvictsAfterStoring: true,
	EntryBytes:         2 * wordBytes,
	New: func(setup Setup) Policy {
		return &webkit{Cache: setup.cache, notesUses: setup.Int("births") == 0, random: rand.New(rand.NewPCG(setup.Seed, 0))}
	},
}

const (
	webkitMaxChance   = 0.33
	webkitWorthScale  = 1.1
	webkitUseInterval = 3600 * microsPerSecond
)

type webkit struct {
	*Cache
	notesUses bool
	random    *rand.Rand
	objects   Column[webkitObject]
}

type webkitObject struct {
	created, lastRead int64
	held              bool
}

// Hit notes the first use, and later ones at most hourly.
func (p *webkit) Hit(s Slot, r *Request) {
	o := &p.objects[s]
	if p.notesUses && (o.lastRead == o.created || r.Time-o.lastRead >= webkitUseInterval) {
		o.lastRead = r.Time
	}
}

func (p *webkit) Insert(s Slot, r *Request) { p.objects.Set(s, webkitObject{r.Time, r.Time, true}) }

// Victim runs a pass, and names an object only if that evicts none.
func (p *webkit) Victim() Slot {
	before, weakest, leastWorth := p.held, None, 0.0
	for i, o := range p.objects {
		if !o.held {
			continue
		}
		worth := float64(o.lastRead-o.created) / float64(max(p.now-o.created, 1))
		if weakest == None || worth < leastWorth {
			weakest, leastWorth = Slot(i), worth
		}
		if p.random.Float64() < webkitMaxChance*(1-float64(webkitWorthScale*worth)) {
			p.evict(Slot(i))
		}
	}
	if p.held == before {
		return weakest
	}
	return None
}

func (p *webkit) Remove(s Slot) { p.objects[s].held = false }
