package addontest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pelletier/go-toml/v2"

	"pocketcache/db"
	"pocketcache/internal/record/studyfile"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/summary"
	"pocketcache/internal/replay/trace"
)

func studyOf(result studyfile.Result, ends time.Time) studyfile.Study {
	return studyfile.Study{
		Name: "Caches <b>on</b> phones", Contact: "lead@example.org", SendTo: "results@example.org", Result: result,
		Consent: "We ask for two things:\n- your browsing\n- your patience", Ends: toml.LocalDate{Year: ends.Year(), Month: int(ends.Month()), Day: ends.Day()},
	}
}

// looksAt checks the page at a phone's width. With POCKETCACHE_PICTURES it saves a picture there.
func (v *Volunteer) looksAt(picture, heading string, texts ...string) string {
	v.Helper()
	shown := v.Sees(heading, texts...)
	v.Inside(fmt.Sprintf(`gBrowser.selectedBrowser.style.maxWidth = "%dpx"`, PhoneWidth))
	faults := OnPage[[]string](v, fmt.Sprintf(`
		while (innerWidth !== %d) await new Promise(requestAnimationFrame);
		const misfits = (node, { right, height } = node.getBoundingClientRect()) => right > innerWidth || node.matches("button") && height < 44;
		return [...document.querySelectorAll("body *")].filter((node) => node.checkVisibility() && misfits(node)).map((node) => node.outerHTML)`, PhoneWidth))
	if len(faults) > 0 {
		v.Errorf("%s: too wide for a phone, or too small for a finger: %q", picture, faults)
	}
	if folder := os.Getenv("POCKETCACHE_PICTURES"); folder != "" {
		png, err := v.Screenshot()
		v.Must(err)
		v.Must(os.WriteFile(filepath.Join(folder, "addon-"+picture+".png"), png, 0o600))
	}
	return shown
}

func (v *Volunteer) keepsOut(site string) {
	const enterKey = "\ue007"
	v.showPage()
	v.Must(v.Type("//input", site+enterKey))
}

// summaryOf is 'replay summary'.
func summaryOf(tb testing.TB, export []byte) string {
	path := filepath.Join(tb.TempDir(), "export.jsonl.gz")
	must(tb, os.WriteFile(path, export, 0o600))
	data, err := input.Open(tb.Context(), []string{path}, trace.Options{}, false)
	must(tb, err)
	defer data.Close()
	file, err := summary.Run(tb.Context(), data.Source, func(float64) {})
	must(tb, err)
	var text bytes.Buffer
	must(tb, file.WriteJSON(&text))
	return text.String()
}

// checkSummary holds the device's summary to replay's of the same export.
func (v *Volunteer) checkSummary() {
	result := OnPage[struct {
		Exported []byte
		Summary  string
	}](v, `const { exported, summary } = await (await load("page/finish.js")).runEngine(true, () => {});
		return { exported: exported.toBase64(), summary }`)
	if want := summaryOf(v, result.Exported); result.Summary != want {
		v.Errorf("the device's summary is not replay's:\n%.1000s\n%.1000s", result.Summary, want)
	}
}

func TestAWholeStudyOnAPhonesScreen(t *testing.T) {
	t.Parallel()
	v, nextMonth := startPlain(t), time.Now().AddDate(0, 1, 0)
	v.Installs(Files(t, studyOf(studyfile.Summary, nextMonth)))
	v.FindsPageOpened()
	v.looksAt("consent", "Take part?", "Caches <b>on</b> phones", "things:\n\n- your browsing\n\n- your patience", "only totals")
	v.Visits("http://before.test/", "")
	v.Presses("I agree: record this browser")
	v.Sees("Recording")
	v.Visits("http://first.test/", "")
	v.holds(1)
	v.Presses("Forget the last hour…")
	v.looksAt("forget", "Recording", "Erase all that was recorded")
	v.Presses("Erase that hour")
	v.Sees("Recording", "Erased 1 request.")

	v.Presses("Pause for an hour")
	v.looksAt("paused", "Paused", "Nothing is recorded until ")
	v.Visits("http://paused.test/", "")
	v.Presses("Resume")
	v.Sees("Recording")
	v.Visits("http://www.private.test/", `await fetch("http://third.test/")`)
	v.holds(2)
	v.Presses("Keep out private.test")
	v.Sees("Recording", "private.test is kept out.")
	v.Visits("http://mail.private.test/", `await fetch("http://third.test/again")`)
	v.Visits("http://news.test/", `for (const n of [1, 2, 1]) await fetch("/" + n); await fetch("http://private.test/pixel")`)
	v.holds(6)
	v.Presses("Erase its earlier visits")
	v.Sees("Recording", "Erased 2 requests.", "In all: 4 requests")
	v.keepsOut("a..b")
	v.Sees("Recording", "not a site's name")
	v.keepsOut("https://Bücher.example.org/page")
	shown := v.looksAt("recording", "Recording", "So far you keep out 2 sites", "private.test is kept out.", "the browser asked for some data")
	id := regexp.MustCompile(`Your id is (\w{16})\.`).FindStringSubmatch(shown)[1]

	v.Must(v.Open(v.address + "page.html"))
	v.Sees("Recording", "A site is kept out, whose name is not stored.")
	if OnPage[bool](v, `return performance.getEntries().some(({ name }) => /engine|wasm/.test(name))`) {
		t.Error("the engine is loaded before Finish")
	}
	path := v.Finishes()
	v.looksAt("finished", "Finished", "Send it to: results@example.org", "made 4 requests", `"pocketcache_summary": 1`)
	var sent summary.File
	text, err := os.ReadFile(path)
	must(t, err)
	must(t, json.Unmarshal(text, &sent))
	if filepath.Base(path) != "pocketcache-summary-"+id+".json" || sent.Volunteer != id || sent.Requests != 4 || sent.Program != db.Addon ||
		sent.Profiles[0].Name != "firefox" || sent.Day != time.Now().Format(time.DateOnly) || !strings.HasPrefix(sent.Study, "Caches") {
		t.Errorf("%s: %.600s", path, text)
	}
	v.checkSummary()
	v.Must(v.Open(v.address + "page.html"))
	v.Sees("Finished", filepath.Base(path), "Send it to: results@example.org")

	// The lead now asks for more, and the study ends before the volunteer has agreed to that.
	v.Installs(Files(t, studyOf(studyfile.Export, nextMonth)))
	v.FindsPageOpened()
	v.Sees("Take part?", "already has a recording")
	v.Visits("http://unagreed.test/", "")
	v.Installs(Files(t, studyOf(studyfile.Export, time.Now().AddDate(0, 0, -1))))
	v.Sees("Finished", "In all: 4 requests")
	if again := v.Downloaded("Save the file again"); filepath.Ext(again) != ".json" {
		t.Errorf("%s is more than was agreed to", again)
	}

	v.Presses("Delete everything…")
	v.looksAt("leave", "Finished", "It deletes the recording")
	v.Presses("Delete it all")
	v.looksAt("left", "You have left", "are deleted", id, "lead@example.org", "stays among your downloads")
	if OnPage[bool](v, openStore+`return Boolean(await store.state() ?? await store.key())`) {
		t.Error("the storage is not empty")
	}
	v.Must(v.Open(v.address + "page.html"))
	v.Sees("The study is over", "too late")
}
