package summary

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// A Set is a study's summaries, the latest of each recording. Only one profile of each stays in memory. The zero value is empty.
type Set struct {
	// Profile names that profile. If it is "", the first summary's default is taken.
	Profile string

	members  []*member
	byName   map[string]*member
	warnings []string
}

type member struct {
	*File
	name       string // of its file
	duplicates int
}

// Add is a [trace.Options.Summary].
func (s *Set) Add(file trace.File, content io.Reader) error {
	f, err := Read(content)
	if err != nil {
		return err
	}
	var names []string
	for _, p := range f.Profiles {
		names = append(names, p.Name)
	}
	at := slices.Index(names, cmp.Or(s.Profile, names[0]))
	if at < 0 {
		return fmt.Errorf("%w, and this one only under the profiles %s: give one of those with --browser", trace.ErrOnlyTotals, prose.Printable(strings.Join(names, ", ")))
	}
	if err := f.Profiles[at].checkNames(); err != nil {
		return fmt.Errorf("the summary is damaged, or from a newer pocketcache (%w): ask for a new copy, or upgrade", err)
	}
	s.Profile, f.Profiles = names[at], []Profile{f.Profiles[at]}
	for i, c := range f.Profiles[0].Curves {
		f.Profiles[0].Curves[i].Rows = slices.Clone(c.Rows) // without the room that decoding left
	}
	s.keepLatest(&member{File: f, name: file.Name})
	return nil
}

// checkNames is only for the profile that is used, so that later releases can add others.
func (p *Profile) checkNames() error {
	_, browserErr := httpcache.Find(p.Name)
	_, networkErr := simulation.FindNetwork(p.Network)
	err := cmp.Or(browserErr, networkErr)
	for i := 0; i < len(p.Curves) && err == nil; i++ {
		_, err = policy.Parse(p.Curves[i].Policy)
	}
	return err
}

func (s *Set) keepLatest(m *member) {
	if s.byName == nil {
		s.byName = map[string]*member{}
	}
	key := m.Volunteer + " " + m.Recording
	kept := s.byName[key]
	if kept == nil {
		s.byName[key], s.members = m, append(s.members, m)
		return
	}
	if m.Revision > kept.Revision {
		kept.File, m.File = m.File, kept.File
		kept.name, m.name = m.name, kept.name
	}
	kept.duplicates++
	s.warnings = append(s.warnings, fmt.Sprintf("%s is left out, since the same volunteer's %s replaces it.", m.name, kept.name))
}

// Len returns the number of summaries.
func (s *Set) Len() int { return len(s.members) }

// Settings returns the policies and the network that the first summary was made with.
func (s *Set) Settings() (policies []string, network string) {
	p := &s.members[0].Profiles[0]
	return p.policies(), p.Network
}

// Join adds the summaries to the result of a first pass over the recordings, and returns those that are to be tried.
// Someone who also sent a recording counts by that alone.
func (s *Set) Join(r *simulation.Result) (caches []simulation.Replayable) {
	recorded := map[string]int{}
	for i, sender := range r.Senders {
		recorded[sender.Volunteer] = i
	}
	r.Warnings = append(r.Warnings, s.warnings...)
	for n, m := range s.members {
		if i, isRecorded := recorded[m.Volunteer]; isRecorded {
			r.Senders[i].Duplicates += 1 + m.duplicates
			r.Warnings = append(r.Warnings, m.name+" is left out, since the same volunteer's recording or export is among the files. If the summary is the later, remove that.")
			continue
		}
		m.countInto(r)
		if m.Days < int64(r.MinDays) {
			r.LeaveOut(m.Requests)
			continue
		}
		p := &m.Profiles[0]
		cache := totals{p, math.MaxInt64/2 + int64(n)} // after all recordings
		r.Unlimited.Add(new(cache.Unlimited().Counts(0)))
		r.LeftOut.Add(httpcache.LeftOut{MemoryHits: p.MemoryHits, WorkerHits: p.WorkerHits, BackgroundRefreshes: p.Refreshes})
		caches = append(caches, cache)
	}
	return caches
}

func (m *member) countInto(r *simulation.Result) {
	tally := trace.Tally{Records: m.Requests, Requests: m.Requests, Skipped: map[string]int64{}, Lost: m.Lost, Estimated: m.Estimated, Prefilled: m.Prefilled}
	for reason, n := range m.Skipped {
		tally.Skipped[prose.Printable(reason)] += n
		tally.Records += n
	}
	r.Tally.Add(tally)
	r.Users++
	r.Synthetic = r.Synthetic || m.Synthetic
	r.Senders = append(r.Senders, trace.Sender{
		Volunteer: m.Volunteer, Recorder: m.Recorder, Lost: m.Lost, Days: m.Days, Requests: m.Requests, Duplicates: m.duplicates, IsSummary: true,
	})
}
