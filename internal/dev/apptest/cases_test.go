package apptest

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
)

// A habit is something that real apps do, in an app that does nothing else.
type habit struct {
	name, steps string // the steps follow the front page
	answer      func(*call) reply
	// fixes are each one's kind and any set_headers, in their order.
	fixes []string
	says  []string
}

// only is an app with a page and one other file, or several alike.
func only(html string, file func(*call) reply) func(*call) reply {
	return func(c *call) reply {
		if c.path == "/" || c.path == "/inside" {
			return page(strings.NewReplacer("OTHER", c.other, "SERIAL", c.choose(fmt.Sprint(c.serial), "0")).Replace(html))
		}
		return file(c)
	}
}

func always(r reply) func(*call) reply { return func(*call) reply { return r } }

// lacksValidator is a file that is fixed by adding these headers.
func lacksValidator(r func(lines ...string) reply, faulty, fixed string) func(*call) reply {
	return func(c *call) reply { return r(c.choose(faulty, fixed), c.choose("", `ETag: "1"`)) }
}

func sized(kind func(string, int, ...string) reply, size int) func(...string) reply {
	return func(lines ...string) reply { return kind("", size, lines...) }
}

const registers = `<script>navigator.serviceWorker.register("/sw.js")</script>`

var habits = []habit{
	{
		name: "etag-never-matches", fixes: []string{"ignored_validator"}, says: []string{"compressing front end"},
		answer: only(`<script src=/app.js></script>`, func(c *call) reply {
			r := script("", 200_000, "Cache-Control: no-cache", `ETag: "v7-gzip"`, "Content-Encoding: gzip")
			var packed bytes.Buffer
			packer := gzip.NewWriter(&packed)
			_, _ = packer.Write([]byte(r.body)) // a buffer takes all
			_ = packer.Close()
			r.body, r.ignoresValidator = packed.String(), !c.isFixed
			return r
		}),
	},
	{
		name: "clear-site-data", fixes: []string{"clear_site_data"},
		answer: func(c *call) reply {
			if c.path == "/" {
				return page(`<script src=/app.3f9a1c2e.js></script>`, c.choose(`Clear-Site-Data: "cache"`, ""))
			}
			return script("", 300_000, aYear)
		},
	},
	{
		name: "no-vary-search", says: []string{"Nothing to fix"},
		answer: only(`<img src="/hero.svg?from=SERIAL">`, always(picture("", 40_000, aYear, `No-Vary-Search: params=("from")`))),
	},
	{
		name: "stale-while-revalidate", fixes: []string{"no_validator"}, says: []string{"in the background"},
		answer: only(`<script src=/app.js></script>`, lacksValidator(sized(script, 40_000),
			"Cache-Control: max-age=0, stale-while-revalidate=86400", "Cache-Control: max-age=0, stale-while-revalidate=86400")),
	},
	{
		name: "worker-before-start", steps: "start\nORIGIN/inside", says: []string{"First visit 244 KiB"},
		answer: only(`<script src=/app.js></script>`+registers, func(c *call) reply {
			if c.path == "/sw.js" {
				return script(`oninstall = e => e.waitUntil(caches.open("c").then(c => c.add("/app.js")))
					onfetch = e => e.respondWith(caches.match(e.request).then(hit => hit || fetch(e.request)))`, 0, "Cache-Control: no-cache", `ETag: "s"`)
			}
			return script("", 250_000, aYear)
		}),
	},
	{
		name: "pointer-button", steps: "click #menu", fixes: []string{"no_store"},
		answer: only("<button id=menu onpointerdown='event.isTrusted && event.pointerType == `touch` && (new Image().src = `/menu.svg`)'>Menu</button>",
			lacksValidator(sized(picture, 50_000), "Cache-Control: no-store", "Cache-Control: no-cache")),
	},
	{
		name: "timestamped-fetch", fixes: []string{"changing_url"}, says: []string{"adds the time", "refuses the cache"},
		answer: func(c *call) reply {
			if c.path == "/" {
				return page(`<script>fetch(` + c.choose(`"/api/settings?" + Date.now(), {cache: "no-store"}`, `"/api/settings", {cache: "no-cache"}`) + `).then(r => r.json())</script>`)
			}
			return data("", 140_000, `ETag: "s1"`)
		},
	},
	{
		name: "weak-etag-range", fixes: []string{"weak_validator"},
		answer: only(`<script>fetch("/tiles.bin", {headers: {Range: "bytes=0-400001"}}).then(r => r.blob())</script>`, func(c *call) reply {
			return data("", 400_000, "Cache-Control: max-age=86400", c.choose(`ETag: W/"t1"`, `ETag: "t1"`),
				"Content-Range: bytes 0-400001/9000000").withStatus(http.StatusPartialContent)
		}),
	},
	{
		name: "same-file-twice", fixes: []string{"duplicate"},
		answer: func(c *call) reply {
			if c.path == "/" {
				return page(`<script src=/chunk.91be44d0.js></script>` + c.choose(`<script src="/chunk.91be44d0.js?build=7"></script>`, ""))
			}
			return script("", 150_000, aYear)
		},
	},
	{
		name: "precache-twice", fixes: []string{"cache_refused"}, says: []string{"The service worker downloads it again"},
		answer: only(`<script src=/app.5d20c7aa.js></script>`+registers, func(c *call) reply {
			if c.path == "/sw.js" {
				return script(`oninstall = e => e.waitUntil(caches.open("c").then(c => c.add(new Request("/app.5d20c7aa.js"`+
					c.choose(`, {cache: "reload"}`, "")+`))))`, 0, "Cache-Control: no-cache", `ETag: "s"`)
			}
			return script("", 250_000, aYear)
		}),
	},
	{
		name: "uncached-redirect", fixes: []string{"redirect"}, says: []string{"6 round trips"},
		answer: func(c *call) reply {
			switch n, isPerson := strings.CutPrefix(c.path, "/people/"); {
			case c.path == "/":
				return page(each(6, c.choose(`<img src=/people/N>`, `<img src=/files/N>`)))
			case isPerson:
				return respond("", "Location: /files/"+n).withStatus(http.StatusFound)
			}
			return picture(c.path, 9000, aYear)
		},
	},
	{
		name: "preflight", fixes: []string{"no_store", "preflight Access-Control-Max-Age=7200"}, says: []string{"private, no-cache", "5 round trips"},
		answer: only(each(5, `<script>fetch("OTHER/api/N", {headers: {Authorization: "x"}})</script>`), func(c *call) reply {
			const origins, names = "Access-Control-Allow-Origin: *", "Access-Control-Allow-Headers: authorization"
			if c.Method == http.MethodOptions {
				return respond("", origins, names).withStatus(http.StatusNoContent)
			}
			return data(c.path, 30_000, origins, c.choose("Cache-Control: no-store", "Cache-Control: private, no-cache"), c.choose("", `ETag: "1"`))
		}),
	},
	{
		name: "vary-cookie", fixes: []string{"vary"}, says: []string{"Stop the cookie from changing", "Leave `Vary` as it is"},
		answer: func(c *call) reply {
			if c.path == "/" {
				return page(`<img src=/me/avatar.svg>`, "Set-Cookie: seen="+c.choose(fmt.Sprint(c.serial), "1"))
			}
			return picture("", 50_000, "Cache-Control: max-age=86400", "Vary: Cookie")
		},
	},
	{
		name: "font-preload", fixes: []string{"unusable_preload"}, says: []string{"Add `crossorigin`"},
		answer: func(c *call) reply {
			if c.path == "/" {
				return page(fmt.Sprintf(`<link rel=preload as=font %s href=%s/text.woff2><style>@font-face {font-family: t; src: url(%[2]s/text.woff2)}</style>
					<p style="font-family: t">Text`, c.choose("", "crossorigin"), c.other))
			}
			return data("", 90_000, aYear, "Vary: Origin", "Access-Control-Allow-Origin: "+c.Header.Get("Origin"))
		},
	},
	{
		name: "private-image", fixes: []string{"no_store"}, says: []string{"117 KiB", "may be meant", "private, no-cache", "read the device's cache"},
		answer: only(`<img src=/account/passport.svg>`, lacksValidator(sized(picture, 120_000), "Cache-Control: private, no-store", "Cache-Control: private, no-cache")),
	},
	{
		name: "signed-with-id", fixes: []string{"changing_url"}, says: []string{"signature changes (`sig`)"},
		answer: only(each(3, `<img src="/picture?id=N&sig=NSERIALab34cd56ef">`), func(c *call) reply { return picture(c.FormValue("id"), 50_000, aYear) }),
	},
	{
		name: "not-ours-to-rename", fixes: []string{"short_lifetime Cache-Control=max-age=31536000, immutable"},
		says: []string{"/main.7c1e09ab.js It is sent", "An entry point", "which you can't change: - Its lifetime is only 15m"},
		answer: only(`<script src=/remoteEntry.js></script><script src=OTHER/tag.js></script><script src=/main.7c1e09ab.js></script>`, func(c *call) reply {
			return script("//"+c.path, 30_000, `ETag: "e"`, "Cache-Control: "+cmp.Or(map[string]string{"/tag.js": "max-age=900"}[c.path], "no-cache"))
		}),
	},
	{
		name: "pragma", fixes: []string{"contradictory_headers Pragma=null"},
		answer: only(`<img src=/avatar.svg>`, always(picture("", 60_000, "Cache-Control: private, max-age=86400", "Pragma: no-cache"))),
	},
	{
		name: "bare-number", fixes: []string{"malformed_header Cache-Control=max-age=3600"},
		answer: only(`<img src=/photo.svg>`, always(picture("", 60_000, "Cache-Control: 3600", `ETag: "p"`))),
	},
	{
		name: "age-past-lifetime", fixes: []string{"arrives_stale Age=null"}, says: []string{"It arrives stale"},
		answer: only(`<script src=/lib.js></script>`, always(script("", 60_000, "Cache-Control: max-age=3600, s-maxage=604800", "Age: 90000", `ETag: "l"`))),
	},
	{
		name: "typed-word", steps: "type #user admin\nstart\nORIGIN/inside", fixes: []string{"no_store Cache-Control=no-cache"}, says: []string{"/static/admin/core.js"},
		answer: only(`<input id=user><script src=/static/admin/core.js></script>`, always(script("", 30_000, "Cache-Control: no-store", `ETag: "c"`))),
	},
}

