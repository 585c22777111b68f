package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/tracestats"
)

// InspectTable describes the workload.
func InspectTable(w io.Writer, s *Study) error {
	p := new(page)
	if s.Synthetic {
		p.say(s.notice(), "")
	}
	if len(s.Senders) > 0 {
		p.table(2, s.senderRows())
		p.blank()
	}
	p.list("Left out as damaged:", s.Damaged)
	p.table(2, s.workloadFacts())
	if s.Workload.Requests > 0 {
		p.blank()
		p.table(2, s.sizeClasses())
	}
	for _, columns := range s.Tally.Columns {
		var used []string
		for _, role := range slices.Sorted(maps.Keys(columns.Used)) {
			used = append(used, role+"="+columns.Used[role])
		}
		p.blank()
		p.say("Columns of " + columns.File + ":")
		p.indented("  ", "used: "+prose.Printable(strings.Join(used, ", ")))
		p.indented("  ", "ignored: "+cmp.Or(prose.Printable(strings.Join(columns.Ignored, ", ")), "none"))
	}
	for _, reason := range slices.Sorted(maps.Keys(s.Tally.FirstPlaces)) {
		p.blank()
		p.say("First skipped (" + reason + "):")
		for _, place := range s.Tally.FirstPlaces[reason] {
			p.indented("  ", prose.Printable(place))
		}
	}
	return p.writeTo(w)
}

// workloadFacts returns a label and a value for each.
func (s *Study) workloadFacts() [][]string {
	w := &s.Workload
	facts := [][]string{{"Records", prose.Number(s.Tally.Records)}}
	add := func(label, value string) { facts = append(facts, []string{label, value}) }
	part := func(n, whole int64) string {
		return fmt.Sprintf("%s (%s%%)", prose.Number(n), percent(share(n, whole)))
	}
	for _, reason := range slices.Sorted(maps.Keys(s.Tally.Skipped)) {
		add("  skipped: "+reason, prose.Number(s.Tally.Skipped[reason]))
	}
	add("Requests", prose.Number(s.Tally.Requests))
	for source, n := range w.ServedBy {
		if source != int(db.SourceUnknown) && n > 0 {
			add("  recorded as served by: "+db.Source(source).String(), part(n, w.Requests))
		}
	}
	if s.Tally.Estimated > 0 {
		add("  with an estimated size", part(s.Tally.Estimated, s.Tally.Requests))
	}
	if s.Tally.Lost > 0 {
		add("Lost by the recorder", prose.Number(s.Tally.Lost))
	}
	if w.Requests == 0 {
		return facts
	}
	if w.Requests < s.Tally.Requests {
		add("  in recordings, which the rest describes", prose.Number(w.Requests))
	}
	add("Bytes", size(w.Bytes))
	if !w.Timeless {
		add("Days with requests", prose.Number(int64(w.Days())))
		add("First and last, UTC", utc(w.First).Format(time.DateOnly)+" to "+utc(w.Last).Format(time.DateOnly))
	}
	add("Users", prose.Number(int64(s.Users)))
	add("Hosts", prose.Number(w.Hosts))
	add("Objects", fmt.Sprintf("%s (%s)", prose.Number(w.Objects), size(w.DistinctBytes)))
	add("  requested once", part(w.OneTimers(), w.Objects))
	if slope, known := w.ZipfSlope(); known {
		add("Zipf slope", fmt.Sprintf("%.2f", slope))
	}
	if w.Hosts > 0 && !w.Timeless {
		add("Requests to a host of the day before", part(w.ToYesterdaysHost, w.Requests))
	}
	if w.Pages > 0 {
		add("Page visits to a host of the day before", part(w.PagesToYesterdaysHost, w.Pages))
	}
	caches := map[bool]string{false: "per user", true: "shared"}[s.Shared]
	add("Unlimited cache, "+caches, "profile "+s.Browser.Name)
	add("  hit ratio", percent(s.Unlimited.HitRatio())+"%")
	add("  byte hit ratio", percent(s.Unlimited.ByteHitRatio())+"%")
	return facts
}

