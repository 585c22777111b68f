// Package curves shows what policies do at several sizes, for any question that runs them: as charts, CSV and JSON.
package curves

import (
	"cmp"
	"math"
	"slices"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

const oracleName = "belady-size"

// WithOracle adds the policy that charts show others against.
func WithOracle(specs []policy.Spec) []policy.Spec {
	oracle, _ := policy.Parse(oracleName) // the name is known
	return cachespec.WithPolicies(specs, oracle)
}

// Marked returns a policy's name, with a mark if no real cache of that size could run it.
func Marked(spec policy.Spec) string {
	switch {
	case spec.Oracle():
		return spec.String() + "†"
	case spec.Resizes():
		return spec.String() + "‡"
	}
	return spec.String()
}

// MarkNotes explains the marks that the policies carry.
func MarkNotes(specs []policy.Spec) render.Group {
	var notes []string
	if slices.ContainsFunc(specs, policy.Spec.Oracle) {
		notes = append(notes, "† An oracle: it reads the future, so no browser can run it.")
	}
	if slices.ContainsFunc(specs, policy.Spec.Resizes) {
		notes = append(notes, "‡ Changes its own capacity, so the size is only where it starts.")
	}
	return render.Say(notes...)
}

// Baseline returns the index of the policy that others are compared with: the profile's own, else lru, else the first.
func Baseline(r *simulation.Result) int {
	if own := cachespec.IndexOf(r.Policies, r.Profile.Policy); own >= 0 {
		return own
	}
	return max(cachespec.IndexOf(r.Policies, "lru"), 0)
}

// Charts plot a result's cells.
type Charts struct {
	*simulation.Result
	// Frame has the sizes on the axis, and any mark. Each chart starts as a copy of it.
	Frame render.Chart

	sizes    []int // their indexes in the result
	isHidden []bool
}

// NewCharts plots every limited size.
func NewCharts(r *simulation.Result) *Charts {
	const linesShown = 7 // at first; the others are a click away
	c := &Charts{Result: r, isHidden: make([]bool, len(r.Policies))}
	hits, byHits := make([]int64, len(r.Policies)), make([]int, len(r.Policies))
	for _, size := range r.AscendingSizes() {
		if bytes := r.Cell(0, size).Capacity(); bytes > 0 {
			c.sizes, c.Frame.Sizes = append(c.sizes, size), append(c.Frame.Sizes, bytes)
		}
	}
	for i := range r.Policies {
		byHits[i] = i
		for _, size := range c.sizes {
			hits[i] += r.Cell(i, size).Hits
		}
	}
	slices.SortStableFunc(byHits, func(a, b int) int { return cmp.Compare(hits[b], hits[a]) })
	for rank, i := range byHits {
		c.isHidden[i] = rank >= linesShown && i != Baseline(r) && r.Policies[i].Name() != "hp"
	}
	return c
}

// InPercent keeps two decimals of a share.
func InPercent(share float64) float64 { return math.Round(share*1e4) / 100 }

// Plot has a line for each policy that a real cache could run, and with oracles for those too.
func (c *Charts) Plot(id, title, yLabel string, withOracles bool, share func(policy, size int) float64) *render.Chart {
	chart := c.Frame
	chart.ID, chart.Title, chart.YLabel, chart.Unit = id, title, yLabel, "%"
	for i, spec := range c.Policies {
		if spec.Oracle() && !withOracles && i != Baseline(c.Result) {
			continue
		}
		line := render.Line{Name: Marked(spec), Look: render.NthLook(i), IsHidden: c.isHidden[i]}
		if simulation.IsPlain(spec, oracleName) {
			line.Look = render.Dashed
		}
		for _, size := range c.sizes {
			line.Values = append(line.Values, InPercent(share(i, size)))
		}
		chart.Lines = append(chart.Lines, line)
	}
	return &chart
}

// AddIntervals gives one to each point of a chart that has a line for every policy.
func (c *Charts) AddIntervals(chart *render.Chart, interval func(policy, size int) (low, high float64)) {
	for i := range c.Policies {
		for _, size := range c.sizes {
			low, high := interval(i, size)
			chart.Lines[i].Intervals = append(chart.Lines[i].Intervals, render.Interval{Low: InPercent(low), High: InPercent(high)})
		}
	}
}

type ratio func(simulation.Savings) float64

func (c *Charts) ratio(id, title, of string, ratio ratio) *render.Chart {
	chart := c.Plot(id, title, "% of "+of, true, func(policy, size int) float64 { return ratio(c.Cell(policy, size).Savings) })
	unlimited := slices.Repeat([]float64{InPercent(ratio(c.Unlimited.Savings))}, len(c.sizes))
	chart.Lines = append(chart.Lines, render.Line{Name: "unlimited", Look: render.Dotted, Values: unlimited})
	return chart
}

func (c *Charts) difference(id, title string, ratio ratio) *render.Chart {
	base := Baseline(c.Result)
	chart := c.Plot(id, title+", less that of "+Marked(c.Policies[base]), "percentage points", false, func(policy, size int) float64 {
		return ratio(c.Cell(policy, size).Savings) - ratio(c.Cell(base, size).Savings)
	})
	chart.Unit = " points"
	return chart
}

// Ratios charts each policy's hits and bytes, and their differences from the baseline's. It is nil without a limited size.
func (c *Charts) Ratios() render.Block {
	if len(c.sizes) == 0 {
		return nil
	}
	const hint = "Point at a chart, or use the arrow keys on it, for its values. Press a policy's name to show or hide it."
	hits, bytes := simulation.Savings.HitRatio, simulation.Savings.ByteHitRatio
	return render.Group{
		render.Pair{c.ratio("hit-ratio", "Hit ratio", "requests", hits), c.ratio("byte-hit-ratio", "Byte hit ratio", "bytes", bytes)},
		render.Paragraph{Text: hint, Style: render.Note}, MarkNotes(c.Policies), c.held(),
		render.Pair{c.difference("hit-difference", "Hit ratio", hits), c.difference("byte-hit-difference", "Byte hit ratio", bytes)},
	}
}

// held gives the real sizes of the policies that change their own capacity, at up to a dozen nominal ones.
func (c *Charts) held() render.Block {
	const mostSizes = 12
	rows := [][]string{{"policy", "nominal size", "mean held", "peak held"}}
	for i, spec := range c.Policies {
		for n, size := range c.sizes {
			if cell := c.Cell(i, size); spec.Resizes() && n%((len(c.sizes)+mostSizes-1)/mostSizes) == 0 {
				rows = append(rows, []string{
					Marked(spec), bytesize.Format(cell.Capacity()), bytesize.Format(cell.MeanHeld()), bytesize.Format(cell.PeakHeld),
				})
			}
		}
	}
	return render.Table{Rows: rows}
}

// Outcomes shows what became of every request in one cache, which the title names, beside the misses that each size leaves to avoid.
func (c *Charts) Outcomes(title string, counts *simulation.Counts) render.Section {
	percent := func(n int64) float64 { return 100 * render.Share(n, counts.Requests) }
	bars := render.Bars{{Label: "hit", Percent: percent(counts.Hits)}, {Label: "revalidated", Percent: percent(counts.Revalidated)}}
	for _, reason := range MissReasons() {
		if n := counts.Misses[reason]; n > 0 {
			isAvoidable := reason.IsForLackOfRoom() && n > c.Unlimited.Misses[reason]
			bars = append(bars, render.Bar{Label: "miss: " + reason.Label(), Percent: percent(n), IsStriped: isAvoidable})
		}
	}
	chart := c.Plot("avoidable-misses", "Misses that a larger cache would avoid", "% of requests", true, func(policy, size int) float64 {
		cell := c.Cell(policy, size)
		return render.Share(c.Avoidable(&cell.Counts), cell.Requests)
	})
	chart.Note = "The object was evicted, refused or too large."
	return render.Section{ID: "outcomes", Title: "Why requests miss", Blocks: []render.Block{render.Pair{
		render.Group{
			render.Paragraph{Text: title + ", % of all requests", Style: render.Caption}, bars,
			render.Paragraph{Text: "A larger cache helps only with the striped bars.", Style: render.Note},
		},
		chart,
	}}}
}
