package order

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// The queues, SizedQueue and Aging are checked through the naive versions of the policies that use them.

func TestFloatKeyKeepsOrder(t *testing.T) {
	floats := []float64{math.Inf(-1), -3e9, -1, -1e-300, 0, 1e-300, 1, 1.5, math.Inf(1)}
	for i, f := range floats {
		if KeyFloat(FloatKey(f)) != f || i > 0 && FloatKey(floats[i-1]) >= FloatKey(f) {
			t.Errorf("%g is out of order or does not come back", f)
		}
	}
}

func TestTournamentMatchesAScan(t *testing.T) {
	random, ranks := rand.New(rand.NewPCG(1, 1)), map[Slot][2]uint64{}
	var tournament Tournament
	for step := range uint64(20_000) {
		s := Slot(1 + random.Uint64N(1+step/100))
		switch old, entered := ranks[s]; {
		case entered && step%3 == 0:
			tournament.Remove(s)
			delete(ranks, s)
		case entered && step%3 == 1:
			ranks[s] = [2]uint64{old[0] + random.Uint64N(5), step}
			tournament.Raise(s, ranks[s][0], step)
		default:
			ranks[s] = [2]uint64{random.Uint64N(50), step}
			tournament.Set(s, ranks[s][0], step)
		}
		if random.IntN(3) > 0 || len(ranks) == 0 {
			continue
		}
		slots := slices.SortedFunc(maps.Keys(ranks), func(a, b Slot) int {
			return cmp.Or(cmp.Compare(ranks[a][0], ranks[b][0]), cmp.Compare(ranks[a][1], ranks[b][1]))
		})
		if got, _ := tournament.Min(); got != slots[0] {
			t.Fatalf("step %d: the lowest is %d, not %d", step, slots[0], got)
		}
		bound, visited := ranks[slots[0]][0]+10, 0
		tournament.Search(func(Slot, uint64) uint64 { visited++; return bound })
		if want := len(slices.DeleteFunc(slots, func(s Slot) bool { return ranks[s][0] > bound })); visited != want {
			t.Fatalf("step %d: the search visited %d, not %d", step, visited, want)
		}
	}
}

func TestKineticMatchesAScan(t *testing.T) {
	type line struct{ deadline, weight, tie int64 }
	random, lines, now := rand.New(rand.NewPCG(2, 2)), map[Slot]line{}, int64(0)
	var kinetic Kinetic
	for step := range int64(40_000) {
		now += random.Int64N(3)
		s := Slot(1 + random.Int64N(1+step/300))
		if _, entered := lines[s]; entered && step%2 == 0 {
			kinetic.Remove(s, now)
			delete(lines, s)
		} else {
			lines[s] = line{now + random.Int64N(400), random.Int64N(20), step}
			kinetic.Set(s, now, lines[s].deadline, lines[s].weight, uint64(step))
		}
		if random.IntN(4) > 0 || len(lines) == 0 {
			continue
		}
		want := slices.MaxFunc(slices.Collect(maps.Keys(lines)), func(a, b Slot) int {
			x, y := lines[a], lines[b]
			return cmp.Or(cmp.Compare((x.deadline-now)*x.weight, (y.deadline-now)*y.weight), cmp.Compare(y.tie, x.tie))
		})
		if got := kinetic.Max(now); got != want {
			t.Fatalf("step %d: the largest is %d, not %d", step, want, got)
		}
	}
}

func TestSketchNeverUndercountsAndForgets(t *testing.T) {
	var sketch Sketch
	sketch.Fit(100)
	for object := range uint32(100) {
		for range object % 20 {
			sketch.Add(object)
		}
	}
	sketch.Fit(1000)
	exact := 0
	for object := range uint32(100) {
		switch got, want := sketch.Estimate(object), min(int(object%20), counterMax); {
		case got < want:
			t.Errorf("object %d was seen %d times, not %d", object, want, got)
		case got == want:
			exact++
		}
	}
	for range sightingsToHalf * 1024 {
		sketch.Add(1000)
	}
	if exact < 95 || sketch.Estimate(19) != counterMax/2 {
		t.Errorf("%d estimates were exact, and a full counter became %d", exact, sketch.Estimate(19))
	}
}

func TestShortlistIsTheTopOfASort(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 9))
	for range 2000 {
		all := make([]Listed, random.IntN(30))
		for i := range all {
			all[i] = Listed{Score: random.Int64N(6), Tie: uint64(i), Cost: random.Int64N(5)}
		}
		bestFirst := func(a, b Listed) int { return cmp.Or(cmp.Compare(b.Score, a.Score), cmp.Compare(a.Tie, b.Tie)) }
		sum, sorted := random.Int64N(50)-2, slices.SortedFunc(slices.Values(all), bestFirst)
		var want []Listed
		for n, lacking := 0, sum; n < len(sorted) && want == nil; n++ {
			if lacking -= sorted[n].Cost; lacking <= 0 {
				want = sorted[:n+1]
			}
		}
		got := Shortlist(all, sum)
		if !slices.Equal(slices.SortedFunc(slices.Values(got), bestFirst), want) || got != nil && got[len(got)-1] != want[len(want)-1] {
			t.Fatalf("for %d got %v, want %v", sum, got, want)
		}
	}
}

func TestAgingYieldsEverySlotAtLeastSoOld(t *testing.T) {
	const now = 1000
	random, scores := rand.New(rand.NewPCG(1, 2)), map[Slot]float64{}
	var aging Aging
	for s := Slot(1); s < now; s++ {
		weight := 1 + random.ExpFloat64()*1e4
		aging.Push(s, float64(s), weight)
		scores[s] = (now - float64(s)) * weight
	}
	for _, least := range []float64{1, 1e5, 1e6, 1e7} {
		found := slices.Collect(aging.AtLeast(now, least))
		for s, score := range scores {
			if isFound := slices.Contains(found, s); score >= least && !isFound || score < least/2 && isFound {
				t.Fatalf("at least %g: a score of %g is found: %v", least, score, isFound)
			}
		}
	}
}
