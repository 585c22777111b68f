package addontest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pocketcache/db"
	"pocketcache/internal/dev/addonbuild"
	"pocketcache/internal/dev/nginx"
	"pocketcache/internal/record/studyfile"
)

// planted is in URLs, host names, headers and cookies.
const planted = "zqplantedzq"

const realSite = `expires $lifetime; absolute_redirect off; log_not_found off;
	add_header Set-Cookie "` + planted + `=` + planted + `" always; add_header X-Note ` + planted + ` always;
	location / { root www; try_files $uri @docs; }
	location @docs { root ` + nginx.Docs + `; }
	location = /moved { return 302 /_static/file.png?moved; }
	location = /unkept { expires off; add_header Cache-Control no-store; default_type text/html; return 200 "loaded again on going back"; }
	location = /gone { return 301 /_static/plus.png?gone; }
	location = /stale { expires off; add_header Cache-Control "max-age=1, stale-while-revalidate=600"; return 200 "stale"; }
	location = /api {
		expires off; add_header Access-Control-Allow-Origin * always; add_header Access-Control-Allow-Headers * always;
		add_header ETag '"` + planted + `"'; add_header Vary X-` + planted + `; return 200 "api";
	}`

const awkwardPage = `<!doctype html><link rel=icon href="data:,"><img src=/moved><img src=/gone>
<iframe src="https://frame.other.test/about.html"></iframe><iframe sandbox src=/copyright.html></iframe>`

const awkwardScript = `
const get = async (...request) => (await fetch(...request)).text();
const word = (port) => new Promise((done) => port.onmessage = done);
await Promise.all([word(new Worker("/worker.js")), word(new SharedWorker("/shared.js").port)]);
const getStale = async () => { for (let n = 0; n < 10; n++) await get("/stale?" + n) };
await getStale();
await get("https://` + planted + `.test/api?` + planted + `", {headers: {"X-` + planted + `": "` + planted + `"}});
await get("/api", {method: "POST", body: "` + planted + `"});
await get("/_static/py.png", {headers: {Range: "bytes=0-99"}});
await get("/missing");
await navigator.serviceWorker.register("/service.js");
if (!navigator.serviceWorker.controller) await new Promise((done) => navigator.serviceWorker.oncontrollerchange = done);
await Promise.all([get("/own"), get("/searchindex.js?passed"), get("/_static/jquery.js?ignored")]);
await new Promise((done) => setTimeout(done, 2000));
await getStale();`

func serveRealSite(tb testing.TB) *nginx.Server {
	server := nginx.Serve(tb, realSite)
	server.Put("awkward.html", awkwardPage)
	server.Put("worker.js", `importScripts("/_static/underscore.js?worker"); fetch("/genindex.html").then((r) => r.text()).then(postMessage)`)
	server.Put("shared.js", `onconnect = (e) => fetch("/license.html").then((r) => r.text()).then(() => e.ports[0].postMessage(0))`)
	server.Put("service.js", `importScripts("/_static/underscore.js?service"); onactivate = (e) => e.waitUntil(clients.claim());
		onfetch = (e) => {
			if (e.request.url.endsWith("own")) e.respondWith(new Response("own"));
			if (e.request.url.endsWith("passed")) e.respondWith(fetch(e.request));
		}`)
	return server
}

func TestARealSiteIsRecordedAsItsServerLogsIt(t *testing.T) {
	t.Parallel()
	server := serveRealSite(t)
	v := startWith(t, http.NotFoundHandler(), server.AddressOf)
	v.Joins(studyfile.Study{})
	for _, protocol := range []string{"h2.test", nginx.HTTP1} {
		for _, page := range []string{"index.html", "tutorial/index.html", "library/json.html", "index.html?" + planted, "index.html"} {
			v.Visits("https://docs."+protocol+"/"+page, "")
		}
		v.Visits("https://app."+protocol+"/awkward.html", awkwardScript)
	}
	v.Visits("https://docs.h2.test/unkept", "")
	v.Visits("https://docs.h2.test/about.html", "")
	v.Inside("gBrowser.reload()")
	v.settles(server)
	v.Visits("", "")
	v.Must(v.Back())
	v.settles(server)

	_, records := v.stored()
	sent := v.checkAgainstLog(records, server.Log())
	v.checkKinds(records)
	path := v.Finishes()
	info, exported := read(t, path)
	if len(exported) != len(records) || !info.Coarsened || info.Runs[0].Device != db.Computer || info.Runs[0].Lost() != 0 {
		t.Errorf("the file has %d of %d requests, and says %+v", len(exported), len(records), info)
	}
	t.Logf("after an export's rounding, bytes are off by %+.2f%%", 100*(float64(downloaded(exported))/float64(sent)-1))
	v.checkNothingPlanted(path)
	v.checkUnknownSizes(server)
}

