package check

import (
	"cmp"
	"fmt"
	"net/http"
	"path"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/urlshape"
)

// A Cause is why some of the repeat visit's traffic is there. Its text is promised to scripts.
type Cause string

// The causes, in the order in which they are shown.
const (
	Fixable      Cause = "finding"
	Page         Cause = "page"
	Changed      Cause = "changed"
	Checked      Cause = "checked"
	NotCacheable Cause = "not_cacheable"
	Small        Cause = "small"
	OtherSite    Cause = "other_site"
	Ignored      Cause = "ignored"
	Unknown      Cause = "unknown"
)

var causes = []struct {
	Cause
	label string
}{
	{Fixable, "what the fixes save"}, {Page, "pages"}, {Changed, "new or changed content"}, {Checked, "checks for a newer version"},
	{NotCacheable, "what no cache can answer"}, {Small, "replies too small to matter"}, {OtherSite, "other sites' files"},
	{Ignored, "what --ignore names"}, {Unknown, "came again, cause unknown"},
}

// An Account is one cause's part in the repeat visit.
type Account struct {
	Cause Cause `json:"cause"`
	Traffic
	label string
}

// Accounts add up to the repeat visit. None is empty.
func (r *Result) Accounts() []Account {
	byCause := map[Cause]*Traffic{}
	for _, c := range causes {
		byCause[c.Cause] = new(Traffic)
	}
	*byCause[Fixable] = r.Repeat.minus(r.Fixed.Repeat)
	for _, resource := range r.Resources {
		if resource.Cause != "" {
			byCause[resource.Cause].add(resource.Left.Repeat)
		}
	}
	accounts := []Account{}
	for _, c := range causes {
		if *byCause[c.Cause] != (Traffic{}) {
			accounts = append(accounts, Account{c.Cause, *byCause[c.Cause], c.label})
		}
	}
	return accounts
}

// resources lists those that the repeat visit downloads most of first.
func (a *app) resources(asIs, fixed *replay, fixes []*Fix) []Resource {
	resources := make([]Resource, len(a.files))
	for n, fix := range fixes {
		for _, f := range fix.files {
			resources[f.number].Fix = n + 1
		}
	}
	byLuck := a.findLoadedByLuck()
	for i, f := range a.files {
		r := &resources[i]
		r.URL, r.Visits, r.Left = a.requests[f.rows[len(f.rows)-1]].url, asIs.traffic[i], asIs.traffic[i]
		r.FirstOutcome, r.RepeatOutcome = a.outcome(f, 0, r.First), a.outcome(f, a.last, r.Repeat)
		r.path, r.isByLuck, r.isIgnored = a.stablePath(f), byLuck[f], f.isIgnored
		r.pattern, r.isUnchanged = a.patternOf(f, false), f.content == same && a.requests[f.rows[0]].visit < a.last && a.requests[f.lead].isContent()
		if r.Fix != 0 {
			r.Left = fixed.traffic[i]
		}
		if !r.Left.Repeat.isNone() || !r.Left.Later.isNone() {
			r.Cause, r.Why = a.whyLeft(f, r, asIs)
		}
	}
	slices.SortStableFunc(resources, func(a, b Resource) int {
		return cmp.Or(cmp.Compare(b.Repeat.Bytes, a.Repeat.Bytes), cmp.Compare(b.Later.Bytes, a.Later.Bytes), cmp.Compare(b.First.Bytes, a.First.Bytes))
	})
	return resources
}

func (a *app) isAskedIn(f *file, visit int) bool {
	return slices.ContainsFunc(f.rows, func(row int) bool { return a.requests[row].visit == visit })
}

func (a *app) outcome(f *file, visit int, traffic Traffic) string {
	switch {
	case !a.isAskedIn(f, visit):
		return ""
	case traffic.Bytes > 0:
		return "downloaded"
	case traffic.RoundTrips > 0:
		return "asked the server"
	}
	return "cached"
}

