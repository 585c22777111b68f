package main

import (
	"encoding/xml"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/emulation"

	"pocketcache/internal/chromium"
	"pocketcache/internal/testenv"
)

// pageEvents collects what a page must not do: ask the network, throw, or break its content policy.
type pageEvents struct {
	mu       sync.Mutex
	problems []string
}

func (e *pageEvents) Unreadable() {}

func (e *pageEvents) Event(m *cdproto.Message) {
	e.mu.Lock()
	defer e.mu.Unlock()
	text := string(m.Params)
	isLocal := strings.Contains(text, `"url":"file:`) || strings.Contains(text, `"url":"data:`)
	if m.Method == cdproto.EventNetworkRequestWillBeSent && !isLocal || m.Method == cdproto.EventRuntimeExceptionThrown || m.Method == cdproto.EventLogEntryAdded {
		e.problems = append(e.problems, text)
	}
}

// openReport shows a report on a phone's screen in dark mode, and returns a way to ask the page for text.
func openReport(t *testing.T, path string) (ask func(script string) string) {
	browserPath, err := chromium.Find("")
	if err != nil {
		testenv.Missing(t, err.Error())
	}
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	const closedPort = "127.0.0.1:1"
	events := new(pageEvents)
	browser, err := chromium.Launch(t.Context(), chromium.Options{
		Path: browserPath, Profile: t.TempDir(), Headless: true, Flags: chromium.LoopbackFlags(closedPort),
	}, events)
	must(err)
	t.Cleanup(func() {
		if must(browser.Quit()); len(events.problems) > 0 {
			t.Errorf("the page misbehaved: %s", events.problems)
		}
	})
	page, err := browser.NewPage(t.Context())
	must(err)
	for _, method := range []cdproto.MethodType{cdproto.CommandNetworkEnable, cdproto.CommandRuntimeEnable, cdproto.CommandLogEnable} {
		must(page.Do(t.Context(), method, nil))
	}
	must(page.Do(t.Context(), cdproto.CommandEmulationSetDeviceMetricsOverride,
		emulation.SetDeviceMetricsOverrideParams{Width: 360, Height: 740, DeviceScaleFactor: 2, Mobile: true}))
	must(page.Do(t.Context(), cdproto.CommandEmulationSetEmulatedMedia,
		emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}}))
	must(page.Navigate(t.Context(), (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()))
	return func(script string) string {
		t.Helper()
		text, err := chromium.Evaluate[string](t.Context(), page, "(async () => { const $ = (s) => document.querySelector(s); "+script+" })().then(String)")
		must(err)
		return text
	}
}

// saved presses a button and returns the file that it offers.
func saved(button string) string {
	return `let blob; URL.createObjectURL = (b) => { blob = b; return "#"; }; HTMLAnchorElement.prototype.click = () => {};
		$("` + button + `").click(); return blob.text();`
}

func TestReportInABrowser(t *testing.T) {
	const fileName, user = `<img src=x onerror="throw 1">'.csv`, `=</script><script>throw(1)</script>`
	s := newShell(t)
	trace := "time,user,url,size\n"
	for i := range 300 {
		trace += strconv.Itoa(1700000000+i*3600) + "," + user + ",/" + strconv.Itoa(i*i%37) + ",1000\n"
	}
	s.write(fileName, trace)
	results := s.results("run", fileName, "--policy", "lru,fifo,dgd-size", "--size", "4KiB..64KiB", "--per-user", "--html", "r.html")
	if len(results) != 15 {
		t.Errorf("the report's oracle shows among the %d results", len(results))
	}
	ask := openReport(t, filepath.Join(s.dir, "r.html"))
	hover := `const svg = $("#hit-ratio .plot svg"), box = svg.getBoundingClientRect();
		svg.dispatchEvent(new PointerEvent("pointermove", {clientX: box.left + box.width * 0.35, clientY: box.top + 50}));
		return $("#hit-ratio .values").innerText;`
	lruAt8KiB := "lru: " + strconv.FormatFloat(results[1].hitPercent(), 'f', 2, 64) + "%"
	for _, check := range [][2]string{
		{`return $("main > section").innerText`, "gives this one person 90% of the hits"},
		{`return document.querySelectorAll("figure").length + " charts, " + document.images.length + " images"`, "6 charts, 0 images"},
		{`return "wider by " + (document.documentElement.scrollWidth - 360)`, "wider by 0"},
		{`return getComputedStyle(document.body).backgroundColor`, "rgb(20, 23, 27)"},
		{`return $("#inputs").innerText`, fileName},
		{`return $("#command").innerText`, `run '<img src=x onerror="throw 1">'\''.csv' --policy`},
		{`return document.body.innerText`, "peak held"},
		{hover, "8 KiB\n"}, {hover, lruAt8KiB}, {hover, "belady-size†: "}, {hover, "unlimited: "},
		{`$("#people .keys button").click(); return getComputedStyle($("#hit-ratio g.line")).display`, "none"},
	} {
		if got := ask(check[0]); !strings.Contains(got, check[1]) {
			t.Errorf("%s\ngives %q, without %q", check[0], got, check[1])
		}
	}
	var picture struct {
		XMLName xml.Name `xml:"http://www.w3.org/2000/svg svg"`
		Texts   []string `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(ask(saved("#hit-ratio .save"))), &picture); err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(picture.Texts, ", "); got != "Hit ratio, fifo, dgd-size (resizes itself), belady-size (oracle), unlimited" {
		t.Errorf("with lru hidden, the saved chart names %s", got)
	}
	if rows := rowsOf(t, ask(saved("#save-csv"))); len(rows) != 20 || rows[1]["hits"] != strconv.FormatInt(results[1].Hits, 10) || rows[0]["user"] != "'"+user {
		t.Errorf("the saved numbers: %q", rows)
	}
}

func TestReportOfOddSweeps(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", smallTrace)
	s.write("once.csv", "url,size\n/a,0\n")
	for line, charts := range map[string]int{
		"run t.csv -s inf": 0, "run t.csv -s 300 -p belady": 6, "run t.csv -s 50%,250,inf": 6, "run once.csv -s 10%": 0, "budget once.csv": 5, "run t.csv -s 50%,100%": 5,
	} {
		s.run(append(strings.Fields(line), "--html", "r.html")...)
		if page := s.read("r.html"); strings.Count(page, "<figure") != charts || strings.Contains(page, "NaN") || strings.Contains(page, "ZgotmplZ") {
			t.Errorf("replay %s draws %d charts, or a value is broken", line, strings.Count(page, "<figure"))
		}
	}
}
