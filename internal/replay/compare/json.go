package compare

import (
	"io"

	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

type resultJSON struct {
	provenance.SimulationJSON
	Unlimited curves.CountsJSON   `json:"unlimited"`
	Against   *againstJSON        `json:"against,omitempty"`
	Seeds     int                 `json:"seeds,omitempty"`
	By        simulation.Grouping `json:"by,omitempty"`
	Tuning    *tuning             `json:"tuning,omitempty"`
	Results   []cellJSON          `json:"results"`
}

type againstJSON struct {
	Policy string `json:"policy"`
	People int    `json:"people"`
	Note   string `json:"note"`
}

type cellJSON struct {
	curves.CellJSON
	Profile string `json:"browser"`
	curves.CountsJSON
	Difference *ratiosJSON[differenceJSON] `json:"difference,omitempty"`
	Spread     *ratiosJSON[spread]         `json:"spread,omitempty"`
	Groups     []groupJSON                 `json:"groups,omitempty"`
}

// ratiosJSON has something for each metric.
type ratiosJSON[T any] struct {
	HitRatio     T `json:"hit_ratio"`
	ByteHitRatio T `json:"byte_hit_ratio"`
}

type differenceJSON struct {
	Value float64  `json:"value"`
	Low   *float64 `json:"low"` // both are null with too few people
	High  *float64 `json:"high"`
	Gain  int      `json:"people_gaining"`
	Lose  int      `json:"people_losing"`
}

// groupJSON is the part of [curves.SavingsJSON] that a group counts.
type groupJSON struct {
	Name         string  `json:"name"`
	Requests     int64   `json:"requests"`
	Hits         int64   `json:"hits"`
	Revalidated  int64   `json:"revalidated"`
	Bytes        int64   `json:"bytes"`
	HitBytes     int64   `json:"hit_bytes"`
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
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
	out := resultJSON{SimulationJSON: r.SimulationJSON(), Unlimited: curves.CountsOf(&r.Unlimited), Seeds: len(r.seeds), By: r.GroupBy, Tuning: r.tuning}
	if r.sample != nil {
		out.Against = &againstJSON{r.Policies[r.against].String(), r.sample.people, r.aboutIntervals()}
	}
	groups := r.groupNames()
	for i := range r.Cells {
		out.Results = append(out.Results, r.cellJSON(i, groups))
	}
	return render.JSON(w, out)
}

func (r *Result) cellJSON(i int, groups []string) cellJSON {
	c := &r.Cells[i]
	out := cellJSON{CellJSON: curves.CellOf(c, c.Capacity()), Profile: r.Profile.Name, CountsJSON: curves.CountsOf(&c.Counts)}
	if r.sample != nil {
		out.Difference = &ratiosJSON[differenceJSON]{r.fromBaseline(Hits, i).forJSON(), r.fromBaseline(Bytes, i).forJSON()}
	}
	if r.seeds != nil {
		out.Spread = &ratiosJSON[spread]{r.spread(Hits, i), r.spread(Bytes, i)}
	}
	for _, name := range groups {
		s := curves.SavingsOf(c.Groups[name])
		out.Groups = append(out.Groups, groupJSON{name, s.Requests, s.Hits, s.Revalidated, s.Bytes, s.HitBytes, s.HitRatio, s.ByteHitRatio})
	}
	return out
}

func (d Difference) forJSON() differenceJSON {
	out := differenceJSON{Value: render.Rounded(d.Value), Gain: d.Gain, Lose: d.Lose}
	if d.HasInterval {
		out.Low, out.High = new(render.Rounded(d.Low)), new(render.Rounded(d.High))
	}
	return out
}
