// Package forecast learns how soon one person asks again for each class of object.
// It is the half of the habit policy that does not depend on what the cache holds.
package forecast

import (
	"math"
	"math/bits"
	"time"

	"pocketcache/hostlist"
)

// A Type is a policy.Type: 0 in a log that has none.
type Type = uint8

// An object's class is its pattern of use so far, and how faithfully its site is revisited.
const (
	types       = 3 // tell objects apart at their first use
	countLevels = 6 // 2, 3-4, 5-8, 9-16, 17-32 or more uses, each after a quick return or a slow one
	patterns    = types + 2*countLevels
	faithLevels = 4 // the site was in 0, 1-3, 4-15 or more of the sessions kept

	// Classes is their number.
	Classes = patterns * faithLevels

	quickReturn  = 300 // ticks: a few pages
	sessionsKept = 32
	sessionGap   = 30 * time.Minute
	pauseTicks   = 32 // for each doubling of 1 + a pause's minutes, since after a break people turn to other things
)

// Each part of a forecast takes at most one part in so many of the cache.
const (
	historyShare = 64
	tallyShare   = 64
	sitesShare   = 32

	siteBytes = 4 // a hash on a list
)

const (
	// refitEvery is the fewest uses between two refits. A long history has more, so that the cost of a use stays constant.
	refitEvery = 4096
	// priorWeight is in objects. It is large because a page's objects come back together, and so say less than their number.
	priorWeight = 1500
)

// A Blindness leaves a signal out, to measure what it adds.
type Blindness uint8

// The blindnesses. Each has the prior that a fit without its signal gives.
const (
	ToNothing Blindness = iota
	ToSites
	ToTypes
	ToOwner // nothing is learned
	blindnesses
)

func (b Blindness) class(pattern, faith uint8) uint8 {
	switch {
	case b == ToSites:
		faith = 0
	case b == ToTypes && pattern < types:
		pattern = 0
	}
	return pattern*faithLevels + faith
}

// A Memory is what is kept of an object's uses. The zero value is that of one never seen.
type Memory struct {
	Last  uint32 // the clock at the latest
	Count uint8
	Class uint8
}

// A Forecast takes each request's Tick, and a Use if it was for something that can be stored.
type Forecast struct {
	// Now is the clock, whose ticks are requests and pauses. It may wrap around.
	Now uint32

	blind    Blindness
	lastTime int64

	sites           *hostlist.Lists // whose days are sessions
	session, listed int             // the present one, and the latest that has a list
	sitesLimit      int

	history    history
	prior      *prior
	rates      *Rates
	tally      *Tally // nil in a cache too small to afford it
	untilRefit int
}

// New returns the forecast for a cache of so many bytes.
func New(capacity int64, blind Blindness) *Forecast {
	f := &Forecast{
		blind: blind, sites: hostlist.New(sessionsKept, true), listed: -1, sitesLimit: int(min(capacity/sitesShare/siteBytes, math.MaxInt32)),
		history: newHistory(capacity / historyShare), untilRefit: refitEvery,
	}
	if capacity >= tallyShare*tallyBytes && blind != ToOwner {
		f.tally = new(Tally)
	}
	return f
}

// Bytes returns what the forecast takes now, in a compact implementation.
func (f *Forecast) Bytes() int64 {
	bytes := len(f.history.records)*recordBytes + f.sites.Len()*siteBytes
	if f.tally != nil {
		bytes += tallyBytes
	}
	return int64(bytes)
}

// Tick advances the clock to a request at so many microseconds.
func (f *Forecast) Tick(micros int64) {
	const shortest = 2 * time.Second // that is worth a tick
	f.Now++
	pause := time.Duration(min(micros-f.lastTime, math.MaxInt64/1000)) * time.Microsecond
	f.lastTime = micros
	if pause >= shortest {
		f.Now += uint32(pauseTicks * math.Log2(1+pause.Minutes()))
	}
	if pause > sessionGap {
		f.session++
	}
}

// Use notes a use of an object. The caller passes its own memory of one that it holds, since the history may have lost that.
// It returns the memory from before the use, and the new one.
func (f *Forecast) Use(object, site uint32, as Type, held Memory) (before, after Memory) {
	if f.prior == nil {
		f.prior = priorFor(as, f.blind)
		f.rates = &f.prior.rates
	}
	record := f.history.place(object, f.Now)
	isKnown := record.object == object && record.Count > 0
	if f.tally != nil && record.Count > 0 {
		f.tally.end(record.Memory, f.Now, isKnown)
	}
	before = held
	if held.Count == 0 && isKnown {
		before = record.Memory
	}
	after = Memory{Last: f.Now, Count: min(before.Count, math.MaxUint8-1) + 1}
	after.Class = f.blind.class(f.pattern(before, as), f.visit(site))
	record.object, record.Memory = object, after
	f.untilRefit--
	if f.untilRefit == 0 && f.tally != nil {
		f.refit()
	}
	return before, after
}

func (f *Forecast) pattern(before Memory, as Type) uint8 {
	if before.Count == 0 {
		return as % types
	}
	pattern := types + 2*uint8(min(bits.Len8(before.Count), countLevels)-1)
	if f.Now-before.Last > quickReturn {
		pattern++
	}
	return pattern
}

// visit lists the site in this session, and returns its level of faith. Full lists take only a session's first site.
func (f *Forecast) visit(site uint32) uint8 {
	if f.blind == ToSites {
		return 0
	}
	if f.sites.Len() < f.sitesLimit || f.listed != f.session {
		f.sites.Visit(site, f.session)
		f.listed = f.session
	}
	return uint8(min((bits.Len(uint(f.sites.TimesListed(site)))+1)/2, faithLevels-1))
}

// Rate returns the uses to expect of an object for each tick that it is kept.
func (f *Forecast) Rate(m Memory) float32 { return f.rates[m.Class][ageBin(f.Now-m.Last)] }

// Tally returns all that has been seen, with the objects that have not come back so far. It is empty for a small cache.
func (f *Forecast) Tally() (all Tally) {
	if f.tally == nil {
		return all
	}
	all = *f.tally
	for _, record := range f.history.records {
		if record.Count > 0 {
			all.end(record.Memory, f.Now, false)
		}
	}
	return all
}

func (f *Forecast) refit() {
	f.untilRefit = max(refitEvery, len(f.history.records)/2)
	if f.rates == &f.prior.rates {
		f.rates = new(Rates)
	}
	all := f.Tally()
	for class := range Classes {
		f.rates[class] = ratesOf(all[class].chances(&f.prior.chances[class], priorWeight))
		f.tally[class].fade()
	}
}
