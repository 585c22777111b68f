package sizing

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/simulation"
)

// A tradeOff weighs one cache's size against its downloads.
type tradeOff struct {
	worth      float64 // the bytes of downloads a month that a byte of cache must save
	runs       *curve
	indexes    []int // in the grid, of the sizes that may be chosen; ascending
	least      int64 // the downloads of an unlimited cache
	withMargin func(bytes int64) (simulation.Outcome, error)

	best     int // among indexes
	bestCost float64
}

func (t *tradeOff) bytes(n int) int64 { return t.runs.grid[t.indexes[n]] }

func (t *tradeOff) downloads(n int) int64 {
	outcome := t.runs.at(t.indexes[n])
	if t.runs.err != nil {
		return t.least
	}
	return outcome.MonthlyDownloads()
}

// choose finds the size at which downloads and size together cost least, and goes up from there while that is on a cliff's edge.
func (t *tradeOff) choose(start int64) (cheapest int64, safe Use) {
	t.bestCost = math.Inf(1)
	first := sort.Search(len(t.indexes)-1, func(n int) bool { return t.bytes(n) >= start })
	downloads := t.try(first)
	t.searchBetween(-1, first, downloads)
	t.searchBetween(first, len(t.indexes), t.least)
	n := t.best
	for n+1 < len(t.indexes) && t.isOnCliff(n) {
		n++
	}
	return t.bytes(t.best), Use{t.bytes(n), t.downloads(n)}
}

func (t *tradeOff) try(n int) (downloads int64) {
	downloads = t.downloads(n)
	if cost := float64(downloads) + t.worth*float64(t.bytes(n)); cost < t.bestCost {
		t.best, t.bestCost = n, cost
	}
	return downloads
}

// searchBetween tries the sizes between two that could cost less than the best so far. None of them downloads less than the floor.
func (t *tradeOff) searchBetween(low, high int, floor int64) {
	costsNoLess := func(n int) bool { return float64(floor)+t.worth*float64(t.bytes(low+1+n)) >= t.bestCost }
	last := low + sort.Search(high-low-1, costsNoLess)
	if last == low || t.runs.err != nil {
		return
	}
	const longestStep = 2 * stepsToChoose
	middle := max((low+last+1)/2, last-longestStep)
	if low >= 0 {
		middle = min(middle, low+longestStep)
	}
	downloads := t.try(middle)
	t.searchBetween(middle, high, floor)
	t.searchBetween(low, middle, downloads)
}

// isOnCliff reports whether a quarter less room would cost much more: over twice what that room is worth, and a tenth of the downloads.
func (t *tradeOff) isOnCliff(n int) bool {
	withMargin, err := t.withMargin(t.bytes(n))
	t.runs.err = cmp.Or(t.runs.err, err)
	if t.runs.err != nil {
		return false
	}
	downloads := t.downloads(n)
	more := withMargin.MonthlyDownloads() - downloads
	return float64(more) > 2*t.worth*float64(t.bytes(n))/4 && more > downloads/10
}

// stepsToChoose are the sizes per doubling that one cache may choose. Near its least, the cost hardly tells finer ones apart.
const stepsToChoose = 4

// roundIndexes returns where in the grid the sizes are that a cache may choose.
func roundIndexes(grid []int64) (indexes []int) {
	round := cachespec.Grid(stepsToChoose)
	for index, bytes := range grid {
		if _, isRound := slices.BinarySearch(round, bytes); isRound {
			indexes = append(indexes, index)
		}
	}
	return indexes
}
