package compare

import (
	"fmt"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/bootstrap"
	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/render"
)

// This file words how far a result can be trusted: its differences, its spread over seeds, and its tuning.

// ampleSample is about how many people it takes for a bootstrap's interval to be as wide as it should.
const ampleSample = 30

func points(share float64) string { return fmt.Sprintf("%+.2f", 100*share) }

func (d Difference) interval() string { return points(d.Low) + " to " + points(d.High) }

func (r *Result) differenceTables(firstSize int) (blocks []render.Block) {
	if r.sample == nil || len(r.Policies) == 1 {
		return nil
	}
	for m := range metrics {
		table := render.Table{Rows: [][]string{{"policy", "size", "points", "95% interval", "gain", "lose"}}}
		for i, cell := range r.Cells {
			if i/len(r.Sizes) == r.against || i%len(r.Sizes) < firstSize {
				continue
			}
			d, interval := r.fromBaseline(m, i), "-"
			if d.HasInterval {
				interval = d.interval()
			}
			table.Rows = append(table.Rows, []string{curves.Marked(cell.Policy), cell.Size.String(), points(d.Value), interval, fmt.Sprint(d.Gain), fmt.Sprint(d.Lose)})
		}
		title := fmt.Sprintf("%s less that of %s, and how many of %s gain and lose", m.title(), r.Policies[r.against], prose.Count(r.sample.people, "person"))
		blocks = append(blocks, captioned(title, table))
	}
	return append(blocks, render.Say(r.aboutIntervals()))
}

func (r *Result) aboutIntervals() string {
	if !r.sample.hasIntervals() {
		return fmt.Sprintf("There are no intervals, because that takes at least %d people and this has %d.", bootstrap.MinPeople, r.sample.people)
	}
	text := "Where an interval covers zero, the data show no difference. Each comes from resampling the people, the same for both policies."
	if r.sample.people < ampleSample {
		text += fmt.Sprintf(" With only %d people they are somewhat too narrow.", r.sample.people)
	}
	if r.Shared {
		text += " They leave out how people change a shared cache for each other."
	}
	return text
}

// aboutLead ends the sentence that names the policy which is furthest ahead.
func (r *Result) aboutLead(cell int) string {
	if r.sample == nil {
		return "."
	}
	switch d := r.fromBaseline(Hits, cell); {
	case d.CoversZero():
		return ", but that may be chance: its 95% interval is " + d.interval() + "."
	case d.HasInterval:
		return " (95% interval: " + d.interval() + ")."
	}
	return ", but there are too few people to tell that from chance."
}

func (r *Result) seedTable(firstSize int) render.Block {
	if r.seeds == nil {
		return nil
	}
	first := r.PolicyOptions.Seed
	seeds := fmt.Sprintf("seeds %d to %d", first, first+uint64(len(r.seeds)-1))
	table := render.Table{Rows: [][]string{{"policy", "size", "hits", "range", "bytes", "range"}}}
	for i, cell := range r.Cells {
		if !r.variesBySeed(i/len(r.Sizes)) || i%len(r.Sizes) < firstSize {
			continue
		}
		row := []string{curves.Marked(cell.Policy), cell.Size.String()}
		for m := range metrics {
			s := r.spread(m, i)
			row = append(row, fmt.Sprintf("%.2f", 100*s.Mean), fmt.Sprintf("%.2f to %.2f", 100*s.Min, 100*s.Max))
		}
		table.Rows = append(table.Rows, row)
	}
	if len(table.Rows) == 1 {
		return render.Say("No policy's results differ over " + seeds + ".")
	}
	return render.Group{
		captioned("Mean and range of the ratios over "+seeds+", %", table),
		render.Say("Any other policy gives the same with each seed. All other figures are of the first."),
	}
}

func (r *Result) aboutTuning() render.Block {
	t := r.tuning
	if t == nil {
		return nil
	}
	var chosen []string
	for _, s := range t.Tried {
		if s.IsChosen {
			chosen = append(chosen, s.Policy)
		}
	}
	return render.Say(fmt.Sprintf("Tuned on %s: of %s, the most %s over these sizes came from %s. The results below are of the other %s.",
		prose.Count(len(t.TunedOn), "person"), prose.Count(len(t.Tried), "setting"), t.Metric, strings.Join(chosen, " and "), prose.Count(len(t.HeldOut), "person")))
}
