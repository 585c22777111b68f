package report

import (
	"io"
	"slices"
	"strings"

	"pocketcache/internal/replay/budget"
)

type budgetJSON struct {
	modelJSON
	Answer     string        `json:"answer"`
	Target     float64       `json:"target"`
	Metric     string        `json:"metric"`
	People     int           `json:"people"`
	MedianDays int           `json:"median_days"`
	Best       string        `json:"best,omitempty"`
	SizesTried []int64       `json:"sizes_tried"`
	Budgets    []needJSON    `json:"budgets"`
	Unlimited  *dailyJSON    `json:"unlimited_per_day"`
	Default    *defaultJSON  `json:"browser_default"`
	AtSize     *rankingJSON  `json:"at_size,omitempty"`
	Cautions   []string      `json:"cautions"`
	Dropouts   *dropoutsJSON `json:"dropouts"`

	Recommendation *recommendationJSON `json:"recommendation"`
	Table          []rowJSON           `json:"table"`

	NoBudget string      `json:"no_budget,omitempty"`
	Advice   *adviceJSON `json:"advice"`
	PageLoad *loadsJSON  `json:"page_load"`
	Losses   []loss      `json:"losses"`
	Hosts    []culprit   `json:"costliest_hosts,omitempty"`
	URLs     []culprit   `json:"costliest_urls,omitempty"`
}

type pointJSON struct {
	Size     int64      `json:"size"`
	Reached  int        `json:"people_reaching_target"`
	HitsKept float64    `json:"hits_kept"`
	DataKept float64    `json:"data_kept"`
	PerDay   *dailyJSON `json:"per_day"`
	Pages    *pagesJSON `json:"page_seconds"`
}

type adviceJSON struct {
	Policy string `json:"policy"`
	pointJSON
	Short   bool       `json:"short_of_target"`
	Setting string     `json:"setting,omitempty"`
	Both    *pointJSON `json:"keeps_both"`
}

type pagesJSON struct {
	Median float64 `json:"median"`
	Slow   float64 `json:"ninth_decile"`
}

type loadsJSON struct {
	Pages     int64      `json:"pages"`
	Network   string     `json:"network"`
	NoCache   *pagesJSON `json:"no_cache_seconds"`
	Unlimited *pagesJSON `json:"unlimited_seconds"`
}

type needJSON struct {
	policyJSON
	Median    estimateJSON `json:"median"`
	NineInTen estimateJSON `json:"nine_in_ten"`
	PerDay    *dailyJSON   `json:"per_day"`
	AtMedian  *pointJSON   `json:"at_median"`
}

// estimateJSON has null for a size that was not reached, and for an interval with too few people.
type estimateJSON struct {
	Size *int64 `json:"size"`
	Low  *int64 `json:"low"`
	High *int64 `json:"high"`
}

type dailyJSON struct {
	BytesSaved   int64   `json:"bytes_saved"`
	SecondsSaved float64 `json:"seconds_saved"`
	BytesWritten int64   `json:"bytes_written"`
}

type defaultJSON struct {
	Policy string     `json:"policy"`
	Size   int64      `json:"size"`
	PerDay *dailyJSON `json:"per_day"`
}

type rankingJSON struct {
	Size      int64          `json:"size"`
	Best      string         `json:"best,omitempty"`
	RunnerUp  string         `json:"runner_up,omitempty"`
	Verdict   string         `json:"verdict"`
	Lead      *[2]float64    `json:"lead_interval"`
	Standings []standingJSON `json:"standings"`
}

type standingJSON struct {
	policyJSON
	Ratio  float64    `json:"ratio"`
	PerDay *dailyJSON `json:"per_day"`
}

