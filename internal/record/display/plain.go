package display

import (
	"fmt"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
)

// Consent is what a volunteer is told before they agree, in paragraphs.
func Consent(sendsSummary bool) []string {
	file := "It shows when you were browsing. Someone who has it and sets out to can recognise most well-known sites in it " +
		"by their patterns, so keep out any site that must stay private."
	if sendsSummary {
		file = "It holds only totals, with nothing about any one request, site or time of day, and you can read it first."
	}
	return []string{
		"pocketcache records the requests that your browser makes, to study how much cache a phone needs.",
		"Kept: for each request its time, size, status and caching rules, and codes that stand for its address and site. " +
			"The codes are made with a secret key that stays on this device.",
		"Never kept: addresses, site names, cookies, titles, what you type or what pages say. Nothing from private windows or tabs.",
		"Nothing is sent anywhere: you decide at the end whether to share one file. " + file,
		"At any time you can pause, keep a site out, erase what was recorded, or leave.",
	}
}

var (
	plainTypes = map[db.ResourceType]string{
		db.TypeDocument: "a page", db.TypeStylesheet: "a style sheet", db.TypeScript: "a script", db.TypeImage: "a picture",
		db.TypeFont: "a font", db.TypeMedia: "sound or video", db.TypeFetch: "some data",
	}
	plainSources = map[db.Source]string{
		db.SourceNetwork: "It came from the internet.", db.SourceRevalidated: "The browser had a copy, and checked that it was still good.",
		db.SourceDiskCache: "It came from the browser's cache.", db.SourceMemoryCache: "It came from the browser's memory.",
		db.SourceServiceWorker: "The site's own program in the browser answered.",
	}
)

// InWords says what a record tells.
func InWords(r *db.Record, hashed bool) string {
	what := plainTypes[r.Type]
	if what == "" {
		what = "something"
	}
	if r.BodyBytes > 0 {
		what += " of " + bytesize.Format(r.BodyBytes)
	}
	sentences := []string{
		fmt.Sprintf("On %s, the browser asked for %s.", localTime(r.Start, r.UTCOffset).Format("Monday 2 January 2006 at 15:04:05"), what),
		fmt.Sprintf("In place of its address there is the code %s, and in place of the site's name %s.", code(r.URL, hashed), code(r.TopSite, hashed)),
		plainSources[r.ServedBy],
	}
	switch {
	case r.Flags&db.Failed != 0:
		sentences = append(sentences, "It failed, or was cut short.")
	case r.Directives&db.NoStore != 0:
		sentences = append(sentences, "No copy may be kept.")
	case r.MaxAge >= 2*24*3600:
		sentences = append(sentences, "A copy may be used for "+prose.Count(r.MaxAge/(24*3600), "day")+".")
	case r.MaxAge > 0:
		sentences = append(sentences, "A copy may be used for "+Span(time.Duration(r.MaxAge)*time.Second)+".")
	}
	return strings.Join(strings.Fields(strings.Join(sentences, " ")), " ")
}

func code(id db.ID, hashed bool) string {
	if hashed && id != 0 {
		return fmt.Sprintf("%016x", uint64(id))
	}
	return fmt.Sprint(uint64(id))
}
