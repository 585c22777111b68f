package sizing

import (
	"cmp"
	"fmt"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/render"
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
func (r *Result) weight(requests, bytes int64) float64 {
	return render.Share(requests, r.Unlimited.Requests) + render.Share(bytes, r.Unlimited.Bytes)
}

// losses come largest first.
func (r *Result) losses() []loss {
	all := []loss{}
	if r.Summaries > 0 { // they would be only some people's
		return all
	}
	for reason, byType := range r.Losses.ByType {
		for kind, l := range byType {
			if l.Requests > 0 {
				why := httpcache.Reason(reason)
				all = append(all, loss{lossName(why), db.ResourceType(kind).String(), l.Requests, l.Bytes, why})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b loss) int { return cmp.Compare(r.weight(b.Requests, b.Bytes), r.weight(a.Requests, a.Bytes)) })
	return all
}

func (r *Result) lossesSentence() string {
	var first, other simulation.Loss
	for _, l := range r.losses() {
		if l.reason == httpcache.FirstRequest {
			first.Add(simulation.Loss{Requests: l.Requests, Bytes: l.Bytes})
		} else {
			other.Add(simulation.Loss{Requests: l.Requests, Bytes: l.Bytes})
		}
	}
	all := &r.Unlimited
	text := fmt.Sprintf("No size mends the rest: %s%% of requests and %s%% of bytes are for URLs not seen before",
		render.Percent(render.Share(first.Requests, all.Requests)), render.Percent(render.Share(first.Bytes, all.Bytes)))
	if other.Requests == 0 {
		return text + "."
	}
	return text + fmt.Sprintf(", and %s%% and %s%% go to the network for other reasons, chiefly:",
		render.Percent(render.Share(other.Requests, all.Requests)), render.Percent(render.Share(other.Bytes, all.Bytes)))
}

// lossesSection leaves out first requests, and unless details are asked for, all but the largest.
func (r *Result) lossesSection() render.Block {
	const shown = 5
	if r.Refusal != "" || r.Summaries > 0 {
		return nil
	}
	rows := [][]string{{"reason: type", "requests", "%", "bytes", "%"}}
	for _, l := range r.losses() {
		if r.details || l.reason != httpcache.FirstRequest && len(rows) <= shown {
			rows = append(rows, []string{
				causes[l.reason].label + ": " + l.Type,
				prose.Number(l.Requests), render.Percent(render.Share(l.Requests, r.Unlimited.Requests)),
				bytesize.Format(l.Bytes), render.Percent(render.Share(l.Bytes, r.Unlimited.Bytes)),
			})
		}
	}
	return render.Section{ID: "losses", Title: "What more room would not mend", Blocks: []render.Block{
		render.Group{render.Say(r.lossesSentence()), render.Table{Rows: rows}},
	}}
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
