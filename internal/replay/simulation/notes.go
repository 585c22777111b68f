package simulation

import (
	"fmt"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/tracestats"
)

// This file gathers what a first pass learns of the input, apart from any policy, and warns of what may mislead.

// partNotes are merged in the parts' order, so that the output does not depend on timing.
type partNotes struct {
	tally             trace.Tally
	warnings          []string
	hasHosts, untimed bool
	resized           trace.Resized
	senders           []trace.Sender
}

func (p *Population) notePart(part int, t *trace.Trace) error {
	p.notes[part] = partNotes{tally: t.Tally, warnings: t.Warnings, hasHosts: t.Hosts > 0, untimed: t.Len() > 0 && t.Timing == nil}
	p.notes[part].senders = t.Senders(p.config.Zone)
	if p.config.Profile.IsIdeal() && slices.ContainsFunc(t.Facts, func(f trace.Facts) bool { return f.Status == 206 }) {
		p.notes[part].warnings = append(slices.Clip(t.Warnings),
			"The ideal profile counts each request for a range (status 206) as the whole object, which overstates the bytes of audio and video.")
	}
	replays := p.config.ProfileOptions
	if replays.ReplayMemoryHits && t.Unseen()&db.UnseenMemoryHits != 0 || replays.ReplayWorkerHits && t.Unseen()&db.UnseenWorkerHits != 0 {
		p.notes[part].warnings = append(slices.Clip(p.notes[part].warnings),
			"Firefox does not show its add-on what a page's memory or a service worker answers, so those requests can't be replayed.")
	}
	if p.config.Profile.IsIdeal() {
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

func (p *Population) noteWorkload(w *Workload) error {
	var losses Losses
	if p.config.Explain {
		losses = w.losses()
	}
	warmedUp, refetched := w.counted(w.firstCounted), w.refetched()
	p.mu.Lock()
	defer p.mu.Unlock()
	r := p.result
	if w.unlimited.counts.Bytes > trace.MaxTotalBytes-r.Unlimited.Bytes {
		return trace.ErrHugeTotal
	}
	r.Unlimited.Add(&w.unlimited.counts)
	r.Refetched += refetched
	r.Losses.add(&losses)
	r.LeftOut.Add(w.LeftOut)
	r.StoresAny = r.StoresAny || w.DistinctBytes > 0
	r.WarmedUp += int64(warmedUp)
	p.secondDays = p.secondDays || w.calendarDays(0) > 1
	return nil
}

func (p *Population) mergeNotes() {
	r, hasHosts, untimed := p.result, false, false
	warn := func(warning string) {
		if !slices.Contains(r.Warnings, warning) {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	if browser := p.config.Profile; browser.Library != nil && r.Unlimited.Requests > 0 && !r.StoresAny {
		warn(browser.StoresNoneSentence())
	}
	var resized trace.Resized
	for _, notes := range p.notes {
		resized.Add(notes.resized)
		r.Tally.Add(notes.tally)
		r.Senders = append(r.Senders, notes.senders...)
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
		case len(p.notes) == 0:
		case spec.Name() == "hp" && !hasHosts:
			warn("The input names no hosts, so hp's host bonus can't tell objects apart.")
		case spec.Name() == "hp" && !p.secondDays:
			warn("No cache sees more than a single day, so hp's bonus for yesterday's hosts never applies.")
		case spec.Name() == "hybrid" && untimed:
			warn("The input has no timings, so hybrid takes all hosts to be equally fast.")
		}
	}
}
