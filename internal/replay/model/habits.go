package model

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"time"
)

var firstDay = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

// A visitor is one built-in person, who chooses what to visit.
type visitor struct {
	*Model
	pages    pageChooser
	random   *rand.Rand
	person   id
	traits   [TraitCount]float64
	sessions float64 // on every day; 0 leaves them to the traits

	now      int64
	arrivals []id         // each coming to a host, so that favourites are there more often
	lastDay  map[id]int64 // by host: which of the person's active days it was last visited on
	today    int64        // counts active days
	made     []Visit
}

// spreadSteps are irrational, so that however few people are taken from the start, each trait is covered evenly.
var spreadSteps = [TraitCount]float64{math.Phi, math.Sqrt2, math.Sqrt(3), math.Sqrt(7), math.Sqrt(11), math.Sqrt(13), math.Sqrt(19), math.Sqrt(23)}

// mostScore keeps a person within what was seen among the few dozen that were fitted.
const mostScore = 2.3

func (m *Model) visitorOf(n int) *visitor {
	person, figures := m.person(n), m.habits()
	random := person.random()
	h := &visitor{Model: m, sessions: m.sessionsOf(n), pages: pageChooser{Habits: figures, random: random, seen: map[id][]id{}}, random: random, person: person, lastDay: map[id]int64{}}
	var scores [TraitCount]float64
	for t := range TraitCount {
		_, share := math.Modf(id(m.Seed).uniform(uint64(t)) + float64(n)*spreadSteps[t])
		scores[t] = min(max(NormalScore(share), -mostScore), mostScore)
		value := figures.Mean[t]
		for other, score := range scores {
			value += figures.Mixing[t][other] * score
		}
		h.traits[t] = math.Exp(value)
		if t.IsShare() {
			h.traits[t] /= 1 + h.traits[t]
		}
	}
	return h
}

// sessionsOf spreads the users of a typical app around the default: one in ten has under 0.4 times as many, and one over 2.4.
func (m *Model) sessionsOf(n int) float64 {
	switch {
	case m.Sessions > 0 || !m.IsApp():
		return m.Sessions
	case m.Pages == nil:
		return defaultSessions * math.Exp2(NormalScore(evenShare(n)))
	}
	return defaultSessions
}

func (h *visitor) visits() []Visit {
	chance := 1.0 // the first day is never idle, as in a history that begins with a visit
	for n := range h.Days {
		starts := h.sessionsOn(n, chance)
		chance = h.traits[ActiveAfterIdle]
		if len(starts) > 0 {
			h.today, chance = h.today+1, h.traits[ActiveAfterActive]
		}
		for _, start := range starts {
			h.now = max(h.now+sessionGap, firstDay.UnixMicro()+int64(n)*day+start)
			h.sit()
		}
	}
	return h.made
}

// sessionsOn returns their times on the nth day, which has the given chance of having any.
func (h *visitor) sessionsOn(n int, chance float64) (starts []int64) {
	count := 0
	switch {
	case h.sessions > 0:
		count = int(math.Ceil(h.sessions*float64(n+1))) - int(math.Ceil(h.sessions*float64(n)))
	case h.random.Float64() < chance:
		count = 1
		for wait := h.random.ExpFloat64(); wait < h.traits[SessionsPerDay]-1; wait += h.random.ExpFloat64() {
			count++
		}
	}
	const hour = 3600 * second
	for range count {
		starts = append(starts, int64(min(pick(h.pages.Hours, h.random.Float64()), 23))*hour+h.random.Int64N(hour))
	}
	slices.Sort(starts)
	return starts
}

func (h *visitor) sit() {
	length := h.PagesPerSession
	if h.IsApp() {
		h.useApp(h.pagesPerSession())
		return
	}
	if length == 0 {
		spread, score := h.pages.SessionSpread, min(h.random.NormFloat64(), mostScore)
		length = 1 + int(max(h.traits[VisitsPerSession]-1, 0)*math.Exp(spread*score-spread*spread/2)/normalShareBelow(mostScore-spread)+h.random.Float64())
	}
	for range length {
		host := h.pages.last
		if h.lastDay[host] != h.today || h.random.Float64() >= h.traits[Stays] {
			host = h.nextHost()
			h.arrivals, h.lastDay[host] = append(h.arrivals, host), h.today
		}
		h.add(Visit{Site: host, Host: host, Page: h.pages.choose(host)})
	}
}

// add stays on an app's recorded page until its last request at least, since an app shows one page at a time.
func (h *visitor) add(v Visit) {
	v.Time = h.now
	h.made = append(h.made, v)
	pause := int64(h.pages.Pause.At(h.random.Float64()) * second)
	if site := v.recorded.site; site != nil {
		page := site.Pages[v.recorded.page]
		pause = max(pause, page[len(page)-1].Start+1)
	}
	h.now += pause
}

// useApp follows the tour. Without one it opens one of the given sites, or else a typical one, at its first page. Where several were recorded, it stays among them.
func (h *visitor) useApp(length int) {
	if h.Pages != nil && h.Pages.tour != nil {
		for n := range length {
			place := h.Pages.tour[n%len(h.Pages.tour)]
			h.add(Visit{Site: place.site.site, Host: place.site.site, recorded: place, isRecorded: true})
		}
		return
	}
	var site *Site
	host := id(hostRoot).child(h.Seed)
	if h.Pages != nil {
		site = h.Pages.Sites[h.random.IntN(len(h.Pages.Sites))]
		host = site.site
	}
	for n := range length {
		v := Visit{Site: host, Host: host, recorded: pagePlace{site: site}}
		v.isRecorded = site != nil && (n == 0 || len(site.Pages) > 1)
		switch {
		case n == 0:
			h.pages.last, h.pages.lastPage = v.Host, 0
		case v.isRecorded:
			v.recorded.page = h.random.IntN(len(site.Pages))
		default:
			v.Page = h.pages.choose(v.Host)
		}
		h.add(v)
	}
}

// nextHost takes the first of these choices that has a host to offer: one of today's, a new one, the last active day's, any earlier one.
func (h *visitor) nextHost() id {
	happens := func(t Trait) bool { return h.random.Float64() < h.traits[t] }
	var host id
	if happens(ReturnsToday) {
		host = h.knownHost(0, 0)
	}
	if host == 0 && !happens(Explores) {
		if !happens(ReturnsFromLast) {
			host = h.knownHost(2, math.MaxInt64)
		}
		if host == 0 {
			host = h.knownHost(1, 1)
		}
	}
	return cmp.Or(host, h.person.child(hostRoot).child(uint64(len(h.arrivals))))
}

// knownHost draws a host last seen so many active days ago, in proportion to how often it was come to. It returns 0 for none.
func (h *visitor) knownHost(fewestDays, mostDays int64) id {
	const tries = 400
	for try := 0; len(h.arrivals) > 0 && try < tries; try++ {
		host := h.arrivals[h.random.IntN(len(h.arrivals))]
		if daysAgo := h.today - h.lastDay[host]; host != h.pages.last && fewestDays <= daysAgo && daysAgo <= mostDays {
			return host
		}
	}
	return 0
}
