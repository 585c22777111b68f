// Package report writes results as a table, JSON, CSV or one HTML page.
package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/device"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// A Study is a result with all else that a report states about it.
type Study struct {
	*simulation.Result
	Answer  *budget.Answer      // nil for a plain run
	Stayers *budget.Answer      // the same without those who dropped out; nil if nobody did
	People  []simulation.Person // in order; nil unless asked for

	Check *check.Result // of an app's own pages; nil if there was none

	Model *Modelled // nil unless the people are a model's

	Details   bool // all measures, and not only the main ones
	ShowNames bool // the costliest hosts and URLs
	OpenRange bool // the sizes went on until more did not help, so the first of them may say nothing

	Inputs  []trace.File
	Damaged []string // why each file was left out
	Filters trace.Options
	Device  device.Preset
	Version string
	Command []string // shown in HTML alone, so that other output does not depend on --threads
}

// Modelled is what a model's answer rests on. Its JSON names are promised to scripts.
type Modelled struct {
	VisitsAMonth float64    `json:"visits_per_month,omitempty"` // of an app
	Summary      string     `json:"summary"`
	NewPerDay    *float64   `json:"new_per_day,omitempty"` // the share of a feed's images
	Feeds        []Feed     `json:"feeds,omitempty"`
	Assumptions  []string   `json:"assumptions"`
	Scenarios    []Scenario `json:"scenarios,omitempty"`
}

// A Feed is the recommendation with another share of new images.
type Feed struct {
	NewPerDay float64 `json:"new_per_day"`
	Size      int64   `json:"size"`
	Entries   int     `json:"entries,omitempty"`
	Downloads int64   `json:"download_per_month"`
}

// A Scenario is the median budget under other assumptions.
type Scenario struct {
	Use    string `json:"use"`
	Change string `json:"change"`
	Size   int64  `json:"size"`
}

// Range spans the scenarios and the usual budget.
func (m *Modelled) Range(usual int64) (least, most int64) {
	least, most = usual, usual
	for _, s := range m.Scenarios {
		least, most = min(least, s.Size), max(most, s.Size)
	}
	return least, most
}

// marked returns a policy's name, with a mark if no real cache of that size could run it.
func marked(spec policy.Spec) string {
	switch {
	case spec.Oracle():
		return spec.String() + "†"
	case spec.Resizes():
		return spec.String() + "‡"
	}
	return spec.String()
}

// markNotes explains the marks that the policies carry.
func markNotes(specs []policy.Spec) (notes []string) {
	if slices.ContainsFunc(specs, policy.Spec.Oracle) {
		notes = append(notes, "† An oracle: it reads the future, so no browser can run it.")
	}
	if slices.ContainsFunc(specs, policy.Spec.Resizes) {
		notes = append(notes, "‡ Changes its own capacity, so the size is only where it starts.")
	}
	return notes
}

// baseline returns the place of the policy that others are compared with: the browser's own, else lru, else the first.
func (s *Study) baseline() int {
	for _, name := range []string{s.Browser.Policy, "lru"} {
		if at := slices.IndexFunc(s.Policies, func(p policy.Spec) bool { return simulation.IsPlain(p, name) }); at >= 0 {
			return at
		}
	}
	return 0
}

// notice labels a result that no real browsing stands behind.
func (s *Study) notice() string {
	switch {
	case s.Model != nil:
		return "MODELLED from " + s.Model.Summary + "."
	case s.Synthetic:
		return "SYNTHETIC DATA, modelled or made up: no person browsed this."
	}
	return ""
}

// setting says in a few sentences what was replayed, and how.
func (s *Study) setting() []string {
	caches := "a cache each"
	if s.Shared {
		caches = "one shared cache"
	}
	lines := []string{fmt.Sprintf("%s (%s), %s, %s; %s; seed %d.",
		prose.Count(s.Unlimited.Requests, "request"), size(s.Unlimited.Bytes), prose.Count(int64(s.Users), "user"), caches, s.Browser.Name+" profile", s.PolicyOptions.Seed)}
	var model []string
	if s.Device.Name != "" {
		lines = append(lines, "Device "+s.Device.Name+", unless overridden below. "+s.Device.About)
	}
	if s.PolicyOptions.CountMetadata {
		model = append(model, "Bookkeeping is charged to the cache.")
	}
	if s.KilledAfter > 0 {
		model = append(model, "Caches empty after "+prose.Duration(s.KilledAfter)+" idle.")
	}
	if most := s.Retention.MaxEntries; most > 0 {
		model = append(model, "Caches hold at most "+prose.Count(int64(most), "entry")+".")
	}
	if after := s.Retention.ExpireAfter; after > 0 {
		model = append(model, "Entries expire "+expiry(after)+".")
	}
	if s.Zone != nil {
		model = append(model, "Days are in "+s.Zone.String()+".")
	}
	if model != nil {
		lines = append(lines, strings.Join(model, " "))
	}
	if len(s.Tally.Skipped) > 0 {
		lines = append(lines, "Records skipped: "+byReason(s.Tally.Skipped)+".")
	}
	if notCounted := s.NotCounted(); len(notCounted) > 0 {
		lines = append(lines, "Requests not counted: "+byReason(notCounted)+".")
	}
	if s.Tally.Estimated > 0 {
		lines = append(lines, "Requests whose size is estimated: "+prose.Number(s.Tally.Estimated)+".")
	}
	if s.Tally.Lost > 0 {
		lines = append(lines, "Requests and events that the recorder lost: "+prose.Number(s.Tally.Lost)+".")
	}
	return lines
}

func expiry(after time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case after == 0:
		return "never"
	case after%day == 0:
		return "after " + prose.Count(int64(after/day), "day")
	}
	return "after " + prose.Duration(after)
}

func byReason(counts map[string]int64) string {
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%s (%s)", prose.Number(counts[reason]), reason))
	}
	return strings.Join(parts, ", ")
}

// missReasons are all reasons but NoReason.
func missReasons() []httpcache.Reason {
	var reasons []httpcache.Reason
	for reason := httpcache.FirstRequest; reason < httpcache.Reasons; reason++ {
		reasons = append(reasons, reason)
	}
	return reasons
}

func reasonLabel(reason httpcache.Reason) string {
	return strings.ReplaceAll(reason.String(), "_", " ")
}
