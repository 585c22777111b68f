package addontest

import (
	"database/sql"
	"fmt"
	"math"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pocketcache/internal/dev/firefoxtest"
	"pocketcache/internal/dev/nginx"
	"pocketcache/internal/record/studyfile"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/trace"
)

func pageOf(files int) string {
	page := "<!doctype html>"
	for n := range files / 2 {
		page += fmt.Sprintf(`<img src="/_static/py.png?%[1]d"><script async src="/_static/doctools.js?%[1]d"></script>`, n)
	}
	return page
}

// idleListeners are the least that any recorder must ask of Firefox.
const idleListeners = `const all = { urls: ["http://*/*", "https://*/*"] };
	browser.webRequest.onSendHeaders.addListener(() => {}, all, ["requestHeaders"]);
	browser.webRequest.onCompleted.addListener(() => {}, all, ["responseHeaders"]);`

// BenchmarkPageLoads loads pages cold in one Firefox, with the add-on turned on and off by turns.
// With no delay a load is all work for the processor, which is the worst case for a recorder.
func BenchmarkPageLoads(b *testing.B) {
	docs := http.FileServer(http.Dir(nginx.Docs))
	distant := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(70 * time.Millisecond) // the round trip of --network 4g
		docs.ServeHTTP(w, r)
	})
	for _, page := range [][2]string{
		{"real-70ms", "http://%s.test/library/json.html"},
		{"real", "https://%s.h2.test/library/json.html"},
		{"300-files", "https://%s.h2.test/heavy.html"},
	} {
		for _, addon := range []string{"recorder", "idle-listeners"} {
			b.Run(page[0]+"/"+addon, func(b *testing.B) {
				server := nginx.Start(b)
				server.Put("heavy.html", pageOf(300))
				server.Put("favicon.ico", "")
				v := startWith(b, distant, server.AddressOf)
				if addon == "recorder" {
					v.Joins(studyfile.Study{})
				} else {
					files := Files(b, studyfile.Study{})
					files["background.js"] = []byte(idleListeners)
					v.Installs(files)
				}
				v.compareLoads(b, page[1])
			})
		}
	}
}

// compareLoads takes a URL with a place for the host's first label.
func (v *Volunteer) compareLoads(b *testing.B, page string) {
	var ratios []float64
	var without float64
	for round := 0; b.Loop(); round++ {
		var times [2]float64
		for _, on := range []int{round % 2, 1 - round%2} {
			v.turnsAddon([]string{"disable", "enable"}[on])
			times[on] = v.loadTime(fmt.Sprintf(page, fmt.Sprintf("s%d-%d-%%d", round, on)))
		}
		ratios = append(ratios, math.Log(times[1]/times[0]))
		without += times[0]
	}
	mean, spread := meanAndError(ratios)
	b.ReportMetric(without/float64(len(ratios)), "ms-without")
	b.ReportMetric(100*math.Expm1(mean), "%-slower")
	b.ReportMetric(200*spread, "±points")
}

func (v *Volunteer) turnsAddon(how string) {
	v.Visits("", "")
	v.Inside(`const addon = await AddonManager.getAddonByID("` + ID + `"); await addon.` + how + `();
		await WebExtensionPolicy.getByID(addon.id)?.readyPromise`)
}

// loadTime is the median of some loads, in milliseconds. Each is of a new host, and the first two only warm up.
func (v *Volunteer) loadTime(page string) float64 {
	var times []float64
	for n := range 7 {
		v.Visits(fmt.Sprintf(page, n), "")
		took, err := firefoxtest.Evaluate[float64](v.Firefox, `await new Promise((done) => setTimeout(done, 400));
			return performance.getEntriesByType("navigation")[0].loadEventStart`)
		v.Must(err)
		times = append(times, took)
	}
	return slices.Sorted(slices.Values(times[2:]))[2]
}

func meanAndError(values []float64) (mean, standardError float64) {
	n := float64(len(values))
	for _, value := range values {
		mean += value / n
	}
	for _, value := range values {
		standardError += (value - mean) * (value - mean) / n / (n - 1)
	}
	return mean, math.Sqrt(standardError)
}

// heaviestMonth returns the rows of the busiest of thirty modelled people, as the add-on stores them.
func heaviestMonth(tb testing.TB) (lines []string) {
	dir := tb.TempDir()
	must(tb, (&model.Model{People: 30, Days: 30, Seed: 1}).Save(tb.Context(), dir, 2))
	input, err := trace.Open(tb.Context(), []string{dir}, trace.Options{})
	must(tb, err)
	defer input.Close()
	heaviest := slices.MaxFunc(input.Files(), func(a, b trace.File) int { return int(a.Bytes - b.Bytes) })
	return linesOf(tb, heaviest.Path)
}

var residentSet = regexp.MustCompile(`(?m)^Vm(RSS|HWM):\s*(\d+) kB`)

// memoryMiB returns a process's peak, and what it holds now.
func memoryMiB(tb testing.TB, process int) (peak, now float64) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", process))
	must(tb, err)
	found := residentSet.FindAllSubmatch(status, 2)
	peak, _ = strconv.ParseFloat(string(found[0][2]), 64)
	now, _ = strconv.ParseFloat(string(found[1][2]), 64)
	return peak / 1024, now / 1024
}

// BenchmarkFinish reports how far the add-on's process grows while it makes a summary.
func BenchmarkFinish(b *testing.B) {
	v, lines := startPlain(b), heaviestMonth(b)
	v.Joins(studyOf(studyfile.Summary, time.Now().AddDate(0, 1, 0)))
	v.Presses("Pause until I resume")
	v.Sees("Paused")
	for some := range slices.Chunk(lines, 20_000) {
		OnPage[struct{}](v, openStore+"const lines = `"+strings.Join(some, "")+"`"+`.match(/(.*\n){1,30}/g), state = await store.state();
			(await load("record/state.js")).currentRun(state, {browser: "Firefox/153", recorder: "test", device: "phone"});
			state.written += `+strconv.Itoa(len(some))+`; await Promise.all(lines.map((batch) => store.commit(state, batch)))`)
	}
	v.Must(v.Quit())
	v.StartAgain()
	v.Sees("Paused")
	process, err := firefoxtest.EvaluateInside[int](v.Firefox, `return gBrowser.selectedBrowser.frameLoader.remoteTab.osPid`)
	v.Must(err)
	_, before := memoryMiB(b, process)
	for b.Loop() {
		v.Presses("Finish and save the file")
		OnPage[struct{}](v, `while (!/finished|unsaved/.test(document.documentElement.dataset.stage)) await new Promise((done) => setTimeout(done, 100))`)
		v.Downloaded("Save the file again")
	}
	peak, _ := memoryMiB(b, process)
	b.ReportMetric(float64(len(lines)), "requests")
	b.ReportMetric(peak-before, "MiB-more")
	b.ReportMetric(peak, "MiB-in-all")
	v.checkSummary()
}

// linesOf has SQLite's rows in the add-on's format.
func linesOf(tb testing.TB, recording string) (lines []string) {
	database, err := sql.Open("sqlite3", recording)
	must(tb, err)
	defer database.Close()
	var columns string
	must(tb, database.QueryRow("SELECT group_concat(name) FROM pragma_table_info('requests')").Scan(&columns))
	rows, err := database.Query("SELECT json_array(" + columns + ") || char(10) FROM requests ORDER BY id")
	must(tb, err)
	defer rows.Close()
	for rows.Next() {
		var line string
		must(tb, rows.Scan(&line))
		lines = append(lines, line)
	}
	must(tb, rows.Err())
	return lines
}
