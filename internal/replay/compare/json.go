package compare

import (
	"encoding/csv"
	"io"

	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/render"
)

type resultJSON struct {
	provenance.SimulationJSON
	Unlimited curves.CountsJSON `json:"unlimited"`
	Results   []cellJSON        `json:"results"`
}

type cellJSON struct {
	curves.CellJSON
	Profile string `json:"browser"`
	curves.CountsJSON
}

type personJSON struct {
	User      string             `json:"user"`
	Days      int                `json:"days"`
	Unlimited curves.SavingsJSON `json:"unlimited"`
	Results   []personCellJSON   `json:"results"`
}

type personCellJSON struct {
	curves.CellJSON
	curves.SavingsJSON
}

// WriteJSON writes every count, beside the settings that produced it.
func (r *Result) WriteJSON(w io.Writer) error {
	out := resultJSON{SimulationJSON: r.SimulationJSON(), Unlimited: curves.CountsOf(&r.Unlimited)}
	for i := range r.Cells {
		c := &r.Cells[i]
		out.Results = append(out.Results, cellJSON{curves.CellOf(c, c.Capacity()), r.Profile.Name, curves.CountsOf(&c.Counts)})
	}
	return render.JSON(w, out)
}

// WriteCSV writes a row for each policy and size.
func (r *Result) WriteCSV(w io.Writer) error { return csv.NewWriter(w).WriteAll(curves.Rows(r.Result)) }
