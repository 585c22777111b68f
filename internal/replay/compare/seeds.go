package compare

import (
	"context"
	"math"
	"slices"

	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

// runOtherSeeds runs every policy again, since an outside one does not say whether it is random.
func (r *Result) runOtherSeeds(ctx context.Context, in Input) error {
	if in.Seeds < 2 {
		return nil
	}
	config := bare(r.Config)
	r.seeds = append(r.seeds, r.Cells)
	for range in.Seeds - 1 {
		config.PolicyOptions.Seed++
		again, err := simulation.Run(ctx, in.Data.Source, config)
		if err != nil {
			return err
		}
		r.seeds = append(r.seeds, again.Cells)
	}
	return nil
}

// A spread is a cell's ratio over all seeds.
type spread struct {
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"standard_deviation"`
	Min       float64 `json:"min"`
	Max       float64 `json:"max"`
}

func (r *Result) spread(m Metric, cell int) spread {
	var ratios []float64
	var mean, variance float64
	n := float64(len(r.seeds))
	for _, cells := range r.seeds {
		ratio := m.Of(cells[cell].Savings)
		ratios = append(ratios, ratio)
		mean += ratio / n
	}
	for _, ratio := range ratios {
		variance += (ratio - mean) * (ratio - mean) / (n - 1)
	}
	return spread{render.Rounded(mean), render.Rounded(math.Sqrt(variance)), render.Rounded(slices.Min(ratios)), render.Rounded(slices.Max(ratios))}
}

// variesBySeed reports whether any seed changed any of a policy's counts.
func (r *Result) variesBySeed(policy int) bool {
	for size := range r.Sizes {
		cell := r.Index(policy, size)
		if slices.ContainsFunc(r.seeds, func(cells []simulation.Cell) bool { return cells[cell].Savings != r.Cells[cell].Savings }) {
			return true
		}
	}
	return false
}
