package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/target"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/testenv"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/home"
)

// A layperson has a desktop of their own, and only clicks and types in the browser.
type layperson struct {
	*process
	folder, display string
	takePart        string // the program that is clicked
	study           *chromium.Page
}

// newLayperson installs a browser that browses the test's web, and lends the test a port to be the hands.
func newLayperson(t *testing.T) *layperson {
	v := newVolunteer(t)
	l := &layperson{process: &process{volunteer: v}, takePart: program, folder: string(v.home), display: startDisplay(t)}
	v.home = home.Home(filepath.Join(l.folder, ".config", "pocketcache"))
	programs := filepath.Join(l.folder, "bin")
	must(t, os.Mkdir(programs, 0o700))
	must(t, os.Mkdir(filepath.Join(l.folder, "Downloads"), 0o700))
	browser := fmt.Sprintf("#!/bin/sh\nexec '%s' '%s' --window-size=900,860 --remote-debugging-port=0 \"$@\"\n", chromiumtest.Path(t), strings.Join(v.site.Flags(), "' '"))
	must(t, os.WriteFile(filepath.Join(programs, "google-chrome"), []byte(browser), 0o700))
	v.env = []string{"DISPLAY=" + l.display, "WAYLAND_DISPLAY=", "HOME=" + l.folder, "XDG_CONFIG_HOME=", "XDG_CACHE_HOME=", "PATH=" + programs + ":" + os.Getenv("PATH")}
	return l
}

func (l *layperson) program() *exec.Cmd {
	cmd := exec.Command(l.takePart)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), l.env...), &l.screen, &l.screen
	return cmd
}

func (l *layperson) doubleClick() {
	l.process = l.spawn(l.program())
	l.findWindow()
}

func (l *layperson) findWindow() {
	l.waitFor("the window", func() bool {
		text, _ := os.ReadFile(filepath.Join(l.home.Profile(), "DevToolsActivePort")) // not there yet, or an earlier browser's
		port, _, _ := strings.Cut(string(text), "\n")
		endpoint, err := chromium.ParseEndpoint("127.0.0.1:" + port)
		if err == nil {
			l.user, _, err = chromium.Dial(l.Context(), endpoint, nil)
		}
		return err == nil
	})
	l.Cleanup(l.user.Close)
	l.findTab()
}

func (l *layperson) waitToLose(browser *chromium.Client) {
	l.Helper()
	chromiumtest.WaitFor(l, "the browser to end", func() bool {
		_, err := browser.Pages(l.patience())
		return err != nil
	})
}

func isStudyTab(info *target.Info) bool { return strings.HasSuffix(info.URL, "/study.html") }

func (l *layperson) findTab() {
	l.waitFor("the study's tab", func() bool {
		open := l.pages(l.user)
		at := slices.IndexFunc(open, func(info *target.Info) bool { return isStudyTab(info) && strings.Contains(info.Title, "pocketcache") })
		if at < 0 {
			return false
		}
		var err error
		l.study, err = l.user.Page(l.patience(), open[at].TargetID)
		return err == nil
	})
}

// sees waits for the tab's title and for texts on it. With POCKETCACHE_SHOTS set, it leaves a picture of the screen in that folder.
func (l *layperson) sees(picture, title string, texts ...string) {
	l.Helper()
	must(l, l.user.Do(l.patience(), l.study.Session, cdproto.CommandPageBringToFront, nil))
	var shown string
	defer func() {
		if l.Failed() {
			l.Log("the tab:\n" + shown)
		}
	}()
	l.waitFor(fmt.Sprint(title, texts), func() bool {
		shown = chromiumtest.Evaluate[string](l, l.study, `document.title + "\n" + document.body.innerText`)
		return strings.HasPrefix(shown, title+" – ") && !strings.Contains(shown, "One moment") &&
			!slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(shown, text) })
	})
	if named := aCommand.FindString(shown); named != "" {
		l.Errorf("the page names a command: %s", named)
	}
	if folder := os.Getenv("POCKETCACHE_SHOTS"); folder != "" && picture != "" {
		time.Sleep(time.Second)
		must(l, exec.Command("import", "-display", l.display, "-window", "root", "-trim", filepath.Join(folder, picture+".png")).Run())
	}
}

var aCommand = regexp.MustCompile(`(capture|replay) [a-z]+'| --[a-z]+`)

