package main

import (
	"fmt"
	"strings"
	"testing"
)

// A harRequest is one entry of a HAR file, a minute after the one before.
type harRequest struct {
	url, kind, cacheControl string
	bytes                   int
	fromCache, noCache      bool
}

func harOf(requests ...harRequest) string {
	var entries []string
	for n, r := range requests {
		asked, source := "", ""
		if r.noCache {
			asked = `{"name": "Cache-Control", "value": "no-cache"}, {"name": "Pragma", "value": "no-cache"}`
		}
		if r.fromCache {
			source = `"_fromCache": "disk",`
		}
		entries = append(entries, fmt.Sprintf(`{"startedDateTime": "2026-01-05T10:%02d:00Z", "time": 50, "_resourceType": %q, %s
			"request": {"method": "GET", "url": %q, "headers": [%s]},
			"response": {"status": 200, "headers": [{"name": "Cache-Control", "value": %q}, {"name": "Content-Length", "value": "%[7]d"}],
				"bodySize": %[7]d, "content": {"size": %[7]d}}}`, n, r.kind, source, r.url, asked, r.cacheControl, r.bytes))
	}
	return `{"log": {"version": "1.2", "entries": [` + strings.Join(entries, ",") + "]}}"
}

// appHAR loads one page eight times. Its picture may not be stored.
func appHAR(change func(n int, r *harRequest)) string {
	var requests []harRequest
	for range 8 {
		requests = append(requests, harRequest{url: "https://app.example/", kind: "document", cacheControl: "no-store", bytes: 2000},
			harRequest{url: "https://app.example/a.js", kind: "script", cacheControl: "max-age=86400", bytes: 90_000},
			harRequest{url: "https://pictures.example/secret.png", kind: "image", cacheControl: "no-store", bytes: 500_000})
	}
	for n := range requests {
		change(n, &requests[n])
	}
	return harOf(requests...)
}

func asSaved(int, *harRequest) {}

// says runs a command line, and looks for each text in its output, whatever the line breaks.
func (s shell) says(line string, texts ...string) string {
	s.Helper()
	out := strings.Join(strings.Fields(s.run(strings.Fields(line)...)), " ")
	for _, text := range texts {
		if !strings.Contains(out, text) {
			s.Errorf("replay %s lacks %q:\n%s", line, text, out)
		}
	}
	return out
}

// At 4 KiB the three people get 0, 100 and 0% of their hits, although two of them have reached the target below that.
func TestAStatedSizeHoldsAtThatVerySize(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", "user,url,size\n"+strings.Repeat("dips,/small,1024\ndips,/large,4096\n", 3)+
		strings.Repeat("early,/a,4096\n", 3)+strings.Repeat("late,/b,9000\n", 3))
	s.says("budget t.csv -p lru --target 50%", "With lru, 5 KiB gives the median person", "falls below the target again: 1")
}

func TestWeakInputsAreSaidInTheAnswer(t *testing.T) {
	s := newShell(t)
	s.write("warm.har", appHAR(func(n int, r *harRequest) { r.url, r.fromCache = fmt.Sprint(r.url, n%20), n%3 > 0 }))
	s.says("budget warm.har", "gives no budget. 16 of 24 requests came from a cache that was filled earlier", "Clear the browser's cache")
	s.write("disabled.har", appHAR(func(_ int, r *harRequest) { r.noCache = true }))
	s.says("budget disabled.har", "saved with the cache disabled", "rests on only 7 requests")
	s.write("few.csv", smallTrace)
	s.says("budget few.csv", "gives no budget", "only 2 of 4 requests", "Record more")
	s.write("holes.csv", smallTrace+strings.Repeat("/a,100\n", 5))
	s.says("budget holes.csv", "1 of 10 records could not be used")
}

func TestAShortInputIsNoDayAndWithoutPagesHasNoWaiting(t *testing.T) {
	s := newShell(t)
	s.write("app.har", appHAR(asSaved))
	if out := s.says("budget app.har --details", "Over this input (23.0 min of browsing)", "page loads in"); strings.Contains(out, "On a day") {
		t.Error(out)
	}
	if out := s.says("budget --details "+room272(t), "On a day"); strings.Contains(out, "waiting") || strings.Contains(out, "page loads") {
		t.Error(out)
	}
}

func TestEachBrowserGetsItsOwnSetting(t *testing.T) {
	s := newShell(t)
	s.write("app.har", appHAR(asSaved))
	for browser, setting := range map[string]string{
		"chrome": "--disk-cache-size=", "webview": "getHttpCache().setQuotaBytes(5242880L)", "firefox": "browser.cache.disk.capacity", "okhttp": "Cache(", "safari": "has no setting",
	} {
		s.says("budget app.har --browser "+browser, setting)
	}
}

func TestNoFirefoxCacheThatFreezesIsRecommended(t *testing.T) {
	s := newShell(t)
	s.write("app.har", appHAR(asSaved))
	s.says("budget app.har --browser firefox", "cache 18 MiB.", `capacity", 18432)`, "ordinary phone's Firefox can't be set", "A small Firefox cache freezes", "No size of 16 MiB or less")

	// The target needs only the first of these large files, but with so little room the others could not be stored.
	var requests []harRequest
	for n := range 58 {
		requests = append(requests, harRequest{url: fmt.Sprint("http://a.example/", min(n, 40)*(n/20%2)), kind: "fetch", cacheControl: "max-age=86400", bytes: 2_000_000})
	}
	s.write("large.har", harOf(requests...))
	if out := s.says("budget large.har --browser firefox --target 40%", "freezes"); strings.Contains(out, "No size of 16 MiB") {
		t.Error(out)
	}
}

func TestNamesAppearOnlyWhenAskedFor(t *testing.T) {
	s := newShell(t)
	s.write("app.har", appHAR(asSaved))
	plain := s.says("budget app.har --details --html r.html", "not storable: image 8 33.3 3.81 MiB") + s.run("budget", "app.har", "--output", "json") + s.read("r.html")
	if strings.Contains(plain, ".example") {
		t.Error("a name is shown")
	}
	s.says("budget app.har --names", "https://pictures.example/secret.png not storable: a status and a Cache-Control that let it be stored would save up to 7 requests and 3.34 MiB")
}

func TestAnEntryBeyondTheBrowsersLimitIsTooLargeAtAnySize(t *testing.T) {
	s := newShell(t)
	film := harRequest{url: "https://a.example/film", kind: "fetch", cacheControl: "max-age=86400", bytes: 60_000_000}
	s.write("large.har", harOf(film, film, film))
	type misses struct{ Misses map[string]int }
	for _, r := range decode[struct{ Results []misses }](s, "run", "large.har", "--browser", "firefox", "-p", "firefox", "-s", "1GiB,inf").Results {
		if r.Misses["too_large"] != 2 || r.Misses["evicted"] != 0 {
			t.Errorf("%v", r.Misses)
		}
	}
}

func TestRunFitsOneScreen(t *testing.T) {
	s := newShell(t)
	if out := s.run("demo", "--days", "2"); strings.Count(out, "\n") > 24 || !strings.Contains(out, "16M") {
		t.Error(out)
	}
}