// settles waits until the server and the add-on have heard nothing for a while.
func (v *Volunteer) settles(server *nginx.Server) {
	for before := ""; ; {
		now := fmt.Sprint(len(server.Log()), OnPage[int](v, "await new Promise((done) => setTimeout(done, 700));"+openStore+
			"const state = await store.state(); return state.isBehind ? -Date.now() : state.written"))
		if now == before {
			return
		}
		before = now
	}
}

func downloaded(records []db.Record) (sum int64) {
	for _, r := range records {
		if r.ServedBy == db.SourceNetwork {
			sum += max(r.BodyBytes, 0)
		}
	}
	return sum
}

// checkAgainstLog returns the bytes that the server sent.
func (v *Volunteer) checkAgainstLog(records []db.Record, log []nginx.Hit) (sent int64) {
	type answer struct {
		url    db.ID
		status int64
	}
	recorded := map[answer][]db.Record{}
	for _, r := range records {
		if status := map[db.Source]int64{db.SourceNetwork: r.Status, db.SourceRevalidated: 304}[r.ServedBy]; status != 0 {
			recorded[answer{r.URL, status}] = append(recorded[answer{r.URL, status}], r)
		}
	}
	var urls []string
	for _, hit := range log {
		urls = append(urls, hit.URL)
	}
	ids, kinds, missing := v.idsOf(urls...), map[string]int{}, 0
	for _, hit := range log {
		key := answer{ids[hit.URL], hit.Status}
		sent += hit.Bytes
		kinds[fmt.Sprint(hit.Protocol, " ", hit.Status)]++
		if len(recorded[key]) == 0 {
			key.status = db.Unknown // Firefox has kept the response from its page
		}
		if len(recorded[key]) == 0 {
			missing++
			v.Logf("missing: %+v", hit)
			continue
		}
		r := recorded[key][0]
		recorded[key] = recorded[key][1:]
		if r.Flags&db.Failed != 0 {
			v.Logf("there only as failed, with %d bytes: %+v", r.BodyBytes, hit)
		} else if hit.Status != 304 && math.Abs(float64(r.BodyBytes)-float64(hit.Bytes)) > max(64, 0.01*float64(hit.Bytes)) {
			v.Errorf("%+v is recorded with %d bytes", hit, r.BodyBytes)
		}
	}
	invented := len(slices.Concat(slices.Collect(maps.Values(recorded))...))
	off := float64(downloaded(records))/float64(sent) - 1
	v.Logf("%d of %d requests are there, and %d too many; %d bytes are off by %+.3f%%; %v", len(log)-missing, len(log), invented, sent, 100*off, kinds)
	if 100*(missing+invented) > len(log) || math.Abs(off) > 0.01 {
		v.Error("want 99% of the requests, and the bytes within 1%")
	}
	for _, protocol := range []string{"HTTP/1.1", "HTTP/2.0"} {
		for _, status := range []int{200, 206, 301, 302, 304, 404} {
			if kinds[fmt.Sprint(protocol, " ", status)] == 0 {
				v.Errorf("the server never answered %d over %s", status, protocol)
			}
		}
	}
	return sent
}

func (v *Volunteer) checkKinds(records []db.Record) {
	const app, frame = "https://app.h2.test/", "https://frame.other.test/about.html"
	urls := map[string]func(r, page *db.Record) bool{
		frame: func(r, page *db.Record) bool {
			return r.Flags&db.SubframeDocument != 0 && r.TopSite == page.TopSite && r.FrameSite != r.TopSite
		},
		app + "genindex.html":  func(r, page *db.Record) bool { return r.Type == db.TypeFetch && r.TopSite == page.TopSite },
		app + "_static/py.png": func(r, _ *db.Record) bool { return r.RangeEnd == 99 && r.BodyBytes == 100 },
		"https://docs.h2.test/about.html": func(r, _ *db.Record) bool {
			return r.Flags&db.Reload != 0 && r.ServedBy == db.SourceRevalidated
		},
		"https://docs.h2.test/_static/doctools.js":    func(r, _ *db.Record) bool { return r.ServedBy == db.SourceDiskCache && r.Date == db.Unknown },
		"https://" + planted + ".test/api?" + planted: func(r, _ *db.Record) bool { return r.Type == db.TypePreflight && r.Variant != 0 },
	}
	for n := range 10 { // Firefox gives some refreshes a tab, and others none
		urls[fmt.Sprint(app, "stale?", n)] = func(r, page *db.Record) bool { return r.Flags&db.BackgroundRefresh != 0 && r.TopSite == page.TopSite }
	}
	ids := v.idsOf(append(slices.Collect(maps.Keys(urls)), app+"awkward.html")...)
	page := &records[slices.IndexFunc(records, func(r db.Record) bool { return r.URL == ids[app+"awkward.html"] })]
	for url, isAsExpected := range urls {
		if !slices.ContainsFunc(records, func(r db.Record) bool { return r.URL == ids[url] && isAsExpected(&r, page) }) {
			v.Errorf("no request for %s is as expected", url)
		}
	}
	if !slices.ContainsFunc(records, func(r db.Record) bool { return r.Flags&db.HistoryNavigation != 0 }) {
		v.Error("no request is part of going back")
	}
}

