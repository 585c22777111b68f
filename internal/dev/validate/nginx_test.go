package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pocketcache/capture"
	"pocketcache/db"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/nginx"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/home"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/sizing"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// A siteVisitor tours the real site with one profile.
type siteVisitor struct {
	*testing.T
	server *nginx.Server
	home   home.Home
	tour   string
}

// The page of workers holds its load event until each has run, and then the tour gives sizes a moment to be read.
const workersPage = `<!doctype html><link rel=icon href="data:,"><body><script>
const gate = document.body.appendChild(document.createElement("iframe")).contentDocument
gate.open()
const word = port => new Promise(done => port.onmessage = done)
Promise.all([word(new Worker("/worker.js")), word(new SharedWorker("/shared.js").port),
	navigator.serviceWorker.register("/service.js", {scope: "/none/"}),
	fetch("/searchindex.js").then(r => r.text())]).then(() => gate.close())
</script>`

func newSiteVisitor(t *testing.T) *siteVisitor {
	v := &siteVisitor{T: t, server: nginx.Start(t), home: home.Home(chromiumtest.TempDir(t)), tour: filepath.Join(t.TempDir(), "tour.txt")}
	library, err := os.ReadFile(nginx.Docs + "/_static/underscore.js")
	must(t, err)
	v.server.Put("workers.html", workersPage)
	for name, work := range map[string]string{
		"worker": `fetch("/_static/glossary.json").then(r => r.text()).then(() => postMessage(0))`,
		"shared": `onconnect = e => e.ports[0].postMessage(0)`, "service": "",
	} {
		v.server.Put(name+".js", fmt.Sprintf("%s;\nimportScripts('/%s-import.js'); %s", library, name, work))
		v.server.Put(name+"-import.js", string(library))
	}
	var tour strings.Builder
	for _, protocol := range []string{"h2.test", nginx.HTTP1} {
		fmt.Fprintf(&tour, "https://whole.%s/workers.html 2\n", protocol)
		for _, page := range []string{"index.html", "tutorial/index.html", "library/json.html", "index.html"} {
			fmt.Fprintf(&tour, "https://whole.%[1]s/%[2]s 0.1\nhttps://split.other-%[1]s/%[2]s 0.1\n", protocol, page)
		}
	}
	tour.WriteString("https://whole.h2.test/index.html 1\n")
	must(t, os.WriteFile(v.tour, []byte(tour.String()), 0o600))
	return v
}

// record returns the path of a new recording, and its requests as replay orders them.
func (v *siteVisitor) record(name string) (string, []db.Record) {
	path := filepath.Join(string(v.home), name)
	status, err := capture.Record(v.Context(), capture.Options{
		Home: string(v.home), Recording: path, BrowserPath: chromiumtest.Path(v), BrowserFlags: v.server.Flags(),
		Headless: true, Tour: v.tour, Consent: func() error { return nil },
	})
	must(v, err)
	if status.Lost != 0 {
		v.Errorf("%d lost", status.Lost)
	}
	file, err := db.Open(path)
	must(v, err)
	defer file.Close()
	var records []db.Record
	must(v, file.Each(func(e *db.Entry) error {
		records = append(records, e.Record)
		return nil
	}))
	slices.SortStableFunc(records, func(a, b db.Record) int { return cmp.Compare(a.Start, b.Start) })
	return path, records
}

func (v *siteVisitor) load(path string) *trace.Trace {
	input, err := trace.Open(v.Context(), []string{path}, trace.Options{})
	must(v, err)
	defer input.Close()
	loaded, err := input.LoadAll(v.Context())
	must(v, err)
	return loaded
}

// A servedURL is what the log says of one.
type servedURL struct {
	url      string
	bytes    int64
	outcomes Outcomes
}

func (v *siteVisitor) served() map[db.ID]*servedURL {
	key, err := v.home.Key()
	must(v, err)
	hasher, byURL, protocols := anon.New(key), map[db.ID]*servedURL{}, map[string]bool{}
	for _, hit := range v.server.Log() {
		id := hasher.URL(hit.URL)
		if byURL[id] == nil {
			byURL[id] = &servedURL{url: hit.URL, bytes: hit.Bytes}
		}
		byURL[id].outcomes = append(byURL[id].outcomes, map[int64]httpcache.Outcome{304: httpcache.Revalidate}[hit.Status])
		protocols[hit.Protocol] = true
	}
	if !protocols["HTTP/1.1"] || !protocols["HTTP/2.0"] || len(byURL) < 80 {
		v.Fatalf("the server saw %d URLs, over %v", len(byURL), protocols)
	}
	return byURL
}

func TestARealSiteIsRecordedAndReplayedTruly(t *testing.T) {
	t.Parallel()
	v := newSiteVisitor(t)
	path, records := v.record("cold.db")
	served, cold := v.served(), v.load(path)
	records = slices.DeleteFunc(records, func(r db.Record) bool { return r.Flags&db.Failed != 0 })
	if cold.Len() != len(records) {
		t.Fatalf("skipped: %v", cold.Tally.Skipped)
	}
	v.checkSizes(records, served)
	v.checkPrediction(cold, records, served)
	v.checkBudgets(cold, records, served)

	path, records = v.record("warm.db")
	v.checkWarm(v.load(path), records, served)
}

