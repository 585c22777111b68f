package apptest

import (
	"encoding/json"
	"flag"
	"math"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/nginx"
	"pocketcache/internal/dev/testenv"
)

var programs string // the folder of the built commands

func TestMain(m *testing.M) {
	// A tour mostly waits, so more can run at once than there are processors.
	err := flag.Set("test.parallel", "4")
	if err != nil {
		panic(err)
	}
	programs, err = os.MkdirTemp("", "pocketcache-")
	defer os.RemoveAll(programs)
	for _, name := range []string{"capture", "replay"} {
		if err == nil {
			_, err = testenv.Build(programs, name)
		}
	}
	if err != nil {
		panic(err)
	}
	m.Run()
}

const logIn = `https://app.test/feed
type #password $PASSWORD
click button
start
`

const visit = `https://app.test/feed
scroll
click #stats
`

// An engineer has an app behind nginx, and a folder.
type engineer struct {
	*testing.T
	server  *nginx.Server // nil unless the app is behind one
	opening string        // the end of the URL with which each visit begins
	env     []string
	flags   []string // for every browser
	dir     string
}

func newEngineer(t *testing.T, a *app) *engineer {
	t.Parallel()
	backend := httptest.NewServer(a)
	t.Cleanup(backend.Close)
	return &engineer{T: t, server: nginx.Proxy(t, backend.URL), dir: chromiumtest.TempDir(t), opening: "/feed"}
}

func (e *engineer) must(err error) {
	e.Helper()
	if err != nil {
		e.Fatal(err)
	}
}

// run returns the output and the messages.
func (e *engineer) run(exit int, program string, args ...string) (string, string) {
	e.Helper()
	var messages strings.Builder
	cmd := exec.CommandContext(e.Context(), filepath.Join(programs, program), args...)
	cmd.Dir, cmd.Stderr, cmd.Env = e.dir, &messages, slices.Concat(os.Environ(), []string{"PASSWORD=" + password}, e.env)
	out, _ := cmd.Output()
	if cmd.ProcessState.ExitCode() != exit {
		e.Fatalf("%s %q: exit %d, want %d:\n%s%s", program, args, cmd.ProcessState.ExitCode(), exit, out, &messages)
	}
	return string(out), messages.String()
}

// browse runs a command of capture on a tour, and returns its messages and what each visit took by the server's log.
func (e *engineer) browse(exit int, steps, line string, flags ...string) (messages string, visits []traffic) {
	e.Helper()
	e.must(os.WriteFile(filepath.Join(e.dir, "tour.txt"), []byte(steps), 0o600))
	before := len(e.server.Log())
	_, messages = e.run(exit, "capture", slices.Concat(strings.Fields(line), []string{"--browser-path", chromiumtest.Path(e), "--"}, e.server.Flags(), e.flags, flags)...)
	for _, hit := range e.server.Log()[before:] {
		if strings.HasSuffix(hit.URL, e.opening) || visits == nil {
			visits = append(visits, traffic{})
		}
		visits[len(visits)-1].Bytes += hit.Bytes
		visits[len(visits)-1].RoundTrips++
	}
	return messages, visits
}

func (e *engineer) tour(har string) (first, repeat traffic) {
	e.Helper()
	_, visits := e.browse(0, logIn+visit, "tour tour.txt --out "+har)
	return visits[len(visits)-2], visits[len(visits)-1]
}

func decode[T any](e *engineer, line string) (value T) {
	e.Helper()
	out, _ := e.run(0, "replay", strings.Fields(line+" --output json")...)
	e.must(json.Unmarshal([]byte(out), &value))
	return value
}

func (e *engineer) wantNear(what string, got, truth int64, within float64) {
	e.Helper()
	e.Logf("%s: %d, and %d by the server's log", what, got, truth)
	if math.Abs(float64(got-truth)) > within*float64(truth) {
		e.Errorf("%s is over %g%% off", what, 100*within)
	}
}

func (e *engineer) wantText(text string, parts ...string) {
	e.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			e.Errorf("no %q in:\n%s", part, text)
		}
	}
}

type traffic struct {
	Bytes      int64
	RoundTrips int64 `json:"round_trips"`
}

func (t *traffic) add(other traffic) {
	t.Bytes += other.Bytes
	t.RoundTrips += other.RoundTrips
}

type checked struct {
	First    traffic `json:"first_visit"`
	Repeat   traffic `json:"repeat_visit"`
	Later    traffic `json:"later_visit"`
	Accounts []struct {
		traffic
		Cause string
	}
	Fixes      []fix
	OtherSites []struct{ URL string } `json:"other_sites"`
}

