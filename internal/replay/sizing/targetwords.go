package sizing

import (
	"fmt"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

var savingsOfMetric = map[Metric]string{
	Hits:  "the hits of an unlimited cache",
	Bytes: "the data that an unlimited cache saves",
	Time:  "the requests' waiting that an unlimited cache saves",
}

func (q Question) goal() string {
	return fmt.Sprintf("%g%% of %s", q.Target, savingsOfMetric[q.Metric])
}

func (r *Result) targetWording() wording {
	w := wording{lead: r.targetSentence(), ofTarget: withoutEmpty(r.targetDetails()...)}
	if advice := r.advice(); advice != nil {
		w.headline = r.limit(advice.Bytes)
		w.setting, w.settingNote = r.HowToSet(&advice.Choice)
		w.remarks = withoutEmpty(r.aboutReleases, r.outsideSetting(advice.Need.Median.Bytes, advice.Need.NineInTen.Bytes, advice.Both.size()))
	}
	return w
}

func (r *Result) targetSentence() string {
	switch {
	case r.Gaining == 0:
		return fmt.Sprintf("Even an unlimited cache saves no %s here, but it does save data: try --metric bytes.", r.Metric)
	case r.advice() == nil:
		return fmt.Sprintf("To get %s, %s needs more than %s. Try a lower target.", r.goal(), r.who(), render.ExactSize(r.largest()))
	}
	return r.adviceSentence() + " " + r.keptSentence() + r.nineInTenSentence()
}

func (r *Result) targetDetails() []string {
	advice := r.advice()
	switch {
	case r.Gaining == 0:
		return nil
	case advice == nil:
		return []string{r.otherPolicy()}
	}
	least, most := r.modelledRange()
	named := []int64{advice.Both.size(), least, most}
	for _, need := range r.Budgets.Needs {
		named = append(named, need.Median.Bytes, need.Median.Low, need.NineInTen.Bytes, need.NineInTen.High)
	}
	return []string{r.scenariosSentence(), r.gains(), r.otherPolicy(), r.outsideSetting(named...)}
}

func (r *Result) adviceSentence() string {
	advice := r.advice()
	policy, size, needed := r.policyName(advice.Policy), r.limit(advice.Bytes), advice.Need.Median.Bytes
	text := fmt.Sprintf("With %s, %s gives %s %s.", policy, size, r.who(), r.goal())
	switch {
	case advice.IsShort:
		return fmt.Sprintf("With %s, %s needs %s for %s, but the setting takes at most %s.", policy, r.who(), r.limit(needed), r.goal(), size)
	case advice.Bytes != needed && needed <= advice.FreezesUpTo:
		return text + " A smaller size would do on this input, but is apt to freeze."
	case advice.Bytes != needed:
		return text + fmt.Sprintf(" %s would do, but the setting does not take it.", r.limit(needed))
	case advice.Bytes == r.Grid[0]:
		return text + " No smaller size was tried."
	}
	return text
}

func (p *Point) kept() string {
	return fmt.Sprintf("%s of the hits and %s of the data savings", render.WholePercent(p.HitsKept), render.WholePercent(p.DataKept))
}

func (r *Result) keptSentence() string {
	advice := r.advice()
	text := fmt.Sprintf("At %s it keeps %s", r.limit(advice.Bytes), advice.kept())
	switch {
	case advice.Both == nil:
		return text + fmt.Sprintf("; no size tried keeps %g%% of both.", r.Target)
	case advice.Both.Bytes == advice.Bytes:
		return text + "."
	}
	return text + fmt.Sprintf("; %s keeps %g%% of both.", r.limit(advice.Both.Bytes), r.Target)
}

func (r *Result) nineInTenSentence() string {
	switch tail := r.advice().Need.NineInTen.Bytes; {
	case r.Gaining == 1:
		return ""
	case tail == Never:
		return " No size tried is enough for nine in ten people."
	default:
		return fmt.Sprintf(" %s is enough for nine in ten people.", r.limit(tail))
	}
}

// modelledRange spans the scenarios and the usual budget. It is 0 to 0 without scenarios.
func (r *Result) modelledRange() (least, most int64) {
	if r.Model == nil || len(r.Model.Scenarios) == 0 {
		return 0, 0
	}
	least, most = r.advice().Need.Median.Bytes, r.advice().Need.Median.Bytes
	for _, s := range r.Model.Scenarios {
		least, most = min(least, s.Size), max(most, s.Size)
	}
	return least, most
}

func (r *Result) scenariosSentence() string {
	const opening = "With light or heavy use, and slow or fast change, the modelled size for this target "
	switch least, most := r.modelledRange(); {
	case most == 0:
		return ""
	case least == most:
		return opening + "stays " + r.bounded(least) + "."
	default:
		return opening + "lies between " + r.bounded(least) + " and " + r.bounded(most) + "."
	}
}

// bounded words a budget, of which only a bound is known if it lies at either end of the grid.
func (s Scale) bounded(bytes int64) string {
	switch bytes {
	case Never:
		return ">" + s.limit(s.largest())
	case s.Grid[0]:
		return "≤" + s.limit(bytes)
	}
	return s.limit(bytes)
}

// period words the time that savings are given for, and divides them by it.
func (p *People) period(saved simulation.Savings) (when string, each Daily) {
	if p.spansDays() {
		return "On a day of browsing", p.Daily(saved)
	}
	when = "Over this input"
	if p.PersonDays > 0 {
		when += " (" + render.Seconds(p.MedianSpan.Seconds()) + " of browsing)"
	}
	if p.Everyone > 1 {
		when += ", for each person"
	}
	return when, Daily{BytesSaved: saved.HitBytes / int64(p.Everyone), BytesWritten: saved.BytesWritten / int64(p.Everyone)}
}

func (r *Result) gains() string {
	at := r.advice().Point
	when, each := r.period(at.Savings)
	text := fmt.Sprintf("%s, %s saves %s of data and writes %s.",
		when, r.limit(at.Bytes), bytesize.Format(each.BytesSaved), bytesize.Format(each.BytesWritten))
	if shipped := r.Budgets.OwnDefault; shipped != nil && shipped.Bytes != at.Bytes {
		_, usual := r.period(shipped.Savings)
		text += fmt.Sprintf(" The browser's default, %s, saves %s.", render.ExactSize(shipped.Bytes), bytesize.Format(usual.BytesSaved))
	}
	if r.PageLoads.Count == 0 {
		return text
	}
	uncached := r.PageLoads.Uncached
	return text + fmt.Sprintf(" The median page loads in about %s, against %s with no cache and %s with an unlimited one; "+
		"the slowest tenth take %s or more, against %s. These times are estimated, on %s.",
		render.Seconds(at.Pages.Median), render.Seconds(uncached.Median), render.Seconds(r.Budgets.Unlimited.Pages.Median),
		render.Seconds(at.Pages.Slow), render.Seconds(uncached.Slow), r.pageNetwork())
}

func (r *Result) pageNetwork() string {
	switch {
	case r.PageLoads.OnRecorded:
		return "the network that was recorded"
	case r.Network.Recorded:
		return simulation.Mobile4G.About()
	}
	return r.Network.About()
}

// otherPolicy says what the policy with the lowest budget would gain, and whether that may be chance.
func (r *Result) otherPolicy() string {
	best, own := r.Budgets.Best, r.Budgets.Own
	switch {
	case own == nil || len(r.Budgets.Needs) == 1 || best.Median.Bytes == Never:
		return ""
	case best.Median.Bytes == own.Median.Bytes:
		return "No other policy here reaches that target with a smaller one of the sizes tried."
	}
	text := fmt.Sprintf("With %s in its place, %s would give %s %s, and keep %s.",
		best.Policy, r.limit(best.Median.Bytes), r.who(), r.goal(), best.AtMedian.kept())
	switch {
	case best.Median.High == 0:
		text += " There are too few people to tell that gain from noise."
	case best.Median.High >= own.Median.Low:
		text += " The two budgets' 95% intervals overlap, so the gain may be smaller for other people."
	}
	if !r.Profile.IsIdeal() {
		text += " No setting changes the policy: that takes new code in the browser."
	}
	return text
}
