//go:build long

package apptest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pocketcache/internal/dev/nginx"
)

func TestTheModelAgreesWithARealCacheOfItsSize(t *testing.T) {
	e := newEngineer(t, new(app))
	_, repeat := e.tour("app.har")
	answer := decode[struct {
		Answer         string
		Recommendation struct {
			Size     int64
			PerVisit int64 `json:"download_per_visit"`
		}
		URLs []struct{ Name string } `json:"costliest_urls"`
	}](e, "model --pages app.har --names")
	size := strconv.FormatInt(answer.Recommendation.Size, 10)
	e.wantNear("the model's visit", answer.Recommendation.PerVisit, repeat.Bytes, 0.25)
	e.wantText(answer.Answer+answer.URLs[0].Name, "see 'replay check'", "app.test/photos/*.png?sig=*")

	steps := logIn + strings.Repeat(strings.Replace(visit, "/feed", "/feed 1s", 1)+"https://other.test/login 1s\n", 5)
	_, visits := e.browse(0, strings.Replace(steps, "/feed\n", "/feed 0\n", 1), "record --tour tour.txt --home home --yes --headless --mobile",
		"--disk-cache-size="+size, "--disable-back-forward-cache")
	var truth int64
	for _, visit := range visits[len(visits)-5:] {
		truth += visit.Bytes
	}
	e.wantNear("five visits at "+size, 5*answer.Recommendation.PerVisit, truth, 0.1)
}

func TestAnOldPageThatAsksForAChunkThatIsGone(t *testing.T) {
	t.Parallel()
	e := newDeployer(t, "")
	files := func(hash string) map[string]string {
		return map[string]string{
			"index.html":           head + `<button onclick='import("/lazy.` + hash + `.js")'>Go</button><script src=/main.` + hash + `.js></script><script src=/lib.js></script>`,
			"lazy." + hash + ".js": "//lazy", "main." + hash + ".js": code(hash, 10), "lib.js": code(hash, 20),
		}
	}
	old, build := e.build("old", 30*24*time.Hour, files("1a2b3c4d")), e.build("new", 0, files("9f8e7d6c"))
	breaks := func(user string) bool {
		e.deploy(old)
		e.returns(user, "https://app.test/")
		e.deploy(build)
		e.returns(user, "https://app.test/\nclick button")
		return slices.ContainsFunc(e.server.Log(), func(hit nginx.Hit) bool { return hit.Status == 404 })
	}
	for har, folder := range map[string]string{"old.har": old, "new.har": build} {
		e.deploy(folder)
		e.browse(0, "https://app.test/", "tour tour.txt --out "+har)
	}
	risks := e.releaseOf("new.har", "old.har").Risks
	if len(risks) != 2 || risks[0].Kind != "stale_entry_point" || risks[1].Kind != "mixed_builds" || !breaks("ann") {
		t.Fatalf("the risks are %+v", risks)
	}
	text, _ := e.run(0, "replay", "check", "old.har")
	e.wantText(text, "the app goes blank", "72 hours now")
	e.wantNoText(text, "Nothing to fix")
	e.serveBuilds(risks[0].ServerLines)
	if breaks("bob") {
		t.Error("the fix does not help")
	}
}

func TestABrowserTakesTheDifferenceThatWasPromised(t *testing.T) {
	t.Parallel()
	e := newDeployer(t, fmt.Sprintf(withDictionaries, "/main.*.js"))
	e.flags = []string{dictionaryFlag}
	files := func(name, word string) map[string]string {
		shows := `document.write("<button id=` + word + `>Go</button>");`
		return map[string]string{"index.html": head + "<body><script src=/" + name + "></script>", name: code("main", 3000) + shows}
	}
	old, build := e.build("old", time.Hour, files("main.1a2b3c4d.js", "old")), e.build("new", 0, files("main.9f8e7d6c.js", "new"))
	e.addDifference(old+"/main.1a2b3c4d.js", build+"/main.9f8e7d6c.js")
	if releases, _ := e.ships("app", "https://app.test/ 1s\nclick button", old, build); releases[0].Bytes > 1000 {
		t.Errorf("%+v", releases[0])
	}

	// A tour that meets both builds sees the difference arrive.
	e.build("new", 0, map[string]string{"old.html": files("main.1a2b3c4d.js", "old")["index.html"], "main.1a2b3c4d.js": files("a", "old")["a"]})
	e.opening = "/old.html"
	_, visits := e.browse(0, "https://app.test/old.html 1s\nhttps://app.test/\nclick #new", "tour tour.txt --out both.har")
	c := decode[checked](e, "check both.har")
	e.wantTraffic("the first visit", c.First, visits[0])
	e.wantTraffic("the repeat visit", c.Repeat, visits[1])
	if !strings.Contains(e.read("both.har"), `"dcz"`) || len(c.Fixes) > 0 {
		t.Errorf("no difference came, or there are fixes: %v", c.Fixes)
	}
}

func TestAWorkerThatKeepsTheOldBuild(t *testing.T) {
	t.Parallel()
	e := newDeployer(t, goodHeaders)
	const steps = "https://app.test/ 1s\nreload"
	files := func(hash string) map[string]string {
		return map[string]string{
			"index.html": head + `<script src=/assets/main.` + hash + `.js></script><script>navigator.serviceWorker.register("/sw.js")</script>`,
			"sw.js": `onfetch = e => e.respondWith(caches.open("v1").then(async c =>
				await c.match(e.request) || (await c.add(e.request.url), c.match(e.request))))`,
			"assets/main." + hash + ".js": code(hash, 500),
		}
	}
	releases, _ := e.ships("app", steps, e.build("old", time.Hour, files("1a2b3c4d")), e.build("new", 0, files("9f8e7d6c")))
	alone := decode[struct{ Risks []risk }](e, "check app0.har").Risks
	if r := releases[0]; len(r.Risks) != 1 || r.Risks[0].Kind != "stale_worker" || r.Bytes > 1000 || len(alone) != 1 {
		t.Errorf("%+v, and from one tour %+v", r, alone)
	}
}
