// Package compare answers 'replay run': what do these policies save at these sizes?
package compare

import (
	"cmp"
	"context"
	"io"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// openSizes go on from the paper's, for today's objects. The result is cut where its curve is flat.
const openSizes = "4KiB..64GiB"

// Input is what to compare, and on what.
type Input struct {
	Data   *input.Data
	Caches cachespec.Spec
	// Details adds every measure to the document, and ForPage runs what [Result.Page] needs.
	Details, ForPage bool
	// KeepsPeople has the result hold each user's.
	KeepsPeople bool
	// EachPerson, if set, takes each user's results as they are ready, with a result that has only its settings and empty cells.
	EachPerson func(*simulation.Result, *simulation.Person)
	Decisions  io.Writer // takes a row of CSV for each request and policy; may be nil

	// Against, if set, is the policy whose difference from each other one is given. It runs even if it is not among them.
	Against *policy.Spec
	// Seeds, if over 1, repeats the runs with the seeds that follow.
	Seeds int
	// Tune keeps each policy's best setting on half of the people, and reports on the other half.
	Tune bool
	// Metric is what is tuned for and drawn.
	Metric Metric
}

// A Result is each policy's counts at each size.
type Result struct {
	provenance.Record
	People []simulation.Person // in order; nil unless they are kept

	metric  Metric
	against int                 // the baseline's place among the policies, or -1
	sample  *sample             // nil without a baseline
	seeds   [][]simulation.Cell // of each run, if there are several
	tuning  *tuning             // nil unless tuned

	withOracle *simulation.Result // nil unless for a page
	details    bool
	isOpen     bool // the sizes went on until more did not help, so the first of them may say nothing
}

// Run replays the data through every policy at every size.
func Run(ctx context.Context, in Input) (*Result, error) {
	asked, err := in.Data.Resolve(in.Caches, cachespec.PaperPolicies)
	if err != nil {
		return nil, err
	}
	r := &Result{details: in.Details, metric: in.Metric, against: -1}
	if asked.Sizes == nil {
		if asked.Sizes, r.isOpen, err = defaultSizes(in, &asked); err != nil {
			return nil, err
		}
	}
	in.shareProgress(&asked)
	if in.Tune {
		if r.tuning, err = tune(ctx, in, &asked); err != nil {
			return nil, err
		}
	}
	if in.Against != nil {
		asked.Policies = cachespec.WithPolicies(asked.Policies, *in.Against)
		r.against, r.sample = cachespec.IndexOf(asked.Policies, in.Against.String()), new(sample)
	}
	if err := r.run(ctx, in, asked); err != nil {
		return nil, err
	}
	return r, r.runOtherSeeds(ctx, in)
}

// shareProgress lets each pass through the data fill its part of the progress bar.
func (in Input) shareProgress(config *simulation.Config) {
	passes, progress := float64(max(in.Seeds, 1)), config.Progress
	if in.Tune {
		passes++
	}
	if progress != nil {
		config.Progress = func(fraction float64) { progress(fraction / passes) }
	}
}

func (r *Result) run(ctx context.Context, in Input, asked simulation.Config) error {
	config := asked
	if in.ForPage {
		config.Policies, config.Describe = curves.WithOracle(config.Policies), true
	}
	if in.KeepsPeople || in.EachPerson != nil || r.sample != nil {
		config.EachPerson = func(p simulation.Person) { r.takePerson(p, &asked, in) }
	}
	all, err := runWithDecisions(ctx, in, config, len(asked.Policies))
	if err == nil {
		err = all.CheckCounted()
	}
	if err != nil {
		return err
	}
	sizes := r.sizesShown(&asked, all.Unlimited.Savings, func(cell int) simulation.Savings { return all.Cells[cell].Savings })
	for i := range r.People {
		r.People[i].Cells = simulation.FirstCells(r.People[i].Cells, len(asked.Sizes), len(asked.Policies), sizes)
	}
	r.Record, r.withOracle = in.Data.Record(all.First(len(asked.Policies), sizes), in.Caches), all.First(len(config.Policies), sizes)
	if r.sample != nil {
		r.sample.keepFirst(len(asked.Sizes), len(asked.Policies), sizes)
		r.sample.resample(asked.PolicyOptions.Seed)
	}
	return nil
}

// bare returns a config that only counts.
func bare(config simulation.Config) simulation.Config {
	config.EachPerson, config.Decide, config.GroupBy, config.Describe = nil, nil, "", false
	return config
}

func defaultSizes(in Input, config *simulation.Config) (sizes []simulation.Size, isOpen bool, err error) {
	if config.Retention.MaxEntries > 0 {
		return []simulation.Size{{Unlimited: true}}, false, nil
	}
	text := cmp.Or(in.Caches.Device.Sizes, cachespec.PaperSizes)
	isOpen = in.Caches.Device.Sizes == "" && in.Data.Source.IsRecent()
	if isOpen {
		text = openSizes
	}
	sizes, err = simulation.ParseSizes(text)
	return sizes, isOpen, err
}

// takePerson passes on only the cells that were asked for.
func (r *Result) takePerson(p simulation.Person, asked *simulation.Config, in Input) {
	if r.sample != nil {
		r.sample.add(&p)
	}
	if in.KeepsPeople {
		r.People = append(r.People, p)
	}
	if in.EachPerson == nil {
		return
	}
	sizes := r.sizesShown(asked, p.Unlimited, func(cell int) simulation.Savings { return p.Cells[cell].Savings })
	frame := &simulation.Result{Config: *asked, Synthetic: p.Synthetic}
	frame.MakeCells(asked.Policies, asked.Sizes[:sizes])
	p.Cells = simulation.FirstCells(p.Cells, len(asked.Sizes), len(asked.Policies), sizes)
	in.EachPerson(frame, &p)
}

// sizesShown ends an open range, though never before the paper's end, where the
// profile's own policy or else the first has nearly all the hits and bytes of an unlimited cache.
func (r *Result) sizesShown(asked *simulation.Config, unlimited simulation.Savings, cell func(int) simulation.Savings) int {
	const paperSizes, flatPercent = 12, 95
	own := max(cachespec.IndexOf(asked.Policies, asked.Profile.Policy), 0)
	for n := paperSizes; r.isOpen && n < len(asked.Sizes); n++ {
		saved := cell(own*len(asked.Sizes) + n - 1)
		hasHits := saved.Hits*100 >= unlimited.Hits*flatPercent
		if hasHits && float64(saved.HitBytes)*100 >= float64(unlimited.HitBytes)*flatPercent {
			return n
		}
	}
	return len(asked.Sizes)
}
