package summary

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// A Set is a study's summaries, one of each volunteer. Only the profiles that may be used stay in memory. The zero value is empty.
type Set struct {
	// Named is the profile that the user asked for, or "".
	Named string

	profile  string // which all can answer under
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
func (s *Set) Add(file trace.File, content io.Reader) (db.Program, error) {
	f, err := Read(content)
	if err != nil {
		return 0, err
	}
	usual := f.Profiles[0].Name
	if f.Program == db.Addon { // in case other recorders' files follow
		usual = httpcache.Chrome.Name
	}
	names := []string{cmp.Or(s.Named, s.profile, usual)}
	if f.Program == db.Addon && s.Named == "" {
		names = append(names, httpcache.Firefox.Name)
	}
	var kept []Profile
	for _, name := range names {
		p, err := f.usableProfile(name)
		if err != nil {
			return 0, err
		}
		kept = append(kept, p)
	}
	s.profile, f.Profiles = names[0], kept
	s.keepOne(&member{File: f, name: file.Name})
	return f.Program, nil
}

func (f *File) usableProfile(name string) (Profile, error) {
	var names []string
	for _, p := range f.Profiles {
		names = append(names, p.Name)
	}
	at := slices.Index(names, name)
	if at < 0 {
		return Profile{}, fmt.Errorf("%w, and this one only under the profiles %s: give one of those with --browser",
			trace.ErrOnlyTotals, prose.Printable(strings.Join(names, ", ")))
	}
	p := f.Profiles[at]
	if err := p.checkCurves(at == 0); err != nil {
		return p, fmt.Errorf("the summary is damaged, or from a newer pocketcache (%w): ask for a new copy, or upgrade", err)
	}
	for i, c := range p.Curves {
		p.Curves[i].Rows = slices.Clone(c.Rows) // without the room that decoding left
	}
	return p, nil
}

// Close ends the adding. If all of the input is the add-on's and no profile was named, Firefox's is used.
func (s *Set) Close(allFromAddon bool) {
	for _, m := range s.members {
		if allFromAddon {
			m.Profiles = m.Profiles[len(m.Profiles)-1:]
		}
	}
}

// Profile names the one that is used.
func (s *Set) Profile() string { return s.members[0].Profiles[0].Name }

// convertedUser is the serial name that 'replay convert' gives, which is the same for different people.
var convertedUser = regexp.MustCompile(`^user\d+$`)

// keepOne keeps a volunteer's latest summary, or of different recordings that with the most requests.
func (s *Set) keepOne(m *member) {
	if s.byName == nil {
		s.byName = map[string]*member{}
	}
	key := strings.ToLower(strings.TrimSpace(m.Volunteer))
	if convertedUser.MatchString(key) {
		key += " " + m.Recording
	}
	kept := s.byName[key]
	if kept == nil {
		s.byName[key], s.members = m, append(s.members, m)
		return
	}
	isSameRecording := m.Recording == kept.Recording
	if isSameRecording && m.Revision > kept.Revision || !isSameRecording && m.Requests > kept.Requests {
		kept.File, m.File = m.File, kept.File
		kept.name, m.name = m.name, kept.name
	}
	kept.duplicates++
	warning := trace.OfOneVolunteer(m.name, kept.name)
	if isSameRecording {
		warning = fmt.Sprintf("%s is left out, since the same volunteer's %s replaces it.", m.name, kept.name)
	}
	s.warnings = append(s.warnings, warning)
}

// Len returns the number of summaries.
func (s *Set) Len() int { return len(s.members) }

// Settings returns the policies that all summaries have, and the network that the first was made with.
func (s *Set) Settings() (policies []string, network string) {
	first := &s.members[0].Profiles[0]
	policies = first.policies()
	for _, m := range s.members {
		its := m.Profiles[0].policies()
		policies = slices.DeleteFunc(policies, func(name string) bool { return !slices.Contains(its, name) })
	}
	return policies, first.Network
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
		if !r.Admit(m.Volunteer, m.Device, int(m.Days), m.Requests) {
			continue
		}
		p := &m.Profiles[0]
		cache := totals{p, prose.Printable(m.Volunteer), math.MaxInt64/2 + int64(n)} // after all recordings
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
		Volunteer: m.Volunteer, Recorder: m.Recorder, Setup: m.Setup, Consent: m.Consent,
		Lost: m.Lost, Days: m.Days, Requests: m.Requests, Duplicates: m.duplicates, Result: trace.FormatSummary,
	})
}
