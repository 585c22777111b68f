package trace

import (
	"fmt"
	"strings"
	"testing"

	"pocketcache/db"
)

// harEntry starts n tenths of a second into a minute. Headers are "Name: value"
// parted by "|"; entry and response are further JSON members.
type harEntry struct {
	n                             int
	method, url                   string
	status                        int
	sent, received, entry, answer string
}

func harHeaders(text string) string {
	var fields []string
	for line := range strings.SplitSeq(text, "|") {
		if name, value, ok := strings.Cut(line, ": "); ok {
			fields = append(fields, fmt.Sprintf(`{"name": %q, "value": %q}`, name, value))
		}
	}
	return "[" + strings.Join(fields, ", ") + "]"
}

func harFile(members string, entries ...harEntry) string {
	more := func(members string) string { return strings.TrimSuffix(", "+members, ", ") }
	var texts []string
	for _, e := range entries {
		texts = append(texts, fmt.Sprintf(`{"startedDateTime": "2025-03-01T10:00:%02d.%d00+02:00"%s,
"request": {"method": %q, "url": %q, "headers": %s},
"response": {"status": %d, "headers": %s%s}}`,
			e.n/10, e.n%10, more(e.entry), e.method, e.url, harHeaders(e.sent), e.status, harHeaders(e.received), more(e.answer)))
	}
	return `{"log": {"entries": [` + strings.Join(texts, ",\n") + "]" + more(members) + "}}\n"
}

const onPage, tenBytes = `"pageref": "p"`, `"bodySize": 10`

var pageHAR = harFile(`"pages": [{"id": "p", "title": "Café"}]`,
	harEntry{0, "GET", "http://short.test/", 301, "Accept: text/html", "Location: https://www.a.test", onPage, `"bodySize": 0`},
	harEntry{1, "GET", "https://www.a.test/#top", 200, "", "Content-Type: text/html|Cache-Control: max-age=60|ETag: \"1\"",
		onPage + `, "time": 50.5, "timings": {"blocked": 1, "dns": 2, "connect": 3, "ssl": 2, "send": -1, "wait": 30}`, tenBytes},
	harEntry{3, "GET", "https://cdn.test/a.js", 200, "Referer: https://ads.test/", "Content-Type: text/javascript", onPage, tenBytes},
	harEntry{2, "GET", "https://ads.test/frame", 200, "Referer: https://www.a.test/", "Content-Type: text/html", onPage, tenBytes},
	harEntry{4, "GET", "https://cdn.test/a.png", 200, "Referer: https://cdn.test/a.css", "", onPage + `, "_resourceType": "image"`, tenBytes},
)

func TestHARPage(t *testing.T) {
	tr := loadText(t, Options{}, pageHAR)
	var got []string
	for _, e := range tr.Exchange {
		site := map[uint32]string{tr.Exchange[0].TopSite: "short", tr.Exchange[1].TopSite: "a", tr.Exchange[2].FrameSite: "ads"}
		got = append(got, fmt.Sprint(e.Type, " ", site[e.TopSite], "/", site[e.FrameSite], " ", e.Flags))
	}
	want(t, "exchanges", got, []string{
		"document short/short main-frame", "document a/a https main-frame", "document a/ads https subframe cross-site",
		"script a/ads https opaque-response", "image a/a https opaque-response",
	})
	page := tr.ExchangeOf(1)
	want(t, "max-age", page.MaxAge, 60)
	want(t, "URL length", page.URLLength, int32(len("https://www.a.test/")))
	want(t, "has a validator", page.Validator != 0 && page.HasHeaders, true)
	want(t, "timing", tr.Timing[:2], []Timing{noTiming, {5000, 36_000, 50_500}})
	want(t, "time", tr.Time[1], micros(t, "2025-03-01T08:00:00.1Z"))
	want(t, "offset", tr.UTCOffset[1], 7200)

	twice := loadText(t, Options{}, pageHAR+pageHAR)
	want(t, "two files joined", [2]int{twice.Len(), len(twice.ObjectSize)}, [2]int{10, 5})
}

func TestHARWithoutPages(t *testing.T) {
	tr := loadText(t, Options{}, harFile("",
		harEntry{0, "GET", "https://cdn.test/early.js", 200, "", "", "", tenBytes},
		harEntry{1, "GET", "https://a.test/", 200, "Sec-Fetch-Dest: document", "", "", tenBytes},
		harEntry{2, "GET", "https://cdn.test/x.js", 200, "", "", "", tenBytes},
		harEntry{3, "GET", "https://b.test/", 200, "", "Content-Type: text/html", "", tenBytes},
		harEntry{4, "GET", "https://cdn.test/x.js", 200, "Referer: https://a.test/", "", "", tenBytes},
	))
	var tops []uint32
	for _, e := range tr.Exchange {
		tops = append(tops, e.TopSite)
	}
	want(t, "top sites", tops, []uint32{1, 2, 2, 3, 2})
}

