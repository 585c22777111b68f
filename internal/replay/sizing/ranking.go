package sizing

import (
	"cmp"
	"slices"

	"pocketcache/internal/replay/bootstrap"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// A Ranking compares the policies at one size.
type Ranking struct {
	Standings []Standing // best first
	// Winner and RunnerUp are the first two deployable policies; nil where there is none.
	Winner, RunnerUp *Standing
	// Low and High bound the lead, as a share, with 95% confidence. Both are 0 if the verdict is TooFewPeople.
	Low, High float64
	Verdict   Verdict
}

// A Standing is one policy's result in a ranking.
type Standing struct {
	Policy  policy.Spec
	Share   float64 // of all that was asked for, in the question's metric
	Savings simulation.Savings
	people  []share
}

// A Verdict says whether a lead would hold for other people.
type Verdict string

// The verdicts.
const (
	BeyondNoise  Verdict = "beyond noise"
	WithinNoise  Verdict = "within noise"
	TooFewPeople Verdict = "too few people"
	Unopposed    Verdict = "unopposed"
)

// ranking returns nil until its trials have run.
func (s *sizer) ranking() *Ranking {
	ranking := &Ranking{Verdict: Unopposed}
	for _, spec := range s.config.Policies {
		if t := s.trials.get(spec, s.Size); t != nil {
			saved, whole := s.Metric.Of(t.counts.Savings)
			standing := Standing{spec, render.Share(saved, whole), t.counts.Savings, t.people}
			ranking.Standings = append(ranking.Standings, standing)
		}
	}
	if len(ranking.Standings) < len(s.config.Policies) {
		return nil
	}
	slices.SortStableFunc(ranking.Standings, func(a, b Standing) int { return cmp.Compare(b.Share, a.Share) })
	for i := range ranking.Standings {
		switch next := &ranking.Standings[i]; {
		case !simulation.Deployable(next.Policy):
		case ranking.Winner == nil:
			ranking.Winner = next
		case ranking.RunnerUp == nil:
			ranking.RunnerUp = next
		}
	}
	return ranking
}

// judge draws the same people for both policies, so that only their difference varies.
func (ranking *Ranking) judge(people int, seed uint64) {
	if ranking.RunnerUp == nil {
		return
	}
	if people < bootstrap.MinPeople {
		ranking.Verdict = TooFewPeople
		return
	}
	ranking.Low, ranking.High = bootstrap.Interval(len(ranking.Winner.people), seed, func(draws []int) float64 {
		var lead, whole float64
		for i, n := range draws {
			p := &ranking.Winner.people[i]
			lead += float64(n) * float64(p.saved-ranking.RunnerUp.people[i].saved)
			whole += float64(n) * float64(p.whole)
		}
		return lead / max(whole, 1)
	})
	ranking.Verdict = WithinNoise
	if ranking.Low > 0 {
		ranking.Verdict = BeyondNoise
	}
}
