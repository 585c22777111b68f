package sizing

import (
	"maps"
	"math"
	"slices"

	"pocketcache/internal/replay/simulation"
)

// A curve is one policy's runs on one cache, by index in the grid. It runs each size at most once, and only when asked.
type curve struct {
	grid       []int64
	everything int64 // the bytes of all that the cache could store
	run        func(bytes int64) (simulation.Outcome, error)
	outcomes   map[int]simulation.Outcome
	err        error // the first; nothing runs after it
}

func (c *curve) at(index int) simulation.Outcome {
	outcome, known := c.outcomes[index]
	if !known && c.err == nil {
		outcome, c.err = c.run(c.grid[index])
		c.outcomes[index] = outcome
	}
	return outcome
}

// runAll goes up the grid until more room changes nothing.
func (c *curve) runAll() {
	for index := 0; index < len(c.grid) && c.err == nil; index++ {
		if c.at(index).NeverEvicted {
			return
		}
	}
}

// A goal is a share of an unlimited cache's savings, for one person.
type goal struct {
	target float64 // in percent
	kept   func(simulation.Outcome) float64
	noise  float64 // in points: how far the share may wander from one size to the next
}

// A probe is a run, on scales that make a curve nearly straight, so that a line through two foretells where the goal is met.
type probe struct {
	index     int
	logSize   float64
	shortfall float64 // the root of the points lost, less the root of those that the goal allows: 0 at the goal
}

const (
	longestLeap = 4 // doublings
	// linearTries is how often a search follows the line, before it halves its range every other time.
	linearTries = 5
)

// search finds two neighbouring sizes of which only the larger reaches the goal, and returns that one's index,
// or the grid's length. It starts from the runs made so far, or else from the guess.
func (c *curve) search(g goal, guess int64) int {
	for try := 0; c.err == nil; try++ {
		low, high := c.bracket(g)
		if high.index-low.index == 1 {
			return c.lookBelow(g, high.index)
		}
		from, to := low, high
		if low.index < 0 || high.index == len(c.grid) { // the line goes through the size that holds everything
			to = probe{logSize: math.Log2(float64(c.everything + 1)), shortfall: -math.Sqrt(100 - g.target)}
		}
		if low.index < 0 {
			from = high
		}
		index, _ := slices.BinarySearch(c.grid, guess)
		switch {
		case len(c.outcomes) == 0:
		case try >= linearTries && try%2 == 1 || from.shortfall == to.shortfall:
			index = (low.index + high.index) / 2
		default:
			leap := (to.logSize - from.logSize) * from.shortfall / (from.shortfall - to.shortfall)
			leap = min(max(leap, -longestLeap), longestLeap)
			index, _ = slices.BinarySearch(c.grid, int64(math.Exp2(from.logSize+leap)))
		}
		c.at(min(max(index, low.index+1), high.index-1))
	}
	return len(c.grid)
}

// bracket returns the smallest run that reaches the goal, and the run below it. Where there is none, the index is just off the grid.
func (c *curve) bracket(g goal) (low, high probe) {
	low.index = -1
	for _, index := range slices.Sorted(maps.Keys(c.outcomes)) {
		kept := g.kept(c.outcomes[index])
		p := probe{index, math.Log2(float64(c.grid[index])), math.Sqrt(max(100-kept, 0)) - math.Sqrt(100-g.target)}
		if kept >= g.target {
			return low, p
		}
		low = p
	}
	return low, probe{index: len(c.grid)}
}

// lookBelow goes on down while sizes fail so narrowly that a smaller one might not.
func (c *curve) lookBelow(g goal, first int) int {
	for index := first - 1; index >= 0; index-- {
		outcome := c.at(index)
		if c.err != nil {
			break
		}
		// A cache that evicts seldom, and much at once, may lose more or less by chance: the fewer its passes, the more so.
		luck := (100 - g.target) / math.Sqrt(float64(max(outcome.Counts(0).Passes, 1)))
		if g.kept(outcome) < g.target-max(g.noise, luck) {
			break
		}
		if g.kept(outcome) >= g.target {
			first = index
		}
	}
	return first
}

// countTarget counts the person at each size that reaches the goal. A size that was not run counts as the next smaller that was.
// It returns the first such index, or the grid's length, and whether a larger size fails again.
func (c *curve) countTarget(g goal, changes []int32) (first int, dips bool) {
	first = len(c.grid)
	reaching := false
	for _, index := range slices.Sorted(maps.Keys(c.outcomes)) {
		reaches := g.kept(c.outcomes[index]) >= g.target
		switch {
		case reaches && !reaching:
			changes[index]++
			first = min(first, index)
		case reaching && !reaches:
			changes[index]--
			dips = true
		}
		reaching = reaches
	}
	return first, dips
}