func TestHARSizesAndSources(t *testing.T) {
	const full, firefox = 500, `"creator": {"name": "Firefox", "version": "146.0"}`
	const decoded, gzip = `"content": {"size": 2000}`, "Content-Encoding: gzip"
	for name, c := range map[string]struct {
		status                       int
		received, entry, answer, log string
		size                         int64
		source                       db.Source
	}{
		"Content-Length":  {200, "Content-Length: 70", "", `"bodySize": -1, ` + decoded, "", 70, db.SourceNetwork},
		"declared empty":  {200, "Content-Length: 0", "", `"bodySize": 0`, "", 0, db.SourceNetwork},
		"bodySize":        {200, "", "", `"bodySize": "70", ` + decoded, "", 70, db.SourceNetwork},
		"transfer":        {200, gzip, "", `"bodySize": -1, "headersSize": 30, "_transferSize": 100, ` + decoded, "", 70, db.SourceNetwork},
		"compression":     {200, gzip, "", `"content": {"size": 2000, "compression": 1930}`, "", 70, db.SourceNetwork},
		"content":         {599, "", "", decoded, "", 2000, db.SourceNetwork},
		"unpacked":        {200, gzip, "", decoded, "", full, db.SourceNetwork},
		"zeros":           {200, "", "", `"bodySize": 0, "content": {"size": 0}`, "", full, db.SourceNetwork},
		"no content":      {204, "", "", `"bodySize": 90`, "", 0, db.SourceNetwork},
		"304":             {304, "", "", `"bodySize": 90, ` + decoded, "", full, db.SourceRevalidated},
		"Chrome memory":   {200, "", `"_fromCache": "memory"`, `"bodySize": 0, ` + decoded, "", full, db.SourceMemoryCache},
		"Chrome disk":     {200, "", `"_fromCache": "disk"`, `"bodySize": 0, ` + decoded, "", full, db.SourceDiskCache},
		"old Chrome":      {200, gzip, "", `"bodySize": 0, "_transferSize": 0, ` + decoded, "", full, db.SourceDiskCache},
		"service worker":  {200, "", "", `"_fetchedViaServiceWorker": true`, "", full, db.SourceServiceWorker},
		"Safari":          {200, "", `"_fetchType": "Disk Cache"`, `"bodySize": -1`, "", full, db.SourceDiskCache},
		"Firefox cache":   {200, gzip, `"time": 0`, `"bodySize": 70, "headersSize": 0`, firefox, 70, db.SourceDiskCache},
		"Firefox network": {200, gzip, `"time": 9`, `"bodySize": 100, "headersSize": 30`, firefox, 70, db.SourceNetwork},
	} {
		tr := loadText(t, Options{}, harFile(c.log,
			harEntry{0, "GET", "https://a.test/", 200, "", fmt.Sprint("Content-Length: ", full), "", ""},
			harEntry{1, "GET", "https://a.test/", c.status, "", c.received, c.entry, c.answer}))
		want(t, name, sizes(tr), []int64{full, c.size})
		want(t, name+" source", tr.Facts[1].ServedBy, c.source)
		want(t, name+" warnings", tr.Warnings, nil)
	}

	alone := loadText(t, Options{}, harFile("", harEntry{0, "GET", "https://a.test/", 304, "", "", "", decoded}))
	want(t, "a 304 alone", sizes(alone), []int64{2000})
	wantWarning(t, alone, "unpacked content")
}

func TestHARSkips(t *testing.T) {
	tr := loadText(t, Options{}, harFile("",
		harEntry{0, "M-SEARCH", "https://a.test/", 299, "", "", "", tenBytes},
		harEntry{1, "CONNECT", "https://a.test:443", 200, "", "", "", tenBytes},
		harEntry{2, "GET", "data:image/gif;base64,AA", 200, "", "", "", tenBytes},
		harEntry{3, "GET", "wss://a.test/", 101, "", "", "", ""},
		harEntry{4, "GET", "https://a.test/", 0, "", "", "", ""},
		harEntry{5, "GET", "https://a.test/", 200, "", "", "", `"_error": "net::ERR_ABORTED"`},
		harEntry{6, "GET", "https://a.test/b", 200, "", "", "", `"bodySize": -1`},
		harEntry{7, "GET", "", 200, "", "", "", tenBytes},
	))
	want(t, "facts", tr.Facts, []Facts{{299, db.MethodOther, db.SourceNetwork}})
	want(t, "skipped", tr.Tally.Skipped, map[string]int64{SkipTunnel: 1, SkipNotFetched: 2, SkipFailed: 2, SkipNoSize: 1, SkipBroken: 1})
	want(t, "place", tr.Tally.FirstPlaces[SkipNoSize], []string{"standard input:7"})
}

func TestHARVariantsAndRelatedURLs(t *testing.T) {
	const url = "https://a.test/dir/page"
	tr := loadText(t, Options{}, harFile("",
		harEntry{0, "GET", url, 200, "Foo: 1", "Vary: foo", "", tenBytes},
		harEntry{2, "GET", url, 304, "foo: 1", "", "", ""},
		harEntry{1, "GET", url, 200, "Foo: 2", "Vary: Foo", "", tenBytes},
		harEntry{3, "GET", url, 200, "", "Vary: Foo", `"_fromCache": "disk"`, ""},
		harEntry{4, "POST", "https://a.test/dir/form", 200, "", "Location: never-asked-for|Content-Location: page#x", "", tenBytes},
		harEntry{5, "PUT", "https://b.test/", 200, "", "Location: " + url, "", tenBytes},
	))
	var e []Exchange
	for i := range tr.Len() {
		e = append(e, tr.ExchangeOf(i))
	}
	if v := e[0].Variant; v == 0 || e[1].Variant == v || e[2].Variant != v || e[3].Variant != v || e[4].Variant != 0 {
		t.Errorf("got variants %d %d %d %d %d", v, e[1].Variant, e[2].Variant, e[3].Variant, e[4].Variant)
	}
	want(t, "related", e[4].Related, [2]uint32{0, tr.Object[0] + 1})
	want(t, "related on another host", e[5].Related, [2]uint32{})
}
