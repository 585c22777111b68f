package sizing

import (
	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

type pointJSON struct {
	Size     int64      `json:"size"`
	Reached  int        `json:"people_reaching_target"`
	HitsKept float64    `json:"hits_kept"`
	DataKept float64    `json:"data_kept"`
	PerDay   *Daily     `json:"per_day"`
	Pages    *PageTimes `json:"page_seconds"`
}

type adviceJSON struct {
	Policy string `json:"policy"`
	pointJSON
	Short   bool       `json:"short_of_target"`
	Setting string     `json:"setting,omitempty"`
	Both    *pointJSON `json:"keeps_both"`
}

type needJSON struct {
	curves.PolicyJSON
	Median    estimateJSON `json:"median"`
	NineInTen estimateJSON `json:"nine_in_ten"`
	PerDay    *Daily       `json:"per_day"`
	AtMedian  *pointJSON   `json:"at_median"`
}

// estimateJSON has null for a size that was not reached, and for an interval with too few people.
type estimateJSON struct {
	Size *int64 `json:"size"`
	Low  *int64 `json:"low"`
	High *int64 `json:"high"`
}

type defaultJSON struct {
	Policy string `json:"policy"`
	Size   int64  `json:"size"`
	PerDay *Daily `json:"per_day"`
}

type rankingJSON struct {
	Size      int64          `json:"size"`
	Best      string         `json:"best,omitempty"`
	RunnerUp  string         `json:"runner_up,omitempty"`
	Verdict   Verdict        `json:"verdict"`
	Lead      *[2]float64    `json:"lead_interval"`
	Standings []standingJSON `json:"standings"`
}

type standingJSON struct {
	curves.PolicyJSON
	Ratio  float64 `json:"ratio"`
	PerDay *Daily  `json:"per_day"`
}

func (r *Result) addBudgets(out *resultJSON) {
	b := r.Budgets
	out.SizesTried, out.Unlimited, out.AtSize = b.Tried, r.perDay(r.Unlimited.Savings), r.rankingJSON()
	if advice := b.Advice; advice != nil {
		setting, _ := r.HowToSet(&advice.Choice)
		out.Advice = &adviceJSON{advice.Policy.String(), *r.pointOf(advice.Point), advice.IsShort, setting, r.pointOf(advice.Both)}
	}
	if b.Best != nil && isSize(b.Best.Median.Bytes) {
		out.Best = b.Best.Policy.String()
	}
	for _, need := range b.Needs {
		j := needJSON{PolicyJSON: curves.PolicyOf(need.Policy), Median: need.Median.forJSON(), NineInTen: need.NineInTen.forJSON()}
		if j.AtMedian = r.pointOf(need.AtMedian); j.AtMedian != nil {
			j.PerDay = j.AtMedian.PerDay
		}
		out.Budgets = append(out.Budgets, j)
	}
	if b.OwnDefault != nil {
		out.Default = &defaultJSON{r.Profile.Policy, r.Profile.DefaultSize, r.perDay(b.OwnDefault.Savings)}
	}
}

func (r *Result) pointOf(p *Point) *pointJSON {
	if p == nil {
		return nil
	}
	hits, data := render.Rounded(p.HitsKept/100), render.Rounded(p.DataKept/100)
	return &pointJSON{p.Bytes, p.Reached, hits, data, r.perDay(p.Savings), p.Pages.forJSON()}
}

func (r *Result) rankingJSON() *rankingJSON {
	c := r.Ranking
	if c == nil {
		return nil
	}
	j := &rankingJSON{Size: r.Size, Verdict: c.Verdict}
	if c.Winner != nil {
		j.Best = c.Winner.Policy.String()
	}
	if c.RunnerUp != nil {
		j.RunnerUp = c.RunnerUp.Policy.String()
	}
	if c.Verdict == BeyondNoise || c.Verdict == WithinNoise {
		j.Lead = &[2]float64{render.Rounded(c.Low), render.Rounded(c.High)}
	}
	for _, s := range c.Standings {
		j.Standings = append(j.Standings, standingJSON{curves.PolicyOf(s.Policy), render.Rounded(s.Share), r.perDay(s.Savings)})
	}
	return j
}

func (e Estimate) forJSON() estimateJSON {
	known := func(bytes int64) *int64 {
		if !isSize(bytes) {
			return nil
		}
		return &bytes
	}
	return estimateJSON{known(e.Bytes), known(e.Low), known(e.High)}
}

// perDay is nil if the input has no times.
func (p *People) perDay(saved simulation.Savings) *Daily {
	if p.PersonDays == 0 {
		return nil
	}
	return new(p.Daily(saved))
}
