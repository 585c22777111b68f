package sizing

import (
	"cmp"
	"fmt"
	"slices"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// A wording is the answer in sentences, which the document, the page and JSON share. A part that does not apply is empty.
type wording struct {
	headline    string // the one size, alone
	lead        string
	remarks     []string // on the table
	settingNote string
	setting     string   // to be typed as it is
	ofTarget    []string // for those who ask
}

func (r *Result) wording() wording {
	answer := r.Answer()
	switch {
	case r.WholeSite != nil:
		return r.websiteWording()
	case r.Refusal != "":
		return wording{lead: "This input gives no budget. " + r.Refusal}
	case !slices.ContainsFunc(r.Policies, simulation.Deployable):
		return wording{lead: "None of these policies could run in a real cache of a fixed size, so none is recommended."}
	case answer != nil && answer.Bytes <= answer.FreezesUpTo:
		return wording{lead: "At these sizes the browser's cache is apt to freeze, so none is recommended."}
	case r.IsAboutTarget:
		return r.targetWording()
	case answer == nil:
		return wording{lead: "Even an unlimited cache saves no data here, so no size is recommended."}
	}
	return r.recommendationWording()
}

func withoutEmpty(texts ...string) []string {
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

// policyName calls the profile's own policy so, whatever its name here.
func (r *Result) policyName(spec policy.Spec) string {
	if r.isOwn(spec) {
		return r.Profile.Title + "'s own policy"
	}
	return spec.String()
}

func (r *Result) isOwn(spec policy.Spec) bool {
	return !r.Profile.IsIdeal() && simulation.IsPlain(spec, r.Profile.Policy)
}

// outsideSetting warns of the setting's range if one of the sizes, of which 0 is none, lies outside it.
func (r *Result) outsideSetting(sizes ...int64) string {
	how := r.Profile.Setting
	switch {
	case !slices.ContainsFunc(sizes, r.isOutsideSetting):
		return ""
	case how.Least <= how.Unit:
		return fmt.Sprintf("The setting takes only sizes below %s.", bytesize.Format(how.Most))
	}
	return fmt.Sprintf("The setting takes only %s to %s.", render.ExactSize(how.Least), render.ExactSize(how.Most))
}

func (r *Result) isOutsideSetting(bytes int64) bool {
	how := r.Profile.Setting
	return how != nil && isSize(bytes) && (bytes < how.Least || bytes > how.Most)
}

// HowToSet returns the code or flag that gives a cache the chosen size, or "", and what to know of it.
func (r *Result) HowToSet(c *Choice) (setting, note string) {
	how := r.Profile.Setting
	switch {
	case !r.isOwn(c.Policy):
		return "", ""
	case how == nil:
		return "", r.Profile.Title + " has no setting for its cache's size: it goes by free storage."
	case !how.Takes(c.Bytes):
		return "", "The browser's setting takes none of the sizes that were run."
	}
	note = how.Note
	if r.Retention.ExpireAfter != r.Profile.Retention.ExpireAfter {
		note = "This answer assumes that you also set entries to expire " + r.Expiry() + ". " + note
	}
	return how.Spell(cmp.Or(int64(r.Entries(c.Bytes)), c.Bytes)), note
}

var sharesOfMetric = map[Metric]string{
	Hits:  "hits %s%% of requests",
	Bytes: "saves %s%% of bytes",
	Time:  "saves %s%% of the requests' waiting",
}

// rankingParagraph calls a policy best only if its lead is beyond noise.
func (r *Result) rankingParagraph() string {
	c := r.Ranking
	if c == nil || c.Winner == nil {
		return ""
	}
	at, winner := "At "+render.ExactSize(r.Size), c.Winner.Policy
	does := fmt.Sprintf(sharesOfMetric[r.Metric], render.Percent(c.Winner.Share))
	if c.RunnerUp == nil {
		return fmt.Sprintf("%s, %s %s.", at, winner, does)
	}
	lead := fmt.Sprintf("%.2f points ahead of %s", 100*(c.Winner.Share-c.RunnerUp.Share), c.RunnerUp.Policy)
	interval := fmt.Sprintf("(95%% interval: %.2f to %.2f)", 100*c.Low, 100*c.High)
	switch {
	case c.Winner.Share == c.RunnerUp.Share:
		return fmt.Sprintf("%s, no policy leads: %s ties with %s, and %s.", at, winner, c.RunnerUp.Policy, does)
	case c.Verdict == TooFewPeople:
		return fmt.Sprintf("%s, %s %s. That is %s, but there are too few people to tell it from noise.", at, winner, does, lead)
	case c.Verdict == WithinNoise:
		return fmt.Sprintf("%s, no policy is clearly ahead. %s %s, %s, which is within noise %s.", at, winner, does, lead, interval)
	}
	return fmt.Sprintf("%s, %s is best: it %s, %s, which is beyond noise %s.", at, winner, does, lead, interval)
}
