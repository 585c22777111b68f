// Package bootstrap says how far a figure might move with other people, by drawing those at hand with replacement.
package bootstrap

import (
	"iter"
	"math/rand/v2"
	"slices"
)

const (
	// MinPeople is the fewest who get an interval. With fewer, not even their whole range covers their median with 95% confidence.
	MinPeople = 6
	resamples = 2000
)

// Resamples yields, again and again, how often each of n people is drawn. The slice is reused.
func Resamples(n int, seed uint64) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		random, draws := rand.New(rand.NewPCG(seed, 1)), make([]int, n)
		for range resamples {
			clear(draws)
			for range n {
				draws[random.IntN(n)]++
			}
			if !yield(draws) {
				return
			}
		}
	}
}

// Middle returns the ends of the middle 95% of the values, which it sorts.
func Middle(values []float64) (low, high float64) {
	slices.Sort(values)
	tail := len(values) * 25 / 1000
	return values[tail], values[len(values)-1-tail]
}

// Interval returns the 95% interval of a statistic of n people.
func Interval(n int, seed uint64, statistic func(draws []int) float64) (low, high float64) {
	var values []float64
	for draws := range Resamples(n, seed) {
		values = append(values, statistic(draws))
	}
	return Middle(values)
}
