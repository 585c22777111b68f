//go:build unix

package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"pocketcache/db"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/testsite"
)

const (
	siteA = "http://a.localhost"
	siteB = "http://b.localhost"
	siteC = "http://c.localhost"

	lasting   = "&h=Cache-Control:max-age=600"
	validated = "&h=Cache-Control:no-cache&h=ETag:%22v1%22&h=Last-Modified:Mon,+02+Jan+2006+15:04:05+GMT"
)

func (v *volunteer) firstHit(url string) testsite.Hit {
	v.Helper()
	log := v.site.Log()
	i := slices.IndexFunc(log, func(hit testsite.Hit) bool { return hit.URL == url })
	if i < 0 {
		v.Fatalf("the server never saw %s", url)
	}
	return log[i]
}

// nth returns one of a URL's records, of which there must be the given number.
func (v *volunteer) nth(stored recording, url string, n, of int) db.Record {
	v.Helper()
	records := stored.of(url)
	if len(records) != of {
		v.Fatalf("%s is stored %d times, want %d", url, len(records), of)
	}
	return records[n]
}

func TestSizesSourcesAndHeaders(t *testing.T) {
	t.Parallel()
	const (
		plain       = siteA + "/plain.js?size=5000" + lasting
		zipped      = siteA + "/gzip.js?size=9000&gzip" + lasting
		chunked     = siteA + "/chunked.js?size=7500&chunked" + lasting
		oneChunk    = siteA + "/one.js?size=900&gzip&chunked" + lasting
		manyChunks  = siteA + "/many.js?size=90000&gzip&chunked" + lasting
		afterLoad   = siteA + "/late.js?size=900&gzip&chunked"
		revalidated = siteA + "/etag.js?size=800" + validated
		stale       = siteA + "/swr.js?size=70&h=Cache-Control:max-age=1,stale-while-revalidate=600&h=Age:5"
		varied      = siteA + "/vary?size=10&h=Vary:X-Kind&h=Cache-Control:no-store"
		forced      = siteA + "/forced?size=10" + lasting
		ranged      = siteA + "/range?size=5000"
		cut         = siteA + "/cut?size=5000&cut=100"
		posted      = siteA + "/post?status=404&size=33"
	)
	v := newVolunteer(t)
	page := noIcon
	for _, url := range []string{plain, zipped, chunked, oneChunk, manyChunks, revalidated} {
		page += fmt.Sprintf("<script src=%q></script>", url)
	}
	v.site.Put("/page.html", page)
	began := time.Now()
	p := v.record()
	tab := p.open(siteA + "/page.html#fragment")
	// The reload's 304 has no timing entry, and takes its size from this page's. A compressed body has those read once all are there.
	v.fetch(tab, afterLoad)
	// A page that is left at once takes its timing entries with it, and its sizes are then not exact.
	p.waitFor("the first load", func() bool {
		stored := v.recording()
		return !slices.ContainsFunc([]string{zipped, chunked, oneChunk, manyChunks, afterLoad}, func(url string) bool { return len(stored.of(url)) == 0 })
	})
	must(t, tab.Do(v.patience(), chromedp.Reload()))
	p.waitFor("the reload", func() bool { return len(v.recording().of(revalidated)) == 2 })
	v.fetch(tab, plain, zipped, chunked, revalidated, stale)
	v.script(tab, fmt.Sprintf(`const get = (url, options) => fetch(url, options).then(r => r.text())
		for (const kind of ["x", "y", "x"]) await get(%q, {headers: {"X-Kind": kind}})
		await get(%q, {cache: "reload"})
		await get(%q, {headers: {Range: "bytes=100-299"}})
		await get(%q).catch(() => {})
		await get(%q, {method: "POST", body: "text"})
		document.head.append(Object.assign(document.createElement("script"), {src: %q}))`, varied, forced, ranged, cut, posted, stale))
	p.waitFor("the background refresh", func() bool { return len(v.recording().of(stale)) == 3 })
	p.interrupt()

	stored := v.recording()
	sent := func(url string) int64 { return int64(v.firstHit(url).Bytes) }
	type load struct {
		source db.Source
		bytes  int64
	}
	const network, memory, disk, same = db.SourceNetwork, db.SourceMemoryCache, db.SourceDiskCache, db.SourceRevalidated
	for url, want := range map[string][]load{
		plain:       {{network, 5000}, {memory, 5000}, {disk, 5000}},
		zipped:      {{network, sent(zipped)}, {memory, sent(zipped)}, {disk, sent(zipped)}},
		chunked:     {{network, 7500}, {memory, 7500}, {disk, 7500}},
		oneChunk:    {{network, sent(oneChunk)}, {memory, sent(oneChunk)}},
		manyChunks:  {{network, sent(manyChunks)}, {memory, sent(manyChunks)}},
		revalidated: {{network, 800}, {same, 800}, {same, 800}},
		ranged:      {{network, 200}},
		posted:      {{network, 33}},
	} {
		var got []load
		for _, r := range stored.of(url) {
			got = append(got, load{r.ServedBy, r.BodyBytes})
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", url, got, want)
		}
	}

	check := func(what string, r db.Record, ok bool) {
		t.Helper()
		if !ok {
			t.Errorf("%s: %+v", what, r)
		}
	}
	r := v.nth(stored, plain, 0, 3)
	check("an ordinary request", r, r.Method == db.MethodGet && r.Type == db.TypeScript && r.Status == 200 && r.Flags == db.HasQuery &&
		r.MaxAge == 600 && r.URLLength == int64(len(plain)) && r.HeaderBytes > 100 && r.Variant == 0 && r.Host == stored.Place(siteA).Host)
	check("its times", r, r.Start > began.UnixMicro() && r.Start < time.Now().UnixMicro() && r.Date >= began.Unix() &&
		r.Connect >= 0 && r.FirstByte > 0 && r.Total >= r.FirstByte)
	r = v.nth(stored, siteA+"/page.html", 1, 2)
	check("a reloaded page", r, r.Flags == db.MainFrameDocument|db.Reload && r.RequestMaxAge == 0 && r.BodyBytes == int64(len(page)))
	r = v.nth(stored, plain, 1, 3)
	check("part of a reload", r, r.Flags&db.Reload != 0)
	r = v.nth(stored, revalidated, 2, 3)
	check("a revalidation has merged headers, and none of the cache's own", r, r.LastModified == 1136214245 && r.Flags&db.Reload == 0 &&
		r.Directives == db.NoCache|db.HasETag|db.HasLastModified && r.RequestMaxAge == db.Unknown && r.Validator == stored.Validator(`"v1"`))
	r = v.nth(stored, varied, 0, 3)
	check("variants", r, r.Variant != 0 && r.Variant != stored.of(varied)[1].Variant && r.Variant == stored.of(varied)[2].Variant)
	r = v.nth(stored, forced, 0, 1)
	check("a forced fetch", r, r.Directives&db.RequestNoCache != 0)
	r = v.nth(stored, ranged, 0, 1)
	check("a range", r, r.Status == 206 && r.RangeStart == 100 && r.RangeEnd == 299 && r.RangeTotal == 5000 && r.Directives&db.RequestRange != 0)
	r = v.nth(stored, cut, 0, 1)
	check("a body cut short", r, r.Flags&db.Failed != 0)
	r = v.nth(stored, posted, 0, 1)
	check("a POST", r, r.Method == db.MethodPost && r.Status == 404 && r.Flags&db.Failed == 0)
	r = v.nth(stored, stale, 2, 3)
	check("a background refresh", r, r.Flags&db.BackgroundRefresh != 0 && stored.of(stale)[1].Flags&db.BackgroundRefresh == 0)
	if run := stored.Runs[0]; len(stored.Runs) != 1 || !run.Finished || run.Lost() != 0 || !strings.Contains(run.Browser, "/") {
		t.Errorf("runs: %+v", stored.Runs)
	}
}

