package simulation

import (
	"context"
	"slices"
	"sync"

	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/parallel"
)

// Run replays the source through every policy at every size, beside an unlimited cache.
// The result is the same for any number of threads. It may count no requests: see [Result.CheckCounted].
func Run(ctx context.Context, source *Source, config Config) (*Result, error) {
	return NewPopulation(source, config).Sweep(ctx, nil)
}

// A sweep collects every cell as workloads finish.
type sweep struct {
	*Population
	then    func(*Workload, []Outcome) error
	people  *reorderBuffer
	mu      sync.Mutex
	decided []Decided // of the part under way, by row
}

// Sweep is [Run] as a population's first pass. Then may be nil, or gets each workload with its outcomes in the order of the cells.
func (p *Population) Sweep(ctx context.Context, then func(*Workload, []Outcome) error) (*Result, error) {
	p.result.MakeCells(p.config.Policies, p.config.Sizes)
	s := &sweep{Population: p, then: then, people: newReorderBuffer(p.config.EachPerson)}
	return p.result, p.Each(ctx, Pass{Visit: s.visit, EndPart: s.endPart, Runs: len(p.result.Cells)})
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
	for i, outcome := range outcomes {
		cells[i].Add(new(outcome.Counts(cells[i].Size.Capacity(w.DistinctBytes))))
	}
	if s.config.Decide != nil {
		s.place(w, outcomes[0].run)
	}
	s.mu.Unlock()
	if s.then == nil {
		return nil
	}
	return s.then(w, outcomes)
}

func (s *sweep) passPeople(w *Workload, outcomes []Outcome) {
	people := w.People()
	for i := range people {
		people[i].Cells = make([]Savings, len(outcomes))
		for cell, outcome := range outcomes {
			people[i].Cells[cell] = outcome.Of(&people[i])
		}
	}
	s.people.add(w, people)
}

// place puts a workload's decisions at their requests' rows in the trace.
func (s *sweep) place(w *Workload, run *run) {
	if s.decided == nil {
		s.decided = slices.Repeat([]Decided{{Decision: httpcache.Decision{Outcome: httpcache.Uncounted}}}, w.trace.Len())
	}
	for i := w.firstCounted; i < w.Len(); i++ {
		row, user := w.Row(i), w.trace.Users[0]
		if w.trace.User != nil {
			user = w.trace.Users[w.trace.User[row]]
		}
		s.decided[row] = Decided{row, user, w.Time[i], w.trace.Object[row], w.Body[i], run.decisions[i]}
	}
}

func (s *sweep) endPart(part, workloads int) error {
	s.people.endPart(part, workloads)
	if s.config.Decide == nil {
		return nil
	}
	decided := s.decided
	s.decided = nil
	for _, d := range decided {
		if d.Outcome == httpcache.Uncounted {
			continue
		}
		if err := s.config.Decide(d); err != nil {
			return err
		}
	}
	return nil
}
