package sizing

import "pocketcache/internal/replay/bootstrap"

// nearestRank returns the index of the least value that covers the percentage of n sorted values.
func nearestRank(n, percent int) int { return max((n*percent+99)/100-1, 0) }

// A rank is a percentile's index among sorted people, with its interval. It serves every policy alike.
type rank struct {
	at, low, high int
	hasInterval   bool
}

func bootstrapRank(n, percent int, seed uint64) rank {
	r := rank{at: nearestRank(n, percent), hasInterval: n >= bootstrap.MinPeople}
	if r.hasInterval {
		low, high := bootstrap.Interval(n, seed, func(draws []int) float64 {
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
