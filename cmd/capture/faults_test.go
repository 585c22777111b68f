//go:build unix

package main

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/systeminfo"

	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/studyfile"
)

func (v *volunteer) sqlite() *sql.DB {
	pool, err := sql.Open("sqlite3", v.home.Recording())
	must(v, err)
	pool.SetMaxOpenConns(1)
	v.Cleanup(func() { pool.Close() })
	return pool
}

func (p *process) browserProcess() int {
	info, err := chromium.Call[systeminfo.GetProcessInfoResult](p.patience(), p.user, "", cdproto.CommandSystemInfoGetProcessInfo, nil)
	must(p, err)
	return int(info.ProcessInfo[slices.IndexFunc(info.ProcessInfo, func(i *systeminfo.ProcessInfo) bool { return i.Type == "browser" })].ID)
}

func TestKilledRecorderThenCrashes(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	p := v.record()
	tab := p.open(siteA + "/")
	var urls []string
	for i := range 20 {
		urls = append(urls, fmt.Sprint(siteA, "/", i))
	}
	v.fetch(tab, urls...)
	const unread = siteA + "/unread?size=50&h=Cache-Control:no-store" // never reported as finished
	v.script(tab, `await fetch("`+unread+`")`)
	p.waitToStore(unread)
	must(t, p.cmd.Process.Kill())
	p.wantExit(-1)
	<-p.user.Done() // the browser goes with the recorder
	v.wantStored(1, append(urls, unread)...)
	v.wantText(v.run("status"), "not running", "1 run ended abruptly")
	var integrity string
	if err := v.sqlite().QueryRow("PRAGMA integrity_check").Scan(&integrity); integrity != "ok" {
		t.Errorf("integrity: %s, %v", integrity, err)
	}

	// The next run appends, and is not asked for consent again.
	p = v.recordWith(slices.DeleteFunc(v.headless(), func(arg string) bool { return arg == "--yes" }))
	p.user.Send(p.open(siteB+"/").Session, cdproto.CommandPageCrash, nil, nil)
	p.waitFor("the crashed tab to be counted", func() bool { return v.recording().totals().Gaps == 1 })
	p.open(siteC + "/")
	p.waitToStore(siteC + "/")

	must(t, syscall.Kill(p.browserProcess(), syscall.SIGKILL))
	p.wantExit(1)
	v.wantText(v.screen.String(), "the browser crashed or was killed", "the recording is safe")
	v.wantStored(1, urls[0], siteB+"/")
	if stored := v.recording(); len(stored.Runs) != 2 || !stored.Runs[1].Finished || stored.totals().Gaps != 2 {
		t.Errorf("runs: %+v", stored.Runs)
	}
	if asked := strings.Count(v.screen.String(), consentText(studyfile.Study{})); asked != 1 {
		t.Errorf("consent was asked %d times", asked)
	}
}

func TestStorageFaultsAndFloods(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	p := v.record()
	tab := p.open(siteA + "/")
	p.waitToStore(siteA + "/")

	other := v.sqlite()
	_, err := other.Exec("BEGIN IMMEDIATE")
	must(t, err)
	v.fetch(tab, "/locked")
	p.waitToSay("database is locked")
	p.open(siteB + "/")
	p.waitFor("status to tell", func() bool { return strings.Contains(v.run("status"), "NOT SAVING") })
	must(t, other.Close())
	p.waitToSay("Saving again")
	p.waitToStore(siteB + "/")
	v.wantStored(1, siteA+"/locked")

	if restore := fillDisk(t, p.cmd.Process.Pid); restore != nil {
		v.fetch(tab, "/full")
		p.waitToSay("free space")
		p.open(siteC + "/")
		restore()
		p.waitToStore(siteC + "/")
		v.wantStored(1, siteA+"/full")
	}

	v.script(tab, `await Promise.all(Array.from({length: 300}, (_, i) => fetch("/flood" + i).then(r => r.text())))
		await fetch("/huge", {headers: {"X-Huge": "x".repeat(200_000)}})
		await fetch("data:," + "x".repeat(6_000_000))`)
	v.fetch(tab, "/after")
	p.waitToStore(siteA + "/after")
	v.wantStored(1, siteA+"/flood0", siteA+"/flood299", siteA+"/huge")
	if lost := v.recording().totals(); lost.LostRequests != 0 || lost.BadEvents == 0 {
		t.Errorf("want only the oversized events counted: %+v", lost)
	}

	week, before := string(v.home)+"/week1.db", len(v.recording().records)
	must(t, os.Rename(v.home.Recording(), week))
	v.fetch(tab, "/anew")
	p.waitToSay("a new one has been started")
	p.interrupt()
	v.wantStored(1, siteA+"/anew")
	if moved := v.read(week); len(moved.records) != before || !moved.Runs[0].Finished {
		t.Errorf("the moved file has %d of %d requests, in %+v", len(moved.records), before, moved.Runs)
	}
}

