package budget

import (
	"context"

	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// A Subject is one cache that can be tried at any size of the grid: a [simulation.Workload], or what a summary keeps of one.
type Subject interface {
	People() []simulation.Person
	Extent() (requests int, bytes int64)
	MeanEntry() int64
	Unlimited() simulation.Outcome
	Run(policy.Spec, simulation.Size) (simulation.Outcome, error)
	RunPages(policy.Spec, simulation.Size) (simulation.Outcome, []int64, error)
	RunSqueezed(spec policy.Spec, bytes int64) (simulation.Outcome, error)
	UncachedPages() (times []int64, onRecorded bool)
}

// Subjects are all the caches of a study.
type Subjects struct {
	*simulation.Population
	Summaries []Subject
}

// Each visits them from several goroutines. Runs is as in [simulation.Pass].
func (s Subjects) Each(ctx context.Context, runs int, visit func(Subject) error) error {
	err := s.Population.Each(ctx, simulation.Pass{Runs: runs, Visit: func(w *simulation.Workload) error { return visit(w) }})
	if err != nil {
		return err
	}
	return parallel.For(ctx, len(s.Summaries), s.Result().Threads, func(i int) error { return visit(s.Summaries[i]) })
}
