package compare

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/inspect"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

const title = "Which policy saves most?"

// Document says what the comparison shows, and has hits and bytes with a row for each policy and a column for each size.
func (r *Result) Document() *render.Document {
	const sizesOnScreen = 12
	if r.details {
		return &render.Document{Title: title, Blocks: slices.Concat(
			r.opening(0), r.detailTables(), r.peopleTables(), []render.Block{curves.MarkNotes(r.Policies), r.Assumptions(), r.Setting()},
		)}
	}
	firstSize := 0
	if r.isOpen {
		firstSize = max(len(r.Sizes)-sizesOnScreen, 0)
	}
	ending := render.Group{curves.MarkNotes(r.Policies), r.Setting(), render.Say("--details or --html FILE adds every measure and size.")}
	d := &render.Document{Title: title, Blocks: append(append(r.opening(firstSize), r.peopleTables()...), ending)}
	if r.sample == nil && r.seeds == nil && r.GroupBy == "" { // those would not fit a screen anyway
		d.MostLines = render.ScreenLines
	}
	return d
}

// Page adds charts, every measure and the workload. The input must have been for a page.
func (r *Result) Page(commandLine []string) *render.Document {
	charts := curves.NewCharts(r.withOracle)
	blocks := []render.Block{
		render.Section{ID: "answer", Blocks: r.opening(0)},
		charts.Ratios(),
		charts.Outcomes("An unlimited cache", &r.Unlimited),
		render.Section{Title: "Other measures", IsFolded: true, Blocks: r.detailTables()},
	}
	saves := render.Group{render.CSV("Save the results as CSV", "pocketcache.csv", curves.Rows(r.withOracle))}
	if r.People != nil {
		blocks = append(blocks, render.Section{Title: "Each user", IsFolded: true, Blocks: r.peopleTables()})
		rows := [][]string{curves.PersonHeader}
		for i := range r.People {
			rows = append(rows, curves.PersonRows(r.Result, &r.People[i])...)
		}
		saves = append(saves, render.CSV("Save each user's results as CSV", "pocketcache-users.csv", rows))
	}
	blocks = append(blocks, inspect.WorkloadSection(&r.Record))
	return &render.Document{Title: title, Blocks: append(blocks, r.Section(commandLine, r.Setting(), r.Assumptions()), saves, render.AllNumbers(blocks))}
}

// opening has the sizes from the given index on.
func (r *Result) opening(firstSize int) []render.Block {
	ratios := []render.Block{
		r.Notice(), r.aboutTuning(), render.Paragraph{Text: r.finding(firstSize), Style: render.Lead},
		r.ratioTable("Hit ratio, % of requests", firstSize, Hits.Of),
		r.ratioTable("Byte hit ratio, % of bytes", firstSize, Bytes.Of),
	}
	return slices.Concat(ratios, r.differenceTables(firstSize), []render.Block{r.seedTable(firstSize)}, r.groupTables(firstSize))
}

func captioned(title string, table render.Table) render.Block {
	return render.Group{render.Paragraph{Text: title, Style: render.Caption}, table}
}

// finding says where the baseline has most of the hits, and which real policy is furthest ahead of it.
func (r *Result) finding(firstSize int) string {
	const enough, leastLead = 0.9, 0.0005
	base, all := curves.Baseline(r.Result), &r.Unlimited
	if r.against >= 0 {
		base = r.against
	}
	var reaching *simulation.Cell
	ahead, lead := -1, 0.0
	sizes := slices.DeleteFunc(r.AscendingSizes(), func(size int) bool { return size < firstSize })
	for _, size := range sizes {
		cell := r.Cell(base, size)
		if reaching == nil && render.Share(cell.Hits, all.Hits) >= enough {
			reaching = cell
		}
		for i, spec := range r.Policies {
			if gain := r.Cell(i, size).HitRatio() - cell.HitRatio(); simulation.Deployable(spec) && gain > max(lead, leastLead) {
				ahead, lead = r.Index(i, size), gain
			}
		}
	}
	var text string
	switch {
	case all.Hits == 0:
		return "Even an unlimited cache has no hits here."
	case len(sizes) == 0:
		return fmt.Sprintf("An unlimited cache hits %s%% of the requests.", render.Percent(all.HitRatio()))
	case reaching == nil:
		text = fmt.Sprintf("None of these sizes gives %s 90%% of an unlimited cache's hits.", r.Policies[base])
	default:
		text = fmt.Sprintf("At %s, %s has %s of an unlimited cache's hits and %s of its data savings.", reaching.Size, reaching.Policy,
			render.WholePercent(100*render.Share(reaching.Hits, all.Hits)), render.WholePercent(100*render.Share(reaching.HitBytes, all.HitBytes)))
	}
	if ahead >= 0 {
		cell := &r.Cells[ahead]
		return text + fmt.Sprintf(" Furthest ahead of it is %s, by %s points of hits at %s", cell.Policy, render.Percent(lead), cell.Size) + r.aboutLead(ahead)
	}
	if len(r.Policies) > 1 {
		text += " No other real policy is ahead of it."
	}
	return text
}

