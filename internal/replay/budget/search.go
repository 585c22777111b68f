package budget

import (
	"maps"
	"math"
	"slices"

	"pocketcache/internal/replay/simulation"
)

// A curve is one policy's runs on one cache, by place in the grid. It runs each size at most once, and only when asked.
type curve struct {
	grid       []int64
	everything int64 // the bytes of all that the cache could store
	run        func(place int) (simulation.Outcome, error)
	outcomes   map[int]simulation.Outcome
	err        error // the first; nothing runs after it
}

func (c *curve) at(place int) simulation.Outcome {
	outcome, known := c.outcomes[place]
	if !known && c.err == nil {
		outcome, c.err = c.run(place)
		c.outcomes[place] = outcome
	}
	return outcome
}

// runAll goes up the grid until more room changes nothing.
func (c *curve) runAll() {
	for place := 0; place < len(c.grid) && c.err == nil; place++ {
		if c.at(place).NeverEvicted {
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

// A probe is a point of a curve, on scales that make the curve nearly straight.
type probe struct {
	place   int
	logSize float64
	over    float64 // the root of the points lost, less that of what the goal allows
}

const (
	longestLeap = 4 // doublings
	// patience is how often a search trusts a straight line, before it halves its range every other time.
	patience = 5
)

// search finds two neighbouring sizes of which only the larger reaches the goal, and returns that one's place,
// or the grid's length. It starts from the runs made so far, or else from the guess.
func (c *curve) search(g goal, guess int64) int {
	for try := 0; c.err == nil; try++ {
		low, high := c.bracket(g)
		if high.place-low.place == 1 {
			return c.lookBelow(g, high.place)
		}
		from, to := low, high
		if low.place < 0 || high.place == len(c.grid) { // the line goes through the size that holds everything
			to = probe{logSize: math.Log2(float64(c.everything + 1)), over: -math.Sqrt(100 - g.target)}
		}
		if low.place < 0 {
			from = high
		}
		place, _ := slices.BinarySearch(c.grid, guess)
		switch {
		case len(c.outcomes) == 0:
		case try >= patience && try%2 == 1 || from.over == to.over:
			place = (low.place + high.place) / 2
		default:
			leap := (to.logSize - from.logSize) * from.over / (from.over - to.over)
			place, _ = slices.BinarySearch(c.grid, int64(math.Exp2(from.logSize+min(max(leap, -longestLeap), longestLeap))))
		}
		c.at(min(max(place, low.place+1), high.place-1))
	}
	return len(c.grid)
}

// bracket returns the smallest run that reaches the goal, and the run below it. Where there is none, the place is just off the grid.
func (c *curve) bracket(g goal) (low, high probe) {
	low.place = -1
	for _, place := range slices.Sorted(maps.Keys(c.outcomes)) {
		kept := g.kept(c.outcomes[place])
		p := probe{place, math.Log2(float64(c.grid[place])), math.Sqrt(max(100-kept, 0)) - math.Sqrt(100-g.target)}
		if kept >= g.target {
			return low, p
		}
		low = p
	}
	return low, probe{place: len(c.grid)}
}

// lookBelow goes on down while sizes fail so narrowly that a smaller one might not.
func (c *curve) lookBelow(g goal, first int) int {
	for place := first - 1; place >= 0; place-- {
		outcome := c.at(place)
		if c.err != nil {
			break
		}
		// With few evictions of much, it is luck what each catches.
		luck := (100 - g.target) / math.Sqrt(float64(max(outcome.Counts(0).Passes, 1)))
		if g.kept(outcome) < g.target-max(g.noise, luck) {
			break
		}
		if g.kept(outcome) >= g.target {
			first = place
		}
	}
	return first
}

// countTarget counts the person at each size that reaches the goal. A size that was not run counts as the next smaller that was.
// It returns the first such place, or the grid's length, and whether a larger size fails again.
func (c *curve) countTarget(g goal, changes []int32) (first int, dips bool) {
	first = len(c.grid)
	reaching := false
	for _, place := range slices.Sorted(maps.Keys(c.outcomes)) {
		reaches := g.kept(c.outcomes[place]) >= g.target
		switch {
		case reaches && !reaching:
			changes[place]++
			first = min(first, place)
		case reaching && !reaches:
			changes[place]--
			dips = true
		}
		reaching = reaches
	}
	return first, dips
}
