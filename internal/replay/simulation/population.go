package simulation

import (
	"context"
	"slices"
	"sync"

	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/trace"
)

// partsAtOnce bounds memory on a machine with many processors. Each part's runs use all threads.
const partsAtOnce = 4

// A Population is an input's workloads, which can be gone through again and again. Only a few are in memory at a time.
type Population struct {
	config *Config
	source *Source
	passes int

	mu         sync.Mutex
	result     *Result
	notes      []partNotes
	secondDays bool // some cache saw more than one day
}

// NewPopulation reads nothing yet.
func NewPopulation(source *Source, config Config) *Population {
	config.Threads = max(config.Threads, 1)
	return &Population{config: &config, source: source, result: &Result{Config: config, Warnings: slices.Clone(source.warnings)}, notes: make([]partNotes, source.parts)}
}

// Result returns all that the first pass found, apart from cells.
func (p *Population) Result() *Result { return p.result }

// A Pass is one time through the population.
type Pass struct {
	// Visit is called for each workload, from several goroutines.
	Visit func(*Workload) error
	// EndPart is called after the last of a part's workloads, with their number. It may be nil.
	EndPart func(part, workloads int) error
	// Runs is about how many runs of each workload make up the whole of the work, for the progress bar.
	Runs int
}

// Each goes through the workloads.
func (p *Population) Each(ctx context.Context, pass Pass) error {
	atOnce := min(p.config.Threads, partsAtOnce)
	if p.config.Decide != nil {
		atOnce = 1
	}
	err := parallel.For(ctx, p.source.parts, atOnce, func(part int) error {
		t, err := p.source.take(ctx, part)
		if err == nil && p.passes == 0 {
			err = p.notePart(part, t)
		}
		if err != nil {
			return err
		}
		return p.eachInPart(ctx, part, t, pass)
	})
	if err == nil && p.passes == 0 {
		p.mergeNotes()
	}
	p.passes++
	return err
}

func (p *Population) eachInPart(ctx context.Context, part int, t *trace.Trace, pass Pass) error {
	workloads := p.workloadsOf(t)
	progress := func(requests int) {
		if p.config.Progress != nil {
			p.config.Progress(float64(requests) / float64(t.Len()) / float64(max(pass.Runs, 1)*len(p.notes)))
		}
	}
	err := parallel.For(ctx, len(workloads), p.config.Threads, func(user int) error {
		if len(workloads[user]) == 0 {
			return nil
		}
		w, err := newWorkload(ctx, p.config, t, workloads[user], progress)
		if err != nil {
			return err
		}
		w.Part, w.Index = part, user
		if err := pass.Visit(w); err != nil || p.passes > 0 {
			return err
		}
		return p.noteWorkload(w)
	})
	if err != nil || pass.EndPart == nil {
		return err
	}
	return pass.EndPart(part, len(workloads))
}

// workloadsOf returns the rows of each cache, and none for a user who is left out.
func (p *Population) workloadsOf(t *trace.Trace) [][]int32 {
	takesAll := p.config.MinDays == 0 && p.config.RecordedOn == 0 && p.config.LeavesOut == nil
	switch {
	case t.Len() == 0:
		return nil
	case takesAll && p.config.Shared:
		return [][]int32{t.AllRows()}
	case takesAll:
		return t.RowsByUser()
	}
	users, result := t.RowsByUser(), p.result
	if p.passes > 0 { // the first pass has counted them
		result = &Result{Config: *p.config}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for user, rows := range users {
		if !result.Admit(t.Users[user], t.SetupOf(user).Device, t.Calendar(p.config.Zone).Days(rows), int64(len(rows))) {
			users[user] = nil
		}
	}
	if p.config.Shared {
		return [][]int32{slices.Sorted(slices.Values(slices.Concat(users...)))}
	}
	return users
}
