package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// linesShown is how many policies a chart shows at first; the others are a click away.
const linesShown = 7

// curves builds the report's charts from a study.
type curves struct {
	*Study
	places []int // of the sizes that are plotted
	hidden []bool
}

func newCurves(s *Study) *curves {
	c := &curves{Study: s, hidden: make([]bool, len(s.Policies))}
	c.places = slices.DeleteFunc(s.AscendingSizes(), func(place int) bool { return s.Cell(0, place).Capacity() == 0 })
	// A long sweep spends its width where the curves rise.
	const keptWhole = 6
	for len(c.places) > keptWhole && !c.anyLacksRoom(c.places[len(c.places)-2]) && !c.isAdvised(c.places[len(c.places)-1]) {
		c.places = c.places[:len(c.places)-1]
	}
	for len(c.places) > keptWhole && !c.anyHits(c.places[1]) {
		c.places = c.places[1:]
	}
	byHits := make([]int, len(s.Policies))
	for i := range byHits {
		byHits[i] = i
	}
	slices.SortStableFunc(byHits, func(a, b int) int { return cmp.Compare(c.totalHits(b), c.totalHits(a)) })
	for rank, i := range byHits {
		c.hidden[i] = rank >= linesShown && i != s.baseline() && s.Policies[i].Name() != "hp"
	}
	return c
}

func (c *curves) anyLacksRoom(place int) bool {
	for i := range c.Policies {
		if c.Avoidable(&c.Cell(i, place).Counts) > 0 {
			return true
		}
	}
	return false
}

// anyHits reports whether some real policy has a visible share of the possible hits.
func (c *curves) anyHits(place int) bool {
	const visible = 0.05
	for i, spec := range c.Policies {
		if (!spec.Oracle() || i == c.baseline()) && share(c.Cell(i, place).Hits, c.Unlimited.Hits) >= visible {
			return true
		}
	}
	return false
}

func (c *curves) isAdvised(place int) bool {
	return c.Answer.Advice != nil && c.Cell(0, place).Capacity() <= c.Answer.Advice.At.Bytes
}

func (c *curves) placeOf(spec policy.Spec) int {
	return slices.IndexFunc(c.Policies, func(other policy.Spec) bool { return other.String() == spec.String() })
}

// kept marks the advised size: what its policy saves, as shares of what an unlimited cache does.
func (c *curves) kept() *chart {
	advice := c.Answer.Advice
	ch := &chart{
		ID: "kept", Title: "What each size keeps, with " + c.policyName(advice.Policy), Unit: "%", yLabel: "% of an unlimited cache's", mark: advice.At.Bytes,
		Lines: []series{{Name: "hits", Look: policyLook(0)}, {Name: "data saved", Look: policyLook(1)}},
	}
	switch {
	case c.Answer.Everyone == 1:
	case advice.Curve != nil:
		ch.Note = "For the median person at each size."
	default:
		ch.Note = "Summed over all people, so the heaviest users weigh most."
	}
	for _, place := range c.places {
		cell := c.Cell(c.placeOf(advice.Policy), place)
		ch.sizes = append(ch.sizes, cell.Capacity())
		hits, data := share(cell.Hits, c.Unlimited.Hits), share(cell.HitBytes, c.Unlimited.HitBytes)
		if median := advice.Curve[cell.Size.Bytes]; median != nil {
			hits, data = median.HitsKept/100, median.DataKept/100
		}
		ch.Lines[0].Values, ch.Lines[1].Values = append(ch.Lines[0].Values, inPercent(hits)), append(ch.Lines[1].Values, inPercent(data))
	}
	return ch
}

func (c *curves) totalHits(policy int) (hits int64) {
	for _, place := range c.places {
		hits += c.Cell(policy, place).Hits
	}
	return hits
}

// chart plots a share, in percent, for each policy or for those that are no oracle.
func (c *curves) chart(ch chart, withOracles bool, value func(policy, place int) float64) *chart {
	for _, place := range c.places {
		ch.sizes = append(ch.sizes, c.Cell(0, place).Capacity())
	}
	for i, spec := range c.Policies {
		l := series{Name: marked(spec), Look: policyLook(i), Hidden: c.hidden[i]}
		if spec.Oracle() && !withOracles && i != c.baseline() {
			continue
		}
		if simulation.IsPlain(spec, oracleName) {
			l.Look = oracleLook
		}
		for _, place := range c.places {
			l.Values = append(l.Values, inPercent(value(i, place)))
		}
		ch.Lines = append(ch.Lines, l)
	}
	return &ch
}

func inPercent(share float64) float64 { return math.Round(share*1e4) / 100 }

func (c *curves) ratio(id, title, of string, ratio func(simulation.Savings) float64) *chart {
	ch := c.chart(chart{ID: id, Title: title, Unit: "%", yLabel: "% of " + of}, true,
		func(policy, place int) float64 { return ratio(c.Cell(policy, place).Savings) })
	ch.Lines = append(ch.Lines, series{
		Name: "unlimited", Look: unlimitedLook, Values: slices.Repeat([]float64{inPercent(ratio(c.Unlimited.Savings))}, len(c.places)),
	})
	return ch
}

func (c *curves) difference(id, title string, ratio func(simulation.Savings) float64) *chart {
	base := c.baseline()
	return c.chart(chart{ID: id, Title: title + ", less that of " + marked(c.Policies[base]), Unit: " points", yLabel: "percentage points"}, false,
		func(policy, place int) float64 {
			return ratio(c.Cell(policy, place).Savings) - ratio(c.Cell(base, place).Savings)
		})
}

func (c *curves) avoidableMisses() *chart {
	return c.chart(chart{
		ID: "avoidable-misses", Title: "Misses that a larger cache would avoid", Unit: "%", yLabel: "% of requests",
		Note: "The object was evicted, refused or too large.",
	}, true, func(policy, place int) float64 {
		cell := c.Cell(policy, place)
		return share(c.Avoidable(&cell.Counts), cell.Requests)
	})
}

func (c *curves) spread() *chart {
	return c.chart(chart{
		ID: "people", Title: "People for whom this size is enough", Unit: "%", yLabel: "% of people",
		Note: fmt.Sprintf("Enough means %s. Over %s.", c.goal(), prose.Count(int64(c.Answer.People), "person")),
	}, false, func(policy, place int) float64 {
		a := c.Answer
		need := slices.IndexFunc(a.Needs, func(n budget.Need) bool { return c.placeOf(n.Policy) == policy })
		atMost := sort.Search(len(a.Grid), func(i int) bool { return a.Grid[i] > c.Cell(0, place).Capacity() }) - 1
		if need < 0 || atMost < 0 {
			return 0
		}
		return share(int64(a.Needs[need].Enough[atMost]), int64(a.People))
	})
}

// heldRows gives the real sizes of the policies that change their own capacity, at up to a dozen nominal ones.
func (c *curves) heldRows() (rows [][]string) {
	for i, spec := range c.Policies {
		for n, place := range c.places {
			if cell := c.Cell(i, place); spec.Resizes() && n%((len(c.places)+11)/12) == 0 {
				rows = append(rows, []string{marked(spec), size(cell.Capacity()), size(cell.MeanHeld()), size(cell.PeakHeld)})
			}
		}
	}
	if rows == nil {
		return nil
	}
	return slices.Insert(rows, 0, []string{"policy", "nominal size", "mean held", "peak held"})
}