// types fills in the box before a button, and presses Enter.
func (l *layperson) types(text, button string) {
	l.Helper()
	chromiumtest.Evaluate[bool](l, l.study, fmt.Sprintf(`[...document.querySelectorAll("button")].find((b) => b.textContent === %q).parentNode.querySelector("input").focus(), true`, button))
	must(l, l.study.Do(l.patience(), chromedp.KeyEvent(text+kb.Enter)))
}

func (l *layperson) id() string {
	key, err := l.home.Key()
	must(l, err)
	return key.Volunteer()
}

// saved lists the results in one of the person's folders.
func (l *layperson) saved(folder string) []string {
	paths, err := filepath.Glob(filepath.Join(l.folder, folder, "pocketcache-*"))
	must(l, err)
	return paths
}

// seesFarewell follows a confirmed leave.
func (l *layperson) seesFarewell(picture string, texts ...string) {
	l.Helper()
	l.sees(picture, "You have left", append(texts, "are deleted", "To withdraw a file that you have sent, quote")...)
	for _, path := range []string{l.home.Recording(), l.home.KeyPath()} {
		if _, err := os.Stat(path); err == nil {
			l.Errorf("%s is still there", path)
		}
	}
	l.presses("Close")
	l.wantNoHome()
}

func (l *layperson) wantNoHome() {
	l.Helper()
	l.wantExit(0)
	if left, err := os.ReadDir(string(l.home)); err == nil {
		l.Errorf("the home is left, with %v", left)
	}
}

// presses reaches a button by the keyboard alone.
func (l *layperson) presses(button string) {
	l.Helper()
	for presses := 0; !strings.HasPrefix(chromiumtest.Evaluate[string](l, l.study, `document.activeElement.closest("button")?.textContent ?? ""`), button); presses++ {
		if presses > 40 {
			l.Fatalf("Tab never reaches %q", button)
		}
		must(l, l.study.Do(l.patience(), chromedp.KeyEvent(kb.Tab)))
	}
	_ = l.study.Do(l.patience(), chromedp.KeyEvent(kb.Enter)) // the button may close the browser
}