func TestEveryContextIsRecordedUnderItsSites(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	const hop = siteB + "/hop?status=302&to=" + siteC + "/landed.html"
	const imageHop = siteC + "/hop?to=" + siteB + "/image.png"
	v.site.Put("/top.html", noIcon+`<img src="`+imageHop+`"><iframe src="http://www.b.localhost/frame.html"></iframe>
		<iframe sandbox=allow-scripts src=/sandbox.html></iframe><iframe srcdoc="<script src=/srcdoc.js></script>"></iframe>`)
	v.site.Put("/frame.html", `<script src=/framed.js></script><iframe src="`+siteC+`/nested.html"></iframe>
		<script>new Worker("/worker.js"); shared = new SharedWorker("/shared.js"); navigator.serviceWorker.register("/sw/service.js")</script>`)
	v.site.Put("/nested.html", `<script src=/nested.js></script>`)
	v.site.Put("/sandbox.html", `<script src=/sandboxed.js></script>`)
	v.site.Put("/popup.html", noIcon+`<script src=/popup.js></script>`)
	v.site.Put("/landed.html", noIcon)
	for _, worker := range []string{"worker", "shared", "sw/service"} {
		v.site.Put("/"+worker+".js", `fetch("/from-`+worker+`").then(r => r.text())`)
	}
	p := v.recordWith(append(v.headless(), "--disable-back-forward-cache"))
	tab := p.open(siteA + "/top.html")
	v.script(tab, `open("`+siteC+`/popup.html", "", "popup")`)
	const frame = "http://www.b.localhost"
	for _, url := range []string{frame + "/from-worker", frame + "/from-shared", frame + "/from-sw/service", siteC + "/popup.js"} {
		if !p.mayMiss(url) {
			p.waitToStore(url)
		}
	}
	second := p.open(siteA + "/?h=Content-Type:text/html&h=Cache-Control:no-store")
	v.script(second, `setTimeout(() => location = "`+hop+`")`)
	p.waitToStore(siteC + "/landed.html")
	must(t, second.Do(v.patience(), chromedp.NavigateBack()))
	p.interrupt()

	stored := v.recording()
	const placing = db.MainFrameDocument | db.SubframeDocument | db.CrossSiteStart | db.OpaqueSite | db.Failed
	for url, want := range map[string]struct {
		top, frame string
		flags      db.Flags
	}{
		siteA + "/top.html":        {siteA, siteA, db.MainFrameDocument},
		imageHop:                   {siteA, siteA, 0},
		siteB + "/image.png":       {siteA, siteA, 0},
		frame + "/frame.html":      {siteA, siteB, db.SubframeDocument},
		frame + "/framed.js":       {siteA, siteB, 0},
		siteC + "/nested.html":     {siteA, siteC, db.SubframeDocument},
		siteC + "/nested.js":       {siteA, siteC, 0},
		siteA + "/sandbox.html":    {siteA, siteA, db.SubframeDocument},
		siteA + "/sandboxed.js":    {siteA, siteA, db.OpaqueSite},
		siteA + "/srcdoc.js":       {siteA, siteA, 0},
		frame + "/worker.js":       {siteA, siteB, 0},
		frame + "/from-worker":     {siteA, siteB, 0},
		frame + "/shared.js":       {siteA, siteB, 0},
		frame + "/from-shared":     {siteA, siteB, 0},
		frame + "/sw/service.js":   {siteA, siteB, 0},
		frame + "/from-sw/service": {siteA, siteB, 0},
		siteC + "/popup.html":      {siteC, siteC, db.MainFrameDocument | db.CrossSiteStart},
		siteC + "/popup.js":        {siteC, siteC, 0},
		hop:                        {siteB, siteB, db.MainFrameDocument | db.CrossSiteStart},
		siteC + "/landed.html":     {siteC, siteC, db.MainFrameDocument | db.CrossSiteStart},
	} {
		if p.mayMiss(url) {
			continue
		}
		records := stored.of(url)
		if len(records) != 1 {
			t.Errorf("%s is stored %d times", url, len(records))
			continue
		}
		r, hit := records[0], v.firstHit(url)
		if r.TopSite != stored.Place(want.top).Site || r.FrameSite != stored.Place(want.frame).Site || r.Flags&placing != want.flags {
			t.Errorf("%s: want %v, got %+v", url, want, r)
		}
		if r.Status != int64(hit.Status) || r.BodyBytes != int64(hit.Bytes) || r.ServedBy != db.SourceNetwork {
			t.Errorf("%s: the server sent %d and %d bytes, got %+v", url, hit.Status, hit.Bytes, r)
		}
	}
	if r := v.nth(stored, siteA+"/?h=Content-Type:text/html&h=Cache-Control:no-store", 1, 2); r.Flags&db.HistoryNavigation == 0 {
		t.Errorf("going back: %+v", r)
	}
	if recorded, logged := v.compareWithLog(stored); recorded != logged && !p.mayMiss("shared") {
		t.Errorf("recorded %d of %d requests", recorded, logged)
	}
}