// each repeats a text with N counting from 1.
func each(times int, text string) (all string) {
	for n := range times {
		all += strings.ReplaceAll(text, "N", fmt.Sprint(n+1))
	}
	return all
}

func (f fix) String() string {
	words := []string{f.Kind}
	for name, value := range f.SetHeaders {
		words = append(words, name+"="+*cmp.Or(value, new("null")))
	}
	slices.Sort(words[1:])
	return strings.Join(words, " ")
}

func TestEachHabitIsMeasuredAndItsFixSavesWhatWasSaid(t *testing.T) {
	t.Parallel()
	for _, h := range habits {
		t.Run(h.name, func(t *testing.T) {
			s, steps := newSite(t, h.answer), "ORIGIN/\n"+h.steps
			if strings.Contains(steps, "/inside") {
				s.firstPage = "/inside"
			}
			s.tour(0, steps, "app.har")
			c := decode[checked](s.engineer, "check app.har")
			s.wantTraffic("the first visit", c.First, s.sent(1))
			s.wantTraffic("the repeat visit", c.Repeat, s.sent(2))
			s.wantAccounted(c)
			if fmt.Sprint(c.Fixes) != fmt.Sprint(h.fixes) {
				t.Fatalf("the fixes are %v, want %v", c.Fixes, h.fixes)
			}
			text, _ := s.run(0, "replay", "check", "app.har")
			s.wantText(text, h.says...)
			if h.fixes == nil {
				return
			}
			s.wantNoText(text, "Nothing to fix")

			firstBefore, repeatBefore := s.sentEachTime(1), s.sentEachTime(2)
			s.follow(c.Fixes)
			s.tour(0, steps, "fixed.har")
			first, repeat := s.sentEachTime(1), s.sentEachTime(2)
			for _, f := range c.Fixes {
				first.add(f.First)
				repeat.add(f.traffic)
			}
			s.wantTraffic("the fixed first visit and the savings", first, firstBefore)
			s.wantTraffic("the fixed repeat visit and the savings", repeat, repeatBefore)
		})
	}
}