// BudgetJSON is [BudgetText] for scripts.
func BudgetJSON(w io.Writer, s *Study) error {
	a := s.Answer
	out := budgetJSON{
		modelJSON: s.model(), Answer: strings.Join(s.wording().all(), " "), Target: rounded(a.Target / 100), Metric: string(a.Metric),
		SizesTried: a.Tried, People: a.People, MedianDays: a.MedianDays, Unlimited: dailyOf(a, a.Daily(s.Unlimited.Savings)), Cautions: append([]string{}, slices.Concat(s.cautions(), a.TargetCautions)...),
		NoBudget: a.Refusal, Losses: s.losses(), Dropouts: s.dropouts(),
	}
	if a.Advice != nil {
		setting, _ := s.howToSet(a.Advice.Policy, a.Advice.At.Bytes)
		out.Advice = &adviceJSON{a.Advice.Policy.String(), *pointOf(a, a.Advice.At), a.Advice.Short, setting, pointOf(a, a.Advice.Both)}
	}
	out.Recommendation, out.Table = s.tradeOffJSON()
	if a.Pages > 0 {
		out.PageLoad = &loadsJSON{a.Pages, s.pageNetwork(), pagesOf(a.Uncached), pagesOf(a.Unlimited.Pages)}
	}
	if s.ShowNames {
		out.Hosts, out.URLs = s.culprits()
	}
	if a.Best != nil && knownSize(a.Best.Median.Bytes) != nil {
		out.Best = a.Best.Policy.String()
	}
	for _, need := range a.Needs {
		j := needJSON{policyJSON: policyOf(need.Policy), Median: estimateOf(need.Median), NineInTen: estimateOf(need.NineInTen)}
		if j.Median.Size != nil {
			j.PerDay, j.AtMedian = dailyOf(a, a.Daily(need.AtMedian.Savings)), pointOf(a, need.AtMedian)
		}
		out.Budgets = append(out.Budgets, j)
	}
	if a.OwnDefault != nil {
		out.Default = &defaultJSON{s.Browser.Policy, s.Browser.DefaultSize, dailyOf(a, a.Daily(a.OwnDefault.Savings))}
	}
	if a.Ranking != nil {
		out.AtSize = rankingOf(a)
	}
	return newEncoder(w).Encode(out)
}

func pointOf(a *budget.Answer, p *budget.Point) *pointJSON {
	if p == nil {
		return nil
	}
	return &pointJSON{p.Bytes, p.Reached, rounded(p.HitsKept / 100), rounded(p.DataKept / 100), dailyOf(a, a.Daily(p.Savings)), pagesOf(p.Pages)}
}

func pagesOf(t budget.PageTimes) *pagesJSON {
	if t.Median == 0 {
		return nil
	}
	return &pagesJSON{rounded(t.Median), rounded(t.Slow)}
}

func rankingOf(a *budget.Answer) *rankingJSON {
	c := a.Ranking
	j := &rankingJSON{Size: a.Size, Verdict: string(c.Verdict)}
	if c.Winner != nil {
		j.Best = c.Winner.Policy.String()
	}
	if c.RunnerUp != nil {
		j.RunnerUp = c.RunnerUp.Policy.String()
	}
	if c.Verdict == budget.BeyondNoise || c.Verdict == budget.WithinNoise {
		j.Lead = &[2]float64{rounded(c.Low), rounded(c.High)}
	}
	for _, standing := range c.Standings {
		j.Standings = append(j.Standings, standingJSON{policyOf(standing.Policy), rounded(standing.Share), dailyOf(a, standing.Daily)})
	}
	return j
}

func estimateOf(e budget.Estimate) estimateJSON {
	return estimateJSON{knownSize(e.Bytes), knownSize(e.Low), knownSize(e.High)}
}

func knownSize(bytes int64) *int64 {
	if bytes == 0 || bytes == budget.Never {
		return nil
	}
	return &bytes
}

func dailyOf(a *budget.Answer, d budget.Daily) *dailyJSON {
	if a.PersonDays == 0 {
		return nil
	}
	return &dailyJSON{d.BytesSaved, d.SecondsSaved, d.BytesWritten}
}
