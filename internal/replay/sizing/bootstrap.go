package sizing

import (
	"math/rand/v2"
	"slices"
)

const resamples = 2000

// nearestRank returns the index of the least value that covers the percentage of n sorted values.
func nearestRank(n, percent int) int { return max((n*percent+99)/100-1, 0) }

// bootstrap resamples n people with replacement, and returns the middle 95% of a
// statistic that is given how often each was drawn.
func bootstrap(n int, seed uint64, statistic func(draws []int) float64) (low, high float64) {
	random, draws, values := rand.New(rand.NewPCG(seed, 1)), make([]int, n), make([]float64, resamples)
	for i := range values {
		clear(draws)
		for range n {
			draws[random.IntN(n)]++
		}
		values[i] = statistic(draws)
	}
	slices.Sort(values)
	const tail = resamples * 25 / 1000
	return values[tail], values[resamples-1-tail]
}

// A rank is a percentile's index among sorted people, with its interval. It serves every policy alike.
type rank struct {
	at, low, high int
	hasInterval   bool
}

func bootstrapRank(n, percent int, seed uint64) rank {
	r := rank{at: nearestRank(n, percent), hasInterval: n >= minPeople}
	if r.hasInterval {
		low, high := bootstrap(n, seed, func(draws []int) float64 {
			index := 0
			for covered := draws[0]; covered <= r.at; covered += draws[index] {
				index++
			}
			return float64(index)
		})
		r.low, r.high = int(low), int(high)
	}
	return r
}
