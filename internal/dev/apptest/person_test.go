package apptest

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/dev/chromiumtest"
)

func TestATourTypesKeysAndKeepsNothingOfThem(t *testing.T) {
	s := newSite(t, func(c *call) reply {
		if c.path != "/" {
			return page("")
		}
		return page(`<script src=/static/admin/core.js.txt></script><form action=/found><input id=user name=user>
			<input id=one name=one type=password onkeyup="event.isTrusted && fetch('/suggest?q=' + this.value)">
			<input id=two name=two onblur="fetch('/raw?two=' + this.value); fetch('/' + btoa('ann:' + this.value))"><button>Go</button></form>`)
	})
	s.env = []string{"ONE=correct horse+battery", "TWO=Tr0ub4dor&3#zz"}
	const steps = "ORIGIN/\ntype #user admin\ntype #one $ONE\ntype #two $TWO\nclick button"
	outputs := s.tour(0, steps, "a.har")
	s.wantText(s.asked(), "/suggest?q=corr ", "/raw?two=Tr0ub4dor&3 ", "one=correct+horse%2Bbattery")
	s.run(0, "replay", "check", "a.har", "--html", "a.html")
	outputs += s.read("a.har") + s.read("a.html")
	s.wantNoText(outputs, "=cor", "horse", "battery", "Tr0ub", "&3", "zz&", "YW5uOlRyMHVi", "user=admin")
	s.wantText(outputs, "/static/admin/core.js")

	s.tour(0, steps, "b.har")
	urls := func(har string) []string {
		return slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`"url": .*`).FindAllString(s.read(har), -1))))
	}
	if !slices.Equal(urls("a.har"), urls("b.har")) {
		t.Errorf("two tours have the URLs\n%s\nand\n%s", urls("a.har"), urls("b.har"))
	}
}

func TestAnotherSitesFramePosesAsAPhone(t *testing.T) {
	s := newSite(t, only(`<iframe src=OTHER/frame></iframe>`, func(c *call) reply {
		if c.path != "/frame" {
			return page("")
		}
		return page(`<script>fetch("/is?" + [navigator.maxTouchPoints > 0, devicePixelRatio, screen.width, matchMedia("(pointer: coarse)").matches, navigator.platform])</script>`)
	}))
	s.tour(0, "ORIGIN/", "app.har")
	s.wantText(s.asked(), "/is?true,2,360,true,Linux%20armv81")
}

func TestATourLeavesNothingBehind(t *testing.T) {
	s := newSite(t, only(`<a href=/report.csv download>Save</a>`, always(data("", 30_000))))
	temporary, home := chromiumtest.TempDir(t), chromiumtest.TempDir(t)
	s.env = []string{"TMPDIR=" + temporary, "HOME=" + home, "XDG_CONFIG_HOME="}
	profiles := func() []string {
		found, err := filepath.Glob(filepath.Join(temporary, "pocketcache-tour-*"))
		s.must(err)
		return found
	}
	start := func(steps string) *exec.Cmd {
		cmd := exec.Command(filepath.Join(programs, "capture"), s.prepare(steps, "tour", "tour.txt", "--out", "app.har")...)
		cmd.Dir, cmd.Env = s.dir, append(os.Environ(), s.env...)
		return cmd
	}

	killed := start("ORIGIN/ 60s")
	s.must(killed.Start())
	chromiumtest.WaitFor(t, "the first page", func() bool { return s.asked() != "" })
	s.must(killed.Process.Kill())
	_ = killed.Wait() // it was killed
	if len(profiles()) != 1 {
		t.Fatalf("a killed tour left %q", profiles())
	}

	// Nobody reads the next tour's messages.
	piped := start("ORIGIN/\nclick a")
	reader, writer, err := os.Pipe()
	s.must(err)
	defer writer.Close()
	s.must(reader.Close())
	piped.Stdout, piped.Stderr = writer, writer
	s.must(piped.Run())
	if left := profiles(); left != nil {
		t.Errorf("still there: %q", left)
	}
	s.wantTraffic("a visit with a download", decode[checked](s.engineer, "check app.har").Repeat, s.sent(2))
	s.must(filepath.WalkDir(home, func(path string, _ fs.DirEntry, err error) error {
		if strings.Contains(path, "report") {
			t.Errorf("the download is at %s", path)
		}
		return err
	}))
}
