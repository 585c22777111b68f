package sizing

import (
	"context"
	"math"
	"slices"
	"sync"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

const (
	// smallCache is the number of requests up to which runs are quick, and curves least smooth.
	smallCache = 5000
	// runsPerPolicy is about how many runs a search and its trials take, for the progress bar.
	runsPerPolicy = 9
)

// A Scale is the sizes that can be run.
type Scale struct {
	Grid []int64 // ascending
	// MeanEntry is the bytes that an entry is taken for where the limit is a count, and otherwise 0.
	MeanEntry int64
}

// Entries returns the count that stands for a size, to two digits. It is 0 where the limit is in bytes.
func (s Scale) Entries(bytes int64) int {
	if s.MeanEntry == 0 || bytes == 0 {
		return 0
	}
	count := math.Ceil(float64(bytes) / float64(s.MeanEntry))
	unit := math.Pow(10, max(math.Floor(math.Log10(count))-1, 0))
	return int(math.Ceil(count/unit) * unit)
}

// limit words a size as the client takes it: in bytes, or as a count.
func (s Scale) limit(bytes int64) string {
	if entries := s.Entries(bytes); entries > 0 {
		return prose.Count(entries, "entry")
	}
	return render.ExactSize(bytes)
}

// roundUp returns the smallest size in the grid from the given bytes, or else the largest.
func (s Scale) roundUp(bytes int64) int64 {
	index, _ := slices.BinarySearch(s.Grid, bytes)
	return s.Grid[min(index, len(s.Grid)-1)]
}

func (s Scale) largest() int64 { return s.Grid[len(s.Grid)-1] }

// A sizer has what both answers share: the caches, the grid, and the runs.
type sizer struct {
	Question
	Scale
	data       *input.Data
	config     *simulation.Config
	own        int // the index of the profile's own policy; -1 if it is not among the policies
	population *simulation.Population
	summaries  []simulation.Replayable
	trials     *trials

	mu          sync.Mutex // for all that an explorer adds to
	people      []simulation.Person
	meanEntries []int64 // of each cache that was weighed
}

func newSizer(data *input.Data, config simulation.Config, question Question) *sizer {
	s := &sizer{Question: question, data: data, config: &config, population: simulation.NewPopulation(data.Source, config)}
	s.Grid = cachespec.GridFor(config.Profile, question.Steps, question.Size)
	s.own = cachespec.IndexOf(config.Policies, config.Profile.Policy)
	s.trials = newTrials(s)
	return s
}

// A cache is one that is being explored, with each policy's runs so far.
type cache struct {
	simulation.Replayable
	people []simulation.Person
	curves []*curve // by policy
}

func (c *cache) isSmall() bool {
	requests, _ := c.Extent()
	return requests <= smallCache
}

func savesData(c simulation.Replayable) bool { return c.Unlimited().Totals.HitBytes > 0 }

// An explorer finds what one cache needs. It is called from several goroutines.
type explorer func(context.Context, *cache) error

// explore is the first pass.
func (s *sizer) explore(ctx context.Context, explorers ...explorer) error {
	visit := func(replayable simulation.Replayable) error {
		c := s.newCache(replayable)
		for _, explore := range explorers {
			if err := explore(ctx, c); err != nil {
				return err
			}
		}
		s.trials.remember(c)
		s.mu.Lock()
		defer s.mu.Unlock()
		s.people = append(s.people, c.people...)
		return nil
	}
	if err := s.eachWorkload(ctx, visit); err != nil {
		return err
	}
	s.summaries = s.data.Summaries.Join(s.population.Result())
	if err := s.eachSummary(ctx, visit); err != nil {
		return err
	}
	if s.config.Profile.CountsEntries() {
		s.MeanEntry = median(slices.Sorted(slices.Values(s.meanEntries)))
	}
	return s.population.Result().CheckCounted()
}

func (s *sizer) newCache(replayable simulation.Replayable) *cache {
	c := &cache{Replayable: replayable, people: replayable.People()}
	for _, spec := range s.config.Policies {
		c.curves = append(c.curves, s.newCurve(c, func(bytes int64) (simulation.Outcome, error) {
			return c.Run(spec, simulation.Size{Bytes: bytes})
		}))
	}
	return c
}

func (s *sizer) newCurve(c *cache, run func(bytes int64) (simulation.Outcome, error)) *curve {
	_, everything := c.Extent()
	return &curve{grid: s.Grid, everything: everything, outcomes: map[int]simulation.Outcome{}, run: run}
}

func (s *sizer) eachWorkload(ctx context.Context, visit func(simulation.Replayable) error) error {
	return s.population.Each(ctx, simulation.Pass{
		Runs:  runsPerPolicy * len(s.config.Policies),
		Visit: func(w *simulation.Workload) error { return visit(w) },
	})
}

func (s *sizer) eachSummary(ctx context.Context, visit func(simulation.Replayable) error) error {
	return parallel.For(ctx, len(s.summaries), s.config.Threads, func(i int) error { return visit(s.summaries[i]) })
}
