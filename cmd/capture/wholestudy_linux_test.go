package main

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/testenv"
	"pocketcache/internal/safefile"
)

const markup = "<b>Caches</b> & $(co)"

func writeStudy(tb testing.TB, folder, result string, ends time.Time) string {
	path := filepath.Join(folder, "study.toml")
	must(tb, os.WriteFile(path, fmt.Appendf(nil, `name = %q
contact = "lead@example.org"
consent = "Please <i>help</i> us."
ends = %s
send_to = "results@example.org"
result = %q
`, markup, ends.Format(time.DateOnly), result), 0o600))
	return path
}

func output(tb testing.TB, program string, args ...string) string {
	tb.Helper()
	var messages strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s %v: %v: %s", program, args, err, &messages)
	}
	return string(out)
}

func (l *layperson) agreesAndBrowses() {
	l.Helper()
	const site = siteA
	l.presses("I agree: record this")
	l.sees("", "Recording")
	l.waitFor("browsing to be recorded", func() bool {
		l.open(site + "/?first")
		return len(l.recording().of(site+"/?first")) > 0
	})
	l.browses(site)
}

func (l *layperson) browses(site string) {
	l.Helper()
	tab := l.open(site + "/")
	for n := range 24 {
		l.fetch(tab, fmt.Sprintf("%s/%d?size=50000&h=Cache-Control:max-age=9999", site, n%8))
	}
	l.fetch(tab, site+"/last")
	l.waitToStore(site + "/last")
	l.sees("", "Recording")
}

func (l *layperson) sends(inbox string) {
	for _, path := range l.saved("Downloads") {
		output(l, "cp", path, inbox)
	}
}

type roster struct {
	Records int
	People  []struct {
		ID, Result             string
		Study, Consent, Agreed string
		Duplicates             int
		Requests               int
	}
}

func inspect(tb testing.TB, replay, path string) (r roster) {
	tb.Helper()
	must(tb, json.Unmarshal([]byte(output(tb, replay, "inspect", path, "--output", "json")), &r))
	return r
}

func TestAStudyFromTheArchiveToTheAnswer(t *testing.T) {
	t.Parallel()
	lead, inbox, began := t.TempDir(), t.TempDir(), time.Now()
	ends := began.AddDate(0, 0, 14)
	archive := strings.TrimSpace(output(t, "../../scripts/release", "--study", writeStudy(t, lead, "summary", ends), "--out", lead, "--no-windows", "--no-addon", "v1"))
	unpacked, ids := "", map[string]string{}
	for _, who := range []string{"sends once", "sends twice", "withdraws"} {
		l := newLayperson(t)
		output(t, "tar", "-xzf", archive, "-C", l.folder)
		unpacked = filepath.Join(l.folder, strings.TrimSuffix(filepath.Base(archive), ".tar.gz"))
		l.takePart = filepath.Join(unpacked, "Take part")
		l.doubleClick()
		l.sees("9-study", "Take part?", markup, "Please <i>help</i> us.", "lead@example.org", ends.Format("2 January 2006"), "only totals")
		l.agreesAndBrowses()
		ids[who] = l.id()
		l.presses("Finish")
		l.sees("10-summary", "Finished", "pocketcache-summary-"+l.id(), "Your id is "+l.id(), "results@example.org", `"hit_bytes"`)
		l.sends(inbox)

		switch who {
		case "sends twice":
			l.presses("Close, and keep")
			l.wantExit(0)
			l.doubleClick()
			l.sees("15-again", "Finished", "The file to send is "+l.saved("Downloads")[0], "Send it to: results@example.org", `"hit_bytes"`)
			if strings.Contains(chromiumtest.Evaluate[string](t, l.study, "document.body.innerText"), "Remove the earlier") {
				t.Error("the page offers to remove the only file")
			}
			l.run("resume")
			l.run("pause")
			l.sees("", "Paused", "You last saved")
			l.presses("Resume")
			l.sees("", "Recording")
			l.browses(siteB)
			chromiumtest.Evaluate[bool](t, l.study, `[1, 2].forEach(() => document.querySelector("[data-in~=recording][data-do=finish]").click()), true`)
			l.sees("", "Finished", l.id()+"-2.json", "Remove the earlier files")
			l.sends(inbox)
		case "withdraws":
			l.presses("Delete everything")
			l.presses("Delete it all, with")
			l.seesFarewell("", ids[who], "lead@example.org")
			if left := l.saved("Downloads"); left != nil {
				t.Errorf("left: %v", left)
			}
			sent, err := filepath.Glob(filepath.Join(inbox, "*"+ids[who]+"*"))
			must(t, err)
			output(t, "rm", sent...)
			continue
		}
		l.presses("Close, and keep")
		l.wantExit(0)
	}

	replay := filepath.Join(unpacked, "replay")
	people := inspect(t, replay, inbox).People
	for _, p := range people {
		if twice := p.ID == ids["sends twice"]; !twice && p.ID != ids["sends once"] || (p.Duplicates == 1) != twice || (p.Requests > 48) != twice {
			t.Errorf("%+v, of %v", p, ids)
		}
		if p.Study != markup || p.Consent == "" || p.Agreed < began.Format(time.DateOnly) {
			t.Errorf("%+v does not say what was agreed to", p)
		}
	}
	var answer struct{ Recommendation struct{ Size int64 } }
	must(t, json.Unmarshal([]byte(output(t, replay, "budget", inbox, "--output", "json")), &answer))
	if size := answer.Recommendation.Size; len(people) != 2 || size < 400_000 || size > 4<<20 {
		t.Errorf("%d people who reuse 400,000 bytes need %d", len(people), size)
	}
	if page := output(t, "cat", filepath.Join(unpacked, "Read me first.html")); !strings.Contains(page, "&lt;b&gt;Caches") {
		t.Errorf("the archive's page does not name the study as text: %.600s", page)
	}
}

