package main

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"pocketcache/capture"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/nginx"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// Each page is loaded cold and then warm, on a site of its own.
var timedPages = []string{"index.html", "library/json.html", "gallery.html"}

// Once a page has loaded, it tells the server how long that took, and goes on to the next.
const stopwatch = `<link rel=icon href="data:,"><script>onload = () => {
	navigator.sendBeacon("/took?" + performance.now()); setTimeout(() => location = %q, 1500) }</script>`

// timedSite is Python's documentation and a page of pictures. Pages are never stored, and all else lasts an hour.
type timedSite struct {
	scheme string
	mu     sync.Mutex
	took   []float64 // seconds
	done   func()
}

func (s *timedSite) url(load int) string {
	if load == 2*len(timedPages) {
		return "about:blank"
	}
	return fmt.Sprintf("%s://site%d.test/%s?%d", s.scheme, load/2, timedPages[load/2], load)
}

func (s *timedSite) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	number, _ := strconv.ParseFloat(r.URL.RawQuery, 64)
	w.Header().Set("Cache-Control", "max-age=3600")
	switch {
	case r.URL.Path == "/took":
		s.mu.Lock()
		defer s.mu.Unlock()
		s.took = append(s.took, number/1000)
		if len(s.took) == 2*len(timedPages) {
			s.done()
		}
	case r.URL.Path == "/picture":
		w.Header().Set("Content-Type", "image/svg+xml")
		fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">%s</svg>`, strings.Repeat(" ", int(number)))
	case strings.HasSuffix(r.URL.Path, ".html"):
		page, err := os.ReadFile(nginx.Docs + r.URL.Path)
		for n := 1; err != nil && n <= 30; n++ {
			page = fmt.Appendf(page, "<img src=/picture?%d>", 2000*n)
		}
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Content-Type", "text/html")
		fmt.Fprintf(w, "<!doctype html>"+stopwatch+"%s", s.url(int(number)+1), page)
	default:
		http.ServeFile(w, r, nginx.Docs+r.URL.Path)
	}
}

// timePages returns the browser's own times and its recording. A nil network is bare loopback.
func timePages(b *testing.B, scheme string, network *simulation.Network) (seconds []float64, recording string) {
	ctx, stop := context.WithTimeout(b.Context(), 3*chromiumtest.Patience)
	defer stop()
	site := &timedSite{scheme: scheme, done: stop}
	server := httptest.NewUnstartedServer(site)
	defer server.Close()
	if network != nil {
		server.Listener = throttle(server.Listener, *network)
	}
	flags := append(chromium.QuietFlags(), "--host-resolver-rules=MAP *.test "+server.Listener.Addr().String()+", MAP * ~NOTFOUND", "--disable-features=BackForwardCache")
	if scheme == "https" {
		server.EnableHTTP2 = true
		server.StartTLS()
		key := sha256.Sum256(server.Certificate().RawSubjectPublicKeyInfo)
		flags = append(flags, "--ignore-certificate-errors-spki-list="+base64.StdEncoding.EncodeToString(key[:]))
	} else {
		server.Start()
	}
	home := chromiumtest.TempDir(b)
	status, err := capture.Record(ctx, capture.Options{
		Home: home, Recording: filepath.Join(home, "pages.db"), BrowserPath: chromiumtest.Path(b), BrowserFlags: flags,
		Headless: true, Open: site.url(0), Consent: func() error { return nil },
	})
	must(b, err)
	return site.took, status.Recording
}

func estimatePages(b *testing.B, recording string, network simulation.Network) (micros []int64) {
	input, err := trace.Open(b.Context(), []string{recording}, trace.Options{})
	must(b, err)
	defer input.Close()
	source, err := simulation.Open(b.Context(), input, false)
	must(b, err)
	population := simulation.NewPopulation(source, simulation.Config{Profile: httpcache.Chrome, Network: network})
	must(b, population.Each(b.Context(), simulation.Pass{Visit: func(c *simulation.Workload) (err error) {
		_, micros, err = c.RunPages(policy.All()[0], simulation.Size{Unlimited: true})
		return err
	}}))
	return micros
}

// BenchmarkPageTimes is scripts/validate pages. It predicts loads behind a slow link from a recording made
// without one, and also estimates them from their own recording, without being told the link. It needs an idle machine.
func BenchmarkPageTimes(b *testing.B) {
	if _, err := os.Stat(nginx.Docs); err != nil {
		b.Fatal(err)
	}
	fmt.Println("| Protocol | Network | Page | Cache | Real, s | Predicted | From its own recording |\n|---|---|---|---|---|---|---|")
	for _, scheme := range []string{"http", "https"} {
		_, fast := timePages(b, scheme, nil)
		for _, name := range []string{"4g", "3g"} {
			network, err := simulation.FindNetwork(name)
			must(b, err)
			actual, slow := timePages(b, scheme, &network)
			predicted, estimated := estimatePages(b, fast, network), estimatePages(b, slow, simulation.Recorded)
			if len(actual) != 2*len(timedPages) || len(predicted) != len(actual) || len(estimated) != len(actual) {
				b.Fatalf("%v, %v and %v", actual, predicted, estimated)
			}
			for n, seconds := range actual {
				off := [2]float64{float64(predicted[n])/1e6/seconds - 1, float64(estimated[n])/1e6/seconds - 1}
				fmt.Printf("| %s | %s | %s | %s | %.2f | %+.0f%% | %+.0f%% |\n", scheme, name, timedPages[n/2], [2]string{"cold", "warm"}[n%2], seconds, 100*off[0], 100*off[1])
				if max(math.Abs(off[0]), math.Abs(off[1])) > 0.25 {
					b.Fail()
				}
			}
		}
	}
}