func utc(micros int64) time.Time { return time.UnixMicro(micros).UTC() }

func (s *Study) sizeClasses() [][]string {
	w, rows := &s.Workload, [][]string{{"Object size", "requests", "bytes"}}
	for i, class := range w.Classes {
		label := size(tracestats.ClassLimits[len(tracestats.ClassLimits)-1]) + " and more"
		if i < len(tracestats.ClassLimits) {
			label = "below " + size(tracestats.ClassLimits[i])
		}
		rows = append(rows, []string{label, percent(share(class.Requests, w.Requests)) + "%", percent(share(class.Bytes, w.Bytes)) + "%"})
	}
	return rows
}

type inspectJSON struct {
	modelJSON
	People                []senderJSON        `json:"people"`
	Damaged               []string            `json:"damaged"`
	FirstSkipped          map[string][]string `json:"first_skipped"`
	Hosts                 int64               `json:"hosts"`
	Objects               int64               `json:"objects"`
	Bytes                 int64               `json:"bytes"`
	DistinctBytes         int64               `json:"distinct_bytes"`
	Days                  int                 `json:"days"`
	First                 time.Time           `json:"first,omitzero"`
	Last                  time.Time           `json:"last,omitzero"`
	OneTimers             int64               `json:"one_timers"`
	ZipfSlope             *float64            `json:"zipf_slope"`
	SizeClasses           []classJSON         `json:"size_classes"`
	ServedBy              map[string]int64    `json:"served_by"`
	ToYesterdaysHost      int64               `json:"requests_to_yesterdays_host"`
	Pages                 int64               `json:"pages"`
	PagesToYesterdaysHost int64               `json:"pages_to_yesterdays_host"`
	Unlimited             countsJSON          `json:"unlimited"`
}

type classJSON struct {
	FromBytes int64 `json:"from_bytes"`
	Requests  int64 `json:"requests"`
	Bytes     int64 `json:"bytes"`
}

// InspectJSON describes the workload.
func InspectJSON(out io.Writer, s *Study) error {
	w := &s.Workload
	j := inspectJSON{
		modelJSON: s.model(), FirstSkipped: map[string][]string{}, Hosts: w.Hosts, Objects: w.Objects, Bytes: w.Bytes,
		DistinctBytes: w.DistinctBytes, Days: w.Days(), OneTimers: w.OneTimers(), ServedBy: map[string]int64{},
		ToYesterdaysHost: w.ToYesterdaysHost, Pages: w.Pages, PagesToYesterdaysHost: w.PagesToYesterdaysHost,
		Unlimited: countsOf(&s.Unlimited), People: s.senders(), Damaged: append([]string{}, s.Damaged...),
	}
	maps.Copy(j.FirstSkipped, s.Tally.FirstPlaces)
	if w.Days() > 0 {
		j.First, j.Last = utc(w.First), utc(w.Last)
	}
	if slope, known := w.ZipfSlope(); known {
		j.ZipfSlope = new(rounded(slope))
	}
	from := slices.Concat([]int64{0}, tracestats.ClassLimits[:])
	for i, class := range w.Classes {
		j.SizeClasses = append(j.SizeClasses, classJSON{from[i], class.Requests, class.Bytes})
	}
	for source, n := range w.ServedBy {
		j.ServedBy[db.Source(source).String()] = n
	}
	return newEncoder(out).Encode(j)
}

// Notes returns what a user should see beside any output: the warnings, and where records were skipped.
func Notes(s *Study) string {
	p := new(page)
	for _, reason := range slices.Sorted(maps.Keys(s.Tally.FirstPlaces)) {
		places := prose.Printable(strings.Join(s.Tally.FirstPlaces[reason], "; "))
		fmt.Fprintf(p, "note: skipped %s (%s), first at %s\n", prose.Count(s.Tally.Skipped[reason], "record"), reason, places)
	}
	for _, warning := range s.Warnings {
		p.WriteString("warning: " + warning + "\n")
	}
	return p.String()
}
