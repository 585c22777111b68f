// Package addontest plays a volunteer who has the add-on in a real Firefox.
package addontest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"pocketcache/internal/dev/addonbuild"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/firefoxtest"
	"pocketcache/internal/dev/testenv"
	"pocketcache/internal/record/studyfile"
)

// Source returns the project's addon folder.
func Source() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(file, "../../../../addon")
}

var compiled = sync.OnceValues(func() (addonbuild.Files, error) { return addonbuild.Compile(Source()) })

// Files returns the add-on with a study's terms. Each call gives a later version.
func Files(tb testing.TB, study studyfile.Study) addonbuild.Files {
	tb.Helper()
	testenv.Long(tb)
	if _, err := os.Stat(filepath.Join(Source(), "node_modules")); err != nil {
		testenv.Missing(tb, "the add-on's packages are not installed: scripts/test sees to that")
	}
	files, err := compiled()
	if err == nil {
		files, err = files.For(addonbuild.Release{Study: study, Version: "test", Time: time.Now(), ID: ID})
	}
	if err != nil {
		tb.Fatal(err)
	}
	return files
}

// ID is the add-on's in tests.
const ID = "test@pocketcache"

// A Volunteer has one tab for browsing, and one with the add-on's page. Any error ends the test.
type Volunteer struct {
	testing.TB
	*firefoxtest.Firefox
	address        string // of the add-on's folder
	browsing, page firefoxtest.Tab
}

// Start runs Firefox until the test ends.
func Start(tb testing.TB, options firefoxtest.Options) *Volunteer {
	tb.Helper()
	testenv.Long(tb)
	if _, err := exec.LookPath(firefoxtest.Program); err != nil {
		testenv.Missing(tb, firefoxtest.Program+" is not installed: scripts/test sees to that")
	}
	v := &Volunteer{TB: tb}
	v.start(options)
	return v
}

func (v *Volunteer) start(options firefoxtest.Options) {
	firefox, err := firefoxtest.Start(options)
	v.Must(err)
	v.Cleanup(firefox.Kill)
	v.Firefox, v.page = firefox, ""
	v.browsing, err = v.Tab()
	v.Must(err)
}

// StartAgain follows Kill or Quit.
func (v *Volunteer) StartAgain() { v.start(v.Options) }

// Must ends the test on an error.
func (v *Volunteer) Must(err error) {
	v.Helper()
	if err != nil {
		v.Fatal(err)
	}
}

// Installs adds or updates an add-on.
func (v *Volunteer) Installs(files addonbuild.Files) {
	v.Helper()
	xpi := filepath.Join(v.TempDir(), "addon.xpi")
	v.Must(files.Pack(xpi))
	v.Must(v.Show(v.browsing)) // an update closes the page
	address, err := v.Install(xpi)
	v.Must(err)
	if files["page.html"] != nil {
		v.address, v.page = address, ""
	}
}

// Joins installs the add-on, and agrees on the page that opens by itself.
func (v *Volunteer) Joins(study studyfile.Study) {
	v.Helper()
	v.Installs(Files(v, study))
	v.FindsPageOpened()
	v.Sees("Take part?")
	v.Presses("I agree: record this browser")
	v.Sees("Recording")
}

// FindsPageOpened waits for the add-on to open its page.
func (v *Volunteer) FindsPageOpened() {
	v.Helper()
	chromiumtest.WaitFor(v, "the add-on's page to open", func() bool {
		tabs, err := v.Tabs()
		v.Must(err)
		at := slices.IndexFunc(tabs, func(tab firefoxtest.Tab) bool {
			v.Must(v.Show(tab))
			address, _ := firefoxtest.Evaluate[string](v.Firefox, "return location.href") // it may be loading
			return address == v.address+"page.html"
		})
		if at >= 0 {
			v.page = tabs[at]
		}
		return at >= 0
	})
	if v.page == v.browsing { // it took the place of an empty tab
		var err error
		v.browsing, err = v.NewTab(false)
		v.Must(err)
	}
}

// PhoneWidth is that of the add-on's page, in CSS pixels.
const PhoneWidth = 390

func (v *Volunteer) showPage() {
	v.Helper()
	if v.page == "" {
		var err error
		v.page, err = v.NewTab(false)
		v.Must(err)
		v.Must(v.Open(v.address + "page.html"))
	}
	v.Must(v.Show(v.page))
}

// Inside runs the body of an async function as Firefox's own code.
func (v *Volunteer) Inside(body string) {
	v.Helper()
	_, err := firefoxtest.EvaluateInside[struct{}](v.Firefox, body)
	v.Must(err)
}

// OnPage runs the body of an async function in the add-on's page.
func OnPage[T any](v *Volunteer, body string) T {
	v.Helper()
	v.showPage()
	value, err := firefoxtest.Evaluate[T](v.Firefox, fmt.Sprintf("const load = (name) => import(%q + name); %s", v.address, body))
	v.Must(err)
	return value
}

// Visits loads a page, and then runs the body of an async function in it.
func (v *Volunteer) Visits(url, script string) {
	v.Helper()
	v.Must(v.Show(v.browsing))
	if url != "" {
		v.Must(v.Open(url))
	}
	_, err := firefoxtest.Evaluate[struct{}](v.Firefox, script)
	v.Must(err)
}

// Sees waits for the page to have a heading and some texts, and returns all its text.
func (v *Volunteer) Sees(heading string, texts ...string) (shown string) {
	v.Helper()
	for deadline := time.Now().Add(chromiumtest.Patience); ; time.Sleep(50 * time.Millisecond) {
		shown = OnPage[string](v, "return document.body?.innerText ?? ''")
		lacks := func(text string) bool { return !strings.Contains(shown, text) }
		if strings.HasPrefix(shown, heading+"\n") && !slices.ContainsFunc(texts, lacks) && lacks("One moment") {
			return shown
		}
		if time.Now().After(deadline) {
			v.Fatalf("the page should show %q with %q, but has:\n%s", heading, texts, shown)
		}
	}
}

// Presses clicks the button with a label.
func (v *Volunteer) Presses(label string) {
	v.Helper()
	v.showPage()
	v.Must(v.Click(fmt.Sprintf("(//button[.=%s][not(ancestor-or-self::*[@hidden])])[1]", strconv.Quote(label))))
}

// Downloaded presses a button, and returns the path of the one file that this saves.
func (v *Volunteer) Downloaded(label string) string {
	v.Helper()
	v.Must(os.RemoveAll(v.Downloads()))
	v.Must(os.Mkdir(v.Downloads(), 0o700))
	v.Presses(label)
	v.Sees("Finished", "The file to send")
	var path string
	chromiumtest.WaitFor(v, "the download", func() bool {
		paths, err := filepath.Glob(filepath.Join(v.Downloads(), "*"))
		v.Must(err)
		if len(paths) != 1 || filepath.Ext(paths[0]) == ".part" {
			return false
		}
		file, err := os.Stat(paths[0])
		path = paths[0]
		return err == nil && file.Size() > 0
	})
	return path
}

// Finishes returns the path of the file to send.
func (v *Volunteer) Finishes() string {
	v.Helper()
	return v.Downloaded("Finish and save the file")
}
