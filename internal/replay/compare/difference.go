package compare

import (
	"pocketcache/internal/replay/bootstrap"
	"pocketcache/internal/replay/simulation"
)

// A Difference is one cell's ratio less another's.
type Difference struct {
	Value float64
	// Low and High are its 95% interval. With too few people there is none, and they are the value.
	Low, High   float64
	HasInterval bool
	// Gain and Lose count the people whose own ratio is higher, and lower.
	Gain, Lose int
}

// CoversZero reports whether other people might well give the other sign.
func (d Difference) CoversZero() bool { return d.HasInterval && d.Low <= 0 && d.High >= 0 }

// A sample is what each person asked for, and what each cell saved them.
type sample struct {
	people int
	asked  [metrics][]int64 // by person
	cells  []cellSample
}

type cellSample struct {
	saved [metrics][]int64 // by person
	// resampled has the ratio in each resample. All cells have the same people in each, so that only their difference varies.
	resampled [metrics][]float64
}

func (s *sample) add(p *simulation.Person) {
	if s.cells == nil {
		s.cells = make([]cellSample, len(p.Cells))
	}
	s.people++
	for m := range metrics {
		_, asked := m.parts(p.Unlimited)
		s.asked[m] = append(s.asked[m], asked)
		for i := range s.cells {
			saved, _ := m.parts(p.Cells[i].Savings)
			s.cells[i].saved[m] = append(s.cells[i].saved[m], saved)
		}
	}
}

func (s *sample) keepFirst(perPolicy, policies, sizes int) {
	s.cells = simulation.FirstCells(s.cells, perPolicy, policies, sizes)
}

func (s *sample) hasIntervals() bool { return s.people >= bootstrap.MinPeople }

func (s *sample) resample(seed uint64) {
	if !s.hasIntervals() {
		return
	}
	for draws := range bootstrap.Resamples(s.people, seed) {
		for m := range metrics {
			asked := max(drawnSum(draws, s.asked[m]), 1)
			for i := range s.cells {
				cell := &s.cells[i]
				cell.resampled[m] = append(cell.resampled[m], drawnSum(draws, cell.saved[m])/asked)
			}
		}
	}
}

func drawnSum(draws []int, values []int64) (sum float64) {
	for person, times := range draws {
		sum += float64(float64(times) * float64(values[person])) // the conversion forbids a fused operation, which would round otherwise
	}
	return sum
}

// Difference compares two cells. The input must have had a policy to be against, though any will do.
func (r *Result) Difference(m Metric, cell, baseline int) Difference {
	ours, theirs := &r.sample.cells[cell], &r.sample.cells[baseline]
	value := m.Of(r.Cells[cell].Savings) - m.Of(r.Cells[baseline].Savings)
	d := Difference{Value: value, Low: value, High: value, HasInterval: r.sample.hasIntervals()}
	for person, saved := range ours.saved[m] {
		switch {
		case saved > theirs.saved[m][person]:
			d.Gain++
		case saved < theirs.saved[m][person]:
			d.Lose++
		}
	}
	if d.HasInterval {
		differences := make([]float64, len(ours.resampled[m]))
		for i, ratio := range ours.resampled[m] {
			differences[i] = ratio - theirs.resampled[m][i]
		}
		d.Low, d.High = bootstrap.Middle(differences)
	}
	return d
}

// fromBaseline compares a cell with the baseline's of the same size.
func (r *Result) fromBaseline(m Metric, cell int) Difference {
	return r.Difference(m, cell, r.Index(r.against, cell%len(r.Sizes)))
}
