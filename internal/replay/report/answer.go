package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// A wording is the answer in sentences, which the terminal, JSON and the HTML page share. A part that does not apply is empty.
type wording struct {
	Headline    string // the one size, alone
	Lead        string
	Remarks     []string // on the table
	SettingNote string
	Setting     string   // to be typed as it is
	Ranking     string   // if one was asked for
	Details     []string // for those who ask
}

func (w wording) all() []string {
	return withoutEmpty(slices.Concat([]string{w.Lead}, w.Remarks, []string{w.SettingNote, w.Setting}, w.Details, []string{w.Ranking}))
}

func withoutEmpty(texts []string) []string {
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

func (s *Study) wording() (w wording) {
	a, r := s.Answer, s.Answer.Recommendation
	const apt = "At these sizes the browser's cache is apt to freeze, so none is recommended. 'replay budget' tries larger ones."
	switch {
	case a.Refusal != "":
		w.Lead = "This input gives no budget. " + a.Refusal
	case len(a.Grid) == 0:
		w.Lead = "No size in bytes was run, so there is no budget to give. 'replay budget' finds one."
	case a.Best == nil:
		w.Lead = "None of these policies could run in a real cache of a fixed size, so none is recommended."
	case a.AboutTarget && a.Advice != nil && a.Advice.At.Bytes <= a.Advice.FreezesUpTo:
		w.Lead = apt
	case a.AboutTarget:
		w.Lead, w.Details = s.targetSentence(), s.targetDetails()
		if a.Advice != nil {
			w.Headline = s.limit(a.Advice.At.Bytes)
			w.Setting, w.SettingNote = s.howToSet(a.Advice.Policy, a.Advice.At.Bytes)
			w.Remarks = []string{s.outsideSetting(a.Advice.Median.Bytes, a.Advice.NineInTen.Bytes, a.Advice.Both.Size())}
		}
	case r == nil:
		w.Lead = "Even an unlimited cache saves no data here, so no size is recommended."
	case r.Bytes <= r.FreezesUpTo:
		w.Lead = apt
	default:
		w.Headline, w.Lead = s.limit(r.Bytes), s.recommendationSentence()+s.downloadSentence()
		w.Setting, w.SettingNote = s.howToSet(r.Policy, r.Bytes)
		w.Remarks = []string{s.feedSentence(), s.cliffSentence(), s.fixesSentence(), s.lightAndHeavy(), s.rivalSentence()}
		if !a.Brief {
			w.Details = append([]string{s.targetSentence()}, s.targetDetails()...)
		}
	}
	if a.Ranking != nil && a.Ranking.Winner != nil {
		w.Ranking = s.rankingParagraph()
	}
	w.Remarks, w.Details = withoutEmpty(w.Remarks), withoutEmpty(w.Details)
	return w
}

func (s *Study) targetSentence() string {
	a := s.Answer
	switch {
	case a.People == 0:
		return fmt.Sprintf("Even an unlimited cache saves no %s here, but it does save data: try --metric bytes.", a.Metric)
	case a.Advice == nil:
		return fmt.Sprintf("To get %s, %s needs more than %s. Try larger sizes or a lower target.", s.goal(), s.who(), exactSize(a.Grid[len(a.Grid)-1]))
	}
	return s.adviceSentences()
}

func (s *Study) targetDetails() []string {
	a := s.Answer
	switch {
	case a.People == 0:
		return nil
	case a.Advice == nil:
		return []string{s.otherPolicy()}
	}
	var named []int64
	for _, need := range a.Needs {
		named = append(named, need.Median.Bytes, need.Median.Low, need.NineInTen.Bytes, need.NineInTen.High)
	}
	if s.Model != nil {
		least, most := s.Model.Range(a.Advice.Median.Bytes)
		named = append(named, least, most)
	}
	return []string{s.modelledRange(), s.gains(), s.otherPolicy(), s.outsideSetting(append(named, a.Advice.Both.Size())...)}
}

// policyName calls the browser's own policy so, whatever its name here.
func (s *Study) policyName(spec policy.Spec) string {
	if s.isOwn(spec) {
		return s.Browser.Title + "'s own policy"
	}
	return spec.String()
}

func (s *Study) isOwn(spec policy.Spec) bool {
	return s.Browser != httpcache.Ideal && simulation.IsPlain(spec, s.Browser.Policy)
}

func (s *Study) who() string {
	if s.Answer.People == 1 {
		return "this one person"
	}
	return "the median person"
}

var savingsOfMetric = map[budget.Metric]string{
	budget.Hits: "the hits of an unlimited cache", budget.Bytes: "the data that an unlimited cache saves",
	budget.Time: "the requests' waiting that an unlimited cache saves",
}

func (s *Study) goal() string {
	return fmt.Sprintf("%g%% of %s", s.Answer.Target, savingsOfMetric[s.Answer.Metric])
}

// wholePercent rounds down, so that it never claims too much.
func wholePercent(percent float64) string { return fmt.Sprintf("%.0f%%", math.Floor(percent)) }

func (s *Study) adviceSentences() string {
	a, advice := s.Answer, s.Answer.Advice
	policy, at := s.policyName(advice.Policy), advice.At
	text := fmt.Sprintf("With %s, %s gives %s %s.", policy, s.limit(at.Bytes), s.who(), s.goal())
	switch {
	case advice.Short:
		text = fmt.Sprintf("With %s, %s needs %s for %s, but the setting takes at most %s.", policy, s.who(), s.limit(advice.Median.Bytes), s.goal(), s.limit(at.Bytes))
	case at.Bytes != advice.Median.Bytes && advice.Median.Bytes <= advice.FreezesUpTo:
		text += " A smaller size would do on this input, but is apt to freeze."
	case at.Bytes != advice.Median.Bytes:
		text += fmt.Sprintf(" %s would do, but the setting does not take it.", s.limit(advice.Median.Bytes))
	case at.Bytes == a.Grid[0]:
		text += " No smaller size was tried."
	}
	text += fmt.Sprintf(" At %s it keeps %s of the hits and %s of the data savings", s.limit(at.Bytes), wholePercent(at.HitsKept), wholePercent(at.DataKept))
	switch {
	case advice.Both == nil:
		text += fmt.Sprintf("; no size tried keeps %g%% of both.", a.Target)
	case advice.Both.Bytes == at.Bytes:
		text += "."
	default:
		text += fmt.Sprintf("; %s keeps %g%% of both.", s.limit(advice.Both.Bytes), a.Target)
	}
	switch tail := advice.NineInTen.Bytes; {
	case a.People == 1:
	case tail == budget.Never:
		text += " No size tried is enough for nine in ten people."
	default:
		text += fmt.Sprintf(" %s is enough for nine in ten people.", s.limit(tail))
	}
	return text
}

func (s *Study) modelledRange() string {
	if s.Model == nil || len(s.Model.Scenarios) == 0 {
		return ""
	}
	least, most := s.Model.Range(s.Answer.Advice.Median.Bytes)
	if least == most {
		return fmt.Sprintf("With light or heavy use, and slow or fast change, the modelled budget stays %s.", s.budgetSize(least, exactSize))
	}
	return fmt.Sprintf("With light or heavy use, and slow or fast change, the modelled budget lies between %s and %s.",
		s.budgetSize(least, exactSize), s.budgetSize(most, exactSize))
}

// period words the time that savings are given for, and divides them by it.
func (s *Study) period(saved simulation.Savings) (when string, each budget.Daily) {
	a := s.Answer
	if a.SpansDays() {
		return "On a day of browsing", a.Daily(saved)
	}
	when = "Over this input"
	if a.PersonDays > 0 {
		when += " (" + seconds(a.MedianSpan.Seconds()) + " of browsing)"
	}
	if a.Everyone > 1 {
		when += ", for each person"
	}
	return when, budget.Daily{BytesSaved: saved.HitBytes / int64(a.Everyone), BytesWritten: saved.BytesWritten / int64(a.Everyone)}
}

func (s *Study) gains() string {
	a, at := s.Answer, s.Answer.Advice.At
	when, each := s.period(at.Savings)
	text := fmt.Sprintf("%s, %s saves %s of data and writes %s.", when, s.limit(at.Bytes), size(each.BytesSaved), size(each.BytesWritten))
	if a.OwnDefault != nil && a.OwnDefault.Bytes != at.Bytes {
		_, usual := s.period(a.OwnDefault.Savings)
		text += fmt.Sprintf(" The browser's default, %s, saves %s.", exactSize(a.OwnDefault.Bytes), size(usual.BytesSaved))
	}
	if a.Pages > 0 {
		text += fmt.Sprintf(" The median page loads in about %s, against %s with no cache and %s with an unlimited one; the slowest tenth take %s or more, against %s. "+
			"These times are estimated, on %s.", seconds(at.Pages.Median), seconds(a.Uncached.Median), seconds(a.Unlimited.Pages.Median),
			seconds(at.Pages.Slow), seconds(a.Uncached.Slow), s.pageNetwork())
	}
	return text
}

func (s *Study) pageNetwork() string {
	switch {
	case s.Answer.OnRecorded:
		return "the network that was recorded"
	case s.Network.Recorded:
		return simulation.Mobile4G.About()
	}
	return s.Network.About()
}

// otherPolicy says what the policy with the lowest budget would gain, and whether that may be chance.
func (s *Study) otherPolicy() string {
	a := s.Answer
	switch {
	case a.Own == nil || len(a.Needs) == 1 || a.Best.Median.Bytes == budget.Never:
		return ""
	case a.Best.Median.Bytes == a.Own.Median.Bytes:
		return "No other policy here reaches that target with a smaller one of the sizes tried."
	}
	at := a.Best.AtMedian
	text := fmt.Sprintf("With %s in its place, %s would give %s %s, and keep %s of the hits and %s of the data savings.",
		a.Best.Policy, s.limit(at.Bytes), s.who(), s.goal(), wholePercent(at.HitsKept), wholePercent(at.DataKept))
	switch {
	case a.Best.Median.High == 0:
		text += " There are too few people to tell that gain from noise."
	case a.Best.Median.High >= a.Own.Median.Low:
		text += " The two budgets' 95% intervals overlap, so the gain may be smaller for other people."
	}
	if s.Browser != httpcache.Ideal {
		text += " No setting changes the policy: that takes new code in the browser."
	}
	return text
}

// rankingParagraph calls a policy best only if its lead is beyond noise.
func (s *Study) rankingParagraph() string {
	a, c := s.Answer, s.Answer.Ranking
	of := map[budget.Metric]string{budget.Hits: "hits %s%% of requests", budget.Bytes: "saves %s%% of bytes", budget.Time: "saves %s%% of the requests' waiting"}
	does := fmt.Sprintf(of[a.Metric], percent(c.Winner.Share))
	text := fmt.Sprintf("At %s, %s %s.", exactSize(a.Size), c.Winner.Policy, does)
	if c.RunnerUp == nil {
		return text
	}
	lead := fmt.Sprintf("%.2f points ahead of %s", 100*(c.Winner.Share-c.RunnerUp.Share), c.RunnerUp.Policy)
	interval := fmt.Sprintf("(95%% interval: %.2f to %.2f)", 100*c.Low, 100*c.High)
	switch {
	case c.Winner.Share == c.RunnerUp.Share:
		return fmt.Sprintf("At %s, no policy leads: %s ties with %s, and %s.", exactSize(a.Size), c.Winner.Policy, c.RunnerUp.Policy, does)
	case c.Verdict == budget.TooFewPeople:
		return fmt.Sprintf("%s That is %s, but there are too few people to tell it from noise.", text, lead)
	case c.Verdict == budget.WithinNoise:
		return fmt.Sprintf("At %s, no policy is clearly ahead. %s %s, %s, which is within noise %s.", exactSize(a.Size), c.Winner.Policy, does, lead, interval)
	}
	return fmt.Sprintf("At %s, %s is best: it %s, %s, which is beyond noise %s.", exactSize(a.Size), c.Winner.Policy, does, lead, interval)
}

// budgetSize words a budget, which is only bounded if it lies at either end of the grid.
func (s *Study) budgetSize(bytes int64, format func(int64) string) string {
	switch grid := s.Answer.Grid; bytes {
	case budget.Never:
		return ">" + format(grid[len(grid)-1])
	case grid[0]:
		return "≤" + format(bytes)
	}
	return format(bytes)
}

// budgetRows returns nil if there are no budgets.
func (s *Study) budgetRows() [][]string {
	a := s.Answer
	if len(a.Needs) == 0 || a.Needs[0].Median.Bytes == 0 {
		return nil
	}
	brief := func(bytes int64) string {
		number, unit, _ := strings.Cut(exactSize(bytes), " ")
		return number + unit[:1]
	}
	cell := func(e budget.Estimate) string {
		text := s.budgetSize(e.Bytes, brief)
		if e.High > 0 {
			text += " (" + s.budgetSize(e.Low, brief) + "–" + s.budgetSize(e.High, brief) + ")"
		}
		return text
	}
	rows := [][]string{{"policy", "median person", "nine in ten", "hits", "data", "saved", "written"}}
	for _, need := range a.Needs {
		atMedian := []string{"-", "-", "-", "-"}
		if at := need.AtMedian; at != nil {
			_, each := s.period(at.Savings)
			atMedian = []string{wholePercent(at.HitsKept), wholePercent(at.DataKept), shortSize(each.BytesSaved), shortSize(each.BytesWritten)}
		}
		rows = append(rows, append([]string{marked(need.Policy), cell(need.Median), cell(need.NineInTen)}, atMedian...))
	}
	return rows
}

func (s *Study) budgetLegend() string {
	per := "for each person"
	if s.Answer.SpansDays() {
		per += " and day"
	}
	return fmt.Sprintf("Budgets over %s, with 95%% intervals where there are enough; K, M, G are KiB, MiB, GiB. At the median budget: the shares kept "+
		"of the hits and the data savings, and the bytes saved and written %s.", prose.Count(int64(s.Answer.People), "person"), per)
}