func TestAFailedSaveAndAnErasureAfterFinishing(t *testing.T) {
	t.Parallel()
	l := newLayperson(t)
	// Nobody can write into /proc, not even root.
	must(t, os.Remove(filepath.Join(l.folder, "Downloads")))
	must(t, os.Symlink("/proc", filepath.Join(l.folder, "Downloads")))
	must(t, os.Mkdir(filepath.Join(l.folder, "Documents"), 0o700))
	l.doubleClick()
	l.sees("", "Take part?")
	l.agreesAndBrowses()
	l.browses(siteB)
	l.presses("Finish")
	l.sees("11-unsaved", "NOT SAVED", "No file was saved", "Your recording is safe")
	l.presses("Leave the study")
	l.sees("", "NOT SAVED", "There is no saved file")
	must(t, l.study.Do(l.patience(), chromedp.KeyEvent(kb.Escape)))
	l.presses("Save in " + filepath.Join(l.folder, "Documents"))
	l.sees("", "Finished", "Documents/pocketcache-export-"+l.id()+".db")

	l.types(siteB, "Keep it out")
	l.sees("", "Finished", "is kept out")
	l.presses("Erase its earlier")
	l.sees("", "Paused", "finish again", "Remove the earlier files")
	l.presses("Finish")
	l.sees("", "NOT SAVED")
	l.types(filepath.Join(l.folder, "Documents"), "Save there")
	l.sees("12-earlier", "Finished", l.id()+"-2.db")
	replay, err := testenv.Build(l.folder, "replay")
	must(t, err)
	if both := inspect(t, replay, filepath.Join(l.folder, "Documents")); both.Records != len(l.recording().records) || both.People[0].Duplicates != 1 {
		t.Errorf("both exports give %+v, but %d requests are left", both, len(l.recording().records))
	}
	l.presses("Remove the earlier")
	l.presses("Delete those files")
	l.sees("", "Finished", "are removed")
	if left := l.saved("Documents"); len(left) != 1 || !strings.HasSuffix(left[0], "-2.db") {
		t.Errorf("left: %v", left)
	}
}

func TestAStoppedRecorderPromisesNothingAndLeavingWritesNothing(t *testing.T) {
	t.Parallel()
	l := newLayperson(t)
	l.doubleClick()
	l.sees("", "Take part?")
	l.agreesAndBrowses()
	must(t, l.cmd.Process.Signal(syscall.SIGSTOP))
	l.sees("", "Not answering", "will still store")
	must(t, l.cmd.Process.Signal(syscall.SIGCONT))
	l.sees("", "Recording")
	l.presses("Leave the study")
	l.presses("Delete it all")
	l.seesFarewell("")
	if written := l.saved("Downloads"); written != nil {
		t.Errorf("leaving wrote %v", written)
	}
}

