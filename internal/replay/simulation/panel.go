package simulation

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/parallel"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/tracestats"
)

// partsAtOnce bounds memory on a machine with many processors. Each part's runs use all threads.
const partsAtOnce = 4

// A Panel is an input's caches, which can be gone through again and again. Only a few are in memory at a time.
type Panel struct {
	config *Config
	source *Source
	passes int

	mu         sync.Mutex
	result     *Result
	notes      []partNotes
	secondDays bool // some cache saw more than one day
}

// partNotes are merged in the parts' order, so that the output does not depend on timing.
type partNotes struct {
	tally             trace.Tally
	warnings          []string
	hasHosts, untimed bool
	resized           trace.Resized
}

// NewPanel reads nothing yet.
func NewPanel(source *Source, config Config) *Panel {
	config.Threads = max(config.Threads, 1)
	return &Panel{config: &config, source: source, result: &Result{Config: config}, notes: make([]partNotes, source.parts)}
}

// Result returns all that the first pass found, apart from cells.
func (p *Panel) Result() *Result { return p.result }

// A Pass is one time through the panel.
type Pass struct {
	// Visit is called for each cache, from several goroutines.
	Visit func(*Cache) error
	// EndPart is called after the last of a part's caches, with their number. It may be nil.
	EndPart func(part, caches int) error
	// Runs is about how many runs of each cache make up the whole of the work, for the progress bar.
	Runs int
}

// Each goes through the caches.
func (p *Panel) Each(ctx context.Context, pass Pass) error {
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

func (p *Panel) eachInPart(ctx context.Context, part int, t *trace.Trace, pass Pass) error {
	var caches [][]int32
	switch {
	case t.Len() == 0:
	case p.config.Shared:
		caches = [][]int32{nil}
	default:
		caches = t.RowsByUser()
	}
	progress := func(requests int) {
		if p.config.Progress != nil {
			p.config.Progress(float64(requests) / float64(t.Len()) / float64(max(pass.Runs, 1)*len(p.notes)))
		}
	}
	err := parallel.For(ctx, len(caches), p.config.Threads, func(user int) error {
		c := newCache(ctx, newStream(p.config, t, caches[user]), part, user, progress)
		if err := pass.Visit(c); err != nil || p.passes > 0 {
			return err
		}
		return p.noteCache(c)
	})
	if err != nil || pass.EndPart == nil {
		return err
	}
	return pass.EndPart(part, len(caches))
}

func (p *Panel) notePart(part int, t *trace.Trace) error {
	p.notes[part] = partNotes{tally: t.Tally, warnings: t.Warnings, hasHosts: t.Hosts > 0, untimed: t.Len() > 0 && t.Timing == nil}
	if p.config.Browser == httpcache.Ideal && slices.ContainsFunc(t.Facts, func(f trace.Facts) bool { return f.Status == 206 }) {
		p.notes[part].warnings = append(slices.Clip(t.Warnings),
			"The ideal profile counts each request for a range (status 206) as the whole object, which overstates the bytes of audio and video.")
	}
	if p.config.Browser == httpcache.Ideal {
		p.notes[part].resized = t.Resized()
	}
	if err := checkNeeds(p.config, t); err != nil || t.Len() == 0 {
		return err
	}
	var summary tracestats.Summary
	if p.config.Describe {
		summary = tracestats.Describe(t, p.config.Zone)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.result.Workload.Add(summary)
	p.result.Users += len(t.Users)
	p.result.Synthetic = p.result.Synthetic || t.Synthetic
	return nil
}

func (p *Panel) noteCache(c *Cache) error {
	unlimited, err := c.unlimited()
	if err != nil {
		return err
	}
	var losses Losses
	if p.config.Explain {
		losses = c.losses()
	}
	warmedUp, refetched := c.counted(c.firstCounted), c.refetched()
	p.mu.Lock()
	defer p.mu.Unlock()
	r := p.result
	if unlimited.counts.Bytes > trace.MaxTotalBytes-r.Unlimited.Bytes {
		return trace.ErrHugeTotal
	}
	r.Unlimited.Add(&unlimited.counts)
	r.Refetched += refetched
	r.Losses.add(&losses)
	r.LeftOut.MemoryHits += c.LeftOut.MemoryHits
	r.LeftOut.WorkerHits += c.LeftOut.WorkerHits
	r.LeftOut.BackgroundRefreshes += c.LeftOut.BackgroundRefreshes
	r.WarmedUp += int64(warmedUp)
	p.secondDays = p.secondDays || len(c.days) > 0 && c.days[0] < c.days[len(c.days)-1]
	return nil
}

func (p *Panel) mergeNotes() {
	r, hasHosts, untimed := p.result, false, false
	warn := func(warning string) {
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	var resized trace.Resized
	for _, notes := range p.notes {
		resized.Add(notes.resized)
		r.Tally.Add(notes.tally)
		hasHosts, untimed = hasHosts || notes.hasHosts, untimed || notes.untimed
		for _, warning := range notes.warnings {
			warn(warning)
		}
	}
	const notablePercent = 5
	if 100*resized.Changed > notablePercent*resized.Responses || resized.ChangedBytes > resized.Bytes/100*notablePercent {
		warn(fmt.Sprintf("%d of %d sizes differ from the one used: the ideal profile gives an object its first size throughout, and takes a changed one for a hit.",
			resized.Changed, resized.Responses))
	}
	if 100*r.Tally.Prefilled > notablePercent*r.Tally.Requests {
		warn(fmt.Sprintf("%d of %d requests came from a cache that was filled earlier. They count as first requests, so hit ratios come out too low.", r.Tally.Prefilled, r.Tally.Requests))
	}
	if r.Refetched > 0 {
		warn(fmt.Sprintf("The recorded browser fetched again, in full, %d of the %d requests that are hits in an unlimited cache here. "+
			"Its cache may have been full, cleared or off, or a certificate was bad, or the input lacks a header. Hit ratios may come out too high.", r.Refetched, r.Unlimited.Hits))
	}
	if untimed && p.config.Network.Recorded {
		warn("Some or all of the input has no recorded timings; its waiting is modelled as " + Mobile4G.About() + ".")
	}
	for _, spec := range p.config.Policies {
		switch {
		case spec.Name() == "hp" && !hasHosts:
			warn("The input names no hosts, so hp's host bonus can't tell objects apart.")
		case spec.Name() == "hp" && !p.secondDays:
			warn("No cache sees more than a single day, so hp's bonus for yesterday's hosts never applies.")
		case spec.Name() == "hybrid" && untimed:
			warn("The input has no timings, so hybrid takes all hosts to be equally fast.")
		}
	}
}
