package report

import "pocketcache/internal/replay/budget"

type costJSON struct {
	Size      int64      `json:"size"`
	Entries   int        `json:"entries,omitempty"` // where the limit is a count
	Storage   int64      `json:"storage"`
	CodeCache int64      `json:"code_cache"`
	Downloads int64      `json:"download_per_month"`
	Writes    int64      `json:"written_per_month"`
	Pages     *pagesJSON `json:"page_seconds"`
}

type rowJSON struct {
	costJSON
	Recommended bool `json:"recommended"`
	Default     bool `json:"browser_default"`
	Outside     bool `json:"outside_setting"`
}

// recommendationJSON has null for what takes more people, or another policy.
type recommendationJSON struct {
	Policy string `json:"policy"`
	costJSON
	Worth         float64    `json:"worth"`
	Wanted        int64      `json:"size_without_limits"`
	PerVisit      int64      `json:"download_per_visit,omitempty"`
	Uncached      int64      `json:"uncached_per_month"`
	SizeRange     *[2]int64  `json:"size_range"`
	DownloadRange *[2]int64  `json:"download_range"`
	Light         *useJSON   `json:"light"`
	Heavy         *useJSON   `json:"heavy"`
	Rival         *rivalJSON `json:"best_other"`
	Setting       string     `json:"setting,omitempty"`
}

type useJSON struct {
	Bytes     int64 `json:"size"`
	Downloads int64 `json:"download_per_month"`
}

type rivalJSON struct {
	Policy    string `json:"policy"`
	Downloads int64  `json:"download_per_month"`
	Writes    int64  `json:"written_per_month"`
}

func (s *Study) costOf(p *budget.Point) costJSON {
	return costJSON{p.Bytes, s.Answer.Entries(p.Bytes), p.Storage, p.CodeCache, p.Downloads, p.Writes, pagesOf(p.Pages)}
}

func (s *Study) tradeOffJSON() (*recommendationJSON, []rowJSON) {
	r, table := s.Answer.Recommendation, []rowJSON{}
	if r == nil {
		return nil, table
	}
	out := &recommendationJSON{Policy: r.Policy.String(), costJSON: s.costOf(r.Point), Worth: s.Answer.Worth, Wanted: r.Wanted, Uncached: r.Uncached}
	out.PerVisit = s.downloadPerVisit()
	out.Setting, _ = s.howToSet(r.Policy, r.Bytes)
	if r.Heavy.Bytes > 0 {
		out.SizeRange, out.DownloadRange = &r.SizeRange, &r.DownloadRange
		out.Light, out.Heavy = new(useJSON(r.Light)), new(useJSON(r.Heavy))
	}
	if r.Rival != nil {
		out.Rival = &rivalJSON{r.Rival.Policy.String(), r.Rival.Downloads, r.Rival.Writes}
	}
	for _, p := range r.Table {
		table = append(table, rowJSON{s.costOf(p), p.Bytes == r.Bytes, s.isShipped(p.Bytes), s.isOutsideSetting(p.Bytes)})
	}
	return out, table
}
