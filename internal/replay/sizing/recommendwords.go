package sizing

import (
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
)

func (r *Result) recommendationWording() wording {
	rec := r.Recommendation
	w := wording{headline: r.limit(rec.Bytes), lead: r.recommendationSentence() + " " + r.downloadSentence()}
	w.setting, w.settingNote = r.HowToSet(&rec.Choice)
	w.remarks = withoutEmpty(r.aboutReleases, r.feedSentence(), r.cliffSentence(), r.fixesSentence(), r.lightAndHeavy(), r.rivalSentence())
	if r.Budgets != nil {
		w.ofTarget = withoutEmpty(append([]string{r.targetSentence()}, r.targetDetails()...)...)
	}
	return w
}

// whose names the one who downloads.
func (r *Result) whose() string {
	if r.Shared {
		return "its users"
	}
	return r.who()
}

func (r *Result) recommendationSentence() string {
	rec := r.Recommendation
	text := fmt.Sprintf("With %s, give the cache %s", rec.Policy, r.limit(rec.Bytes))
	if r.isOwn(rec.Policy) {
		text = fmt.Sprintf("Give %s's cache %s", r.Profile.Title, r.limit(rec.Bytes))
	}
	if r.MeanEntry > 0 {
		text += ", or " + bytesize.Format(rec.Storage)
	}
	wanted, tooLittle := r.limit(rec.Wanted), fmt.Sprintf("%s less than %g MiB of downloads a month", r.whose(), r.Worth)
	least, most := r.limit(rec.SizeRange[0]), r.limit(rec.SizeRange[1])
	switch {
	case rec.Wanted > rec.Bytes:
		return fmt.Sprintf("%s, the most that its setting takes. Only beyond %s would another MiB save %s.", text, wanted, tooLittle)
	case rec.Wanted < rec.Bytes && rec.FreezesUpTo > 0:
		return fmt.Sprintf("%s. %s would do, but is apt to freeze.", text, wanted)
	case rec.Wanted < rec.Bytes:
		return fmt.Sprintf("%s, the least that its setting takes. Beyond %s, another MiB saves %s.", text, wanted, tooLittle)
	case rec.Bytes == r.largest():
		return text + " or more: no larger size was run."
	case least != most:
		text += fmt.Sprintf(" (likely range: %s to %s)", least, most)
	}
	if r.isNextRowWorthIt() {
		return fmt.Sprintf("%s: the middle of the round sizes beyond which another MiB saves someone less than %g MiB of downloads a month.",
			text, r.Worth)
	}
	return fmt.Sprintf("%s. Beyond that, another MiB saves %s.", text, tooLittle)
}

// isNextRowWorthIt reports whether some table shows a step from the recommended size that just pays.
// It can, since that size is the middle of everyone's own, each chosen among round sizes.
func (r *Result) isNextRowWorthIt() bool {
	rec := r.Recommendation
	for depth := range Page + 1 {
		table := rec.Table(depth)
		next := slices.IndexFunc(table, func(p *Point) bool { return p.Bytes > rec.Bytes })
		if next >= 0 && rec.savedPerByte(table[next]) >= r.Worth {
			return true
		}
	}
	return false
}

func (r *Result) downloadSentence() string {
	rec := r.Recommendation
	text := fmt.Sprintf("They then download %s a month", bytesize.Format(rec.Downloads))
	if least, most := bytesize.Format(rec.DownloadRange[0]), bytesize.Format(rec.DownloadRange[1]); least != most {
		text += fmt.Sprintf(" (%s to %s)", least, most)
	}
	if perVisit := r.downloadPerVisit(); perVisit > 0 {
		text += ", or " + bytesize.Format(perVisit) + " a visit"
	}
	return text + "."
}

// downloadPerVisit is 0 unless people use an app.
func (r *Result) downloadPerVisit() int64 {
	if r.Model == nil || r.Model.VisitsAMonth == 0 {
		return 0
	}
	return int64(float64(r.Recommendation.Downloads) / r.Model.VisitsAMonth)
}

// feedSentence says how much the share of new images matters.
func (r *Result) feedSentence() string {
	if r.Model == nil || r.Model.NewPerDay == nil {
		return ""
	}
	share := *r.Model.NewPerDay
	text := fmt.Sprintf("That is with %.4g%% of the images new each day (--new-per-day).", 100*share)
	for _, feed := range r.Model.Feeds {
		limit := render.ExactSize(feed.Size)
		if feed.Entries > 0 {
			limit = prose.Count(feed.Entries, "entry")
		}
		if feed.Size > 0 && feed.NewPerDay != share {
			text += fmt.Sprintf(" With %g%%: %s, and %s a month.", 100*feed.NewPerDay, limit, bytesize.Format(feed.Downloads))
		}
	}
	return text
}

// fixesSentence points to the check of an app where its fixes would save more than a larger cache, and a twentieth of the downloads.
func (r *Result) fixesSentence() string {
	if r.Check == nil {
		return ""
	}
	rec := r.Recommendation
	saved := r.Check.Later.Bytes - r.Check.Fixed.Later.Bytes
	bySize := rec.Downloads - rec.rows[len(rec.rows)-1].Downloads
	if monthly := int64(float64(saved) * r.Model.VisitsAMonth); monthly <= max(bySize, rec.Downloads/20) {
		return ""
	}
	command := "replay check"
	if r.Profile.Library != nil {
		command += " --client " + r.Profile.Name
	}
	return fmt.Sprintf("Fixing the app would save %s a visit, which no size does: see '%s'.", bytesize.Format(saved), command)
}

// cliffSentence explains a size that is well above what the table seems to ask for.
func (r *Result) cliffSentence() string {
	switch rec := r.Recommendation; {
	case rec.Wanted != rec.Bytes || rec.Wanted < rec.Cheapest*3/2:
		return ""
	case r.QuickReturns:
		return "Less would just do, but heavier pages or quick returns would cost much more."
	}
	return "Less would just do, but slightly heavier pages would then cost much more."
}

// usersDiffer is false for the users of one's own app, who are all alike.
func (r *Result) usersDiffer() bool {
	return r.Recommendation.Light.Bytes != r.Recommendation.Heavy.Bytes && !r.QuickReturns
}

func (r *Result) lightAndHeavy() string {
	rec := r.Recommendation
	outside := r.outsideSetting(rec.SizeRange[0], rec.SizeRange[1], rec.Light.Bytes, rec.Heavy.Bytes)
	if !r.usersDiffer() {
		return outside
	}
	return strings.TrimSpace(fmt.Sprintf(
		"That is a typical user. A light one needs %s and downloads %s a month, and a heavy one %s and %s. %s",
		r.limit(rec.Light.Bytes), bytesize.Format(rec.Light.Downloads),
		r.limit(rec.Heavy.Bytes), bytesize.Format(rec.Heavy.Downloads), outside))
}

func (r *Result) rivalSentence() string {
	rec := r.Recommendation
	switch {
	case rec.Rival == nil:
		return ""
	case rec.Rival.Downloads >= rec.Downloads-rec.Downloads/200:
		return "No other policy here would download less at that size."
	}
	less := 100 - 100*render.Share(rec.Rival.Downloads, rec.Downloads)
	return fmt.Sprintf("The best other policy, %s, would download %.0f%% less at that size.", rec.Rival.Policy, less)
}
