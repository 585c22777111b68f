package simulation

import (
	"context"
	"sync"

	"pocketcache/internal/replay/parallel"
)

// Run replays the source through every policy at every size, beside an unlimited cache.
// The result is the same for any number of threads. It may count no requests: see [Result.CheckCounted].
func Run(ctx context.Context, source *Source, config Config) (*Result, error) {
	p := NewPopulation(source, config)
	p.result.MakeCells(config.Policies, config.Sizes)
	s := &sweep{Population: p, people: newReorderBuffer(config.EachPerson)}
	return p.result, p.Each(ctx, Pass{Visit: s.visit, EndPart: s.endPart, Runs: len(p.result.Cells)})
}

// A sweep collects every cell as workloads finish.
type sweep struct {
	*Population
	people  *reorderBuffer
	mu      sync.Mutex
	decided partDecisions // of the part under way
}

func (s *sweep) visit(w *Workload) error {
	cells := s.result.Cells
	outcomes := make([]Outcome, len(cells))
	err := parallel.For(w.ctx, len(cells), s.config.Threads, func(i int) (err error) {
		outcomes[i], err = w.Run(cells[i].Policy, cells[i].Size)
		return err
	})
	if err != nil {
		return err
	}
	if s.config.EachPerson != nil {
		s.passPeople(w, outcomes)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, outcome := range outcomes {
		cells[i].Add(new(outcome.Counts(cells[i].Size.Capacity(w.DistinctBytes))))
		cells[i].Groups.addRun(outcome.run)
	}
	if s.config.Decide != nil {
		s.decided.add(w, outcomes)
	}
	return nil
}

func (s *sweep) passPeople(w *Workload, outcomes []Outcome) {
	people := w.People()
	for i := range people {
		people[i].Cells = make([]Counts, len(outcomes))
		for cell, outcome := range outcomes {
			people[i].Cells[cell] = outcome.countsOf(&people[i])
		}
	}
	s.people.add(w, people)
}

func (s *sweep) endPart(part, workloads int) error {
	s.people.endPart(part, workloads)
	if s.config.Decide == nil {
		return nil
	}
	decided := s.decided
	s.decided = partDecisions{}
	return decided.each(s.config.Decide)
}
