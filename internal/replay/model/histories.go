package model

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sort"
	"strings"

	"pocketcache/internal/headers"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/visitlog"
)

// Histories are real people's visits. They keep no names: hosts and pages are numbered as they come.
type Histories struct {
	people []*history

	visitlog.Summary
	Thinned   int64 // rows with only a host that came too soon after another
	Visits    int64
	OnOwnSite int64 // of Visits, those whose site is among the given pages
	HostsOnly int64 // of Visits, those that name no page
}

type history struct {
	visits   []Visit
	hostOnly []bool
}

// hostRowGap thins rows that name only a host, as a proxy logs several for each page.
const hostRowGap = 5 * second

// BusiestDays asks for each person's [DefaultHistoryDays] days in a row that have the most visits.
const BusiestDays = 0

// ReadHistories takes the file's first people, and the first days of each or else their [BusiestDays]. Pages may be nil.
func ReadHistories(ctx context.Context, path string, people, days int, pages *Pages, options trace.Options) (*Histories, error) {
	r := historyReader{pages: pages, most: people, byUser: map[string]*[]row{}, numbers: map[string]id{}}
	summary, err := visitlog.Read(ctx, path, options, r.add)
	if err != nil {
		return nil, err
	}
	h := &Histories{Summary: summary}
	h.Notes = append(h.Notes, alikeNames(slices.Sorted(maps.Keys(r.byUser)))...)
	h.skip(fmt.Sprint("of people after the first ", people), r.ofOthers)
	for _, rows := range r.people {
		h.add(*rows, days)
	}
	if len(h.people) == 0 {
		return nil, fmt.Errorf("%s holds no visit to an http or https page", prose.Printable(path))
	}
	return h, nil
}

// alikeNames warns of users who may be one person.
func alikeNames(names []string) (warnings []string) {
	const mostShown = 5
	first := map[string]string{}
	for _, name := range names {
		plain := strings.ToLower(strings.Join(strings.Fields(name), ""))
		if other, isAlike := first[plain]; isAlike {
			warnings = append(warnings, fmt.Sprintf("The users %q and %q differ only in case or spaces, but count as two people. If they are one, spell them alike.", other, name))
		} else {
			first[plain] = name
		}
	}
	if more := len(warnings) - mostShown; more > 0 {
		return append(warnings[:mostShown], fmt.Sprintf("So do %d more.", more))
	}
	return warnings
}

// People returns how many there are.
func (h *Histories) People() int { return len(h.people) }

type row struct {
	Visit
	hostOnly bool
}

type historyReader struct {
	pages    *Pages
	most     int
	ofOthers int // rows of people past the most
	people   []*[]row
	byUser   map[string]*[]row
	numbers  map[string]id
}

func (r *historyReader) number(kind, name string) id {
	number, known := r.numbers[kind+name]
	if !known {
		number = id(hostRoot).child(uint64(len(r.numbers)))
		r.numbers[kind+name] = number
	}
	return number
}

func (r *historyReader) add(v visitlog.Visit) {
	rows := r.byUser[v.User]
	if rows == nil && len(r.people) == r.most {
		r.ofOthers++
		return
	}
	if rows == nil {
		rows = new([]row)
		r.byUser[strings.Clone(v.User)], r.people = rows, append(r.people, rows)
	}
	domain := cmp.Or(v.Site, domainOf(v.Host))
	visit := Visit{Time: v.Time, UTCOffset: v.UTCOffset, Site: r.number("site ", domain), Host: r.number("host ", v.Host)}
	if v.URL != "" && !isFrontPage(v.URL) {
		visit.Page = r.number("page ", v.URL)
	}
	if r.pages != nil {
		visit.recorded, visit.isRecorded = r.pages.byURL[v.URL]
		visit.recorded.site = cmp.Or(visit.recorded.site, r.pages.byName[v.Host], r.pages.byName[domain])
	}
	*rows = append(*rows, row{visit, v.URL == ""})
}

func isFrontPage(url string) bool {
	_, rest, _ := strings.Cut(url, "://")
	_, path, _ := strings.Cut(rest, "/")
	return headers.Host(url) != "" && path == ""
}

func (h *Histories) skip(reason string, rows int) {
	if rows > 0 {
		h.Skipped[reason] += int64(rows)
	}
}

func firstDays(rows []row, days int) []row {
	return rows[:sort.Search(len(rows), func(i int) bool { return rows[i].Day()-rows[0].Day() >= int64(days) })]
}

func busiestDays(rows []row) (busiest []row) {
	for from := range rows {
		if some := firstDays(rows[from:], DefaultHistoryDays); len(some) > len(busiest) {
			busiest = some
		}
	}
	return busiest
}

func (h *Histories) add(rows []row, days int) {
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.Time, b.Time) })
	chosen, reason := firstDays(rows, days), fmt.Sprintf("after a person's first %d days", days)
	if days == BusiestDays {
		chosen, reason = busiestDays(rows), fmt.Sprintf("outside a person's busiest %d days; see --days", DefaultHistoryDays)
	}
	h.skip(reason, len(rows)-len(chosen))
	person := new(history)
	for _, r := range chosen {
		if n := len(person.visits); r.hostOnly && n > 0 && r.Time-person.visits[n-1].Time < hostRowGap {
			h.Thinned++
			continue
		}
		person.visits, person.hostOnly = append(person.visits, r.Visit), append(person.hostOnly, r.hostOnly)
		h.Visits++
		if r.recorded.site != nil {
			h.OnOwnSite++
		}
		if r.hostOnly {
			h.HostsOnly++
		}
	}
	h.people = append(h.people, person)
}

func (h *Histories) visitsOf(n int, habits *Habits, person id) []Visit {
	pages := pageChooser{Habits: habits, random: person.random(), seen: map[id][]id{}}
	visits := slices.Clone(h.people[n].visits)
	for i, hostOnly := range h.people[n].hostOnly {
		if hostOnly {
			visits[i].Page = pages.choose(visits[i].Host)
		}
	}
	return visits
}

// Only returns the histories of the people whom keep chooses. The counts stay those of all.
func (h *Histories) Only(keep func(n int) bool) *Histories {
	some := *h
	some.people = nil
	for n, person := range h.people {
		if keep(n) {
			some.people = append(some.people, person)
		}
	}
	return &some
}
