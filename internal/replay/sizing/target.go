package sizing

import (
	"cmp"
	"math"
	"slices"

	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// Never is a budget that no size in the grid reaches.
const Never = math.MaxInt64

// Budgets are the sizes at which people reach the target.
type Budgets struct {
	Needs  []Need  // in the order of the policies
	Best   *Need   // the deployable policy with the lowest budget; nil if there is none
	Own    *Need   // the profile's own policy; nil if it was not run
	Advice *Advice // nil if no size reaches the target
	Tried  []int64 // the sizes that were run for someone; ascending

	Unlimited *Point
	// OwnDefault is the profile's own policy at its default size; nil if that was not run.
	OwnDefault *Point
}

// A Need is one policy's budget. A size is the smallest at which so many people get the target at that very size.
type Need struct {
	Policy            policy.Spec
	Median, NineInTen Estimate // 0 if the input gives no budget
	AtMedian          *Point   // nil without such a size
	ByPerson          []int64  // the size at which each first gets the target; ascending
	Enough            []int    // by index in the grid, the people who get it
	Dips              int      // people for whom some larger size falls below the target again
}

// An Estimate is a budget with its 95% bootstrap interval, which is 0 to 0 with too few people.
type Estimate struct{ Bytes, Low, High int64 }

// Advice is the smallest size that reaches the target and that the setting takes: with the profile's own policy, or else the best.
type Advice struct {
	Choice
	Need    *Need
	IsShort bool   // no such size reaches it, and this is the largest
	Both    *Point // the smallest that keeps the target share of the hits and of the data; nil if none does
}

func isSize(bytes int64) bool { return bytes > 0 && bytes != Never }

// budgets answers as far as the trials so far allow, and asks for those that it lacks.
func (s *targetSearch) budgets(r *Result) *Budgets {
	policies, seed := s.config.Policies, s.config.PolicyOptions.Seed
	middle, tail := bootstrapRank(r.Gaining, 50, seed), bootstrapRank(r.Gaining, 90, seed)
	b := &Budgets{Needs: make([]Need, len(policies)), Tried: []int64{}, Unlimited: s.trials.timed(policies[0], 0).point()}
	advised := -1
	for i, spec := range policies {
		need := &b.Needs[i]
		need.Policy = spec
		if r.Gaining > 0 && r.Refusal == "" {
			need.Median, need.NineInTen = s.estimate(i, middle), s.estimate(i, tail)
			need.AtMedian = s.timed(i, need.Median.Bytes)
		}
		if simulation.Deployable(spec) && (b.Best == nil || need.compare(b.Best) < 0) {
			b.Best, advised = need, i
		}
	}
	if s.own >= 0 {
		b.Own, advised = &b.Needs[s.own], s.own
		if size := s.config.Profile.DefaultSize; slices.Contains(s.Grid, size) {
			b.OwnDefault = s.timed(s.own, size)
		}
	}
	if advised >= 0 && isSize(b.Needs[advised].Median.Bytes) {
		b.Advice = s.advise(advised, &b.Needs[advised], middle.at+1)
	}
	return b
}

// stated is [targetSearch.smallest] for a size that the result will state, and so must be run for everyone.
func (s *targetSearch) stated(policy int, d demand) (int64, *Point) {
	bytes := s.smallest(policy, d)
	if bytes == Never {
		return bytes, nil
	}
	return bytes, s.trials.get(s.config.Policies[policy], bytes).point()
}

func (s *targetSearch) timed(policy int, bytes int64) *Point {
	if bytes == Never {
		return nil
	}
	return s.trials.timed(s.config.Policies[policy], bytes).point()
}

func (s *targetSearch) estimate(policy int, r rank) (e Estimate) {
	e.Bytes, _ = s.stated(policy, demand{people: r.at + 1})
	if r.hasInterval {
		e.Low, e.High = s.smallest(policy, demand{people: r.low + 1}), s.smallest(policy, demand{people: r.high + 1})
	}
	return e
}

func (s *targetSearch) advise(policy int, need *Need, people int) *Advice {
	advice, bytes := &Advice{Choice: Choice{Policy: need.Policy}, Need: need}, need.Median.Bytes
	if policy == s.own && s.config.Profile.Setting != nil {
		bytes = s.settable(advice, people)
	}
	advice.Point = s.timed(policy, bytes)
	// The size that keeps both is given whether or not the setting takes it, but is never below the one to set.
	_, advice.Both = s.stated(policy, demand{people: people, ofBoth: true, allowed: func(size int64) bool { return size >= bytes }})
	return advice
}

// settable returns the size to advise for the profile's own policy.
func (s *targetSearch) settable(advice *Advice, people int) int64 {
	setting := s.config.Profile.Setting
	advice.FreezesUpTo = setting.FreezesUpTo
	d := demand{people: people, allowed: func(size int64) bool { return setting.Takes(size) && size > advice.FreezesUpTo }}
	bytes := s.smallest(s.own, d)
	for s.timed(s.own, bytes).freezes() {
		advice.FreezesUpTo = withFreezeMargin(bytes)
		bytes = s.smallest(s.own, d)
	}
	if bytes != Never {
		return bytes
	}
	for _, size := range slices.Backward(s.Grid) {
		if d.allowed(size) {
			advice.IsShort = true
			return size
		}
	}
	return advice.Need.Median.Bytes
}

// withFreezeMargin goes beyond a size that froze, which also spares passes.
func withFreezeMargin(bytes int64) int64 { return bytes + bytes/4 }

// compare ranks by the median budget, then by that for nine in ten, then by the data saved.
func (n *Need) compare(other *Need) int {
	saved := func(n *Need) int64 {
		if n.AtMedian == nil {
			return 0
		}
		return n.AtMedian.HitBytes
	}
	return cmp.Or(
		cmp.Compare(n.Median.Bytes, other.Median.Bytes),
		cmp.Compare(n.NineInTen.Bytes, other.NineInTen.Bytes),
		cmp.Compare(saved(other), saved(n)),
	)
}
