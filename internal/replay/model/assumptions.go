package model

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pocketcache/internal/prose"
)

// Assumptions says in a few sentences what the model's requests rest on.
func (m *Model) Assumptions() []string {
	return append([]string{m.aboutPages(), m.aboutVisits(), m.aboutChange(),
		"As on a phone, files that the site's last three pages used come from memory, and are left out under a browser's profile. " +
			"Nobody reloads, goes back or watches more video than a page loads by itself."}, m.Skipped()...)
}

// Summary says in a sentence where each part is from.
func (m *Model) Summary() string {
	visits, pages := "phone users' habits of 2016", "pages of 2025"
	switch {
	case m.Histories != nil:
		visits = "your visits"
	case m.IsApp() && m.Pages == nil:
		visits = "one typical app, " + m.appUse()
	case m.IsApp():
		visits = m.appUse()
	case m.Desktop:
		visits = "desktop users' habits of 2013-19"
	}
	if m.Pages != nil {
		pages = "your pages"
	}
	return fmt.Sprintf("%s, %s, and how files changed in 2020-26", pages, visits)
}

func (m *Model) appUse() string {
	page := "page"
	if m.IsNative() {
		page = "screen"
	}
	return fmt.Sprintf("%g sessions a day of %s", cmp.Or(m.Sessions, defaultSessions), prose.Count(m.pagesPerSession(), page))
}

const aboutStandIns = " Further pages are as much lighter as the Web Almanac finds on phones, and files of 5 MiB or more are left out."

func (m *Model) aboutPages() string {
	sorts := &m.fitted().Sorts
	derived := fmt.Sprintf("further pages share %.0f%% of its scripts and %.0f%% of its images, as measured in 2012.",
		100*sorts[SortScript].Shared, 100*sorts[SortImage].Shared)
	if m.Pages == nil {
		return "Pages are built in, fitted to desktop loads of landing pages in Argentina in 2025. A site has one, and " + derived + aboutStandIns
	}
	text := fmt.Sprintf("Pages are %s of %s, as recorded.", prose.Count(m.Pages.Count(), "page"), prose.Count(len(m.Pages.Sites), "site"))
	if m.IsNative() {
		return text + " They are an app's screens, cut where it made no request for two seconds."
	}
	if !m.IsApp() {
		text += " Any other site is a copy of one of them, under URLs of its own."
	}
	if slices.ContainsFunc(m.Pages.Sites, func(s *Site) bool { return len(s.Pages) == 1 }) {
		text += " Where a site has one page, " + derived
	}
	if m.Pages.isWeb() {
		text += aboutStandIns
	}
	return text
}

func (m *Model) aboutVisits() string {
	people := prose.Count(m.People, "person") + " for " + prose.Count(m.Days, "day")
	h := m.Histories
	switch {
	case m.IsApp() && m.Pages == nil:
		return fmt.Sprintf("Visits: %s, who each use one typical site as their app. The median person has %s. Give --pages for your own app.", people, m.appUse())
	case m.IsApp():
		return fmt.Sprintf("Visits: %s, each with %s, on the given sites alone. Where several pages were recorded, people see no others.", people, m.appUse())
	case h == nil:
		text := "Visits are built in: " + people + ", fitted to the phone browsers of 18 people in 2016, who used them lightly."
		if m.Desktop {
			text = "Visits are built in: " + people + ", fitted to desktop histories of 2013-14 and 2019."
		}
		if m.Sessions > 0 || m.PagesPerSession > 0 {
			text += " The sessions a day or the pages a session are as you gave them."
		}
		return text
	}
	text := fmt.Sprintf("Visits are real: %d from a %s, of %s at most.", h.Visits, h.Format, people)
	if m.Pages != nil {
		text += fmt.Sprintf(" %d of them go to a site among the pages.", h.OnOwnSite)
	}
	if h.HostsOnly > 0 {
		text += fmt.Sprintf(" %d name only a host, and their pages are modelled.", h.HostsOnly)
	}
	return text
}

// Skipped says what of the user's pages and visits is not used, or is doubtful.
func (m *Model) Skipped() (notes []string) {
	if m.Pages != nil && m.Pages.LeftOut > 0 {
		notes = append(notes, "No page has "+prose.Count(m.Pages.LeftOut, "request")+" of the input.")
	}
	if m.Pages != nil && m.Pages.Source != nil {
		source := m.Pages.Source
		for _, reason := range slices.Sorted(maps.Keys(source.Tally.Skipped)) {
			notes = append(notes, fmt.Sprintf("Records of the pages skipped: %d (%s).", source.Tally.Skipped[reason], reason))
		}
		notes = append(notes, source.Warnings...)
	}
	h := m.Histories
	if h == nil {
		return notes
	}
	if h.Thinned > 0 {
		notes = append(notes, fmt.Sprintf("%d rows with only a host came within 5 s of another, and are left out.", h.Thinned))
	}
	var skipped []string
	for _, reason := range slices.Sorted(maps.Keys(h.Skipped)) {
		skipped = append(skipped, fmt.Sprintf("%d (%s)", h.Skipped[reason], reason))
	}
	if skipped != nil {
		notes = append(notes, "Rows skipped: "+strings.Join(skipped, ", ")+".")
	}
	return append(notes, h.Notes...)
}

func (m *Model) aboutChange() string {
	text := "One-off URLs change at every load. A file that changed lately soon does again, as on a phone's loads of 2020, unless its page was loaded twice within an hour. " +
		"The rest change at the rates measured by type on quiet public sites in 2021-26."
	if share, isFeed := m.Feed(); isFeed {
		text += fmt.Sprintf(" Of the images, %.4g%% are new each day.", 100*share)
	}
	return strings.TrimSpace(text + " " + m.AboutReleases())
}

// Doubt says how unsure the model of an app is that was loaded only once, or is "".
func (m *Model) Doubt() string {
	if m.Pages == nil || !m.IsApp() {
		return ""
	}
	var all, oneOff int64
	for _, site := range m.Pages.Sites {
		for _, r := range slices.Concat(site.Pages...) {
			if r.Toured {
				return ""
			}
			all += r.BodyBytes
			if r.OneOff || r.URLByVisit {
				oneOff += r.BodyBytes
			}
		}
	}
	return fmt.Sprintf("No page was loaded twice in a row, so what changes is a guess: %.0f%% of the bytes have URLs that look new at each visit. "+
		"Downloads may be off several times over; 'capture tour' measures them.", 100*float64(oneOff)/float64(max(all, 1)))
}
