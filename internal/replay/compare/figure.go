package compare

import (
	"errors"
	"fmt"
	"strings"

	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/render"
)

// marksInWords spares a figure its footnotes, and a PDF the signs that its font's encoding lacks.
var marksInWords = strings.NewReplacer("†", " (oracle)", "‡", " (resizes)")

// Figure plots each metric against the size, and under it any differences with their intervals. By default the metric is the input's.
func (r *Result) Figure(shown ...Metric) (*render.Figure, error) {
	charts := curves.NewCharts(r.Result)
	if len(charts.Frame.Sizes) == 0 {
		return nil, errors.New("a figure needs a size other than inf")
	}
	figure := new(render.Figure)
	if r.Model != nil {
		figure.Notice = "Modelled data"
	} else if r.Synthetic {
		figure.Notice = "Synthetic data, modelled or made up"
	}
	if shown == nil {
		shown = []Metric{r.metric}
	}
	for _, m := range shown {
		figure.Panels = append(figure.Panels, r.ratioPanel(charts, m))
		if r.sample != nil && len(r.Policies) > 1 {
			figure.Panels = append(figure.Panels, r.differencePanel(charts, m))
		}
	}
	for i := range r.Policies {
		name := &figure.Panels[0].Lines[i].Name
		*name = marksInWords.Replace(*name)
	}
	figure.Notes = r.figureNotes()
	return figure, nil
}

func (r *Result) ratioPanel(charts *curves.Charts, m Metric) *render.Chart {
	panel := charts.Plot("", "", m.title()+", %", true, func(policy, size int) float64 { return m.Of(r.Cell(policy, size).Savings) })
	if r.seeds != nil {
		charts.AddIntervals(panel, func(policy, size int) (low, high float64) {
			s := r.spread(m, r.Index(policy, size))
			return s.Min, s.Max
		})
	}
	return panel
}

func (r *Result) differencePanel(charts *curves.Charts, m Metric) *render.Chart {
	panel := charts.Plot("", "", "Points above "+r.Policies[r.against].Name(), true, func(policy, size int) float64 {
		return r.fromBaseline(m, r.Index(policy, size)).Value
	})
	charts.AddIntervals(panel, func(policy, size int) (low, high float64) {
		d := r.fromBaseline(m, r.Index(policy, size))
		return d.Low, d.High
	})
	return panel
}

func (r *Result) figureNotes() (notes []string) {
	if r.seeds != nil {
		notes = append(notes, fmt.Sprintf("Bars on ratios: the range of %d seeds.", len(r.seeds)))
	}
	if r.sample != nil && r.sample.hasIntervals() {
		notes = append(notes, fmt.Sprintf("Bars on differences: 95%% intervals, %d people.", r.sample.people))
	} else if r.sample != nil {
		notes = append(notes, fmt.Sprintf("Too few people (%d) for intervals.", r.sample.people))
	}
	if r.tuning != nil {
		notes = append(notes, "Tuned on other people than these.")
	}
	return notes
}
