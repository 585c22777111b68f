package har

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/timestamp"
)

// setClock moves all times if the writer's clock disagrees with nearly every server's, as when local time is marked as UTC.
// Responses would otherwise seem stale on arrival. It returns a warning, or "".
func setClock(requests []*summary) string {
	const tolerance, zoneStep = 5 * 60, 15 * 60 // seconds
	var leads []int64                           // of the writer's clock over each server's
	for _, s := range requests {
		if r := &s.Record; r.Date != db.Unknown && r.ServedBy < db.SourceDiskCache {
			leads = append(leads, r.Start/timestamp.Second-r.Date-max(r.Age, 0))
		}
	}
	if len(leads) < 2 {
		return ""
	}
	slices.Sort(leads)
	near := func(lead int64) int {
		from, _ := slices.BinarySearch(leads, lead-tolerance)
		to, _ := slices.BinarySearch(leads, lead+tolerance)
		return to - from
	}
	lead := leads[len(leads)/2]
	if 10*near(0) > len(leads) || 2*near(lead) <= len(leads) {
		return ""
	}
	zone := int64((time.Duration(lead) * time.Second).Round(zoneStep*time.Second) / time.Second)
	isZone := max(zone-lead, lead-zone) <= 60 && max(zone, -zone) <= 14*3600
	if isZone {
		lead = zone
	}
	for _, s := range requests {
		s.Record.Start -= lead * timestamp.Second
		if isZone && s.Record.UTCOffset == 0 {
			s.Record.UTCOffset = int32(zone)
		}
	}
	hours := float64(max(lead, -lead)*100/3600) / 100
	direction := map[bool]string{true: "ahead of", false: "behind"}[lead > 0]
	return fmt.Sprintf("has a clock that is %g hours %s the Date of its responses. Its times are moved to agree with those.", hours, direction)
}

// hitlessWriters see only the network, or by default leave out what a cache answered.
var hitlessWriters = []string{"chrome-har", "browsertime", "sitespeed", "puppeteer-har", "mitmproxy", "charles", "fiddler", "proxyman", "browsermob", "browserup", "http toolkit", "burp", "zap"}

// missingHits returns a warning, or "".
func missingHits(by creator, requests []*summary) string {
	const warning = "has no cache hits, and its writer seems to leave them out, so hit ratios may come out too low. " +
		"Save it from the browser's own network panel, or with the browser's cache disabled."
	if slices.ContainsFunc(requests, func(s *summary) bool { return s.Record.ServedBy >= db.SourceDiskCache || s.CacheDisabled }) {
		return ""
	}
	if slices.ContainsFunc(hitlessWriters, func(name string) bool { return strings.Contains(strings.ToLower(string(by.Name)), name) }) || losesLastingFiles(requests) {
		return warning
	}
	return ""
}

// losesLastingFiles reports whether a page was loaded again without any of the long-lived files of its first load.
func losesLastingFiles(requests []*summary) bool {
	const lasting = 3600
	addresses, files := map[string]string{}, map[string]int{} // by page
	var pages []string
	for _, s := range requests {
		switch _, known := addresses[s.page]; {
		case s.page == "":
		case !known:
			addresses[s.page], pages = s.URL, append(pages, s.page)
		case s.Record.MaxAge >= lasting:
			files[s.page]++
		}
	}
	firstHad := map[string]bool{}
	for _, page := range pages {
		if firstHad[addresses[page]] && files[page] == 0 {
			return true
		}
		firstHad[addresses[page]] = firstHad[addresses[page]] || files[page] > 0
	}
	return false
}

// missingHosts returns a warning, or "".
func missingHosts(requests []*summary) string {
	count := 0
	for _, s := range requests {
		if strings.HasPrefix(s.URL, "/") && !strings.HasPrefix(s.URL, "//") || strings.Contains(s.URL, ":///") && headers.Host(s.URL) == "" {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("names no host for %d of its requests, in the URL or in a Host header. Equal paths count as one object, so hit ratios may come out too high.", count)
}
