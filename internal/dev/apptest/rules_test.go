package apptest

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
)

// This file holds the emulator to a real Chromium on rules that reach beyond one URL's entry.

// emulated returns what all of a file's requests would cost with an unlimited cache.
func (s *site) emulated(file string) traffic {
	s.Helper()
	run := decode[struct {
		Results []struct {
			Requests, Hits, Bytes int64
			HitBytes              int64 `json:"hit_bytes"`
		}
	}](s.engineer, "run "+file+" --policy lru --size inf").Results[0]
	return traffic{run.Bytes - run.HitBytes, run.Requests - run.Hits}
}

func (s *site) sentInAll() traffic {
	all := s.sent(1)
	all.add(s.sent(2))
	return all
}

func TestNoVarySearchAsInChromium(t *testing.T) {
	rules := []struct{ header, first, second string }{
		{`params=("from")`, "id=1&from=a", "id=1&from=b"},
		{`params=("from")`, "id=1&from=a", "id=2&from=a"},
		{`params=("from")`, "a=1&b=2", "b=2&a=1"},
		{`params=("from" "to")`, "from=a", "to=b"},
		{`params=("a b")`, "a+b=1", "a%20b=2"},
		{`key-order`, "a=1&b=2", "b=2&a=1"},
		{`key-order`, "a=1&a=2", "a=2&a=1"},
		{`key-order, params=("c")`, "a=1&b=2&c=3", "b=2&a=1"},
		{`params`, "a=1", "b=2"},
		{`params=?0`, "a=1", "b=2"},
		{`params, except=("id")`, "id=1&a=1", "id=1&b=2"},
		{`params, except=("id")`, "id=1&a=1", "id=2&a=1"},
		{`params=from`, "from=a", "from=b"},
		{`except=("id")`, "id=1&a=1", "id=1&b=2"},
		{`params=("a"), except=("id")`, "id=1&a=1", "id=1&a=2"},
	}
	s := newSite(t, func(c *call) reply {
		var n int
		if _, err := fmt.Sscanf(c.path, "/%d", &n); err == nil {
			return picture(c.path, 200<<n, aYear, "No-Vary-Search: "+rules[n].header) // each rule shows in the sum
		}
		var html strings.Builder
		for n, rule := range rules {
			fmt.Fprintf(&html, `<img src="/%d?%s">`, n, map[int]string{1: rule.first, 2: rule.second}[c.visit])
		}
		return page(html.String())
	})
	s.tour(0, "ORIGIN/", "app.har")
	s.wantTraffic("both visits", s.emulated("app.har"), s.sentInAll())
}

func TestClearSiteDataAsInChromium(t *testing.T) {
	s := newSite(t, func(c *call) reply {
		switch c.path {
		case "/":
			return page(`<img src=/own><img src=` + c.other + `/others>`)
		case "/cookies":
			return page(`<img src=/own>`, `Clear-Site-Data: "cookies"`)
		case "/unquoted":
			return page(`<img src=/own>`, `Clear-Site-Data: cache`)
		case "/logout":
			return page(strings.Repeat(" ", 4000)+`<img src=/after>`, `Clear-Site-Data: "cookies", "cache"`, aYear)
		}
		return picture(c.path, 1000*len(c.path), aYear)
	})
	const steps = "ORIGIN/ 0\nORIGIN/cookies 0\nORIGIN/unquoted 0\nORIGIN/logout 0\n"
	s.tour(0, steps, "app.har")
	s.wantTraffic("both visits of a tour", s.emulated("app.har"), s.sentInAll())

	twice := strings.ReplaceAll(steps+steps, " 0", " 0.3")
	s.run(0, "capture", s.prepare(twice, "record", "--tour", "tour.txt", "--home", "home", "--db", "app.db", "--yes", "--headless", "--mobile")...)
	s.wantTraffic("a recording", s.emulated("app.db"), s.sentInAll())
}

func TestThePreflightCacheAsInChromium(t *testing.T) {
	maxAges := map[string]string{"/1": "", "/2": "600", "/3": "0", "/4": "3", "/5": "-1", "/6": "soon"}
	s := newSite(t, only(each(len(maxAges), `<script>fetch("OTHER/N", {headers: {Authorization: "x"}}).then(r => r.text())</script>`), func(c *call) reply {
		r := data("", 0, "Access-Control-Allow-Origin: *", "Access-Control-Allow-Headers: authorization", "Cache-Control: no-store")
		if c.Method == http.MethodOptions && maxAges[c.path] != "" {
			r.headers["Access-Control-Max-Age"] = maxAges[c.path]
		}
		return r
	}))
	s.tour(0, "ORIGIN/", "quick.har")
	predicted := decode[checked](s.engineer, "check quick.har --pause 7s")
	s.tour(0, "ORIGIN/ 6s", "slow.har")
	s.wantTraffic("a visit 7 s later", predicted.Later, s.sent(2))
	if want := int64(1 + 2*len(maxAges) - 1); s.sent(2).RoundTrips != want {
		t.Errorf("%d round trips, want %d: only the answer for 600 s lasts", s.sent(2).RoundTrips, want)
	}
}