func (r *Result) ratioTable(title string, firstSize int, ratio func(simulation.Savings) float64) render.Block {
	title = fmt.Sprintf("%s (unlimited cache: %s)", title, render.Percent(ratio(r.Unlimited.Savings)))
	return r.table(title, firstSize, nil, func(cell int) string { return render.Percent(ratio(r.Cells[cell].Savings)) })
}

// table has the policies that are chosen, or with nil all. Its columns are padded alike, so that those of all tables line up.
func (r *Result) table(title string, firstSize int, isChosen func(policy.Spec) bool, format func(cell int) string) render.Block {
	header := []string{"size"}
	for _, size := range r.Sizes[firstSize:] {
		label := size.String()
		if size.Bytes > 0 {
			label = render.Short(label)
		}
		header = append(header, fmt.Sprintf("%5s", label))
	}
	table := render.Table{IsDense: true, Rows: [][]string{header}}
	for i, spec := range r.Policies {
		row := []string{curves.Marked(spec)}
		for size := firstSize; size < len(r.Sizes); size++ {
			row = append(row, format(r.Index(i, size)))
		}
		if isChosen == nil || isChosen(spec) {
			table.Rows = append(table.Rows, row)
		}
	}
	if len(table.Rows) == 1 {
		return nil
	}
	return captioned(title, table)
}

func (r *Result) detailTables() (tables []render.Block) {
	short := func(bytes int64) string { return render.Short(bytesize.Format(bytes)) }
	if slices.ContainsFunc(r.Cells, func(c simulation.Cell) bool { return c.Revalidated > 0 }) {
		revalidated := func(s simulation.Savings) float64 { return render.Share(s.Revalidated, s.Requests) }
		tables = append(tables, r.ratioTable("Revalidated, % of requests", 0, revalidated))
	}
	written := fmt.Sprintf("Bytes written; K, M, G are KiB, MiB, GiB (unlimited cache: %s)", short(r.Unlimited.BytesWritten))
	return append(tables,
		r.ratioTable("Requests' waits saved on "+r.Network.About()+", % of their sum", 0, simulation.Savings.WaitRatio),
		r.table("Eviction passes", 0, nil, func(i int) string { return shortCount(r.Cells[i].Passes) }),
		r.table(written, 0, nil, func(i int) string { return short(r.Cells[i].BytesWritten) }),
		r.table("Mean bytes held", 0, policy.Spec.Resizes, func(i int) string { return short(r.Cells[i].MeanHeld()) }),
		r.table("Peak bytes held", 0, policy.Spec.Resizes, func(i int) string { return short(r.Cells[i].PeakHeld) }),
		r.table("Misses that a larger cache would avoid (evicted or too large), % of requests", 0, nil, func(i int) string {
			return render.Percent(render.Share(r.Avoidable(&r.Cells[i].Counts), r.Cells[i].Requests))
		}),
		render.Say("Misses that no cache avoids, % of requests: "+r.unavoidable()+"."),
	)
}

// shortCount writes a count in at most five characters.
func shortCount(n int64) string {
	value, suffix := float64(n), ""
	if n < 100_000 {
		return strconv.FormatInt(n, 10)
	}
	for _, larger := range []string{"k", "M", "G"} {
		if value >= 9999.5 {
			value, suffix = value/1000, larger
		}
	}
	return fmt.Sprintf("%.0f%s", value, suffix)
}

func (r *Result) unavoidable() string {
	var parts []string
	for _, reason := range curves.MissReasons() {
		if n := r.Unlimited.Misses[reason]; n > 0 {
			parts = append(parts, reason.Label()+" "+render.Percent(render.Share(n, r.Unlimited.Requests)))
		}
	}
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, ", ")
}

func bothRatios(s simulation.Savings) string {
	return render.Percent(s.HitRatio()) + "/" + render.Percent(s.ByteHitRatio())
}

func (r *Result) peopleTables() (tables []render.Block) {
	for _, person := range r.People {
		title := fmt.Sprintf("User %s: %s. Hit ratio / byte hit ratio, %% (unlimited cache: %s)",
			person.Name, prose.Count(person.Unlimited.Requests, "request"), bothRatios(person.Unlimited))
		tables = append(tables, r.table(title, 0, nil, func(cell int) string { return " " + bothRatios(person.Cells[cell].Savings) }))
	}
	return tables
}
