package model

import (
	"cmp"
	"slices"
	"sync"
)

// People differ so much that a few dozen drawn by chance would have a median of their own. So many are drawn, whose
// visits cost little, and those who are modelled are taken evenly from the lightest to the heaviest.
const panelSize = 1024

// A panelKey is all that the ranking depends on.
type panelKey struct {
	habits          *Habits
	pages           *Pages
	seed            uint64
	days            int
	sessions        float64
	pagesPerSession int
}

// panels hold, by panelKey, a function that gives the drawn people from the lightest up.
var panels sync.Map

// panelMember returns which of the drawn people is the nth to be modelled.
func (m *Model) panelMember(n int) int {
	if n >= panelSize-1 {
		return n + 1
	}
	ranked, _ := panels.LoadOrStore(panelKey{m.habits(), m.Pages, m.Seed, m.Days, m.Sessions, m.PagesPerSession}, sync.OnceValue(m.rankPanel))
	return ranked.(func() []int)()[int(evenShare(n)*panelSize)]
}

func (m *Model) rankPanel() []int {
	b := m.newBrowsing(0)
	_, mean := b.weighWeb()
	people, downloads := make([]int, panelSize), make([]float64, panelSize)
	for n := range people {
		people[n] = n
		downloads[n] = b.dailyDownloads(m.visitorOf(n).visits(), mean)
	}
	slices.SortStableFunc(people, func(a, b int) int { return cmp.Compare(downloads[a], downloads[b]) })
	return people
}

// dailyDownloads estimates a person's, if every site had the given weight.
func (b *browsing) dailyDownloads(visits []Visit, w weight) (bytes float64) {
	for _, use := range hostUses(visits) {
		downloaded, _ := b.traffic(use, w)
		bytes += downloaded / float64(visits[len(visits)-1].Day()-visits[0].Day()+1)
	}
	return bytes
}