type fix struct {
	traffic
	First       traffic `json:"first_visit"`
	Kind        string
	Guess       bool
	URLs        []string
	SetHeaders  map[string]*string `json:"set_headers"`
	ServerLines string             `json:"server_lines"`
}

// savings are those of all fixes in the repeat visit.
func (c checked) savings() (sum traffic) {
	for _, f := range c.Fixes {
		sum.add(f.traffic)
	}
	return sum
}

func (e *engineer) wantPlantedFaults(c checked) {
	e.Helper()
	if len(c.Fixes) != len(faults) {
		e.Fatalf("got %+v", c.Fixes)
	}
	for i, fault := range faults {
		isOther := func(url string) bool { return !strings.Contains(url, fault.path) }
		if fix := c.Fixes[i]; fix.Kind != fault.kind || slices.ContainsFunc(fix.URLs, isOther) {
			e.Errorf("fix %d is %+v, want %v", i+1, fix, fault)
		}
	}
}

func TestEachFaultIsNamedAndItsFixSavesWhatWasSaid(t *testing.T) {
	a := new(app)
	e := newEngineer(t, a)
	first, repeat := e.tour("app.har")
	c := decode[checked](e, "check app.har")
	e.wantNear("the first visit", c.First.Bytes, first.Bytes, 0.05)
	e.wantNear("the repeat visit", c.Repeat.Bytes, repeat.Bytes, 0.05)
	e.wantNear("its round trips", c.Repeat.RoundTrips, repeat.RoundTrips, 0)
	e.wantPlantedFaults(c)
	a.mu.Lock()
	a.isFixed = true
	a.mu.Unlock()
	_, fixed := e.tour("fixed.har")
	saved := c.savings()
	e.wantNear("the bytes saved", saved.Bytes, repeat.Bytes-fixed.Bytes, 0.01)
	e.wantNear("the round trips saved", saved.RoundTrips, repeat.RoundTrips-fixed.RoundTrips, 0)

	// Another tool's file has no digests and no marks.
	text, err := os.ReadFile(filepath.Join(e.dir, "app.har"))
	e.must(err)
	e.must(os.WriteFile(filepath.Join(e.dir, "plain.har"), regexp.MustCompile(`"_(digest|visit|topSite|frameSite)"`).ReplaceAll(text, []byte(`"_unknown"`)), 0o600))
	plain := decode[checked](e, "check plain.har")
	e.wantPlantedFaults(plain)
	if plain.Repeat != c.Repeat || !plain.Fixes[0].Guess || c.Fixes[0].Guess {
		t.Errorf("without digests: %+v", plain)
	}
}

// scripts/validate app runs this twenty times.
func TestTheBaselinePassesAnUnchangedAppAndFailsABrokenOne(t *testing.T) {
	a := new(app)
	e := newEngineer(t, a)
	e.tour("old.har")
	e.tour("same.har")
	e.run(0, "replay", "check", "same.har", "--baseline", "old.har")
	a.mu.Lock()
	a.broken = true
	a.mu.Unlock()
	e.tour("new.har")
	out, _ := e.run(3, "replay", "check", "new.har", "--baseline", "old.har", "--output", "markdown")
	if !regexp.MustCompile("FAILED.*\n\n- `https://app.test/vendor.js` .*\n\n").MatchString(out) {
		t.Errorf("the bundle is not named, or not alone:\n%s", out)
	}
}

func TestATourReportsByLineAndKeepsNoSecret(t *testing.T) {
	e := newEngineer(t, new(app))
	messages, _ := e.browse(1, "https://app.test/feed\nhttps://app.test/stats", "tour tour.txt --out lost.har")
	e.wantText(messages, "tour line 1: the page ended on another address, https://app.test/login", "2 of 2 pages loaded, but 2 of them ended on another address")
	_, messages = e.run(0, "replay", "check", "lost.har")
	e.wantText(messages, "a tour that had a problem")

	messages, _ = e.browse(1, logIn+"https://app.test/stats\ntype input $PASSWORD\nclick button\nclick ]\nclick #absent\nhttps://app.test/gone", "tour tour.txt --out app.har")
	e.wantText(messages, "line 8: its selector is not valid CSS", "line 9: its selector matches nothing", "line 10: https://app.test/gone has the status 404")
	text, err := os.ReadFile(filepath.Join(e.dir, "app.har"))
	e.must(err)
	e.wantText(string(text), "https://app.test/stats?q=hidden-1", "holds your app's URLs")
	for _, secret := range []string{"c0rrect", "h0rse", session, "Log in", "<script"} {
		if strings.Contains(string(text)+messages, secret) {
			t.Errorf("%q was kept", secret)
		}
	}
}
