package model

import (
	"cmp"
	"fmt"
	"math"

	"pocketcache/internal/prose"
)

// MostRequests is what one cache's people may make. They are in memory together, in about 2 GiB.
const MostRequests = 8_000_000

// CheckSize refuses a model that would not fit in memory, before it makes any request.
func (m *Model) CheckSize() error {
	perVisit := m.newBrowsing(0).web.requestsPerPage()
	visits := m.typicalVisits()
	if visits*perVisit <= MostRequests {
		visits = m.visitsOfOneCache()
	}
	if visits*perVisit <= MostRequests {
		return nil
	}
	who, fewer := "one person", "--days, --sessions or --pages-per-session"
	if m.Histories != nil {
		fewer = "--days, or a file with fewer visits"
	}
	if m.Shared {
		who, fewer = "the people who share a cache", "--people, "+fewer
	}
	return fmt.Errorf("%s would make about %s visits of %.0f requests each, and the limit is %s requests: give fewer %s",
		who, prose.Number(int64(visits)), perVisit, prose.Number(MostRequests), fewer)
}

func (p *Pages) requestsPerPage() float64 {
	var pages, requests int
	for _, site := range p.Sites {
		for _, page := range site.Pages {
			pages++
			requests += len(page)
		}
	}
	return float64(requests) / float64(pages)
}

// typicalVisits are those of a middling built-in person, without making any.
func (m *Model) typicalVisits() float64 {
	sessions, pages := math.Exp(m.habits().Mean[SessionsPerDay]), math.Exp(m.habits().Mean[VisitsPerSession])
	switch {
	case m.Histories != nil:
		return 0
	case m.IsApp():
		sessions, pages = defaultSessions, float64(m.pagesPerSession())
	}
	return float64(m.Days) * cmp.Or(m.Sessions, sessions) * cmp.Or(float64(m.PagesPerSession), pages)
}

// visitsOfOneCache are the heaviest person's, or everyone's if they share it. Of built-in people it counts a sample.
func (m *Model) visitsOfOneCache() float64 {
	people, count := min(m.People, DefaultPeople), func(n int) int { return len(m.visitorOf(n).visits()) }
	if m.Histories != nil {
		people, count = m.Histories.People(), func(n int) int { return len(m.Histories.people[n].visits) }
	}
	var most, sum int
	for n := range people {
		visits := count(n)
		most = max(most, visits)
		sum += visits
	}
	if m.Shared {
		return float64(sum) / float64(people) * float64(m.People)
	}
	return float64(most)
}