// whyLeft explains a file's traffic that no fix takes away.
func (a *app) whyLeft(f *file, resource *Resource, asIs *replay) (Cause, string) {
	r, library := &a.requests[f.lead], a.config.Profile.Library
	isDownloaded := resource.Left.Repeat.Bytes > 0 || resource.Left.Later.Bytes > 0
	switch {
	case f.isIgnored:
		return Ignored, "It matches --ignore."
	case r.Status >= http.StatusBadRequest && f.isOwn:
		return NotCacheable, fmt.Sprintf("It has the status %d.", r.Status)
	case r.Type == db.TypeDocument && f.isOwn:
		return Page, whyPage(f, r, isDownloaded)
	case !f.isOwn && f.content.isSame() && r.isWorthCaching() && !f.isMoved && len(f.rows) > 1:
		return OtherSite, causeOf(r, isDownloaded).sentence
	case !f.isOwn:
		return OtherSite, "It is another site's."
	case r.Type == db.TypePreflight:
		return Checked, "A CORS preflight. The browser asks again for each new URL, and after two hours at the most."
	case !r.isContent() && !r.isRedirect() || r.Method != db.MethodGet:
		return NotCacheable, "It sends something to the server, or gets no content."
	case library != nil && !library.Takes(r.Type, r.Flags):
		return NotCacheable, a.config.Profile.Title + " stores only " + library.Stores() + "."
	case r.Status == http.StatusPartialContent && r.RangeStart == db.Unknown:
		return NotCacheable, "It asks for a range that is not one of bytes. Put the range in the URL to have it cached."
	case a.requests[f.rows[0]].visit == a.last:
		return Changed, "The first visit loaded neither that URL nor that content."
	case f.content == different && a.RecordedVisits == 1:
		return Changed, "It is an API's reply, which is assumed to change."
	case f.content == different:
		return Changed, "Its content changed."
	case !isDownloaded && !r.isRedirect():
		return Checked, whyChecked(f, resource)
	case r.BodyBytes < leastReply:
		return Small, "It is too small to be worth a change."
	case f.content == incomparable:
		return Unknown, "It came again at the same size, and the input can't show whether it changed."
	case slices.ContainsFunc(f.rows, func(row int) bool { return asIs.later[row].Reason == httpcache.Changed }):
		return Changed, "The app sent something to its URL, which removes the stored copy."
	}
	return Unknown, "It came again unchanged, and nothing in its headers says why."
}

func whyPage(f *file, r *request, isDownloaded bool) string {
	switch {
	case r.isRedirect():
		return "A page that redirects. Link to its target to save that."
	case !isDownloaded:
		return "A page, which is right to ask for a newer version."
	case f.content == same && r.BodyBytes >= leastReply && r.isValidatorIgnored:
		return "A page that did not change. The server sends it again in place of a 304."
	case f.content == same && r.BodyBytes >= leastReply:
		return "A page that did not change. If it may lie on the device, `no-cache` with an `ETag` would spare its bytes."
	case f.content == different:
		return "A page, whose content changed."
	}
	return "A page, which must stay fresh."
}

func whyChecked(f *file, resource *Resource) string {
	switch {
	case resource.Fix != 0:
		return fmt.Sprintf("After fix %d, the browser only asks whether it has changed.", resource.Fix)
	case f.isEntryPoint:
		return "An entry point, which keeps its name and is right to ask for a newer version."
	case f.isPersonal:
		return "It may be personal, so it is right to ask the server each time."
	case !f.isStatic:
		return "An API's reply, which is right to ask for a newer version."
	}
	return "The browser was told to ask for a newer version, or the file is tiny."
}

// stablePath is the same for a file in another release and on another host, as a test server is.
func (a *app) stablePath(f *file) string {
	r := &a.requests[f.lead]
	stable := urlshape.Path(r.url)
	if f.isHashed() {
		stable = path.Join(path.Dir(stable), f.name.Before+"*"+f.name.After)
	}
	return r.Method.String() + " " + stable
}

// findLoadedByLuck returns the files that only the repeat visit loaded, unless they replace a like file that only the first did.
// A browser's check for a new worker is among them, since it comes on a timer.
func (a *app) findLoadedByLuck() map[*file]bool {
	kindOf := func(f *file) string {
		return urlshape.Pattern(urlshape.WithoutQuery(a.requests[f.lead].url), urlshape.Change{Host: true, Domain: true}, true)
	}
	firstPaths, replaced := map[string]bool{}, map[string]int{}
	for _, f := range a.files {
		if a.requests[f.rows[0]].visit < a.last {
			firstPaths[a.stablePath(f)] = true
		}
		if !a.isAskedIn(f, a.last) {
			replaced[kindOf(f)]++
		}
	}
	byLuck := map[*file]bool{}
	for _, f := range a.files {
		isNew := !firstPaths[a.stablePath(f)]
		if isNew {
			replaced[kindOf(f)]--
		}
		byLuck[f] = isNew && replaced[kindOf(f)] < 0 || a.requests[f.rows[len(f.rows)-1]].IsUpdateCheck
	}
	return byLuck
}
