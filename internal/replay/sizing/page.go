package sizing

import (
	"context"
	"fmt"
	"slices"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/inspect"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// runCharts fills the cells that the page plots. Where runs are costly, it takes only the policies that a sentence names.
func (r *Result) runCharts(ctx context.Context, all *trials, isCostly bool) error {
	policies := curves.WithOracle(r.Policies)
	if r.Summaries > 0 {
		policies = r.Policies
	} else if named := r.namedPolicies(); isCostly && named != nil {
		policies = named
	}
	r.cells = r.First(0, 0)
	r.cells.MakeCells(policies, r.chartSizes())
	r.charted = map[int64]*Point{}
	return all.runUntilKnown(ctx, func() {
		for i, cell := range r.cells.Cells {
			at := all.get(cell.Policy, cell.Size.Bytes).point()
			if at == nil {
				continue
			}
			r.cells.Cells[i].Counts = at.Counts
			if advice := r.advice(); advice != nil && advice.Policy.String() == cell.Policy.String() {
				r.charted[at.Bytes] = at
			}
		}
	})
}

func (r *Result) namedPolicies() (named []policy.Spec) {
	if rec := r.Recommendation; rec != nil {
		named = append(named, rec.Policy)
		if rec.Rival != nil {
			named = append(named, rec.Rival.Policy)
		}
	}
	if advice := r.advice(); advice != nil && r.Budgets.Best != nil {
		named = cachespec.WithPolicies(named, advice.Policy, r.Budgets.Best.Policy)
	}
	return named
}

// chartSizes are doublings of the answer, and reach beyond every size that a sentence names.
func (r *Result) chartSizes() (sizes []simulation.Size) {
	centre, least, most := int64(1<<20), int64(1<<10), int64(1<<30)
	if bytes := r.headlineSize(); bytes > 0 {
		centre, least, most = bytes, bytes/16, bytes*4
	}
	named := r.targetSizes()
	if rec := r.Recommendation; rec != nil {
		named = append(named, namedSize{bytes: rec.Bytes})
	}
	for _, size := range named {
		if isSize(size.bytes) {
			least, most = min(least, size.bytes), max(most, size.bytes)
		}
	}
	first := centre
	for first > max(least, r.Grid[0], r.MeanEntry) {
		first /= 2
	}
	for bytes := first; len(sizes) == 0 || sizes[len(sizes)-1].Bytes < most; bytes *= 2 {
		size := r.roundUp(bytes)
		if len(sizes) == 0 || r.limit(size) != r.limit(sizes[len(sizes)-1].Bytes) {
			sizes = append(sizes, simulation.Size{Bytes: size})
		}
		if size == r.largest() {
			break
		}
	}
	return sizes
}

// frame is a chart's axis, in the unit of the tables.
func (r *Result) frame(sizes []int64, mark int64) render.Chart {
	chart := render.Chart{Sizes: slices.Clone(sizes), Mark: mark, InEntries: r.MeanEntry > 0}
	if chart.InEntries {
		chart.Mark = int64(r.Entries(mark))
		for i, bytes := range sizes {
			chart.Sizes[i] = int64(r.Entries(bytes))
		}
	}
	return chart
}

// headlineSize is 0 if there is no answer.
func (r *Result) headlineSize() int64 {
	switch answer := r.Answer(); {
	case r.WholeSite != nil:
		return r.WholeSite.Bytes
	case answer == nil:
		return 0
	default:
		return answer.Bytes
	}
}

// Page adds charts to the details. The input's depth must have been [Page].
func (r *Result) Page(commandLine []string) *render.Document {
	words, charts := r.wording(), curves.NewCharts(r.cells)
	sizes := charts.Frame.Sizes
	charts.Frame = r.frame(sizes, r.headlineSize())
	blocks := []render.Block{
		r.Notice(),
		render.Section{ID: "answer", Blocks: []render.Block{
			render.Pair{render.Group{words.leadBlock(), words.settingBlock()}, r.downloadsChart()},
			r.tradeOffTable(Page), r.remarks(words), render.ListOf(render.Cautions, append(r.Cautions(), r.targetCautions()...)...),
		}},
		render.Section{ID: "policies", Title: "What each size saves, by policy", Blocks: []render.Block{charts.Ratios()}},
	}
	rows := curves.Rows(r.cells)
	if r.Summaries == 0 {
		blocks = append(blocks, r.outcomesSection(charts), r.lossesSection())
	}
	for i := 0; r.Summaries > 0 && i < len(rows); i++ {
		rows[i] = rows[i][:len(curves.SavingsHeader)]
	}
	if r.names {
		blocks = append(blocks, r.culpritSections()...)
	}
	blocks = append(blocks, r.targetSection(words, r.keptChart(sizes)), r.budgetsSection(), r.spreadChart(charts, sizes))
	if r.Summaries == 0 {
		blocks = append(blocks, inspect.WorkloadSection(&r.Record))
	}
	saves := render.Group{render.CSV("Save the charts' runs as CSV", "pocketcache.csv", rows), render.AllNumbers(blocks)}
	return &render.Document{Title: title, Blocks: append(blocks, r.Section(commandLine, r.Setting(), r.Assumptions()), saves)}
}

// downloadsChart plots the table of the trade-off.
func (r *Result) downloadsChart() render.Block {
	if r.Recommendation == nil {
		return nil
	}
	var sizes []int64
	line := render.Line{Name: "downloads", Look: render.NthLook(0)}
	for _, p := range r.Recommendation.Table(Page) {
		sizes, line.Values = append(sizes, p.Bytes), append(line.Values, render.Rounded(float64(p.Downloads)/(1<<20)))
	}
	chart := r.frame(sizes, r.headlineSize())
	chart.ID, chart.Title, chart.Unit, chart.YLabel = "opening", "Downloads a month", " MiB", "MiB"
	chart.Lines, chart.SliderTable = []render.Line{line}, tradeOffID
	return &chart
}

// keptChart marks the advised size: what its policy saves, as shares of what an unlimited cache does.
func (r *Result) keptChart(sizes []int64) render.Block {
	advice := r.advice()
	if advice == nil {
		return nil
	}
	hits, data := render.Line{Name: "hits", Look: render.NthLook(0)}, render.Line{Name: "data saved", Look: render.NthLook(1)}
	for _, bytes := range sizes {
		hits.Values = append(hits.Values, curves.InPercent(r.charted[bytes].HitsKept/100))
		data.Values = append(data.Values, curves.InPercent(r.charted[bytes].DataKept/100))
	}
	chart := r.frame(sizes, advice.Bytes)
	chart.ID, chart.Title, chart.Lines = "kept", "What each size keeps, with "+r.policyName(advice.Policy), []render.Line{hits, data}
	chart.Unit, chart.YLabel = "%", "% of an unlimited cache's"
	if r.Everyone > 1 {
		chart.Note = "For the median person at each size."
	}
	return &chart
}

// outcomesSection explains the misses at the answer's size, or else those of an unlimited cache.
func (r *Result) outcomesSection(charts *curves.Charts) render.Block {
	answer := r.Answer()
	if answer == nil || answer.Bytes != r.headlineSize() {
		return charts.Outcomes("An unlimited cache", &r.Unlimited)
	}
	return charts.Outcomes("With "+r.policyName(answer.Policy)+" at "+r.limit(answer.Bytes), &answer.Counts)
}

func (r *Result) spreadChart(charts *curves.Charts, sizes []int64) render.Block {
	if !r.hasBudgets() {
		return nil
	}
	chart := charts.Plot("people", "People for whom this size is enough", "% of people", false, func(policy, size int) float64 {
		need := r.Budgets.Needs[cachespec.IndexOf(r.Policies, charts.Policies[policy].String())]
		return render.Share(int64(need.Enough[slices.Index(r.Grid, sizes[size])]), int64(r.Gaining))
	})
	chart.Mark, chart.Note = 0, fmt.Sprintf("Enough means %s. Over %s.", r.goal(), prose.Count(r.Gaining, "person"))
	return render.Pair{chart}
}
