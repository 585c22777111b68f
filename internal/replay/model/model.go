// Package model joins pages to visits, and makes weeks of each person's requests.
// What it makes is modelled: docs/model.md has its assumptions, and docs/validation.md how well they hold.
package model

import (
	"cmp"
	"fmt"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/trace"
)

// The sizes of a study, unless the user gives others.
const (
	DefaultPeople = 31
	DefaultDays   = 28
	DemoPeople    = 6
	DemoDays      = 14
	// DefaultHistoryDays is about what a browser's history holds.
	DefaultHistoryDays = 90
	MostPeople         = 100_000
	MostDays           = 366
)

// An app is assumed to be used this much, unless the user says.
const defaultSessions, defaultPagesPerSession = 3, 5

// A Model makes people. The same Model always makes the same ones, and is safe for concurrent use.
type Model struct {
	People, Days int
	Seed         uint64
	Fitted       *Fitted // nil for the built-in figures

	Pages     *Pages     // nil for the built-in web
	Histories *Histories // nil for built-in habits

	Desktop bool // built-in habits are those of desktop users, not of phone users
	OneApp  bool // without Pages and Histories, each person uses one typical site and nothing else
	Shared  bool // people will share a cache, so a site must be the same for all

	// Sessions a day and PagesPerSession replace the built-in habits' own, if not 0.
	Sessions        float64
	PagesPerSession int
	// ReleaseEvery gives a site's own scripts and style sheets new URLs; 0 leaves that to the measured rates.
	ReleaseEvery time.Duration
	// Release, if it is set, says which files each of those changes.
	Release *Release
	// NewPerDay is the share of an app's images that are new each day; nil leaves that to the measured rates, or for a native app to a default.
	NewPerDay *float64

	Scenario
}

// A Scenario varies the two things that are least known. The zero value varies nothing.
type Scenario struct {
	Use    Use
	Change Change
}

// A Use scales the sessions.
type Use int8

// The uses.
const (
	LightUse Use = -1 // half of them
	HeavyUse Use = 1  // twice as many
)

// A Change scales the measured rates of change.
type Change int8

// The changes. The rates were measured on quiet sites, so they are more likely too low than too high.
const (
	SlowChange Change = -1 // half as often
	FastChange Change = 1  // four times as often
)

// Extremes are the scenarios that bound an answer.
var Extremes = []Scenario{{LightUse, SlowChange}, {LightUse, FastChange}, {HeavyUse, SlowChange}, {HeavyUse, FastChange}}

func (u Use) String() string    { return [...]string{"light", "usual", "heavy"}[u+1] }
func (c Change) String() string { return [...]string{"slow", "measured", "fast"}[c+1] }

func (c Change) speed() float64 { return [...]float64{0.5, 1, 4}[c+1] }

func (m *Model) fitted() *Fitted {
	if m.Fitted != nil {
		return m.Fitted
	}
	return BuiltIn()
}

func (m *Model) habits() *Habits {
	if m.Desktop {
		return &m.fitted().Desktop
	}
	return &m.fitted().Phone
}

// IsApp reports whether people use one app, and do not browse the web.
func (m *Model) IsApp() bool {
	if m.Pages == nil {
		return m.OneApp && m.Histories == nil
	}
	return m.Histories == nil && !m.Pages.isWeb()
}

// IsOwnApp reports whether that app is one whose pages the user gave.
func (m *Model) IsOwnApp() bool { return m.Pages != nil && m.IsApp() }

func (m *Model) person(n int) id { return id(m.Seed).child(personRoot).child(uint64(n)) }

// Name returns the nth person's, which says nothing of whose visits they are.
func Name(n int) string { return fmt.Sprintf("synthetic-%d", n+1) }

// Visits returns the nth person's, in time order.
func (m *Model) Visits(n int) []Visit {
	var visits []Visit
	switch {
	case m.Histories != nil:
		visits = m.Histories.visitsOf(n, m.habits(), m.person(n))
	case m.IsApp():
		visits = m.visitorOf(n).visits()
	default:
		visits = m.visitorOf(m.panelMember(n)).visits()
	}
	return scaleUse(visits, m.Use, m.person(n))
}

// Browse passes on each of the nth person's requests, as a phone with no HTTP cache would record it. The record is reused.
func (m *Model) Browse(n int, add func(*db.Record)) {
	visits := m.Visits(n)
	if len(visits) == 0 {
		return
	}
	person := m.person(n)
	b := m.newBrowsing(person)
	b.began = visits[0].Time / second
	b.chooseStandIns(visits)
	loads := uint64(0)
	for session := range Sessions(visits) {
		first := loads
		for i := range session {
			b.load(&session[i], person.child(loads), person.child(first), add)
			loads++
		}
	}
}

// Trace returns some people's requests, from the first up to but not including the last.
func (m *Model) Trace(first, last int, filters trace.Options) (*trace.Trace, error) {
	return trace.Generate(last-first, filters, func(n int, add func(*db.Record)) string {
		m.Browse(first+n, add)
		return Name(first + n)
	})
}

// pagesPerSession is an app's. By default a session is its tour, if it has one.
func (m *Model) pagesPerSession() int {
	if m.Pages != nil && m.Pages.tour != nil {
		return cmp.Or(m.PagesPerSession, len(m.Pages.tour))
	}
	return cmp.Or(m.PagesPerSession, defaultPagesPerSession)
}

// VisitsAMonth returns the median person's sessions in an app, or 0 on the web.
func (m *Model) VisitsAMonth() float64 {
	if !m.IsApp() {
		return 0
	}
	return 30 * cmp.Or(m.Sessions, defaultSessions)
}

// IsNative reports whether the app has screens in place of pages.
func (m *Model) IsNative() bool { return m.Pages != nil && m.Pages.isNative }

// Feed returns the share of images that are new each day, and whether they change so.
func (m *Model) Feed() (share float64, isFeed bool) {
	const assumed = 0.5
	if m.NewPerDay != nil {
		return *m.NewPerDay, true
	}
	return assumed, m.IsNative()
}