func (v *Volunteer) checkNothingPlanted(exported string) {
	// Firefox compresses what IndexedDB stores, so that is read through its own interface too.
	contents := map[string][]byte{"the storage": []byte(OnPage[string](v, `
		const done = (request) => new Promise((resolve) => request.onsuccess = () => resolve(request.result));
		const all = [{ ...localStorage }];
		for (const { name } of await indexedDB.databases()) {
			const database = await done(indexedDB.open(name));
			for (const store of database.objectStoreNames) all.push(await done(database.transaction(store).objectStore(store).getAll()));
		}
		return JSON.stringify(all)`))}
	file, err := os.Open(exported)
	v.Must(err)
	defer file.Close()
	unpacked, err := gzip.NewReader(file)
	v.Must(err)
	contents[exported], err = io.ReadAll(unpacked)
	v.Must(err)
	v.Must(filepath.WalkDir(filepath.Join(v.Profile(), "storage"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && strings.Contains(path, "moz-extension") {
			contents[path], _ = os.ReadFile(path) // a log may have just gone
		}
		return nil
	}))
	if len(contents) < 3 || len(contents["the storage"]) < 10_000 {
		v.Fatalf("found only %q", slices.Collect(maps.Keys(contents)))
	}
	for name, content := range contents {
		for _, text := range []string{planted, "h2.test", "_static", "nginx", "max-age"} {
			if bytes.Contains(content, []byte(text)) {
				v.Errorf("%s holds %q", name, text)
			}
		}
	}
	if OnPage[bool](v, openStore+`return crypto.subtle.exportKey("raw", await store.key()).then(() => true, () => false)`) {
		v.Error("a script can read the key")
	}
}

// checkUnknownSizes adds an add-on that listens as an ad blocker does, which makes Firefox give every size as 0.
// It also opens a private window, of which nothing may be recorded.
func (v *Volunteer) checkUnknownSizes(server *nginx.Server) {
	v.Presses("Go on recording")
	v.Sees("Recording")
	v.Installs(addonbuild.Files{
		"manifest.json": []byte(`{"manifest_version": 2, "name": "other", "version": "1", "permissions": ["webRequest", "webRequestBlocking", "<all_urls>"],
			"background": {"scripts": ["other.js"]}, "browser_specific_settings": {"gecko": {"id": "other@test"}}}`),
		"other.js": []byte(`browser.webRequest.onHeadersReceived.addListener(({responseHeaders}) =>
			({responseHeaders: [...responseHeaders, {name: "Other", value: "listens"}]}), {urls: ["<all_urls>"]}, ["blocking", "responseHeaders"])`),
	})
	// Its listener takes effect some time after its background page has started.
	v.Visits("https://docs.h2.test/bugs.html", `while (!(await fetch("/_static/py.png?" + Math.random())).headers.has("Other"));`)
	const page, image = "https://blocked.h2.test/about.html", "https://blocked.h2.test/_static/py.png"
	v.Visits(page, `await (await fetch("`+image+`")).blob(); await (await fetch(location.href)).text()`)

	_, err := v.NewTab(true)
	v.Must(err)
	v.Must(v.Open("https://private.h2.test/about.html"))
	v.settles(server)

	ids := v.idsOf(page, image, "https://private.h2.test/about.html")
	_, records := v.stored()
	var got []string
	for _, r := range records {
		if slices.Contains(slices.Collect(maps.Values(ids)), r.URL) {
			got = append(got, fmt.Sprint(r.ServedBy, " ", r.BodyBytes > 0, " ", r.BodyBytes == db.Unknown))
		}
	}
	if want := []string{"network false true", "network true false", "revalidated false true"}; !slices.Equal(got, want) {
		v.Errorf("source, sized and unknown are %q, want %q", got, want)
	}
}
