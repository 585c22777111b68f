package main

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// An exchange is an entry of a HAR file as a network panel saves it. Its headers are lines; those of the request start with ">".
type exchange struct {
	url, kind string
	bytes     int
	headers   string
}

// panelHAR gives each page a minute, and each visit an hour, from the given one.
func panelHAR(hour int, visits ...[]exchange) string {
	var entries []string
	for n, visit := range visits {
		for i, x := range visit {
			var asked, answered []string
			for line := range strings.Lines(x.headers + fmt.Sprint("\nContent-Length: ", x.bytes)) {
				name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
				if name, isAsked := strings.CutPrefix(name, ">"); isAsked {
					asked = append(asked, fmt.Sprintf(`{"name": %q, "value": %q}`, name, value))
				} else {
					answered = append(answered, fmt.Sprintf(`{"name": %q, "value": %q}`, name, value))
				}
			}
			entries = append(entries, fmt.Sprintf(`{"startedDateTime": "2026-01-05T%02d:00:%02dZ", "time": 50, "_resourceType": %q,
				"request": {"method": "GET", "url": %q, "headers": [%s]}, "response": {"status": 200, "headers": [%s], "bodySize": %d}}`,
				hour+n, i, x.kind, x.url, strings.Join(asked, ","), strings.Join(answered, ","), x.bytes))
		}
	}
	return `{"log": {"entries": [` + strings.Join(entries, ",") + "]}}"
}

const lasting = "Cache-Control: max-age=31536000\nETag: a"

var frontPage = exchange{"https://app.example/", "document", 9000, "Cache-Control: no-store"}

type checkOutput struct {
	Repeat struct{ Bytes int64 } `json:"repeat_visit"`
	Fixes  []struct {
		Kind, Cause string
		Bytes       int64
		Patterns    []string
	}
}

func (c checkOutput) String() (text string) {
	for _, f := range c.Fixes {
		text += fmt.Sprintf("%s %d %v; ", f.Kind, f.Bytes, f.Patterns)
	}
	return text + fmt.Sprint("repeat ", c.Repeat.Bytes)
}

func TestCheckFindsEachKindInAPanelsFiles(t *testing.T) {
	s := newShell(t)
	visit := func(n int) []exchange {
		return []exchange{
			frontPage,
			{"https://app.example/well-cached.js", "script", 800_000, lasting},
			{"https://app.example/huge.wasm", "fetch", 6_000_000, lasting},
			{fmt.Sprintf("https://app.example/s/%d/logo.png", 1000+n), "image", 70_000, lasting},
			{fmt.Sprint("https://app.example/both.js?_=", n), "script", 60_000, "Cache-Control: no-store"},
			{"https://app.example/api/prices", "fetch", 50_000, "Cache-Control: no-store"},
			{"https://app.example/news.js", "script", 40_000 + n, fmt.Sprint("Cache-Control: no-cache\nETag: ", n)},
			{"https://app.example/star.css", "stylesheet", 30_000, "Cache-Control: max-age=99999\nVary: *"},
			{fmt.Sprint("https://count.example/pixel.gif?r=", n), "image", 43, "Cache-Control: no-store"},
			{fmt.Sprint("https://app.example/today-", n, ".jpg"), "image", 5000, lasting},
			{"https://cdn.example/lib.js", "script", 20_000, lasting},
			{"https://pay.example/", "document", 1000, "Cache-Control: no-store"},
			{"https://cdn.example/lib.js", "script", 20_000, lasting},
		}
	}
	s.write("both.har", panelHAR(10, visit(1), visit(2)))
	s.write("1.har", panelHAR(10, visit(1)))
	s.write("2.har", panelHAR(11, visit(2)))
	const want = "too_large 6000000 [app.example/huge.wasm]; changing_url 70000 [app.example/s/*/logo.png]; changing_url 60000 [app.example/both.js?_=*]; " +
		"vary 30000 [app.example/star.css]; partition 0 [cdn.example/lib.js]; repeat 6265045"
	for _, files := range []string{"both.har", "2.har 1.har"} {
		got := decode[checkOutput](s, strings.Fields("check --size 20MiB "+files)...)
		if got.String() != want || !strings.Contains(got.Fixes[2].Cause, "no-store") {
			t.Errorf("%s:\n got %s\nwant %s", files, got, want)
		}
	}
}

