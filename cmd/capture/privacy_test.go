//go:build unix

package main

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/target"

	"pocketcache/db"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/home"
)

func TestPrivacyAllLivesInTheDefaultHome(t *testing.T) {
	t.Parallel()
	const marker = "zqmarkerzq"
	v := newVolunteer(t)
	user, config, cache := string(v.home), ".config", ".cache"
	if runtime.GOOS == "darwin" {
		config, cache = "Library/Application Support", "Library/Caches"
	}
	v.env = []string{"HOME=" + user, "XDG_CONFIG_HOME=", "XDG_CACHE_HOME="}
	v.home = home.Home(filepath.Join(user, config, "pocketcache"))
	stray := filepath.Join(user, cache, "pocketcache", "profile", "Default", "Cache", "entry")
	leaveStray := func() {
		must(t, os.MkdirAll(filepath.Dir(stray), 0o700))
		must(t, os.WriteFile(stray, []byte(marker), 0o600))
	}
	holders := func() (paths []string) {
		must(t, filepath.WalkDir(user, func(path string, _ fs.DirEntry, err error) error {
			content, _ := os.ReadFile(path) // folders and sockets hold nothing
			if bytes.Contains(content, []byte(marker)) || strings.HasSuffix(path, ".dmp") {
				paths = append(paths, path)
			}
			return err
		}))
		return paths
	}
	must(t, v.home.Make())
	leaveStray()
	v.run("status")
	if left := holders(); left != nil {
		t.Errorf("what the recorder of format 1 left is still in %v", left)
	}

	leaveStray()
	const page = "http://" + marker + ".localhost/page.html?size=9" + lasting
	v.site.Put("/page.html", noIcon+marker+`<script src="/code.js?size=5000`+lasting+`"></script>`)
	p := v.record()
	p.open(page)
	p.waitToStore(page)
	p.user.Send(p.open(page).Session, cdproto.CommandPageCrash, nil, nil)
	p.waitFor("the crashed tab to be counted", func() bool { return v.recording().totals().Gaps > 0 })
	p.interrupt()
	if holders() == nil {
		t.Fatal("the browser kept the page nowhere, so its removal can't be checked")
	}
	chromiumtest.WaitFor(t, "the home's removal", func() bool { return os.RemoveAll(string(v.home)) == nil })
	if left := holders(); left != nil {
		t.Errorf("the home is deleted, but the page or a crash dump is still in %v", left)
	}
}

func TestPrivacyAHitDoesNotDateAPausedOrForgottenVisit(t *testing.T) {
	t.Parallel()
	// The server dates its answers an hour back, so that no other time in the file can be taken for theirs.
	visit := time.Now().Add(-time.Hour).UTC()
	date := func(offset time.Duration) string {
		return strings.ReplaceAll(visit.Add(offset).Format("Mon, 02 Jan 2006 15:04:05 GMT"), " ", "+")
	}
	dated := "?size=900&gzip&chunked&h=Age:7&h=Date:" + date(0) + "&h=Last-Modified:" + date(0) + "&h=Expires:" + date(24*time.Hour)
	paused, forgotten := siteB+"/paused"+dated, siteC+"/forgotten"+dated
	v := newVolunteer(t)
	p := v.record()
	tab := p.open(siteA + "/")
	v.run("pause")
	v.fetch(tab, paused)
	v.run("resume")
	v.fetch(tab, forgotten)
	p.waitToStore(forgotten)
	v.run("forget", "--site", "c.localhost")
	v.fetch(tab, paused, forgotten)
	p.waitToStore(paused)
	p.waitToStore(forgotten)
	p.interrupt()

	stored := v.recording()
	for _, url := range []string{paused, forgotten} {
		r := v.nth(stored, url, 0, 1)
		if r.ServedBy != db.SourceDiskCache || r.Date != db.Unknown || r.Age != db.Unknown || r.LastModified != db.Unknown ||
			r.Expires != r.Start/1e6+1<<16 || r.DecodedBytes != 900 {
			t.Errorf("%s: %+v", url, r)
		}
	}
}

func (v *volunteer) openPrivately(client *chromium.Client, url string) {
	v.Helper()
	private, err := chromium.Call[target.CreateBrowserContextResult](v.patience(), client, "", cdproto.CommandTargetCreateBrowserContext, nil)
	must(v, err)
	must(v, client.Do(v.patience(), "", cdproto.CommandTargetCreateTarget, target.CreateTargetParams{URL: url, BrowserContextID: private.BrowserContextID}))
}

func TestPrivacyAttachingWhenOnlyAPrivateWindowIsOpen(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	v.site.Put("/private.html", noIcon+`<script>let n = 0; setInterval(() => fetch("/tick" + n++).then(r => r.text()), 50)</script>`)
	profile := chromiumtest.TempDir(t)
	phone := chromiumtest.Start(t, append(v.site.Flags(), "--user-data-dir="+profile, "--remote-debugging-port=0")...)
	var ordinary []*target.Info
	chromiumtest.WaitFor(t, "the first tab", func() bool {
		ordinary = v.pages(phone.Client)
		return len(ordinary) > 0
	})
	v.openPrivately(phone.Client, siteB+"/private.html")
	v.waitForServer("/tick")
	must(t, phone.CloseTab(t.Context(), ordinary[0].TargetID))

	p := v.start("--yes", "--attach", debuggingAddress(t, profile))
	p.waitToSay("Not recorded: a tab of another browser profile, or a private one")
	if tabs := v.pages(phone.Client); len(tabs) != 1 {
		t.Errorf("%d tabs are open", len(tabs))
	}
	ticks := len(v.site.Log())
	p.waitFor("the private page to go on", func() bool { return len(v.site.Log()) > ticks+3 })
	chromiumtest.Open(t, phone.Client, siteA+"/")
	p.waitToStore(siteA + "/")
	p.interrupt()
	if stored := v.recording(); len(stored.records) != 1 {
		t.Errorf("want only the ordinary page, got %d requests", len(stored.records))
	}
	if said := strings.Contains(v.screen.String(), "This browser (version"); said != (phone.Version.Major() <= 138) {
		t.Errorf("%s: limits were stated: %v", phone.Version.Product, said)
	}
}

func TestPrivacyRulesOutlastTheirFileAndEndWithTheHome(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	outer := string(v.home)
	v.home = home.Home(filepath.Join(outer, "home"))
	must(t, v.home.Make())
	v.run("exclude", "b.localhost")
	p := v.record()
	tab := p.open(siteA + "/")
	must(t, os.Remove(filepath.Join(string(v.home), "settings.json")))
	v.fetch(tab, "/first")
	p.waitToStore(siteA + "/first")
	v.fetch(tab, siteB+"/excluded", "/second")
	p.waitToStore(siteA + "/second")

	before := v.home
	v.home = home.Home(filepath.Join(outer, "moved"))
	must(t, os.Rename(string(before), string(v.home)))
	p.wantExit(1)
	v.wantText(v.screen.String(), "was moved or deleted, which ends the recording")
	v.wantStored(1, siteA+"/", siteA+"/second")
	v.wantStored(0, siteB+"/excluded")
	if _, err := os.Stat(string(before)); err == nil || !v.recording().Runs[0].Finished {
		t.Errorf("something is left where the home was, or the run is not finished: %v", err)
	}
}
