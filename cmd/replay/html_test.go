package main

import (
	"context"
	"encoding/xml"
	"fmt"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"pocketcache/internal/dev/chromiumtest"
)

// openReport shows a report on a phone's screen in dark mode, and returns a way to ask the page
// for text. The test fails if the page throws, complains or asks the network for anything.
func openReport(t *testing.T, path string) (ask func(script string) string) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var mu sync.Mutex
	var problems []string
	watch := func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch event := event.(type) {
		case *network.EventRequestWillBeSent:
			if !strings.HasPrefix(event.Request.URL, "file:") && !strings.HasPrefix(event.Request.URL, "data:") {
				problems = append(problems, event.Request.URL)
			}
		case *runtime.EventExceptionThrown:
			problems = append(problems, fmt.Sprint(event.ExceptionDetails.Text, event.ExceptionDetails.Exception))
		case *log.EventEntryAdded:
			problems = append(problems, event.Entry.Text)
		}
	}
	ctx, closeBrowser := chromedp.NewContext(context.Background(), chromedp.WithListener(watch),
		chromedp.WithAllocatorOptions(chromedp.ExecPath(chromiumtest.Path(t)), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND")))
	t.Cleanup(func() {
		closeBrowser()
		if len(problems) > 0 {
			t.Errorf("the page misbehaved: %s", problems)
		}
	})
	_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia,
		emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}})
	must(err)
	must(chromedp.Do(ctx, chromedp.EmulateViewport(360, 740, chromedp.EmulateScale(2), chromedp.EmulateMobile),
		chromedp.Navigate((&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String())))
	return func(script string) string {
		t.Helper()
		script = "(async () => { const $ = (s) => document.querySelector(s); " + script + " })().then(String)"
		text, err := chromedp.Run(ctx, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise))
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
		{`return $("#answer").innerText`, "At 32 KiB, lru has 100% of an unlimited cache's hits"},
		{`return $("#answer table").innerText.replace(/\s+/g, " ")`, "size 4K 8K 16K 32K 64K lru"},
		{`return "on the first screen: " + ($("#answer table").getBoundingClientRect().bottom < 740)`, "on the first screen: true"},
		{`return document.querySelectorAll("figure").length + " charts, " + document.images.length + " images"`, "5 charts, 0 images"},
		{`return "wider by " + (document.documentElement.scrollWidth - 360)`, "wider by 0"},
		{`return getComputedStyle(document.body).backgroundColor`, "rgb(20, 23, 27)"},
		{`return $("#inputs").innerText`, fileName},
		{`return $("#command").innerText`, `run '<img src=x onerror="throw 1">'\''.csv' --policy`},
		{`return document.body.innerText`, "peak held"},
		{hover, "8 KiB\n"}, {hover, lruAt8KiB}, {hover, "belady-size†: "}, {hover, "unlimited: "},
		{`$("#hit-difference .keys button").click(); return getComputedStyle($("#hit-ratio g.line")).display`, "none"},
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
	if rows := rowsOf(t, ask(saved(".download"))); len(rows) != 20 || rows[1]["hits"] != strconv.FormatInt(results[1].Hits, 10) {
		t.Errorf("the saved results: %q", rows)
	}
	if rows := rowsOf(t, ask(saved("p:has(.download) + p .download"))); len(rows) != 15 || rows[0]["user"] != "'"+user || rows[0]["miss_evicted"] == "" {
		t.Errorf("the saved users: %q", rows)
	}
}

func TestReportOfSummariesInABrowser(t *testing.T) {
	s := newShell(t)
	path, err := filepath.Abs("testdata/summary-format1.json")
	s.must(err)
	s.run("budget", path, "--html", "r.html")
	ask := openReport(t, filepath.Join(s.dir, "r.html"))
	if got := ask(`return $("#slider output").innerText`); !strings.Contains(got, "size 12 KiB") {
		t.Errorf("the slider says %q", got)
	}
	slide := `const slider = $("#slider input"), before = $(".marker").getAttribute("x1"), chosen = $(".chosen").innerText;
		slider.value = 0; slider.dispatchEvent(new Event("input"));
		return chosen + ($(".marker").getAttribute("x1") === before ? " stayed at " : " moved to ") + $("#slider output").innerText;`
	if got := ask(slide); !strings.Contains(got, "recommended moved to size 1.5 KiB · storage") {
		t.Errorf("the slider: %q", got)
	}
	if row := rowsOf(t, ask(saved(".download")))[0]; row["hits"] == "" || row["evictions"] != "" {
		t.Errorf("the saved numbers lack what a summary knows, or have what it doesn't: %q", row)
	}
}

func TestReportOfOddSweeps(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", smallTrace)
	s.write("once.csv", "url,size\n/a,0\n")
	for line, charts := range map[string]int{
		"run t.csv -s inf": 0, "run t.csv -s 300 -p belady": 5, "run t.csv -s 50%,250,inf": 5, "run once.csv -s 10%": 0, "budget once.csv": 5, "run t.csv -s 50%,100%": 5,
	} {
		s.run(append(strings.Fields(line), "--html", "r.html")...)
		if page := s.read("r.html"); strings.Count(page, "<figure") != charts || strings.Contains(page, "NaN") || strings.Contains(page, "ZgotmplZ") {
			t.Errorf("replay %s draws %d charts, or a value is broken", line, strings.Count(page, "<figure"))
		}
	}
}