// mayMiss reports whether the recorder has said that an older browser can't tell all about a shared worker's URL.
func (p *process) mayMiss(url string) bool {
	said := p.screen.String()
	return strings.Contains(url, "shared") && strings.Contains(said, "may start a shared worker before it is watched") ||
		strings.HasSuffix(url, "/shared.js") && strings.Contains(said, "may give no size for a shared worker's script")
}

// compareWithLog counts the server's requests that are stored, and fails on any that is stored too often.
func (v *volunteer) compareWithLog(stored recording) (recorded, logged int) {
	v.Helper()
	hits := map[string]int{}
	for _, hit := range v.site.Log() {
		hits[hit.URL]++
	}
	for url, want := range hits {
		got, unanswered := 0, 0 // one that was cancelled early may or may not have reached the server
		for _, r := range stored.of(url) {
			switch r.ServedBy {
			case db.SourceNetwork, db.SourceRevalidated:
				got++
			case db.SourceUnknown:
				unanswered++
			}
		}
		if got > want {
			v.Errorf("%s is stored %d times, but the server saw it %d times", url, got, want)
		}
		got += unanswered
		if got < want {
			v.Logf("not seen: %d of %d requests for %s", want-got, want, url)
		}
		recorded, logged = recorded+min(got, want), logged+want
	}
	return recorded, logged
}

func TestMobile(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	v.site.Put("/m.html", noIcon+`<meta name=viewport content="width=device-width"><script>new Worker("/worker.js")</script>`)
	v.site.Put("/worker.js", `fetch("/from-worker")`)
	p := v.record("--mobile", "--open", siteA+"/m.html")
	v.waitForServer("/from-worker")
	if width := chromiumtest.Evaluate[int](t, p.open(siteB+"/m.html"), "innerWidth"); width != 360 {
		t.Errorf("the page is %d pixels wide", width)
	}
	p.interrupt()
	for _, hit := range v.site.Log() {
		v.wantText(hit.Header.Get("User-Agent"), "Android", "Mobile")
	}
	v.wantText(v.firstHit(siteA+"/m.html").Header.Get("Sec-CH-UA-Mobile"), "?1")
	if !v.recording().Runs[0].Mobile {
		t.Error("the run is not marked as mobile")
	}
}
