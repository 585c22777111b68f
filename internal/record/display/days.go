package display

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/anon"
)

// A Summary is a recording's totals, and the same for each day.
type Summary struct {
	path   string
	info   db.Info
	days   map[string]*dayCounts // by the date where the browser was
	total  dayCounts
	latest db.Record
}

type dayCounts struct {
	requests, lost int64
	recorded       time.Duration
	sites          map[db.ID]bool
}

func (t *dayCounts) add(site db.ID) {
	t.requests++
	if t.sites == nil {
		t.sites = map[db.ID]bool{}
	}
	if site != 0 {
		t.sites[site] = true
	}
}

// Summarise reads a recording or an export.
func Summarise(path string) (*Summary, error) {
	r, err := db.Open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	s := &Summary{path: path, info: r.Info(), days: map[string]*dayCounts{}}
	offsets := map[*db.Run]int32{}
	err = r.Each(func(e *db.Entry) error {
		site := e.TopSite
		if s.info.Kind == db.Recorded { // where http and https can be told to be one site
			site = db.ID(anon.DomainOf(site))
		}
		s.day(localTime(e.Start, e.UTCOffset)).add(site)
		s.total.add(site)
		offsets[e.Run] = e.UTCOffset
		if plainTypes[e.Type] != "" || plainTypes[s.latest.Type] == "" {
			s.latest = e.Record
		}
		return nil
	})
	for i := range s.info.Runs {
		run := &s.info.Runs[i]
		offset, known := offsets[run]
		if !known {
			_, here := time.UnixMicro(run.Start).Zone()
			offset = int32(here)
		}
		s.addRun(run, offset)
	}
	return s, err
}

// localTime returns a time whose UTC reading is what a clock at that offset showed.
func localTime(micros int64, offset int32) time.Time {
	return time.UnixMicro(micros).UTC().Add(time.Duration(offset) * time.Second)
}

const dayLayout = "2006-01-02 Mon"

func (s *Summary) day(t time.Time) *dayCounts {
	date := t.Format(dayLayout)
	if s.days[date] == nil {
		s.days[date] = &dayCounts{}
	}
	return s.days[date]
}

// addRun divides a run's time at each midnight. Its losses have no times, and go to its last day.
func (s *Summary) addRun(run *db.Run, offset int32) {
	const day, longest = 24 * time.Hour, 10 * 365 * 24 * time.Hour // longer is damage
	start, end := localTime(run.Start, offset), localTime(run.End, offset)
	for at := start; at.Before(end) && end.Sub(start) < longest; {
		part := min(end.Sub(at), at.Truncate(day).Add(day).Sub(at))
		s.day(at).recorded += part
		s.total.recorded += part
		at = at.Add(part)
	}
	if run.Lost() > 0 {
		s.day(end).lost += run.Lost()
		s.total.lost += run.Lost()
	}
}

// A Day is one day's count.
type Day struct {
	Date     time.Time
	Requests int64
}

// LatestDays lists at most so many days up to today, from the first that has anything. A day with nothing is listed too.
func (s *Summary) LatestDays(today time.Time, most int) (days []Day) {
	for back := most - 1; back >= 0; back-- {
		day := Day{Date: today.AddDate(0, 0, -back)}
		if t := s.days[day.Date.Format(dayLayout)]; t != nil {
			day.Requests = t.requests
		}
		if day.Requests > 0 || days != nil || back == 0 {
			days = append(days, day)
		}
	}
	return days
}

// Total sums the recording up in a sentence.
func (s *Summary) Total() string {
	text := fmt.Sprintf("In all: %s on %s.", prose.Count(s.total.requests, "request"), prose.Count(int64(len(s.total.sites)), "site"))
	if s.total.lost > 0 {
		text += fmt.Sprintf(" %s could not be recorded.", prose.Number(s.total.lost))
	}
	return text
}

// Example words the latest request of a kind that has a plain name.
func (s *Summary) Example() string {
	if s.total.requests == 0 {
		return "Nothing is stored yet."
	}
	return InWords(&s.latest, s.info.Kind == db.Recorded)
}

// Write prints the summary. Running says that the latest run is unfinished for a good reason.
func (s *Summary) Write(w io.Writer, running bool) error {
	var text strings.Builder
	fmt.Fprintf(&text, "Recording: %s", s.path)
	if s.info.Synthetic {
		text.WriteString(" (synthetic)")
	}
	const layout = "%-14s %10s %7s %14s %7s\n"
	fmt.Fprintf(&text, "\n\n"+layout, "Day", "Requests", "Sites", "Time recorded", "Lost")
	line := func(name string, t *dayCounts) {
		fmt.Fprintf(&text, layout, name, prose.Number(t.requests), prose.Number(int64(len(t.sites))), Span(t.recorded), prose.Number(t.lost))
	}
	for _, date := range slices.Sorted(maps.Keys(s.days)) {
		line(date, s.days[date])
	}
	line("Total", &s.total)

	var sum db.Run
	var killed int64
	for i, run := range s.info.Runs {
		sum.LostRequests += run.LostRequests
		sum.BadEvents += run.BadEvents
		sum.Gaps += run.Gaps
		if !run.Finished && s.info.Kind == db.Recorded && (!running || i < len(s.info.Runs)-1) {
			killed++
		}
	}
	if sum.Lost() > 0 {
		fmt.Fprintf(&text, "\nLost: %s, %s, and %s from a crash or a dropped connection.\n",
			prose.Count(sum.LostRequests, "request"), prose.Count(sum.BadEvents, "unreadable event"), prose.Count(sum.Gaps, "gap"))
	}
	if killed > 0 {
		fmt.Fprintf(&text, "\n%s ended abruptly, and may lack the last two seconds.\n", prose.Count(killed, "run"))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// IsEmpty reports whether no request is stored.
func (s *Summary) IsEmpty() bool { return s.total.requests == 0 }
