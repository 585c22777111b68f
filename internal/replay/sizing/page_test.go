package sizing

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// cacheSizes finds the sizes of a cache in a report's sentences, as opposed to those of downloads.
var cacheSizes = regexp.MustCompile(strings.ReplaceAll(
	`cache SIZE|range: SIZE to SIZE|needs SIZE|heavy one SIZE|beyond SIZE would|between SIZE and SIZE|SIZE (?:gives|keeps|is enough|would)`,
	"SIZE", `([\d.,]+ (?:[KMG]iB|entr(?:y|ies)))`))

// parts are what a block of a page holds.
type parts struct {
	text   string
	cells  []string
	charts []*render.Chart
	bars   []render.Bars
}

func partsOf(blocks ...render.Block) (p parts) {
	render.Walk(blocks, func(block render.Block) {
		switch b := block.(type) {
		case render.Paragraph:
			p.text += b.Text + " "
		case render.Table:
			p.cells = append(p.cells, slices.Concat(b.Rows...)...)
		case *render.Chart:
			p.charts = append(p.charts, b)
		case render.Bars:
			p.bars = append(p.bars, b)
		}
	})
	return p
}

func sectionOf(page *render.Document, id string) (section render.Section) {
	render.Walk(page.Blocks, func(block render.Block) {
		if s, isSection := block.(render.Section); isSection && s.ID == id {
			section = s
		}
	})
	return section
}

func parseLimit(text string) (n int64, inEntries bool) {
	if count, unit, _ := strings.Cut(text, " "); strings.HasPrefix(unit, "entr") {
		n, _ = strconv.ParseInt(strings.ReplaceAll(count, ",", ""), 10, 64)
		return n, true
	}
	n, _ = bytesize.Parse(text)
	return n, false
}

func checkSizesAreShown(t *testing.T, section render.Section) {
	t.Helper()
	p, named := partsOf(section), 0
	for _, match := range cacheSizes.FindAllStringSubmatch(p.text, -1) {
		for _, size := range withoutEmpty(match[1:]...) {
			named++
			if !slices.Contains(p.cells, size) {
				t.Errorf("%s: %q is not in the table %q", section.ID, match[0], p.cells)
			}
			n, inEntries := parseLimit(size)
			if chart := p.charts[0]; chart.InEntries != inEntries || n < chart.Sizes[0] || n > slices.Max(chart.Sizes) {
				t.Errorf("%s: %q is not on the axis %v", section.ID, match[0], chart.Sizes)
			}
		}
	}
	if named == 0 {
		t.Errorf("%s names no size: %s", section.ID, p.text)
	}
}

func checkPage(t *testing.T, r *Result) {
	t.Helper()
	page := r.Page(nil)
	checkSizesAreShown(t, sectionOf(page, "answer"))
	checkSizesAreShown(t, sectionOf(page, "target"))
	all := partsOf(page.Blocks...)
	for _, chart := range all.charts {
		isMarkOutside := chart.Mark > 0 && (chart.Mark < chart.Sizes[0] || chart.Mark > slices.Max(chart.Sizes))
		if chart.InEntries != r.Profile.CountsEntries() || isMarkOutside || !slices.IsSorted(chart.Sizes) {
			t.Errorf("the chart %s marks %d on %v, in entries: %v", chart.ID, chart.Mark, chart.Sizes, chart.InEntries)
		}
	}
	ratios := partsOf(sectionOf(page, "policies")).charts[0]
	for _, spec := range r.Policies {
		isNamed := regexp.MustCompile(`(With|policy,) ` + spec.String() + `[ ,]`).MatchString(all.text)
		if isNamed && !slices.ContainsFunc(ratios.Lines, func(l render.Line) bool { return l.Name == spec.String() }) {
			t.Errorf("%s is named, and not charted", spec)
		}
	}
	sum := 0.0
	for _, bar := range all.bars[0] {
		sum += bar.Percent
	}
	if math.Abs(sum-100) > 1e-6 {
		t.Errorf("the bars add up to %g: %+v", sum, all.bars[0])
	}
	if n := strings.Count(strings.Join(all.cells, " "), "recommended"); n != 1 {
		t.Errorf("%d sizes are recommended", n)
	}
}

func TestAPageHoldsToItself(t *testing.T) {
	for _, name := range []string{"chrome", "webview", "workbox", "ideal"} {
		t.Run(name, func(t *testing.T) {
			data, err := input.FromModel(t.Context(), &model.Model{People: 7, Days: 5, Seed: 4}, trace.Options{}, false)
			if err != nil {
				t.Fatal(err)
			}
			in := Input{Data: data, Question: DefaultQuestion, Depth: Page}
			if in.Caches.Profile, err = httpcache.Find(name); err != nil {
				t.Fatal(err)
			}
			checkPage(t, answerOf(t, in, ""))
		})
	}
}

// The median person's downloads are the second's at 8 KiB and the first's at 16, though neither of them saves anything between.
func TestTheTableShowsTheFigureThatTheRuleUses(t *testing.T) {
	point := func(bytes int64, downloads ...int64) *Point {
		result := &trialResult{trial: trial{bytes: bytes}}
		for _, d := range downloads {
			result.caches = append(result.caches, cacheCost{Cost: Cost{Downloads: d * kib}})
		}
		return result.point()
	}
	smaller, larger := point(8*kib, 100, 500, 900), point(16*kib, 100, 500, 50)
	if got := smaller.savedPerByte(larger); got != 0 || smaller.Downloads-larger.Downloads != 400*kib {
		t.Errorf("another byte saves %g", got)
	}
}

func TestACopyOfAProfileGivesTheSameAnswer(t *testing.T) {
	var answers []string
	for _, profile := range []*httpcache.Profile{httpcache.WebView, new(*httpcache.WebView)} {
		data, err := input.FromModel(t.Context(), &model.Model{People: 3, Days: 4, Seed: 1}, trace.Options{}, false)
		if err != nil {
			t.Fatal(err)
		}
		in := Input{Data: data, Question: DefaultQuestion}
		in.Caches.Profile = profile
		r := answerOf(t, in, "")
		answers = append(answers, fmt.Sprint(r.Grid, r.Document().Text()))
	}
	if answers[0] != answers[1] {
		t.Errorf("%s\n%s", answers[0], answers[1])
	}
}

func TestAWebsiteIsToldWhatKeepsItWhole(t *testing.T) {
	toured, err := (&model.Model{Days: 1, Seed: 1, Sessions: 2, PagesPerSession: 5}).Trace(0, 1, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	toured.Tally.Toured = toured.Tally.Requests
	r := answerOf(t, Input{Data: &input.Data{Source: simulation.FromTrace(toured)}, Question: DefaultQuestion, Depth: Page}, "")
	text := r.Document().Text()
	if r.WholeSite.Savings != r.Unlimited.Savings || !strings.Contains(text, "'replay check'") || strings.Contains(text, "disk-cache-size") {
		t.Errorf("%+v\n%s", r.WholeSite, text)
	}
	checkSizesAreShown(t, sectionOf(r.Page(nil), "answer"))
}
