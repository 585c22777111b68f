package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/target"
	"github.com/chromedp/chromedp"

	"pocketcache/capture"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// refetchSite asks twice for a lasting file, and for two pages of a list by their range. It counts the answers to those.
type refetchSite struct{ answered atomic.Int64 }

func (s *refetchSite) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch r.URL.Path {
	case "/":
		w.Header().Set("Content-Type", "text/html")
		fmt.Fprint(w, `<link rel=icon href="data:,"><script type=module>
			for (const range of ["0-19", "20-39"]) {
				await (await fetch("/file")).text();
				await (await fetch("/list", {headers: {Range: "items=" + range}})).text();
			}
			await fetch("/done", {method: "POST"});</script>`)
	case "/file", "/list":
		s.answered.Add(1)
		w.Header().Set("Cache-Control", "max-age=3600")
		w.Header().Set("ETag", `"1"`)
		if items, found := strings.CutPrefix(r.Header.Get("Range"), "items="); found {
			w.Header().Set("Content-Range", "items "+items+"/80")
			w.WriteHeader(http.StatusPartialContent)
		}
		fmt.Fprint(w, "content")
	}
}

func TestWhatChromiumRefusesToCacheIsNoHit(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		start      func(http.Handler) *httptest.Server
		hits       int64
		netLogForm string
	}{
		"ranges of items":   {httptest.NewServer, 1, "json"},
		"a bad certificate": {httptest.NewTLSServer, 0, "ndjson"},
	} {
		site, dir := new(refetchSite), chromiumtest.TempDir(t)
		server := c.start(site)
		recording, netLog, tour := filepath.Join(dir, "r.db"), filepath.Join(dir, "net.json"), filepath.Join(dir, "tour")
		must(t, os.WriteFile(tour, []byte(server.URL+"/ 3s"), 0o600))
		_, err := capture.Record(t.Context(), capture.Options{
			Home: dir, Recording: recording, Tour: tour, Headless: true, BrowserPath: chromiumtest.Path(t), Consent: func() error { return nil },
			BrowserFlags: append(chromium.QuietFlags(), "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
				"--ignore-certificate-errors", "--log-net-log="+netLog, "--net-log-file-format="+c.netLogForm),
		})
		server.Close()
		must(t, err)
		for _, path := range []string{recording, netLog} {
			result, err := prediction{"chrome", "chrome", roomyBytes, 0}.run(t.Context(), path, func(*trace.Trace, simulation.Decided) {})
			must(t, err)
			if hits := result.Unlimited.Hits; hits != c.hits || hits != 4-site.answered.Load() || result.Refetched != 0 {
				t.Errorf("%s, in %s: %d hits, and the server answered %d of 4", name, filepath.Base(path), hits, site.answered.Load())
			}
		}
	}
}

func TestANetLogsPrivateTabsAreLeftOut(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(new(refetchSite))
	defer server.Close()
	netLog := filepath.Join(chromiumtest.TempDir(t), "net.json")
	browser := chromiumtest.Start(t, append(chromium.LoopbackFlags(server.Listener.Addr().String()), "--log-net-log="+netLog)...)
	private, err := chromium.Call[target.CreateBrowserContextResult](t.Context(), browser.Client, "", cdproto.CommandTargetCreateBrowserContext, nil)
	must(t, err)
	for site, profile := range map[string]cdp.BrowserContextID{"http://ordinary.test/": "", "http://secret.test/": private.BrowserContextID} {
		opened, err := chromium.Call[target.CreateTargetResult](t.Context(), browser.Client, "", cdproto.CommandTargetCreateTarget,
			target.CreateTargetParams{URL: "about:blank", BrowserContextID: profile})
		must(t, err)
		page, err := browser.Page(t.Context(), opened.TargetID)
		must(t, err)
		must(t, page.Do(t.Context(), chromedp.Navigate(site)))
		chromiumtest.WaitFor(t, "the last request", func() bool {
			return chromiumtest.Evaluate[bool](t, page, `performance.getEntriesByName(location.origin + "/done").length > 0`)
		})
	}
	must(t, browser.Quit())

	for keep, want := range map[bool][]string{false: {"ordinary.test"}, true: {"ordinary.test", "secret.test"}} {
		input, err := trace.Open(t.Context(), []string{netLog}, trace.Options{KeepNames: true, KeepPrivate: keep})
		must(t, err)
		read, err := input.LoadAll(t.Context())
		input.Close()
		must(t, err)
		const perTab = 6
		if hosts := slices.Sorted(slices.Values(read.Names.Hosts)); !slices.Equal(hosts, want) || read.Len() != perTab*len(want) ||
			int64(read.Len())+read.Tally.Skipped[trace.SkipPrivate] != 2*perTab {
			t.Errorf("keeping %v: %d requests to %v, and skipped %v", keep, read.Len(), hosts, read.Tally.Skipped)
		}
	}
}
