package sizing

import (
	"io"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/render"
)

type resultJSON struct {
	provenance.SimulationJSON
	Answer     string        `json:"answer"`
	Target     float64       `json:"target"`
	Metric     Metric        `json:"metric"`
	People     int           `json:"people"`
	MedianDays int           `json:"median_days"`
	Best       string        `json:"best,omitempty"`
	SizesTried []int64       `json:"sizes_tried"`
	Budgets    []needJSON    `json:"budgets"`
	Unlimited  *Daily        `json:"unlimited_per_day"`
	Default    *defaultJSON  `json:"browser_default"`
	AtSize     *rankingJSON  `json:"at_size,omitempty"`
	Cautions   []string      `json:"cautions"`
	Dropouts   *dropoutsJSON `json:"dropouts"`
	Devices    []deviceJSON  `json:"devices,omitempty"`
	Sways      []Sway        `json:"swayed_by,omitempty"`

	Recommendation *recommendationJSON `json:"recommendation"`
	Table          []rowJSON           `json:"table"`

	NoBudget string      `json:"no_budget,omitempty"`
	Advice   *adviceJSON `json:"advice"`
	PageLoad *loadsJSON  `json:"page_load"`
	Losses   []loss      `json:"losses"`
	Hosts    []culprit   `json:"costliest_hosts,omitempty"`
	URLs     []culprit   `json:"costliest_urls,omitempty"`
}

type dropoutsJSON struct {
	People  int   `json:"people"`
	MinDays int   `json:"min_days"`
	Size    int64 `json:"size_without_them"` // 0 if the others give no budget
}

type deviceJSON struct {
	Device db.Device `json:"device"`
	People int       `json:"people"`
	Size   int64     `json:"size"` // 0 if they give no budget
}

// answerBytes is 0 if there is no answer.
func (r *Result) answerBytes() int64 {
	if answer := r.Answer(); answer != nil {
		return answer.Bytes
	}
	return 0
}

type loadsJSON struct {
	Pages     int64      `json:"pages"`
	Network   string     `json:"network"`
	NoCache   *PageTimes `json:"no_cache_seconds"`
	Unlimited *PageTimes `json:"unlimited_seconds"`
}

type costJSON struct {
	Size      int64      `json:"size"`
	Entries   int        `json:"entries,omitempty"` // where the limit is a count
	Storage   int64      `json:"storage"`
	CodeCache int64      `json:"code_cache"`
	Downloads int64      `json:"download_per_month"`
	Writes    int64      `json:"written_per_month"`
	Pages     *PageTimes `json:"page_seconds"`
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
	Light         *Use       `json:"light"`
	Heavy         *Use       `json:"heavy"`
	Rival         *rivalJSON `json:"best_other"`
	Setting       string     `json:"setting,omitempty"`
}

type rivalJSON struct {
	Policy    string `json:"policy"`
	Downloads int64  `json:"download_per_month"`
	Writes    int64  `json:"written_per_month"`
}

// Sentences returns the whole answer in words.
func (r *Result) Sentences() string {
	w := r.wording()
	all := slices.Concat([]string{w.lead}, w.remarks, []string{w.settingNote, w.setting}, w.ofTarget, []string{r.rankingParagraph()})
	return strings.Join(withoutEmpty(all...), " ")
}

// WriteJSON is the details for scripts. The input's depth must have been at least [Full].
func (r *Result) WriteJSON(w io.Writer) error {
	out := resultJSON{
		SimulationJSON: r.SimulationJSON(), Answer: r.Sentences(), NoBudget: r.Refusal,
		Target: render.Rounded(r.Target / 100), Metric: r.Metric, People: r.Gaining, MedianDays: r.MedianDays,
		Cautions: append([]string{}, append(r.Cautions(), r.targetCautions()...)...),
		Losses:   r.losses(), Table: []rowJSON{},
	}
	r.addBudgets(&out)
	if r.Recommendation != nil {
		r.addRecommendation(&out)
		out.Sways = r.Recommendation.Sways
	}
	if loads := r.PageLoads; loads.Count > 0 {
		out.PageLoad = &loadsJSON{loads.Count, r.pageNetwork(), loads.Uncached.forJSON(), r.Budgets.Unlimited.Pages.forJSON()}
	}
	if others := r.WithoutDropouts; others != nil {
		out.Dropouts = &dropoutsJSON{r.Dropouts, r.FullDays, others.answerBytes()}
	}
	for _, some := range r.ByDevice {
		out.Devices = append(out.Devices, deviceJSON{some.RecordedOn, some.Everyone, some.answerBytes()})
	}
	if r.names {
		out.Hosts, out.URLs = r.culprits()
	}
	return render.JSON(w, out)
}

func (r *Result) costOf(p *Point) costJSON {
	return costJSON{p.Bytes, r.Entries(p.Bytes), p.Storage, p.CodeCache, p.Downloads, p.Writes, p.Pages.forJSON()}
}

func (r *Result) addRecommendation(out *resultJSON) {
	rec := r.Recommendation
	j := &recommendationJSON{
		Policy: rec.Policy.String(), costJSON: r.costOf(rec.Point),
		Worth: r.Worth, Wanted: rec.Wanted, PerVisit: r.downloadPerVisit(), Uncached: rec.Uncached,
	}
	j.Setting, _ = r.HowToSet(&rec.Choice)
	if rec.Heavy.Bytes > 0 {
		j.SizeRange, j.DownloadRange, j.Light, j.Heavy = &rec.SizeRange, &rec.DownloadRange, &rec.Light, &rec.Heavy
	}
	if rival := rec.Rival; rival != nil {
		j.Rival = &rivalJSON{rival.Policy.String(), rival.Downloads, rival.Writes}
	}
	out.Recommendation = j
	for _, p := range rec.Table(Full) {
		out.Table = append(out.Table, rowJSON{r.costOf(p), p.Bytes == rec.Bytes, r.isShipped(p.Bytes), r.isOutsideSetting(p.Bytes)})
	}
}

// forJSON is nil without page loads.
func (t PageTimes) forJSON() *PageTimes {
	if t.Median == 0 {
		return nil
	}
	return &PageTimes{render.Rounded(t.Median), render.Rounded(t.Slow)}
}
