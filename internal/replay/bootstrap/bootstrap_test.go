package bootstrap

import (
	"math"
	"math/rand/v2"
	"testing"
)

// People's requests differ as real ones' do, and their gains are 0 on average. docs/replay.md quotes the coverage.
func TestAnIntervalCoversTheTruthMoreOftenWithMorePeople(t *testing.T) {
	const studies = 400
	for people, least := range map[int]int{MinPeople: 75, 18: 85, 50: 90} {
		random, covered := rand.New(rand.NewPCG(1, 2)), 0
		for study := range uint64(studies) {
			requests, gains := make([]float64, people), make([]float64, people)
			for i := range people {
				requests[i] = math.Exp(random.NormFloat64())
				gains[i] = requests[i] * random.NormFloat64()
			}
			low, high := Interval(people, study, func(draws []int) float64 {
				var gained, asked float64
				for i, times := range draws {
					gained += float64(times) * gains[i]
					asked += float64(times) * requests[i]
				}
				return gained / asked
			})
			if low <= 0 && high >= 0 {
				covered++
			}
		}
		percent := 100 * covered / studies
		t.Logf("%d people: %d%%", people, percent)
		if percent < least || percent > 97 {
			t.Errorf("with %d people it covers %d%%", people, percent)
		}
	}
}