func (v *siteVisitor) checkSizes(records []db.Record, served map[db.ID]*servedURL) {
	bodies, worst := 0, 0.0
	for _, r := range records {
		truth := served[r.URL]
		if r.BodyBytes == db.Unknown && r.ServedBy != db.SourceNetwork {
			continue // replay takes it from the load
		}
		off := math.Abs(float64(r.BodyBytes) - float64(truth.bytes))
		if off > 64 {
			worst = max(worst, off/float64(truth.bytes))
		}
		if off > max(64, 0.02*float64(truth.bytes)) {
			v.Errorf("%s from %s: %d bytes, but the server sent %d", truth.url, r.ServedBy, r.BodyBytes, truth.bytes)
		}
		bodies++
	}
	v.Logf("%d bodies; of those off by over 64 bytes, the worst by %.2f%%", bodies, 100*worst)
}

func (v *siteVisitor) checkPrediction(recorded *trace.Trace, records []db.Record, served map[db.ID]*servedURL) {
	spec, err := policy.Parse("chrome")
	must(v, err)
	predicted := map[db.ID]Outcomes{}
	_, err = simulation.Run(v.Context(), simulation.FromTrace(recorded), simulation.Config{
		Policies: []policy.Spec{spec}, Sizes: []simulation.Size{{Bytes: roomyBytes}}, Profile: httpcache.Chrome, Network: simulation.Mobile4G,
		Decide: func(d simulation.Decided) error {
			if d.Outcome != httpcache.Hit {
				predicted[records[d.Row].URL] = append(predicted[records[d.Row].URL], d.Outcome)
			}
			return nil
		},
	})
	must(v, err)
	for id, truth := range served {
		if !slices.Equal(predicted[id], truth.outcomes) {
			v.Errorf("%s: predicted %v, but the server saw %v", truth.url, predicted[id], truth.outcomes)
		}
	}
}

func (v *siteVisitor) budgets(of *trace.Trace) *sizing.Result {
	data := &input.Data{Source: simulation.FromTrace(of)}
	result, err := sizing.Run(v.Context(), sizing.Input{Data: data, Caches: cachespec.Default(), Question: sizing.DefaultQuestion, Depth: sizing.Full})
	must(v, err)
	return result
}

// A budget can lie within a few bytes of a step, so one step apart is no fault. The log says how many are equal.
func (v *siteVisitor) checkBudgets(recorded *trace.Trace, records []db.Record, served map[db.ID]*servedURL) {
	person := trace.Person{Records: slices.Clone(records)}
	for i, r := range records {
		person.Records[i].BodyBytes = served[r.URL].bytes
	}
	exact, err := trace.FromRecords([]trace.Person{person}, trace.Options{})
	must(v, err)
	got, want, equal := v.budgets(recorded), v.budgets(exact), 0
	for i, need := range want.Budgets.Needs {
		steps := slices.Index(got.Grid, got.Budgets.Needs[i].Median.Bytes) - slices.Index(want.Grid, need.Median.Bytes)
		if steps == 0 {
			equal++
		}
		if steps < -1 || steps > 1 || need.Median.Bytes == sizing.Never {
			v.Errorf("%s needs %d bytes, but %d with the server's sizes", need.Policy, got.Budgets.Needs[i].Median.Bytes, need.Median.Bytes)
		}
	}
	v.Logf("%d of %d budgets are the same as with the server's sizes", equal, len(want.Budgets.Needs))
}

func (v *siteVisitor) checkWarm(warm *trace.Trace, records []db.Record, served map[db.ID]*servedURL) {
	byStart := map[int64]db.ID{}
	for _, r := range records {
		byStart[r.Start] = r.URL
		if r.ServedBy == db.SourceNetwork && r.Type != db.TypeScript && r.Type != db.TypeOther { // but for a service worker's
			v.Errorf("the cache was not warm for %s", served[r.URL].url)
		}
	}
	type totals struct{ got, want float64 }
	var told, estimated totals
	for i := range warm.Len() {
		sum := &told
		if warm.Exchange[i].Flags&db.SizeEstimated != 0 {
			sum = &estimated
		}
		sum.got += float64(warm.SizeOf(i))
		sum.want += float64(served[byStart[warm.Time[i]]].bytes)
	}
	toldError, estimatedError := told.got/told.want-1, estimated.got/estimated.want-1
	v.Logf("warm: %d of %d replay, %d of them estimated; bytes are off by %+.1f%% where told and %+.1f%% where estimated",
		warm.Len(), len(records), warm.Tally.Estimated, 100*toldError, 100*estimatedError)
	if warm.Len()*100 < len(records)*95 || !(math.Abs(toldError) <= 0.05) || !(math.Abs(estimatedError) <= 0.25) {
		v.Errorf("want 95%% to replay, within 5%% and 25%%; skipped: %v", warm.Tally.Skipped)
	}
}
