package check

import (
	"fmt"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
)

// verdict says whether the app worked and passed its gates. It never says Passed if anything failed.
func (r *Result) verdict(most int) (blocks []render.Block) {
	notice := func(text string) render.Paragraph { return render.Paragraph{Text: text, Style: render.Notice} }
	if len(r.Failures) > 0 {
		var failures render.Names
		for _, f := range r.Failures {
			failures = append(failures, render.Name{Text: f.Message})
		}
		return []render.Block{render.Group{
			notice("FAILED: the app did not work, so these figures are of only part of it."), firstFew(failures, 2*most),
			render.Say("If a failure is expected, name its URL with --allow-failure."),
		}}
	}
	for _, g := range r.Gates {
		switch {
		case g.Failed():
			var grown render.Names
			for _, growth := range g.Grown {
				grown = append(grown, render.Name{Text: growth.URL, Remark: "(+" + g.Measure.format(growth.After-growth.Before) + ")"})
			}
			blocks = append(blocks, render.Group{notice("FAILED: " + r.gateSentence(g)), firstFew(grown, 2*most)})
		case !r.IsRegression():
			blocks = append(blocks, notice("Passed: "+r.gateSentence(g)))
		}
	}
	return blocks
}

func (m Measure) format(value int64) string {
	if m == RepeatRoundTrips {
		return prose.Number(value)
	}
	return bytesize.Format(value)
}

func (r *Result) gateSentence(g Gate) string {
	visit, format := "the repeat visit", g.Measure.format
	switch {
	case g.Measure == FirstBytes:
		visit = "the first visit"
	case g.Measure == ReleaseBytes:
		visit = "the visit after this release"
	case g.IsLater:
		visit += ", " + r.afterPause() + ","
	}
	does := visit + " downloads " + format(g.Value)
	if g.Measure == RepeatRoundTrips {
		does = visit + " takes " + prose.Count(g.Value, "round trip")
	}
	switch {
	case !g.HasBaseline:
		return fmt.Sprintf("%s, and the limit is %s.", does, format(g.Limit))
	case g.Failed():
		return fmt.Sprintf("%s. It grew from %s, and %s more is allowed.", does, format(g.Baseline), format(g.Limit-g.Baseline))
	}
	return fmt.Sprintf("%s, against %s in the baseline.", does, format(g.Baseline))
}
