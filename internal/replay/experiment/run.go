package experiment

import (
	"context"
	"slices"

	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/report"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// Run carries out a settled request. Asked is the study of the policies asked
// for, and full is the same with whatever the HTML report adds.
func (r *Request) Run(ctx context.Context, source *simulation.Source) (asked, full report.Study, err error) {
	config := r.Config
	if r.Question != nil || r.ForHTML {
		config.Explain, config.ByPerson, config.Describe = true, true, config.Describe || r.ForHTML
	}
	if r.Question != nil {
		full, err = r.findBudget(ctx, source, config)
		if err == nil && r.Model == nil {
			full.Stayers, err = r.withoutDropouts(ctx, source, full.Answer)
		}
		asked = full
		if err == nil {
			asked.Result = full.First(0, 0)
			asked.Policies = r.Policies
		}
	} else {
		asked, full, err = r.sweep(ctx, source, config)
	}
	if err == nil && r.Model != nil {
		asked.Model, err = r.describeModel(ctx, full.Answer)
		full.Model = asked.Model
		if doubt := r.Model.Doubt(); doubt != "" && full.Answer != nil {
			full.Answer.Cautions = slices.Insert(full.Answer.Cautions, 0, doubt)
		}
		if r.Model.Pages != nil && r.Model.IsApp() {
			asked.Check, _ = r.check(ctx, r.Model.Pages.Source) // there is none without URLs
			full.Check = asked.Check
		}
	}
	asked.Device, full.Device = r.Device, r.Device
	asked.OpenRange = r.untilFlat
	return asked, full, err
}

func (r *Request) findBudget(ctx context.Context, source *simulation.Source, config simulation.Config) (s report.Study, err error) {
	config.Threads = max(config.Threads, 1)
	population, finder := simulation.NewPopulation(source, config), budget.NewFinder(*r.Question, &config, r.Policies, budget.GridFor(r.Browser, r.GridSteps, r.Question.Size))
	s.Result = population.Result()
	explore := func(c *simulation.Workload) error { return finder.Explore(ctx, c, nil) }
	if err := population.Each(ctx, simulation.Pass{Visit: explore, Runs: budget.RunsPerPolicy * len(r.Policies)}); err != nil {
		return s, err
	}
	subjects := budget.Subjects{Population: population, Summaries: r.Summaries.Join(s.Result)}
	if err := parallel.For(ctx, len(subjects.Summaries), config.Threads, func(i int) error { return finder.Explore(ctx, subjects.Summaries[i], nil) }); err != nil {
		return s, err
	}
	if err := s.CheckCounted(); err != nil {
		return s, err
	}
	var curves budget.Curves
	if r.ForHTML {
		curves = func(a *budget.Answer) ([]policy.Spec, []simulation.Size) {
			return r.curves(a, finder.Searched() && !r.Question.EverySize)
		}
	}
	s.Answer, err = finder.Conclude(ctx, subjects, curves)
	return s, err
}

// withoutDropouts answers again, for one policy and for the people who stayed. It returns nil if all did.
func (r *Request) withoutDropouts(ctx context.Context, source *simulation.Source, a *budget.Answer) (*budget.Answer, error) {
	if a.Dropouts == 0 || a.Recommendation == nil || r.Shared {
		return nil, nil
	}
	again, question := *r, *r.Question
	question.Brief = !a.AboutTarget
	again.Question, again.ForHTML, again.MinDays, again.Progress = &question, false, a.FullDays, nil
	again.Policies = []policy.Spec{a.Recommendation.Policy}
	if a.AboutTarget && a.Advice != nil {
		again.Policies[0] = a.Advice.Policy
	}
	study, err := again.findBudget(ctx, source, again.Config)
	return study.Answer, err
}

// curves chooses what a budget's charts show: the sizes around the answer. Where runs
// are costly, that is fewer sizes, and only the policies that the answer speaks of.
func (r *Request) curves(a *budget.Answer, costly bool) (policies []policy.Spec, sizes []simulation.Size) {
	centre, below, above := int64(1<<20), 10, 10 // doublings
	if a.Advice != nil {
		centre, below, above = a.Advice.Median.Bytes, 6, 5
	}
	policies = withPolicies(r.Policies, report.Oracle())
	if a.Summaries > 0 {
		policies = r.Policies
	} else if costly && a.Advice != nil {
		policies, below, above = withPolicies(nil, a.Advice.Policy, a.Best.Policy), 4, 3
	}
	for bytes := max(centre>>below, 1); bytes <= centre<<above; bytes *= 2 {
		if bytes >= min(a.Grid[0], centre) {
			sizes = append(sizes, simulation.Size{Bytes: bytes})
		}
	}
	return policies, sizes
}

func (r *Request) sweep(ctx context.Context, source *simulation.Source, config simulation.Config) (asked, full report.Study, err error) {
	if r.ForHTML {
		config.Policies = withPolicies(config.Policies, report.Oracle())
	}
	var people []simulation.Person
	if r.PerUser {
		config.EachPerson = func(p simulation.Person) {
			if r.EachPerson == nil || r.ForHTML {
				people = append(people, p)
			}
			if r.EachPerson != nil {
				r.passOn(p)
			}
		}
	}
	config.Threads = max(config.Threads, 1)
	population := simulation.NewPopulation(source, config)
	finder, explore := r.finderOnSweep(ctx, &config)
	result, err := population.Sweep(ctx, explore)
	if err == nil {
		r.Summaries.Join(result) // for a description
	}
	if err == nil && len(config.Policies) > 0 {
		err = result.CheckCounted()
	}
	if err == nil && finder != nil {
		full.Answer, err = finder.Conclude(ctx, budget.Subjects{Population: population}, nil)
	}
	if err != nil {
		return asked, full, err
	}
	sizes := r.sizesShown(result.Unlimited.Savings, func(cell int) simulation.Savings { return result.Cells[cell].Savings })
	cut := func(policies int) (*simulation.Result, []simulation.Person) {
		some := slices.Clone(people)
		for i := range some {
			some[i].Cells = simulation.FirstCells(some[i].Cells, len(r.Sizes), policies, sizes)
		}
		return result.First(policies, sizes), some
	}
	asked.Result, asked.People = cut(len(r.Policies))
	if r.ForHTML {
		full.Result, full.People = cut(len(config.Policies))
	}
	return asked, full, nil
}

// passOn hands a person over with the cells that were asked for.
func (r *Request) passOn(p simulation.Person) {
	sizes := r.sizesShown(p.Unlimited, func(cell int) simulation.Savings { return p.Cells[cell] })
	shown := &simulation.Result{Config: r.Config, Synthetic: p.Synthetic}
	shown.MakeCells(r.Policies, r.Sizes[:sizes])
	p.Cells = simulation.FirstCells(p.Cells, len(r.Sizes), len(r.Policies), sizes)
	r.EachPerson(&report.Study{Result: shown}, p)
}

// finderOnSweep answers the default question from the sizes in bytes that a sweep runs anyway. Both are nil without a report.
func (r *Request) finderOnSweep(ctx context.Context, config *simulation.Config) (*budget.Finder, func(*simulation.Workload, []simulation.Outcome) error) {
	if !r.ForHTML {
		return nil, nil
	}
	var grid []int64
	for _, size := range r.Sizes {
		if size.Bytes > 0 {
			grid = append(grid, size.Bytes)
		}
	}
	slices.Sort(grid)
	finder := budget.NewFinder(budget.DefaultQuestion, config, r.Policies, grid)
	return finder, func(c *simulation.Workload, outcomes []simulation.Outcome) error {
		return finder.Explore(ctx, c, func(policy, place int) simulation.Outcome {
			return outcomes[policy*len(r.Sizes)+slices.Index(r.Sizes, simulation.Size{Bytes: grid[place]})]
		})
	}
}

// sizesShown ends an open range, though never before the paper's end, where the
// browser's own policy or else the first has nearly all the hits and bytes of an unlimited cache.
func (r *Request) sizesShown(unlimited simulation.Savings, cell func(int) simulation.Savings) int {
	const paperSizes, flatPercent = 12, 95
	if !r.untilFlat {
		return len(r.Sizes)
	}
	baseline := max(slices.IndexFunc(r.Policies, func(p policy.Spec) bool { return simulation.IsPlain(p, r.Browser.Policy) }), 0)
	for n := paperSizes; n < len(r.Sizes); n++ {
		saved := cell(baseline*len(r.Sizes) + n - 1)
		if saved.Hits*100 >= unlimited.Hits*flatPercent && float64(saved.HitBytes)*100 >= float64(unlimited.HitBytes)*flatPercent {
			return n
		}
	}
	return len(r.Sizes)
}
