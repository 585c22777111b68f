package budget

import (
	"fmt"
	"time"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// Below these, the answer says that it can't tell.
const (
	// minPeople is the fewest whose whole range covers their median with 95% confidence.
	minPeople = 6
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
		return fmt.Sprintf("Even an unlimited cache serves only %d of %d requests, which is too few to tell sizes apart. %s", reuses(r), r.Unlimited.Requests, browseLonger)
	}
	return ""
}

// SpansDays reports whether there is enough browsing to speak of a day of it.
func (a *Answer) SpansDays() bool { return a.MedianSpan >= 24*time.Hour }

func (a *Answer) addCautions(r *simulation.Result) {
	list := &a.Cautions
	add := func(applies bool, caution string) {
		if applies {
			*list = append(*list, caution)
		}
	}
	t := &r.Tally
	add(t.CacheDisabled > 0, "The input was saved with the cache disabled. It is replayed without the no-cache headers that this added.")
	if a.Refusal != "" {
		return
	}
	add(r.TooFewDays.People > 0, fmt.Sprintf("People left out for having fewer than %d days: %d.", r.MinDays, r.TooFewDays.People))
	add(a.Summaries > 0, fmt.Sprintf("People who sent a summary: %d. A summary can't tell page times, why requests miss, or other sizes and settings than it was made with.", a.Summaries))
	add(exceeds(t.Prefilled, t.Requests, notablePercent), prefilled(t)+" That understates the budget. "+startCold)
	add(exceeds(unusable(t), t.Records, notablePercent),
		fmt.Sprintf("%d of %d records could not be used, which may understate the budget: 'replay inspect' says why.", unusable(t), t.Records))
	add(exceeds(t.Lost, t.Records, notablePercent), fmt.Sprintf("The recorder lost %d requests or events, beside the %d that it stored.", t.Lost, t.Records))
	add(exceeds(t.Estimated, t.Requests, notablePercent), fmt.Sprintf("%d of %d requests have only an estimated size.", t.Estimated, t.Requests))
	add(a.PersonDays == 0, "The input has no times, so it is taken for one month, and there are no figures per day.")
	add(a.PersonDays > 0 && a.MedianDays < minDays,
		fmt.Sprintf("Too few days to tell: the median person browsed on %d, and 7 are needed. They are scaled up to a month, which overstates the downloads.", a.MedianDays))
	add(reuses(r) < fewReuses, fmt.Sprintf("All this rests on only %d requests that a cache could serve. %s", reuses(r), browseLonger))
	add(0 < a.People && a.People < minPeople, fmt.Sprintf("Too few people (%d) to tell how this holds for others: a range needs 6.", a.People))
	add(a.NoGain > 0 && a.People > 0, fmt.Sprintf("People left out because even an unlimited cache saves them no %s: %d.", a.Metric, a.NoGain))
	add(a.Recommendation != nil && !exceeds(r.Unlimited.HitBytes, r.Unlimited.Bytes, 1),
		"No size matters much here: even an unlimited cache would save at most 1% of the downloads.")
	add(r.Shared, "Every size here is that of the one cache that all users share.")
	var freezesUpTo int64
	if a.AboutTarget && a.Advice != nil {
		freezesUpTo = a.Advice.FreezesUpTo
	} else if a.Recommendation != nil {
		freezesUpTo = a.Recommendation.FreezesUpTo
	}
	add(freezesUpTo > 0, "A small Firefox cache freezes, and then stores nothing new. No size of "+bytesize.Format(freezesUpTo)+" or less is recommended.")

	list = &a.TargetCautions
	add(0 < a.People && a.People < minPeopleForTail, fmt.Sprintf("Too few people (%d) to trust the figure for nine in ten, or its range: that needs 29.", a.People))
	if a.Advice != nil {
		add(a.Advice.Dips > 0, fmt.Sprintf("People for whom some larger size falls below the target again: %d.", a.Advice.Dips))
	}
	for _, need := range a.Needs {
		add(a.Best != nil && need.Policy.Oracle() && need.Median.Bytes > a.Best.Median.Bytes, need.Policy.String()+
			" needs more than a real policy although it reads the future: it is a rule of thumb and no optimum, and it values a revalidation like a hit.")
	}
}
