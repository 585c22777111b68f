package simulation

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/replay/httpcache"
)

// A Grouping splits requests by one of their facts. "" is none.
type Grouping string

// The groupings. Days and hours are local ones, and an hour is that of any day.
const (
	ByType Grouping = "type"
	ByHost Grouping = "host"
	ByDay  Grouping = "day"
	ByHour Grouping = "hour"
)

// ParseGrouping reads a grouping's name.
func ParseGrouping(text string) (Grouping, error) {
	by := Grouping(strings.ToLower(text))
	if !slices.Contains([]Grouping{ByType, ByHost, ByDay, ByHour}, by) {
		return "", fmt.Errorf("choose type, host, day or hour, not %q", text)
	}
	return by, nil
}

// IsTime reports whether the groups' names sort as times do.
func (by Grouping) IsTime() bool { return by == ByDay || by == ByHour }

// Groups are savings by the name of their group. Their waits and writes are not counted.
type Groups map[string]Savings

// groups are those of one workload.
type groups struct {
	names     []string
	ofRequest []int32
}

func (w *Workload) findGroups() (g groups) {
	if w.config.GroupBy == "" {
		return g
	}
	nameOf, numbers := w.groupNamer(), map[string]int32{}
	g.ofRequest = make([]int32, w.Len())
	for i := range g.ofRequest {
		name := nameOf(w.Row(i))
		if _, known := numbers[name]; !known {
			numbers[name] = int32(len(g.names))
			g.names = append(g.names, name)
		}
		g.ofRequest[i] = numbers[name]
	}
	return g
}

func (w *Workload) groupNamer() func(row int) string {
	t, calendar := w.trace, w.trace.Calendar(w.config.Zone)
	switch w.config.GroupBy {
	case ByHost:
		return t.HostName
	case ByDay:
		return func(row int) string { return calendar.Local(row).Format(time.DateOnly) }
	case ByHour:
		return func(row int) string { return calendar.Local(row).Format("15") }
	default:
		return t.TypeName
	}
}

func (r *run) countInGroup(i int, d httpcache.Decision) {
	group := &r.byGroup[r.groups.ofRequest[i]]
	r.countAsked(group, i)
	r.countSaved(group, i, d)
}

func (g Groups) addRun(r *run) {
	for number, saved := range r.byGroup {
		if name := r.groups.names[number]; saved.Requests > 0 {
			saved.add(g[name])
			g[name] = saved
		}
	}
}