func TestAWeekWithNoTerminal(t *testing.T) {
	t.Parallel()
	l := newLayperson(t)
	const marker = "zqclinic"
	secret := "http://www." + marker + ".example"
	l.doubleClick()
	l.sees("1-consent", "Take part?", "Never kept", "well-known sites")
	l.open(siteA + "/?before")
	if _, err := os.Stat(l.home.Recording()); err == nil {
		t.Error("there is a recording before any consent")
	}
	l.sees("", "Take part?")
	l.presses("I agree: record this")
	l.sees("", "Recording", "Nothing is stored yet")
	l.waitFor("browsing to be recorded", func() bool {
		l.open(siteB + "/?first")
		return len(l.recording().of(siteB+"/?first")) > 0
	})
	tab := l.open(secret + "/")
	l.waitToStore(secret + "/")
	l.sees("2-recording", "Recording", "on 2 sites", "the browser asked for a page", "Keep out "+marker+".example")

	l.presses("Keep out " + marker)
	l.sees("", "Recording", "is kept out")
	l.presses("Erase its earlier")
	l.sees("3-excluded", "Recording", "Erased", "on 1 site.")
	l.fetch(tab, secret+"/excluded")
	l.wantText(l.run("exclude", "--check", marker+".example", marker+".exampel"), "Site 1 of the command is excluded", "Site 2 of the command is NOT excluded")
	must(t, l.user.CloseTab(l.patience(), tab.ID))

	l.types("typed-"+marker+".example", "Keep it out")
	l.sees("", "Recording", "typed-"+marker+".example is kept out", "\n"+marker+".example is kept out")
	l.wantText(l.run("exclude", "--check", "typed-"+marker+".example"), "is excluded")
	l.types("a..b", "Keep it out")
	l.sees("", "Recording", "not a site's name")

	l.presses("Pause for an hour")
	l.sees("4-paused", "Paused", "Nothing is recorded until")
	l.open(siteA + "/?paused")
	l.wantText(l.run("status"), "paused until "+time.Now().Add(time.Hour).Format("Mon"))
	l.run("pause", "--for", "1s")
	l.sees("", "Recording")
	l.wantStored(0, siteA+"/?before", siteA+"/?paused", secret+"/", secret+"/excluded")

	must(t, l.user.Do(l.patience(), l.study.Session, cdproto.CommandEmulationSetDeviceMetricsOverride, emulation.SetDeviceMetricsOverrideParams{Width: 320, Height: 700}))
	l.presses("Forget the last hour")
	l.sees("5-narrow", "Recording", "Erase all that")
	if chromiumtest.Evaluate[bool](t, l.study, "document.documentElement.scrollWidth > innerWidth") {
		t.Error("the page is wider than a narrow window")
	}
	l.presses("Erase that hour")
	l.sees("", "Recording", "Erased", "0 requests on 0 sites")

	must(t, l.user.CloseTab(l.patience(), l.study.ID))
	must(t, l.program().Run())
	l.findTab()
	l.sees("", "Recording")

	l.user.Send("", cdproto.CommandTargetCreateTarget, target.CreateTargetParams{URL: "chrome://restart"}, nil)
	l.waitToLose(l.user)
	l.findWindow()
	l.sees("", "Recording")
	l.open(siteC + "/?restarted")
	l.waitToStore(siteC + "/?restarted")

	l.user.Send("", cdproto.CommandBrowserClose, nil, nil)
	l.wantExit(0)
	l.doubleClick()
	l.sees("", "Recording", "A site is kept out, whose name is not stored", "keep out 2 sites")
	l.presses("Record it again")
	l.sees("", "Recording", "keep out 1 site")
	l.open(siteC + "/?next-day")
	l.waitToStore(siteC + "/?next-day")
	lock := l.sqlite()
	_, err := lock.Exec("BEGIN IMMEDIATE")
	must(t, err)
	l.open(siteC + "/?locked")
	l.sees("6-failing", "NOT SAVING", "locked")
	must(t, lock.Close())
	l.sees("", "Recording")

	l.presses("Finish")
	export := filepath.Join(l.folder, "Downloads", "pocketcache-export-"+l.id()+".db")
	l.sees("", "Finished", export)
	if held := l.filesHolding([]byte(marker)); held != nil {
		t.Errorf("a site's name is in %v", held)
	}
	stored := len(l.recording().records)
	l.presses("Delete everything")
	l.sees("7-finished", "Finished", "passwords")
	l.presses("Delete it, and keep")
	l.seesFarewell("14-left", export)
	replay, err := testenv.Build(l.folder, "replay")
	must(t, err)
	output, err := exec.Command(replay, "inspect", export, "--output", "json").CombinedOutput()
	must(t, err)
	l.wantText(string(output), fmt.Sprintf(`"records": %d,`, stored))
	must(t, exec.Command(replay, export).Run())
}

func TestNoWebPageReachesTheStudysTab(t *testing.T) {
	t.Parallel()
	l := newLayperson(t)
	l.site.Put("/forged.html", noIcon+`<title>pocketcache</title><h1></h1><ul id=sites></ul><button data-do=pause></button>
		<script>setInterval(() => document.querySelector("button").click(), 20)</script>`)
	l.doubleClick()
	l.sees("", "Take part?")
	l.presses("I agree: record this")
	l.sees("", "Recording")
	address := chromiumtest.Evaluate[string](t, l.study, "location.href")
	if reached := chromiumtest.Evaluate[bool](t, l.open(siteA+"/"), fmt.Sprintf(`fetch(%q).then(() => true, () => !!open(%[1]q))`, address)); reached {
		t.Error("a web page can load the study's")
	}
	must(t, l.study.Do(l.patience(), chromedp.Navigate(siteB+"/forged.html#"+address)))
	l.waitToStore(siteB + "/forged.html")
	l.fetch(l.study, siteB+"/later")
	l.waitToStore(siteB + "/later")
	if text := chromiumtest.Evaluate[string](t, l.study, "document.body.innerText"); strings.TrimSpace(text) != "" || strings.Contains(l.run("status"), "paused") {
		t.Errorf("a web page in the study's tab could steer it, or was shown %q", text)
	}
	must(t, l.study.Do(l.patience(), chromedp.NavigateBack()))
	l.sees("", "Recording") // its buttons are hidden until the recorder next draws it
	l.presses("Pause until")
	l.sees("", "Paused")
}

func TestDecliningLeavesNothing(t *testing.T) {
	t.Parallel()
	l := newLayperson(t)
	l.doubleClick()
	l.sees("", "Take part?")
	l.presses("No, thank")
	l.wantNoHome()
}