func (e *engineer) wantAccounted(c checked) {
	e.Helper()
	var sum traffic
	for _, account := range c.Accounts {
		sum.add(account.traffic)
		if account.Cause == "unknown" {
			e.Errorf("%+v has no cause", account.traffic)
		}
	}
	if sum != c.Repeat {
		e.Errorf("the accounts %+v are not the repeat visit's %+v", c.Accounts, c.Repeat)
	}
}

func TestWorkboxKeepsOnlyWhatTheTourSawItKeep(t *testing.T) {
	s := newSite(t, only(`<img src=/kept.svg><img src=/also-kept.svg><img src=/passed.svg>`+registers, func(c *call) reply {
		if c.path == "/sw.js" {
			return script(`oninstall = e => e.waitUntil(caches.open("c").then(c => c.addAll(["/kept.svg", "/also-kept.svg"])))
				onfetch = e => e.respondWith(caches.match(e.request).then(hit => hit || fetch(e.request)))`, 20_000, "Cache-Control: no-cache")
		}
		return picture(c.path, 151_000, "Cache-Control: no-store")
	}))
	s.tour(0, "ORIGIN/ 3s", "app.har") // long enough for the browser to look for a new worker
	c := decode[checked](s.engineer, "check app.har --client workbox")
	s.wantTraffic("the first visit", c.First, s.sent(1))
	s.wantTraffic("the repeat visit", c.Repeat, s.sent(2))
	if limited := decode[checked](s.engineer, "check app.har --client workbox --max-entries 1"); limited.Repeat.Bytes < c.Repeat.Bytes+151_000 {
		t.Errorf("a worker with room for one of its two files downloads %+v, against %+v", limited.Repeat, c.Repeat)
	}
}
