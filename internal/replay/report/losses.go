package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
)

// A loss is what an unlimited cache fetches for one reason and type of resource. Its JSON names are promised to scripts.
type loss struct {
	Reason   string `json:"reason"`
	Type     string `json:"type"`
	Requests int64  `json:"requests"`
	Bytes    int64  `json:"bytes"`

	reason httpcache.Reason
}

func lossName(reason httpcache.Reason) string { return cmp.Or(reason.String(), "revalidated") }

// weight ranks by the shares of requests and of bytes together.
func (s *Study) weight(requests, bytes int64) float64 {
	return share(requests, s.Unlimited.Requests) + share(bytes, s.Unlimited.Bytes)
}

// losses come largest first.
func (s *Study) losses() []loss {
	all := []loss{}
	if s.Answer.Summaries > 0 { // they would be only some people's
		return all
	}
	for reason, byType := range s.Losses.ByType {
		for kind, l := range byType {
			if l.Requests > 0 {
				all = append(all, loss{lossName(httpcache.Reason(reason)), db.ResourceType(kind).String(), l.Requests, l.Bytes, httpcache.Reason(reason)})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b loss) int { return cmp.Compare(s.weight(b.Requests, b.Bytes), s.weight(a.Requests, a.Bytes)) })
	return all
}

func (s *Study) lossesSentence() string {
	var first, other simulation.Loss
	for _, l := range s.losses() {
		if l.reason == httpcache.FirstRequest {
			first.Add(simulation.Loss{Requests: l.Requests, Bytes: l.Bytes})
		} else {
			other.Add(simulation.Loss{Requests: l.Requests, Bytes: l.Bytes})
		}
	}
	all := &s.Unlimited
	text := fmt.Sprintf("No size mends the rest: %s%% of requests and %s%% of bytes are for URLs not seen before",
		percent(share(first.Requests, all.Requests)), percent(share(first.Bytes, all.Bytes)))
	if other.Requests == 0 {
		return text + "."
	}
	return text + fmt.Sprintf(", and %s%% and %s%% go to the network for other reasons, chiefly:",
		percent(share(other.Requests, all.Requests)), percent(share(other.Bytes, all.Bytes)))
}

// lossRows leaves out first requests, and unless details are asked for, all but the largest. It may be nil.
func (s *Study) lossRows() (rows [][]string) {
	const shown = 5
	for _, l := range s.losses() {
		if s.Details || l.reason != httpcache.FirstRequest && len(rows) < shown {
			rows = append(rows, []string{causes[l.reason].label + ": " + l.Type, prose.Number(l.Requests),
				percent(share(l.Requests, s.Unlimited.Requests)), size(l.Bytes), percent(share(l.Bytes, s.Unlimited.Bytes))})
		}
	}
	if rows == nil {
		return nil
	}
	return slices.Insert(rows, 0, []string{"reason: type", "requests", "%", "bytes", "%"})
}

var causes = [httpcache.Reasons]struct{ label, mend string }{
	simulation.Revalidated: {"revalidated", "a longer max-age"},
	httpcache.FirstRequest: {"first request", ""},
	httpcache.NotStorable:  {"not storable", "a status and a Cache-Control that let it be stored"},
	httpcache.Expired:      {"expired, no validator", "a longer max-age"},
	httpcache.Changed:      {"changed", "a validator that stays, and no POST to this URL"},
	httpcache.Vary:         {"other variant", "a narrower Vary"},
	httpcache.Partition:    {"stored for another site", "using it under one site only"},
	httpcache.Reload:       {"reloaded", "a request without no-cache"},
	httpcache.Killed:       {"browser killed", "a cache on flash"},
	httpcache.TooLarge:     {"too large to store", "smaller parts"},
}

// A culprit is a host or a URL, with its main cause and what mending that would save in an unlimited cache.
type culprit struct {
	Name     string `json:"name"`
	Cause    string `json:"cause"`
	Requests int64  `json:"requests_saved"`
	Bytes    int64  `json:"bytes_saved"`

	sentence string
}

const noCulprits = "No URL is named: either none was fetched twice with the same content, or the input holds no names, as a recording does not."

// Sentence is for the terminal and the page.
func (c culprit) Sentence() string { return c.sentence }

// culprits of a modelled app are the fixes of its check, for one visit. They name no hosts.
func (s *Study) culprits() (hosts, urls []culprit) {
	if s.Check != nil {
		for _, f := range s.Check.Fixes {
			var patterns []string
			for _, p := range f.Names(5) {
				patterns = append(patterns, strings.TrimSpace(prose.Printable(p.Text)+" "+p.Remark))
			}
			name := strings.Join(patterns, ", ")
			urls = append(urls, culprit{name, f.Kind, f.Saves.Later.RoundTrips, f.Saves.Later.Bytes, prose.Printable(f.Cause+" "+f.Change+" Risk: "+f.Risk) + " Saves " + s.Check.Saving(f.Saves) + "."})
		}
		return nil, urls
	}
	byHost, byURL := map[simulation.Culprit]simulation.Loss{}, map[simulation.Culprit]simulation.Loss{}
	for c, l := range s.Losses.Mendable {
		byURL[simulation.Culprit{URL: c.URL, Reason: c.Reason}] = l
		if host := (simulation.Culprit{Host: c.Host, Reason: c.Reason}); c.Host != "" {
			l.Add(byHost[host])
			byHost[host] = l
		}
	}
	return s.costliest(byHost), s.costliest(byURL)
}

func (s *Study) costliest(losses map[simulation.Culprit]simulation.Loss) (worst []culprit) {
	const shown = 10
	for _, c := range slices.SortedFunc(maps.Keys(losses), func(a, b simulation.Culprit) int {
		return cmp.Or(cmp.Compare(s.weight(losses[b].Requests, losses[b].Bytes), s.weight(losses[a].Requests, losses[a].Bytes)),
			cmp.Compare(a.URL+a.Host, b.URL+b.Host), cmp.Compare(a.Reason, b.Reason))
	})[:min(shown, len(losses))] {
		cause, loss := causes[c.Reason], losses[c]
		sentence := fmt.Sprintf("%s: %s would save up to %s and %s.", cause.label, cause.mend, prose.Count(loss.Requests, "request"), size(loss.Bytes))
		worst = append(worst, culprit{prose.Printable(c.URL + c.Host), lossName(c.Reason), loss.Requests, loss.Bytes, sentence})
	}
	return worst
}