// The last day ends when the volunteer's zone moves east.
func TestRecordingStopsAtTheStudysEnd(t *testing.T) {
	t.Parallel()
	l := newLayperson(t)
	zone := filepath.Join(l.folder, "zone")
	moveTo := func(hoursEast int32) {
		const head = "TZif\x00" + "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
		rules, err := binary.Append([]byte(head), binary.BigEndian, []int32{0, 0, 0, 0, 1, 1, hoursEast * 3600})
		must(t, err)
		must(t, safefile.Replace(zone, append(rules, 0, 0, 0)))
	}
	now := time.Now().UTC()
	moveTo(int32(12 - now.Hour()))
	l.env, l.takePart = append(l.env, "TZ="+zone), filepath.Join(l.folder, "Take part")
	output(t, "cp", program, l.takePart)
	study := writeStudy(t, l.folder, "export", now)
	l.doubleClick()
	l.sees("", "Take part?", "a list of your requests")
	l.agreesAndBrowses()
	moveTo(int32(24 - now.Hour()))
	l.sees("13-over", "The study is over", "Please save your file")
	l.open(siteB + "/?late")
	l.sees("", "The study is over")
	l.presses("Finish")
	l.sees("", "Finished", "results@example.org")
	l.presses("Close, and keep")
	l.wantExit(0)
	l.wantStored(0, siteB+"/?late")
	if said, code := l.try("", "record", "--study", study, "--headless", "--yes", "--browser-path", chromiumtest.Path(t)); code != 1 || !strings.Contains(said, "the study ended on") {
		t.Errorf("recording after the end: exit %d, %s", code, said)
	}

	// Other terms need a new consent, but never lock a volunteer out of their recording.
	writeStudy(t, l.folder, "summary", now)
	l.doubleClick()
	l.sees("", "Finished", "pocketcache-export-"+l.id())
	l.presses("Close, and keep")
	l.wantExit(0)

	// Nobody is asked to agree to a summary that could not be made.
	writeStudy(t, l.folder, "summary", now.AddDate(0, 0, 9))
	l.doubleClick()
	l.sees("16-incomplete", "A file is missing", "“replay”", l.folder)
	l.presses("Close")
	l.wantExit(0)
	_, err := testenv.Build(l.folder, "replay")
	must(t, err)
	l.doubleClick()
	l.sees("", "Take part?", "already has a recording")
	l.presses("Delete my earlier")
	l.presses("Delete it all, with")
	l.seesFarewell("")
}

func TestAStudyOfSummariesInATerminal(t *testing.T) {
	t.Parallel()
	v, folder := newVolunteer(t), t.TempDir()
	tour := filepath.Join(folder, "tour.txt")
	must(t, os.WriteFile(tour, []byte(siteA+"/\n"), 0o600))
	study := writeStudy(t, folder, "summary", time.Now().AddDate(0, 0, 9))
	args := append([]string{"--study", study, "--headless", "--yes", "--tour", tour, "--browser-path", chromiumtest.Path(t), "--"}, v.site.Flags()...)
	if said, code := v.try("", "record", args...); code != 1 || !strings.Contains(said, "“replay”, which makes this study's file, is not in "+folder) || strings.Contains(said, "Please") {
		t.Errorf("without replay: exit %d, %s", code, said)
	}
	_, err := testenv.Build(folder, "replay")
	must(t, err)
	said := v.run("record", args...)
	if strings.Contains(said, "capture export") {
		t.Errorf("it asks for an export: %s", said)
	}
	_, line, _ := strings.Cut(said, "the summary to send:")
	output(t, "sh", "-c", `cd "$0" &&`+line, folder)
	if sent, _ := filepath.Glob(filepath.Join(folder, "pocketcache-summary-*.json")); len(sent) != 1 {
		t.Errorf("%s wrote %v", line, sent)
	}
	v.wantText(v.run("export", filepath.Join(folder, "all.db")), "DON'T SEND IT", "replay summary")
}