func TestADiskThatStaysFull(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	p := v.record()
	tab := p.open(siteA + "/")
	p.waitToStore(siteA + "/")
	if fillDisk(t, p.cmd.Process.Pid) == nil {
		return // this system can't fill one
	}
	v.fetch(tab, "/1", "/2", "/3")
	p.waitFor("the loss to show, should the recorder be killed", func() bool { return v.recording().totals().LostRequests == 3 })
	must(t, p.cmd.Process.Signal(os.Interrupt))
	p.wantExit(1)
	v.wantText(v.screen.String(), "3 lost", "the last 3 requests could not be saved")
	v.wantText(v.run("status"), "Lost: 3 requests")
	v.run("export")
	v.record().interrupt()
	notes, err := filepath.Glob(v.home.Recording() + "-lost-*")
	must(t, err)
	exported := v.read(filepath.Join(string(v.home), defaultExport))
	if v.recording().totals().LostRequests != 3 || exported.totals().LostRequests != 3 || notes != nil {
		t.Errorf("after the next run: %+v; in the export: %+v; notes: %v", v.recording().Runs, exported.Runs, notes)
	}
}

func TestTourGoesOnPastBadPages(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	v.site.Put("/endless.html", noIcon+`<script>for (;;);</script>`)
	v.site.Put("/dialogs.html", noIcon+`<script>alert(1); onbeforeunload = e => e.preventDefault()</script>`)
	tour := chromiumtest.TempDir(t) + "/tour.txt"
	must(t, os.WriteFile(tour, []byte(`# synthetic
		http://a.localhost/dialogs.html 0
		http://a.localhost/cut?size=90&status=500&h=Content-Encoding:gzip&to=http://a.localhost:1/ 0
		http://a.localhost/endless.html 0
		http://a.localhost/ 0.1
		reload 10ms
		http://b.localhost/ 0
		back 0
		forward 0
		forward 0
		http://b.localhost/#part 0`), 0o600))
	output := v.run("record", v.headless("--tour", tour, "--page-timeout", "8s")...)
	v.wantText(output, "tour line 3: the page failed with net::ERR_", "tour line 4: the page was still loading after 8s", "tour line 10: the history has no such page", "7 of 10 pages loaded")
	if strings.Contains(output, "localhost") {
		t.Error("the output names a site")
	}
	v.wantStored(2, siteA+"/")
	if !v.recording().Runs[0].Scripted {
		t.Error("the run is not marked as scripted")
	}
}

func TestDurationEndsAHangingPage(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	const hanging = siteA + "/hang?stall=-1"
	v.wantText(v.run("record", v.headless("--open", hanging, "--duration", "5s")...), "Recorded ", "nothing lost")
	if v.site.Saw(hanging) { // a very slow machine may not get that far
		v.wantStored(1, hanging)
	}
	if run := v.recording().Runs[0]; !run.Finished || run.End-run.Start < 4e6 {
		t.Errorf("the run: %+v", run)
	}
}
