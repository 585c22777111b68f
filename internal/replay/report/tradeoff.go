package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/policy"
)

// limit words a size as the client takes it: in bytes, or as a count.
func (s *Study) limit(bytes int64) string { return limitName(bytes, s.Answer.Entries(bytes)) }

func limitName(bytes int64, entries int) string {
	if entries > 0 {
		return prose.Count(int64(entries), "entry")
	}
	return exactSize(bytes)
}

// feedSentence says how much the share of new images matters.
func (s *Study) feedSentence() string {
	if s.Model == nil || s.Model.NewPerDay == nil {
		return ""
	}
	text := fmt.Sprintf("That is with %.4g%% of the images new each day (--new-per-day).", 100**s.Model.NewPerDay)
	for _, feed := range s.Model.Feeds {
		if feed.Size > 0 && feed.NewPerDay != *s.Model.NewPerDay {
			text += fmt.Sprintf(" With %g%%: %s, and %s a month.", 100*feed.NewPerDay, limitName(feed.Size, feed.Entries), size(feed.Downloads))
		}
	}
	return text
}

// whose names the one who downloads.
func (s *Study) whose() string {
	if s.Shared {
		return "its users"
	}
	return s.who()
}

func (s *Study) recommendationSentence() string {
	a, r := s.Answer, s.Answer.Recommendation
	text := fmt.Sprintf("With %s, give the cache %s", r.Policy, s.limit(r.Bytes))
	if s.isOwn(r.Policy) {
		text = fmt.Sprintf("Give %s's cache %s", s.Browser.Title, s.limit(r.Bytes))
	}
	if a.MeanEntry > 0 {
		text += ", or " + size(r.Storage)
	}
	rate := fmt.Sprintf("another MiB saves %s less than %g MiB of downloads a month", s.whose(), a.Worth)
	switch {
	case r.Wanted > r.Bytes:
		return fmt.Sprintf("%s, the most that its setting takes. Only beyond %s would %s.", text, s.limit(r.Wanted), strings.Replace(rate, "saves", "save", 1))
	case r.Wanted < r.Bytes && r.FreezesUpTo > 0:
		return fmt.Sprintf("%s. %s would do, but is apt to freeze.", text, s.limit(r.Wanted))
	case r.Wanted < r.Bytes:
		return fmt.Sprintf("%s, the least that its setting takes. Beyond %s, %s.", text, s.limit(r.Wanted), rate)
	case r.Bytes == a.Grid[len(a.Grid)-1]:
		return text + " or more: no larger size was run."
	case s.limit(r.SizeRange[0]) != s.limit(r.SizeRange[1]):
		text += fmt.Sprintf(" (likely range: %s to %s)", s.limit(r.SizeRange[0]), s.limit(r.SizeRange[1]))
	}
	text += ". Beyond that, " + rate + "."
	return text
}

func (s *Study) downloadSentence() string {
	r := s.Answer.Recommendation
	text := fmt.Sprintf(" They then download %s a month", size(r.Downloads))
	if size(r.DownloadRange[0]) != size(r.DownloadRange[1]) {
		text += fmt.Sprintf(" (%s to %s)", size(r.DownloadRange[0]), size(r.DownloadRange[1]))
	}
	if perVisit := s.downloadPerVisit(); perVisit > 0 {
		text += ", or " + size(perVisit) + " a visit"
	}
	return text + "."
}

// downloadPerVisit is 0 unless people use an app.
func (s *Study) downloadPerVisit() int64 {
	if s.Model == nil || s.Model.VisitsAMonth == 0 {
		return 0
	}
	return int64(float64(s.Answer.Recommendation.Downloads) / s.Model.VisitsAMonth)
}

// fixesSentence points to the check of an app where its fixes would save more than a larger cache, and a twentieth of the downloads.
func (s *Study) fixesSentence() string {
	r := s.Answer.Recommendation
	if s.Check == nil {
		return ""
	}
	saved := s.Check.Later.Bytes - s.Check.Fixed.Later.Bytes
	monthly := int64(float64(saved) * s.Model.VisitsAMonth)
	if monthly <= max(r.Downloads-r.Table[len(r.Table)-1].Downloads, r.Downloads/20) {
		return ""
	}
	command := "replay check"
	if s.Browser.Library != nil {
		command += " --client " + s.Browser.Name
	}
	return fmt.Sprintf("Fixing the app would save %s a visit, which no size does: see '%s'.", size(saved), command)
}

// cliffSentence explains a size that is well above what the table seems to ask for.
func (s *Study) cliffSentence() string {
	r := s.Answer.Recommendation
	if r.Wanted != r.Bytes || r.Wanted < r.Cheapest*3/2 {
		return ""
	}
	if s.Hurries {
		return "Less would just do, but heavier pages or quick returns would cost much more."
	}
	return "Less would just do, but slightly heavier pages would then cost much more."
}

