package report

import (
	"embed"
	"html/template"
	"io"
	"regexp"
	"slices"
	"strings"

	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

const oracleName = "belady-size"

// Oracle returns the policy that an HTML report's study should include as its reference.
func Oracle() policy.Spec {
	spec, _ := policy.Parse(oracleName) // the name is known
	return spec
}

//go:embed report.html report.css report.js
var pageFiles embed.FS

type htmlPage struct {
	*Study
	Notice         string
	Words          wording
	Opening        *chart // nil without a recommendation
	TradeOff       [][]string
	TradeOffLegend string
	Chosen         int    // the row of TradeOff that the slider starts at, from 0
	Kept           *chart // nil without a budget
	Cautions       []string
	BudgetRows     [][]string
	Legend         string
	Marks          []string

	Ratios, Differences []*chart
	Avoidable, Spread   *chart // nil if there is no limited size to plot
	HeldRows            [][]string
	MissesAt            string
	Misses              []missBar
	LossesSentence      string
	LossRows            [][]string
	Culprits            [][]culprit // of hosts and of URLs, if asked for

	Facts, Classes [][]string
	Setting        []string
	CommandLine    string
	Data           pageData
}

type missBar struct {
	Label, Percent string
	Avoidable      bool
}

// pageData is read by report.js.
type pageData struct {
	Charts []*chart `json:"charts"`
	CSV    string   `json:"csv"`
}

// HTML writes one page that holds everything it needs. The study must have its Answer and Workload.
func HTML(w io.Writer, s *Study) error {
	page := htmlPage{
		Study: s, Notice: s.notice(), Words: s.wording(), BudgetRows: s.budgetRows(), LossesSentence: s.lossesSentence(), LossRows: s.lossRows(),
		Cautions: slices.Concat(s.cautions(), s.Answer.TargetCautions, s.Warnings),
		Marks:    markNotes(s.Policies), Facts: s.workloadFacts(), Classes: s.sizeClasses(),
		Setting: s.setting(), CommandLine: shellWords(s.Command),
	}
	if s.ShowNames {
		hosts, urls := s.culprits()
		page.Culprits = [][]culprit{hosts, urls}
	}
	c := newCurves(s)
	if page.BudgetRows != nil {
		page.Legend = s.budgetLegend()
	}
	if len(c.places) > 0 {
		page.addCharts(c)
	}
	if s.Answer.Recommendation != nil {
		page.addTradeOff()
	}
	page.addMisses()
	var numbers strings.Builder
	if err := RunCSV(&numbers, s); err != nil {
		return err
	}
	page.Data.CSV = numbers.String()

	t, err := template.New("report.html").Funcs(template.FuncMap{"size": size}).ParseFS(pageFiles, "report.*")
	if err != nil {
		return err
	}
	return t.Execute(w, page)
}

func (page *htmlPage) addCharts(c *curves) {
	page.Ratios = []*chart{
		c.ratio("hit-ratio", "Hit ratio", "requests", simulation.Savings.HitRatio),
		c.ratio("byte-hit-ratio", "Byte hit ratio", "bytes", simulation.Savings.ByteHitRatio),
	}
	page.Differences = []*chart{
		c.difference("hit-difference", "Hit ratio", simulation.Savings.HitRatio),
		c.difference("byte-hit-difference", "Byte hit ratio", simulation.Savings.ByteHitRatio),
	}
	page.HeldRows = c.heldRows()
	page.Data.Charts = slices.Concat(page.Ratios, page.Differences)
	if page.Answer.Summaries == 0 {
		page.Avoidable = c.avoidableMisses()
		page.Data.Charts = append(page.Data.Charts, page.Avoidable)
	}
	if page.BudgetRows != nil {
		page.Spread = c.spread()
		page.Data.Charts = append(page.Data.Charts, page.Spread)
	}
	if page.Answer.Advice != nil && c.placeOf(page.Answer.Advice.Policy) >= 0 {
		page.Kept = c.kept()
		page.Data.Charts = append(page.Data.Charts, page.Kept)
	}
	for _, ch := range page.Data.Charts {
		ch.draw()
	}
}

// addTradeOff plots the table's downloads, and marks the size that the answer is about.
func (page *htmlPage) addTradeOff() {
	a, r := page.Answer, page.Answer.Recommendation
	page.TradeOff, page.TradeOffLegend = page.tradeOffRows(false), page.tradeOffLegend()
	ch := &chart{ID: "opening", Title: "Downloads a month", Unit: " MiB", yLabel: "MiB", Lines: []series{{Name: "downloads", Look: policyLook(0)}}}
	marked := r.Bytes
	if a.AboutTarget && a.Advice != nil {
		marked = a.Advice.At.Bytes
	}
	for i, p := range r.Table {
		ch.sizes = append(ch.sizes, p.Bytes)
		ch.Lines[0].Values = append(ch.Lines[0].Values, rounded(float64(p.Downloads)/(1<<20)))
		if p.Bytes <= marked {
			page.Chosen = i
		}
	}
	ch.draw()
	ch.Marker = ch.Offsets[page.Chosen]
	page.Opening = ch
	page.Data.Charts = append(page.Data.Charts, ch)
}

// addMisses explains the misses at the recommended size, or else those of an unlimited cache.
func (page *htmlPage) addMisses() {
	counts := &page.Unlimited
	page.MissesAt = "An unlimited cache"
	if r := page.Answer.Recommendation; r != nil {
		counts, page.MissesAt = &r.Counts, "With "+page.policyName(r.Policy)+" at "+exactSize(r.Bytes)
	}
	for _, reason := range missReasons() {
		if n := counts.Misses[reason]; n > 0 {
			page.Misses = append(page.Misses, missBar{reasonLabel(reason), percent(share(n, counts.Requests)), n > page.Unlimited.Misses[reason] && reason >= httpcache.TooLarge})
		}
	}
}

var plainWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// shellWords quotes a command so that a POSIX shell would run it as it ran.
func shellWords(args []string) string {
	words := slices.Clone(args)
	for i, word := range words {
		if !plainWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
