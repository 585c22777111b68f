package sizing

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

// A culprit is a host or a URL, with its main cause and what mending that would save in an unlimited cache.
type culprit struct {
	Name     string `json:"name"`
	Cause    string `json:"cause"`
	Requests int64  `json:"requests_saved"`
	Bytes    int64  `json:"bytes_saved"`

	sentence string
}

func (r *Result) culpritSections() (sections []render.Block) {
	hosts, urls := r.culprits()
	if urls == nil {
		return []render.Block{render.Say(
			"No URL is named: either none was fetched twice with the same content, or the input holds no names, as a recording does not.",
		)}
	}
	if hosts != nil {
		sections = append(sections, culpritSection("The hosts that cost most", hosts))
	}
	return append(sections, culpritSection("The URLs that cost most", urls))
}

func culpritSection(title string, culprits []culprit) render.Section {
	var list render.List
	for _, c := range culprits {
		list.Items = append(list.Items, render.Group{render.Names{{Text: c.Name}}, render.Say(c.sentence)})
	}
	return render.Section{Title: title, Blocks: []render.Block{list}}
}

// culprits of a modelled app are the fixes of its check, for one visit. They name no hosts.
func (r *Result) culprits() (hosts, urls []culprit) {
	if r.Check != nil {
		for _, f := range r.Check.Fixes {
			var patterns []string
			for _, p := range f.Names(5) {
				patterns = append(patterns, strings.TrimSpace(prose.Printable(p.Text)+" "+p.Remark))
			}
			name := strings.Join(patterns, ", ")
			sentence := fmt.Sprintf("%s %s Risk: %s Saves %s.", f.Cause, f.Change, f.Risk, r.Check.Saving(f.Saves))
			urls = append(urls, culprit{name, f.Kind, f.Saves.Later.RoundTrips, f.Saves.Later.Bytes, sentence})
		}
		return nil, urls
	}
	byHost, byURL := map[simulation.Culprit]simulation.Loss{}, map[simulation.Culprit]simulation.Loss{}
	for c, l := range r.Losses.Fixable {
		byURL[simulation.Culprit{URL: c.URL, Reason: c.Reason}] = l
		if host := (simulation.Culprit{Host: c.Host, Reason: c.Reason}); c.Host != "" {
			l.Add(byHost[host])
			byHost[host] = l
		}
	}
	return r.costliest(byHost), r.costliest(byURL)
}

func (r *Result) costliest(losses map[simulation.Culprit]simulation.Loss) (worst []culprit) {
	const shown = 10
	weight := func(c simulation.Culprit) float64 { return r.weight(losses[c].Requests, losses[c].Bytes) }
	ranked := slices.SortedFunc(maps.Keys(losses), func(a, b simulation.Culprit) int {
		return cmp.Or(cmp.Compare(weight(b), weight(a)), cmp.Compare(a.URL+a.Host, b.URL+b.Host), cmp.Compare(a.Reason, b.Reason))
	})
	for _, c := range ranked[:min(shown, len(ranked))] {
		cause, loss := causes[c.Reason], losses[c]
		sentence := fmt.Sprintf("%s: %s would save up to %s and %s.",
			cause.label, cause.mend, prose.Count(loss.Requests, "request"), bytesize.Format(loss.Bytes))
		worst = append(worst, culprit{prose.Printable(c.URL + c.Host), lossName(c.Reason), loss.Requests, loss.Bytes, sentence})
	}
	return worst
}
