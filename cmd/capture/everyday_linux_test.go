package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/testenv"
)

// An everyday is the volunteer's own browser, with debugging turned on in its settings and so with no port for the test.
type everyday struct {
	*layperson
	display string
}

func (e everyday) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = slices.Concat(os.Environ(), e.env, []string{"DISPLAY=" + e.display})
	return cmd
}

// browse opens a page: in a new browser, or in the one that runs.
func (e everyday) browse(url string) *exec.Cmd {
	flags := append(e.site.Flags(), "--no-first-run", "--window-size=900,800", "--window-position=0,0", url)
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	return e.command(chromiumtest.Path(e), flags...)
}

func (e everyday) start() (quit func()) {
	browser := e.browse("about:blank")
	must(e, browser.Start())
	quit = func() {
		_ = browser.Process.Signal(syscall.SIGTERM) // it may have quit already
		_ = browser.Wait()
	}
	e.Cleanup(quit)
	return quit
}

// answers presses keys in the browser's question until it has had its effect. The question ignores them at first.
func (e everyday) answers(done func() bool, keys ...string) {
	e.Helper()
	var pressed time.Time
	e.waitFor("the answer to take effect", func() bool {
		if time.Since(pressed) > 8*time.Second {
			time.Sleep(time.Second)
			inWindow := []string{"search", "--sync", "--onlyvisible", "--name", "Chrom", "windowfocus", "--sync", "key", "--window", "0"}
			must(e, e.command("xdotool", append(inWindow, keys...)...).Run())
			pressed = time.Now()
		}
		return done()
	})
}

func (e everyday) showsStudyTab() bool {
	return e.command("xdotool", "search", "--name", "^Recording .* pocketcache").Run() == nil
}

func TestTheEverydayBrowserIsRecordedOnceItAllowsIt(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("xdotool"); err != nil {
		testenv.Missing(t, "xdotool is not installed")
	}
	l := newLayperson(t)
	e := everyday{l, startDisplay(t)}
	for _, browser := range []string{"chromium", "google-chrome"} {
		must(t, os.MkdirAll(filepath.Join(l.folder, ".config", browser), 0o700))
		must(t, os.WriteFile(filepath.Join(l.folder, ".config", browser, "Local State"), []byte(`{"devtools": {"remote_debugging": {"user-enabled": true}}}`), 0o600))
	}
	l.doubleClick()
	l.sees("", "Take part?")
	l.presses("I agree: record my everyday")
	l.sees("8-waiting", "Waiting for your browser", "chrome://inspect/#remote-debugging", "full control", "automated test software")
	quit := e.start()
	l.sees("", "Waiting for your browser", "press Allow there")
	e.answers(func() bool {
		return strings.Contains(chromiumtest.Evaluate[string](t, l.study, "document.body.innerText"), "declined")
	}, "Escape")
	l.presses("Ask it again")

	for _, day := range []string{"/?first", "/?second"} {
		e.answers(e.showsStudyTab, "Tab", "Return")
		l.waitToLose(l.user)
		must(t, e.browse(siteA+day).Run())
		l.waitToStore(siteA + day)
		quit()
		if day == "/?first" {
			quit = e.start()
		}
	}

	// With the everyday browser closed, Take part still leads to the end.
	must(t, l.program().Run())
	l.findWindow()
	l.sees("", "Waiting for your browser", "This window is not recorded")
	l.open(siteB + "/?away")
	l.sees("", "Waiting for your browser")
	l.presses("Finish")
	l.sees("", "Finished", l.id())
	l.presses("Close, and keep")
	l.wantExit(0)
	l.wantStored(0, siteB+"/?away")
	if lost := l.recording().totals(); lost.Lost() != 0 {
		t.Errorf("closing the browser for the night counts as a loss: %+v", lost)
	}

	l.doubleClick()
	l.sees("", "Finished")
	l.presses("Delete everything")
	l.presses("Delete it all, with")
	l.seesFarewell("")
	if left := l.saved("Downloads"); left != nil {
		t.Errorf("left: %v", left)
	}
}
