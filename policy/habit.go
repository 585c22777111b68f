package policy

import (
	"pocketcache/internal/forecast"
)

var habitPolicy = Definition{
	Name: "habit",
	Idea: "Learns how soon its owner comes back to each class of object, and keeps what saves most for its size and its stay. " +
		"Refuses a newcomer that is worth less than its victims, which spares the flash.",
	Source: "This project: docs/our-policies.md",
	Params: []Parameter{
		ChoiceParam("goal", "what to save first; for hits it still keeps about level with lru's data", "hits", "data"),
		ChoiceParam("without", "a signal to leave out, to measure what it adds", "nothing", "sites", "types", "learning", "freshness", "guard"),
	},
	Needs:      NeedsTime | NeedsResponse | NeedsSite,
	EntryBytes: 4*wordBytes + 2, // last use, expiry, body, place among the victims, count and class
	New: func(setup Setup) Policy {
		p, without := &habit{Cache: setup.cache, trip: levelTrip}, setup.Int("without")
		p.ignoresExpiry = without == withoutFreshness
		if without < withoutFreshness {
			p.forecast = forecast.New(setup.Capacity, forecast.Blindness(without))
		} else {
			p.forecast = forecast.New(setup.Capacity, forecast.ToNothing)
		}
		if setup.Int("goal") == goalData {
			p.trip = dataTrip
		} else if without != withoutGuard {
			p.guard = &dataGuard{capacity: setup.Capacity}
		}
		return p
	},
}

// The choices of goal and without. The first four of without are a forecast.Blindness.
const (
	goalData         = 1
	withoutFreshness = 4
	withoutGuard     = 5
)

// These were tuned on the users that docs/our-policies.md names; the optimum is flat around each.
const (
	dataTrip     = 512  // what a round trip costs if only data counts: its headers
	habitHalfUse = 60e6 // microseconds of freshness left at which half of the next uses are taken to come in time
	habitMargin  = 0.9  // of its worth is a newcomer credited with, since a write costs something
)

// An object's worth is its rate of use times what a use saves, for each byte that it takes.
type habit struct {
	*Cache
	victimLists
	forecast *forecast.Forecast
	charged  history
	guard    *dataGuard // nil if the goal is data
	trip     float32    // the bytes that a spared round trip is worth

	ignoresExpiry bool

	objects  Column[habitObject]
	latest   forecast.Memory // of the request at notedAt
	notedAt  uint64
	newcomer habitObject
}

// A habitObject's Count is 0 in a vacant slot.
type habitObject struct {
	forecast.Memory
	canRevalidate bool
	expires       int64
	body, perByte float32
}

func (p *habit) Observe(r *Request) { p.forecast.Tick(r.Time) }

// use tells the forecast of a request once, though a changed object is both hit and stored.
func (p *habit) use(r *Request, held forecast.Memory) forecast.Memory {
	if p.notedAt == p.clock && p.latest.Count > 0 {
		return p.latest
	}
	var before forecast.Memory
	before, p.latest = p.forecast.Use(r.Object, r.Site, forecast.Type(r.Response.Type), held)
	p.notedAt = p.clock
	if p.guard != nil {
		p.guard.note(r, before, p.forecast.Now, held.Count > 0)
	}
	return p.latest
}

func (p *habit) Hit(s Slot, r *Request) {
	if r.Response.FromMemory { // it would have been answered without this cache
		return
	}
	o := &p.objects[s]
	o.Memory = p.use(r, o.Memory)
	if o.expires <= r.Time {
		o.expires = r.usableUntil()
	}
}

func (p *habit) worth(o *habitObject) float32 {
	left := float32(max(o.expires-p.now, 0))
	fresh := left / (left + habitHalfUse)
	if p.ignoresExpiry {
		fresh = 1
	}
	saved := fresh * (p.trip + o.body)
	if o.canRevalidate {
		saved = float32(fresh*p.trip) + o.body
	}
	return p.forecast.Rate(o.Memory) * saved * o.perByte
}

func (p *habit) Admit(r *Request) bool {
	cost := p.costOf(r)
	p.newcomer = habitObject{p.use(r, forecast.Memory{}), r.Response.CanRevalidate, r.usableUntil(), float32(r.body()), 1 / float32(cost+1)}
	p.charged.set(p.Cache, p.forecast.Bytes()+p.guard.bytes())
	worth := p.worth(&p.newcomer)
	if worth == 0 || !p.Fits(r.Size) {
		return false
	}
	isTight := p.needsEviction(cost) || p.hasBeenFull() && p.used > p.limit/2
	return !isTight || p.outweighs(habitMargin*worth, p.used+cost-p.limit)
}

func (p *habit) Insert(s Slot, _ *Request) {
	p.objects.Set(s, p.newcomer)
	p.noteNewcomer(s, p.cost(s))
}

func (p *habit) Remove(s Slot) { p.objects[s].Count = 0 }