func (s *Study) lightAndHeavy() string {
	r := s.Answer.Recommendation
	outside := s.outsideSetting(r.SizeRange[0], r.SizeRange[1], r.Light.Bytes, r.Heavy.Bytes)
	if r.Light.Bytes == r.Heavy.Bytes || s.Hurries { // the users of one's own app are all alike
		return outside
	}
	return strings.TrimSpace(fmt.Sprintf("That is a typical user. A light one needs %s and downloads %s a month, and a heavy one %s and %s. %s",
		s.limit(r.Light.Bytes), size(r.Light.Downloads), s.limit(r.Heavy.Bytes), size(r.Heavy.Downloads), outside))
}

func (s *Study) rivalSentence() string {
	r := s.Answer.Recommendation
	switch {
	case r.Rival == nil:
		return ""
	case r.Rival.Downloads >= r.Downloads-r.Downloads/200:
		return "No other policy here would download less at that size."
	}
	return fmt.Sprintf("The best other policy, %s, would download %.0f%% less at that size.", r.Rival.Policy, 100-100*share(r.Rival.Downloads, r.Downloads))
}

// outsideSetting warns of the setting's range if one of the sizes, of which 0 is none, lies outside it.
func (s *Study) outsideSetting(sizes ...int64) string {
	if slices.ContainsFunc(sizes, s.isOutsideSetting) {
		return s.settingRange()
	}
	return ""
}

func (s *Study) isOutsideSetting(bytes int64) bool {
	how := s.Browser.Setting
	return how != nil && bytes > 0 && bytes != budget.Never && (bytes < how.Least || bytes > how.Most)
}

func (s *Study) settingRange() string {
	how := s.Browser.Setting
	if how.Least <= how.Unit {
		return fmt.Sprintf("The setting takes only sizes below %s.", size(how.Most))
	}
	return fmt.Sprintf("The setting takes only %s to %s.", exactSize(how.Least), exactSize(how.Most))
}

func (s *Study) howToSet(spec policy.Spec, bytes int64) (setting, note string) {
	how := s.Browser.Setting
	switch {
	case !s.isOwn(spec):
		return "", ""
	case how == nil:
		return "", s.Browser.Title + " has no setting for its cache's size: it goes by free storage."
	case !how.Takes(bytes):
		return "", "The browser's setting takes none of the sizes that were run. 'replay budget' finds one that it does."
	}
	note = how.Note
	if after := s.Retention.ExpireAfter; after != s.Browser.Retention.ExpireAfter {
		note = "This answer assumes that you also set entries to expire " + expiry(after) + ". " + note
	}
	return how.Spell(cmp.Or(int64(s.Answer.Entries(bytes)), bytes)), note
}

// rowMarks says what is special about a size.
func (s *Study) rowMarks(bytes int64) string {
	a, r := s.Answer, s.Answer.Recommendation
	var marks []string
	if bytes == r.Bytes {
		marks = append(marks, "recommended")
	}
	if a.AboutTarget && a.Advice != nil && bytes == a.Advice.At.Bytes {
		marks = append(marks, "your target")
	}
	if s.isShipped(bytes) {
		marks = append(marks, "as it ships")
	}
	if s.isOwn(r.Policy) && s.isOutsideSetting(bytes) {
		marks = append(marks, "can't be set")
	}
	return strings.Join(marks, ", ")
}

func (s *Study) isShipped(bytes int64) bool {
	isDefault := bytes == s.Browser.DefaultSize || s.Answer.MeanEntry > 0 && s.Answer.Entries(bytes) == s.Browser.Retention.MaxEntries
	return isDefault && s.isOwn(s.Answer.Recommendation.Policy)
}

// tradeOffRows has a header, and the marks last in each row. It is nil without a recommendation.
func (s *Study) tradeOffRows(brief bool) [][]string {
	a, r := s.Answer, s.Answer.Recommendation
	if r == nil {
		return nil
	}
	points := r.Table
	if brief {
		marked := []int64{s.Browser.DefaultSize, a.ShippedEntries(s.Browser)}
		if a.AboutTarget && a.Advice != nil {
			marked = append(marked, a.Advice.At.Bytes)
		}
		points = r.BriefTable(marked...)
	}
	rows := [][]string{{"size", "storage", "downloads", "page time", "writes", ""}}
	for _, p := range points {
		rows = append(rows, []string{s.limit(p.Bytes), size(p.Storage), size(p.Downloads), fmt.Sprintf("%.2f s", p.Pages.Median), size(p.Writes), s.rowMarks(p.Bytes)})
	}
	for i := range rows {
		if a.Pages == 0 {
			rows[i] = slices.Delete(rows[i], 3, 4)
		}
	}
	return rows
}

func (s *Study) tradeOffLegend() string {
	text := "Downloads and flash writes are for a month."
	if s.Answer.Recommendation.CodeCache > 0 {
		return text + " Storage includes the code cache."
	}
	switch library := s.Browser.Library; {
	case library != nil && library.ImagesOnly:
		return text + " Resized copies are not modelled."
	case s.Browser == httpcache.Ideal:
		return text + " Storage is the most held."
	}
	return text
}