// Framing and compression give the same content another size on the wire.
func TestCheckKnowsAFileByItsContentNotByItsSizeOnTheWire(t *testing.T) {
	s := newShell(t)
	visit := func(n int) []exchange {
		return []exchange{frontPage, {fmt.Sprint("https://app.example/a.js?t=", n), "script", 50_000 + n, lasting + "\nContent-Encoding: gzip"}}
	}
	for _, content := range []string{`{"size": 90000}`, `{"size": 90000, "_digest": "key-same"}`} {
		s.write("app.har", strings.ReplaceAll(panelHAR(10, visit(1), visit(29)), `"bodySize": 50`, `"content": `+content+`, "bodySize": 50`))
		if got := decode[checkOutput](s, "check", "app.har"); len(got.Fixes) != 1 || got.Fixes[0].Kind != "changing_url" {
			t.Errorf("with the content %s: %s", content, got)
		}
	}
}

func TestCheckSaysWhatOneLoadCannotShow(t *testing.T) {
	s := newShell(t)
	s.write("one.har", panelHAR(10, []exchange{
		frontPage,
		{"https://app.example/a.jpg?Expires=1767700000&Signature=x", "image", 90_000, lasting},
		{"https://app.example/b.js?v=1700000000", "script", 80_000, lasting},
		{"https://app.example/c.js?t=1767607203", "script", 70_000, lasting},
		{"https://app.example/d.js", "script", 60_000, "Cache-Control: max-age=60"},
		{"https://app.example/api", "fetch", 50_000, "Cache-Control: no-cache\nETag: a"},
	}))
	const want = "changing_url 90000 [app.example/a.jpg?Expires=*&Signature=*]; changing_url 70000 [app.example/c.js?t=*]; no_validator 60000 [app.example/d.js]; repeat 279000"
	if got := decode[checkOutput](s, "check", "one.har").String(); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
	s.says("check one.har", "only one load", "(a guess)", "capture tour")
	s.says("model --pages one.har", "what changes is a guess: 45% of the bytes", "see 'replay check'")
}

func TestCheckKeepsAURLText(t *testing.T) {
	s := newShell(t)
	visit := []exchange{frontPage, {"https://app.example/`<img src=x onerror=alert(1)>.js", "script", 5000, "Cache-Control: no-store"}}
	s.write("app.har", panelHAR(10, visit, visit))
	s.says("check app.har --output markdown --html r.html", "- `app.example/%60<img src=x onerror=alert(1)>.js`")
	ask := openReport(t, filepath.Join(s.dir, "r.html"))
	if got := ask(`return [document.images.length, document.documentElement.scrollWidth, $("#urls tr:nth-child(3)").innerText]`); !strings.HasPrefix(got, "0,360,") ||
		!strings.Contains(got, ".js\ndownloaded 4.88 KiB\ndownloaded 4.88 KiB\n1") {
		t.Errorf("%q", got)
	}
}

func TestCheckRefusesWithAReason(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", smallTrace)
	s.study(1, 1)
	s.expect(1, "t.csv: a check needs response headers", "check", "t.csv")
	s.expect(1, "a check needs URLs", "check", "study")
	s.expect(2, "goes with --baseline", "check", "t.csv", "--tolerance", "9%")
	s.expect(1, "--tolerance 5 means 5 bytes; for a percentage, write 5%", "check", "t.csv", "--baseline", "t.csv", "--tolerance", "5")
	s.expect(2, "choose from nginx", "check", "t.csv", "--server", "iis")
	s.expect(2, "such as 5%", "check", "t.csv", "--baseline", "t.csv", "--tolerance", "-9%")
}

// The browser still knew the preflight's answer after 3.1 s, as it counts the 3 s from the response and not from the request.
func TestAPreflightThatJustLastedIsSentOnALaterVisit(t *testing.T) {
	entry := func(visit int, seconds, method, kind, path string) string {
		return fmt.Sprintf(`{"_visit": %d, "startedDateTime": "2026-01-05T10:00:%sZ", "_resourceType": %q,
			"request": {"method": %q, "url": "https://app.example%s"}, "response": {"status": 200, "bodySize": 10,
			"headers": [{"name": "Cache-Control", "value": "no-store"}, {"name": "Access-Control-Max-Age", "value": "3"}]}}`, visit, seconds, kind, method, path)
	}
	s := newShell(t)
	s.write("app.har", `{"log": {"entries": [`+strings.Join([]string{
		entry(1, "00.0", "GET", "document", "/"), entry(1, "01.0", "GET", "fetch", "/api"), entry(1, "01.1", "OPTIONS", "preflight", "/api"),
		entry(2, "04.0", "GET", "document", "/"), entry(2, "04.2", "GET", "fetch", "/api"),
	}, ",")+"]}}")
	type visit struct {
		RoundTrips int `json:"round_trips"`
	}
	got := decode[struct {
		Repeat visit `json:"repeat_visit"`
		Later  visit `json:"later_visit"`
	}](s, "check", "app.har")
	if got.Repeat.RoundTrips != 2 || got.Later.RoundTrips != 3 {
		t.Errorf("got %+v", got)
	}
}
