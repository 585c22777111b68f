package sizing

import (
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/render"
)

const title = "How much cache?"

// Document answers in one screen. With details it goes on to the other policies, what no size mends, and the method.
func (r *Result) Document() *render.Document {
	words, cautions := r.wording(), r.Cautions()
	if r.details || r.IsAboutTarget {
		cautions = append(cautions, r.targetCautions()...)
	}
	d := r.oneScreen(words, cautions)
	if r.details {
		d = &render.Document{Title: title, Blocks: append(r.opening(words, Full, cautions),
			r.targetSection(words, nil), r.budgetsSection(), r.lossesSection(), r.Assumptions(), r.Setting(),
		)}
	}
	if r.names {
		d.Blocks, d.MostLines = append(d.Blocks, r.culpritSections()...), 0
	}
	return d
}

// oneScreen gives up the last cautions if it must, and counts them.
func (r *Result) oneScreen(words wording, cautions []string) *render.Document {
	for shown := len(cautions); ; shown-- {
		more := "the other policies and the method"
		if shown < len(cautions) {
			more = prose.Count(len(cautions)-shown, "more caution") + ", " + more
		}
		blocks := append(r.opening(words, Screen, cautions[:shown]), render.Say("--details or --html FILE adds "+more+"."))
		d := &render.Document{Title: title, Blocks: blocks, MostLines: render.ScreenLines}
		if shown == 0 || strings.Count(d.Text(), "\n") <= render.ScreenLines {
			return d
		}
	}
}

func (r *Result) opening(words wording, depth Depth, cautions []string) []render.Block {
	return []render.Block{
		r.Notice(), words.leadBlock(), r.tradeOffTable(depth), r.remarks(words),
		words.settingBlock(), render.ListOf(render.Cautions, cautions...),
	}
}

func (w wording) leadBlock() render.Block {
	return render.Group{render.Paragraph{Text: w.headline, Style: render.Headline}, render.Paragraph{Text: w.lead, Style: render.Lead}}
}

func (w wording) settingBlock() render.Block {
	return render.Group{render.Say(w.settingNote), render.Code{ID: "setting", Text: w.setting}}
}

func (r *Result) remarks(words wording) render.Block {
	return render.Say(append(slices.Clone(words.remarks), r.rankingParagraph())...)
}

// targetSection holds every size that answers the target's question, apart from the recommendation.
func (r *Result) targetSection(words wording, chart render.Block) render.Block {
	if len(words.ofTarget) == 0 {
		return nil
	}
	heading := "Another question, the size for " + r.goal()
	if r.IsAboutTarget {
		heading = "More on the size for " + r.goal()
	}
	var blocks []render.Block
	for _, paragraph := range words.ofTarget {
		blocks = append(blocks, render.Say(paragraph))
	}
	if chart != nil {
		blocks = append(blocks, render.Pair{r.targetTable(), chart})
	}
	return render.Section{ID: "target", Title: heading, Blocks: blocks}
}

// A namedSize is a size with the question that it answers.
type namedSize struct {
	question string
	bytes    int64
}

// targetSizes are all that the target's sentences name.
func (r *Result) targetSizes() []namedSize {
	advice := r.advice()
	if advice == nil {
		return nil
	}
	sizes := []namedSize{{r.who(), advice.Need.Median.Bytes}}
	if advice.Bytes != advice.Need.Median.Bytes {
		sizes = append(sizes, namedSize{"the nearest that can be set", advice.Bytes})
	}
	sizes = append(sizes, namedSize{"hits and data alike", advice.Both.size()})
	if r.Gaining > 1 {
		sizes = append(sizes, namedSize{"nine in ten people", advice.Need.NineInTen.Bytes})
	}
	for i := 0; r.Model != nil && i < len(r.Model.Scenarios); i++ {
		s := r.Model.Scenarios[i]
		sizes = append(sizes, namedSize{fmt.Sprintf("%s use, %s change", s.Use, s.Change), s.Size})
	}
	if best := r.Budgets.Best; best != nil && best != advice.Need {
		sizes = append(sizes, namedSize{"the policy " + best.Policy.String(), best.Median.Bytes})
	}
	return slices.DeleteFunc(sizes, func(s namedSize) bool { return s.bytes == 0 })
}

func (r *Result) targetTable() render.Table {
	rows := [][]string{{"the target, for", "size"}}
	for _, s := range r.targetSizes() {
		rows = append(rows, []string{s.question, r.bounded(s.bytes)})
	}
	return render.Table{ID: "target-sizes", Rows: rows}
}

func (r *Result) hasBudgets() bool { return r.Budgets != nil && r.Budgets.Needs[0].Median.Bytes > 0 }

func (r *Result) budgetsSection() render.Block {
	if !r.hasBudgets() {
		return nil
	}
	short := func(bytes int64) string { return render.Short(bytesize.Format(bytes)) }
	rows := [][]string{{"policy", "median person", "nine in ten", "hits", "data", "saved", "written"}}
	for _, need := range r.Budgets.Needs {
		atMedian := []string{"-", "-", "-", "-"}
		if at := need.AtMedian; at != nil {
			_, each := r.period(at.Savings)
			atMedian = []string{render.WholePercent(at.HitsKept), render.WholePercent(at.DataKept), short(each.BytesSaved), short(each.BytesWritten)}
		}
		rows = append(rows, append([]string{curves.Marked(need.Policy), r.estimateCell(need.Median), r.estimateCell(need.NineInTen)}, atMedian...))
	}
	return render.Section{ID: "budgets", Title: "Each policy's size for that target", Blocks: []render.Block{render.Group{
		render.Table{Rows: rows}, render.Paragraph{Text: r.budgetsLegend(), Style: render.Note}, curves.MarkNotes(r.Policies),
	}}}
}

func (s Scale) estimateCell(e Estimate) string {
	short := func(bytes int64) string {
		if s.MeanEntry > 0 {
			count, _, _ := strings.Cut(s.bounded(bytes), " ")
			return count
		}
		return render.Short(s.bounded(bytes))
	}
	if e.High == 0 {
		return short(e.Bytes)
	}
	return fmt.Sprintf("%s (%s–%s)", short(e.Bytes), short(e.Low), short(e.High))
}

func (r *Result) budgetsLegend() string {
	budgets, per := "Budgets", "for each person"
	if r.MeanEntry > 0 {
		budgets += " in entries"
	}
	if r.spansDays() {
		per += " and day"
	}
	return fmt.Sprintf("%s over %s, with 95%% intervals where there are enough; K, M, G are KiB, MiB, GiB. At the median budget: "+
		"the shares kept of the hits and the data savings, and the bytes saved and written %s.", budgets, prose.Count(r.Gaining, "person"), per)
}
