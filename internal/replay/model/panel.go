package model

import (
	"cmp"
	"slices"
	"sync"
)

// People differ so much that a few dozen drawn by chance would have a median of their own. So many are drawn, whose
// visits cost little, and those who are modelled are taken evenly from the lightest to the heaviest.
const panelSize = 1024

// A panelKey is all that built-in visits depend on.
type panelKey struct {
	habits          *Habits
	seed            uint64
	days            int
	sittings        float64
	pagesPerSitting int
}

// panels hold, by panelKey, a function that gives the drawn people from the lightest up.
var panels sync.Map

// panelMember returns which of the drawn people is the nth to be modelled.
func (m *Model) panelMember(n int) int {
	if n >= panelSize-1 {
		return n + 1
	}
	ranked, _ := panels.LoadOrStore(panelKey{m.habits(), m.Seed, m.Days, m.Sittings, m.PagesPerSitting}, sync.OnceValue(m.rankPanel))
	return ranked.(func() []int)()[int(evenShare(n)*panelSize)]
}

func (m *Model) rankPanel() []int {
	people, uses := make([]int, panelSize), make([]float64, panelSize)
	for n := range people {
		people[n], uses[n] = n, dailyUse(m.habitOf(n).visits())
	}
	slices.SortStableFunc(people, func(a, b int) int { return cmp.Compare(uses[a], uses[b]) })
	return people
}

// dailyUse is about in proportion to a person's downloads: a first visit to a host costs most, and a page seen before least.
func dailyUse(visits []Visit) (use float64) {
	const forHost, forPage, forVisit = 3, 1.5, 1
	hosts, pages := map[id]bool{}, map[id]bool{}
	for _, v := range visits {
		hosts[v.Host], pages[v.Host.with(v.Page)] = true, true
	}
	if len(visits) == 0 {
		return 0
	}
	days := visits[len(visits)-1].Day() - visits[0].Day() + 1
	return (forHost*float64(len(hosts)) + forPage*float64(len(pages)) + forVisit*float64(len(visits))) / float64(days)
}
