package provenance

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
)

// Notice labels a result that no real browsing stands behind. It is empty for any other.
func (r *Record) Notice() render.Paragraph {
	notice := render.Paragraph{Style: render.Notice}
	if r.Model != nil {
		notice.Text = "MODELLED from " + r.Model.Summary + "."
	} else if r.Synthetic {
		notice.Text = "SYNTHETIC DATA, modelled or made up: no person browsed this."
	}
	return notice
}

// Assumptions lists a model's. It is nil without one.
func (r *Record) Assumptions() render.Block {
	if r.Model == nil {
		return nil
	}
	return render.Group{render.Say("The model assumes:"), render.ListOf(render.Bullets, r.Model.Assumptions...)}
}

// Setting says in a few sentences what was replayed, and how.
func (r *Record) Setting() render.Group {
	caches := "a cache each"
	if r.Shared {
		caches = "one shared cache"
	}
	lines := []string{fmt.Sprintf("%s (%s), %s, %s; %s profile; seed %d.", prose.Count(r.Unlimited.Requests, "request"),
		bytesize.Format(r.Unlimited.Bytes), prose.Count(r.Users, "user"), caches, r.Profile.Name, r.PolicyOptions.Seed)}
	if r.Device.Name != "" {
		lines = append(lines, "Device "+r.Device.Name+", unless overridden below. "+r.Device.About)
	}
	lines = append(lines, strings.Join(r.cacheRules(), " "))
	if len(r.Tally.Skipped) > 0 {
		lines = append(lines, "Records skipped: "+byReason(r.Tally.Skipped)+".")
	}
	if notCounted := r.NotCounted(); len(notCounted) > 0 {
		lines = append(lines, "Requests not counted: "+byReason(notCounted)+".")
	}
	if r.Tally.Estimated > 0 {
		lines = append(lines, "Requests whose size is estimated: "+prose.Number(r.Tally.Estimated)+".")
	}
	if r.Tally.Lost > 0 {
		lines = append(lines, "Requests and events that the recorder lost: "+prose.Number(r.Tally.Lost)+".")
	}
	return render.Say(lines...)
}

func (r *Record) cacheRules() (rules []string) {
	if r.PolicyOptions.CountMetadata {
		rules = append(rules, "Bookkeeping is charged to the cache.")
	}
	if r.KilledAfter > 0 {
		rules = append(rules, "Caches empty after "+prose.Duration(r.KilledAfter)+" idle.")
	}
	if most := r.Retention.MaxEntries; most > 0 {
		rules = append(rules, "Caches hold at most "+prose.Count(most, "entry")+".")
	}
	if r.Retention.ExpireAfter > 0 {
		rules = append(rules, "Entries expire "+r.Expiry()+".")
	}
	if r.Zone != nil {
		rules = append(rules, "Days are in "+r.Zone.String()+".")
	}
	return rules
}

// Expiry says when entries expire, as the end of a sentence.
func (r *Record) Expiry() string {
	const day = 24 * time.Hour
	switch after := r.Retention.ExpireAfter; {
	case after == 0:
		return "never"
	case after%day == 0:
		return "after " + prose.Count(after/day, "day")
	default:
		return "after " + prose.Duration(after)
	}
}

func byReason(counts map[string]int64) string {
	var parts []string
	for _, reason := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%s (%s)", prose.Number(counts[reason]), reason))
	}
	return strings.Join(parts, ", ")
}
