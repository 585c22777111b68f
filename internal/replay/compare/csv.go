package compare

import (
	"encoding/csv"
	"io"
	"strconv"

	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/render"
)

// WriteCSV writes a row for each policy and size, or for each of their groups.
func (r *Result) WriteCSV(w io.Writer) error {
	if r.GroupBy != "" {
		return csv.NewWriter(w).WriteAll(curves.GroupRows(r.Result, r.groupNames()))
	}
	rows := curves.Rows(r.Result)
	addColumn := func(name string, value func(cell int) string) {
		rows[0] = append(rows[0], name)
		for cell := range r.Cells {
			rows[1+cell] = append(rows[1+cell], value(cell))
		}
	}
	for m := range metrics {
		if r.sample != nil {
			r.addDifferenceColumns(m, addColumn)
		}
		if r.seeds != nil {
			addColumn(m.field()+"_mean", func(cell int) string { return decimal(r.spread(m, cell).Mean) })
			addColumn(m.field()+"_min", func(cell int) string { return decimal(r.spread(m, cell).Min) })
			addColumn(m.field()+"_max", func(cell int) string { return decimal(r.spread(m, cell).Max) })
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func decimal(ratio float64) string { return strconv.FormatFloat(render.Rounded(ratio), 'f', 6, 64) }

func (r *Result) addDifferenceColumns(m Metric, addColumn func(string, func(cell int) string)) {
	differences := make([]Difference, len(r.Cells))
	for cell := range differences {
		differences[cell] = r.fromBaseline(m, cell)
	}
	end := func(value float64) string {
		if !r.sample.hasIntervals() {
			return ""
		}
		return decimal(value)
	}
	addColumn(m.field()+"_difference", func(cell int) string { return decimal(differences[cell].Value) })
	addColumn(m.field()+"_low", func(cell int) string { return end(differences[cell].Low) })
	addColumn(m.field()+"_high", func(cell int) string { return end(differences[cell].High) })
	addColumn(m.field()+"_people_gaining", func(cell int) string { return strconv.Itoa(differences[cell].Gain) })
	addColumn(m.field()+"_people_losing", func(cell int) string { return strconv.Itoa(differences[cell].Lose) })
}
