package sizing

import (
	"fmt"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/bootstrap"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// Below these, the answer says that it can't tell.
const (
	// minPeopleForTail is the fewest whose largest is at or above their ninth decile with 95% confidence.
	minPeopleForTail = 29
	// minDays is a full week of habits.
	minDays = 7

	// With fewer reuses than minReuses there is no budget, and with fewer than fewReuses each is over a point of it.
	minReuses, fewReuses = 5, 100
	// A fault in more than notablePercent of the input is stated, and in more than ruinousPercent leaves no budget.
	notablePercent, ruinousPercent = 5, 50
)

const (
	browseLonger = "Record more: visit the same pages again, over several days, or let 'replay model --pages' make weeks of visits from these."
	startCold    = "Clear the browser's cache before you record, or let 'replay model --pages' make visits from these pages."
)

// unusable counts the records that were skipped for a fault of their own, and not by choice or for being no request.
func unusable(t *trace.Tally) int64 {
	return t.Skipped[trace.SkipNoSize] + t.Skipped[trace.SkipBroken] + t.Skipped[trace.SkipFailed]
}

func exceeds(part, whole, percent int64) bool { return part*100 > whole*percent }

func reuses(r *simulation.Result) int64 { return r.Unlimited.Hits + r.Unlimited.Revalidated }

func prefilled(t *trace.Tally) string {
	return fmt.Sprintf("%d of %d requests came from a cache that was filled earlier, so their earlier uses are missing.", t.Prefilled, t.Requests)
}

// refusal says why an input is too weak for any budget, and how to make a better one.
func refusal(r *simulation.Result) string {
	t := &r.Tally
	switch {
	case exceeds(t.Prefilled, t.Requests, ruinousPercent):
		return prefilled(t) + " " + startCold
	case exceeds(unusable(t), t.Requests+unusable(t), ruinousPercent):
		return fmt.Sprintf("%d of %d records could not be used: 'replay inspect' says why, and where.", unusable(t), t.Records)
	case reuses(r) < minReuses:
		return fmt.Sprintf("Even an unlimited cache serves only %d of %d requests, which is too few to tell sizes apart. %s",
			reuses(r), r.Unlimited.Requests, browseLonger)
	}
	return ""
}

// phrases collects the sentences or marks that apply.
type phrases []string

func (list *phrases) add(applies bool, phrase string) {
	if applies {
		*list = append(*list, phrase)
	}
}

// inputCautions say what the input's records leave in doubt.
func (r *Result) inputCautions() (list phrases) {
	t := &r.Tally
	list.add(t.CacheDisabled > 0, "The input was saved with the cache disabled. It is replayed without the no-cache headers that this added.")
	if r.Refusal != "" {
		return list
	}
	list.add(r.TooFewDays.People > 0, fmt.Sprintf("People left out for having fewer than %d days: %d.", r.MinDays, r.TooFewDays.People))
	list.add(r.OtherDevice.People > 0, fmt.Sprintf("People left out as not known to be recorded on a %s: %d.", r.RecordedOn, r.OtherDevice.People))
	list.add(r.Summaries > 0, fmt.Sprintf("People who sent a summary: %d. A summary can't tell page times, why requests miss, "+
		"or other sizes and settings than it was made with.", r.Summaries))
	list.add(exceeds(t.Prefilled, t.Requests, notablePercent), prefilled(t)+" That understates the budget. "+startCold)
	list.add(exceeds(unusable(t), t.Records, notablePercent),
		fmt.Sprintf("%d of %d records could not be used, which may understate the budget: 'replay inspect' says why.", unusable(t), t.Records))
	list.add(exceeds(t.Lost, t.Records, notablePercent),
		fmt.Sprintf("The recorder lost %d requests or events, beside the %d that it stored.", t.Lost, t.Records))
	list.add(exceeds(t.Estimated, t.Requests, notablePercent),
		fmt.Sprintf("%d of %d requests have only an estimated size.", t.Estimated, t.Requests))
	return list
}

// sampleCautions say where the days, the people or the savings are too few.
func (r *Result) sampleCautions() (list phrases) {
	list.add(r.PersonDays == 0, "The input has no times, so it is taken for one month, and there are no figures per day.")
	list.add(r.PersonDays > 0 && r.MedianDays < minDays,
		fmt.Sprintf("Too few days to tell: the median person browsed on %d, and 7 are needed. "+
			"They are scaled up to a month, which overstates the downloads.", r.MedianDays))
	list.add(reuses(r.Result) < fewReuses,
		fmt.Sprintf("All this rests on only %d requests that a cache could serve. %s", reuses(r.Result), browseLonger))
	list.add(0 < r.Gaining && r.Gaining < bootstrap.MinPeople,
		fmt.Sprintf("Too few people (%d) to tell how this holds for others: a range needs 6.", r.Gaining))
	list.add(0 < r.Gaining && r.Gaining < r.Everyone,
		fmt.Sprintf("People left out because even an unlimited cache saves them no %s: %d.", r.Metric, r.Everyone-r.Gaining))
	list.add(r.Recommendation != nil && !exceeds(r.Unlimited.HitBytes, r.Unlimited.Bytes, 1),
		"No size matters much here: even an unlimited cache would save at most 1% of the downloads.")
	list.add(r.Shared, "Every size here is that of the one cache that all users share.")
	return list
}

func (r *Result) inBrief() string {
	if answer := r.Answer(); answer != nil {
		return "the answer is " + r.limit(answer.Bytes)
	}
	return "there is no answer"
}

// Cautions hold for the whole answer.
func (r *Result) Cautions() []string {
	var list phrases
	if r.ByDevice != nil {
		phones, computers := r.ByDevice[0], r.ByDevice[1]
		list.add(true, fmt.Sprintf("This mixes devices. For the %s on phones (--recorded-on phone), %s. For the %d on computers, %s.",
			prose.Count(phones.Everyone, "person"), phones.inBrief(), computers.Everyone, computers.inBrief()))
	}
	if r.WithoutDropouts != nil {
		list.add(true, fmt.Sprintf("People with far fewer days than the rest: %d of %d. Without them (--min-days %d), %s.",
			r.Dropouts, r.Everyone, r.FullDays, r.WithoutDropouts.inBrief()))
	}
	sway := r.swayCaution()
	list.add(sway != "", sway)
	list.add(r.modelDoubt != "", r.modelDoubt)
	list = append(list, r.inputCautions()...)
	if r.Refusal != "" {
		return list
	}
	list = append(list, r.sampleCautions()...)
	if a := r.Answer(); a != nil && a.FreezesUpTo > 0 {
		list.add(true, "A small Firefox cache freezes, and then stores nothing new. No size of "+
			bytesize.Format(a.FreezesUpTo)+" or less is recommended.")
	}
	return list
}

// targetCautions hold for the budgets.
func (r *Result) targetCautions() (list phrases) {
	b := r.Budgets
	if r.Refusal != "" || b == nil {
		return nil
	}
	list.add(0 < r.Gaining && r.Gaining < minPeopleForTail,
		fmt.Sprintf("Too few people (%d) to trust the figure for nine in ten, or its range: that needs 29.", r.Gaining))
	if b.Advice != nil {
		dips := b.Advice.Need.Dips
		list.add(dips > 0, fmt.Sprintf("People for whom some larger size falls below the target again: %d.", dips))
	}
	for _, need := range b.Needs {
		list.add(b.Best != nil && need.Policy.Oracle() && need.Median.Bytes > b.Best.Median.Bytes, need.Policy.String()+
			" needs more than a real policy although it reads the future: "+
			"it is a rule of thumb and no optimum, and it values a revalidation like a hit.")
	}
	return list
}
