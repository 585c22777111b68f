//go:build unix

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/target"

	"pocketcache/db"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/testenv"
	"pocketcache/internal/dev/testsite"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/studyfile"
)

// program is the built command.
var program string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "pocketcache-")
	if err == nil {
		program, err = testenv.Build(dir, "capture")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(dir)
	m.Run()
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// noIcon keeps the browser from asking for a favicon, which it does at a time of its choosing.
const noIcon = `<!doctype html><link rel=icon href="data:,">`

// A volunteer has a home, a web to browse, and a terminal that keeps all that was printed.
type volunteer struct {
	testing.TB
	home   home.Home
	site   *testsite.Site
	env    []string
	screen screen
}

type screen struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *screen) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

func newVolunteer(tb testing.TB) *volunteer {
	v := &volunteer{TB: tb, home: home.Home(chromiumtest.TempDir(tb)), site: testsite.Start()}
	v.site.Put("/", noIcon)
	tb.Cleanup(func() {
		v.site.Close()
		if tb.Failed() {
			tb.Log("the terminal:\n" + strings.ReplaceAll(v.screen.String(), consentText(studyfile.Study{}), ""))
		}
	})
	return v
}

func (v *volunteer) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, append([]string{name, "--home", string(v.home)}, args...)...)
	cmd.Env, cmd.Dir = append(os.Environ(), v.env...), string(v.home)
	return cmd
}

// try runs a command to its end, and returns its output and exit code.
func (v *volunteer) try(input, name string, args ...string) (string, int) {
	v.Helper()
	cmd := v.command(name, args...)
	cmd.Stdin = strings.NewReader(input)
	output, err := cmd.CombinedOutput()
	if !errors.As(err, new(*exec.ExitError)) {
		must(v, err)
	}
	_, _ = v.screen.Write(output)
	return string(output), cmd.ProcessState.ExitCode()
}

// run is try for a command that must succeed.
func (v *volunteer) run(name string, args ...string) string {
	v.Helper()
	output, code := v.try("", name, args...)
	if code != 0 {
		v.Fatalf("capture %s exited with %d", name, code)
	}
	return output
}

// headless completes the arguments of a recorder that browses the test's web.
func (v *volunteer) headless(args ...string) []string {
	return slices.Concat([]string{"--headless", "--yes", "--browser-path", chromiumtest.Path(v)}, args, []string{"--"}, v.site.Flags())
}

// A process is a running 'capture record'.
type process struct {
	*volunteer
	cmd    *exec.Cmd
	exited chan struct{}
	user   *chromium.Client // the volunteer's hands on the browser
}

// start returns once the recorder says that it is recording.
func (v *volunteer) start(args ...string) *process {
	v.Helper()
	before := strings.Count(v.screen.String(), "Recording to")
	p := v.spawn(v.command("record", args...))
	p.waitFor("the recorder to start", func() bool { return strings.Count(v.screen.String(), "Recording to") > before })
	return p
}

func (v *volunteer) spawn(cmd *exec.Cmd) *process {
	p := &process{volunteer: v, cmd: cmd, exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = &v.screen, &v.screen
	must(v, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // tests look at the exit code
		close(p.exited)
	}()
	v.Cleanup(func() {
		_ = p.cmd.Process.Kill() // it has usually exited
		<-p.exited
	})
	return p
}

// record starts a headless recorder whose browser the test can use.
func (v *volunteer) record(args ...string) *process {
	v.Helper()
	return v.recordWith(v.headless(args...))
}

func (v *volunteer) recordWith(args []string) *process {
	v.Helper()
	must(v, os.RemoveAll(filepath.Join(v.home.Profile(), "DevToolsActivePort")))
	p := v.start(append(args, "--remote-debugging-port=0")...)
	endpoint, err := chromium.ParseEndpoint(debuggingAddress(v, v.home.Profile()))
	must(v, err)
	p.waitFor("the debugging port", func() bool {
		p.user, _, err = chromium.Dial(v.Context(), endpoint, nil)
		return err == nil
	})
	v.Cleanup(p.user.Close)
	return p
}

func debuggingAddress(tb testing.TB, profile string) string {
	var port string
	chromiumtest.WaitFor(tb, "the debugging port's number", func() bool {
		text, _ := os.ReadFile(filepath.Join(profile, "DevToolsActivePort")) // not there yet
		var whole bool
		port, _, whole = strings.Cut(string(text), "\n")
		return whole
	})
	return "127.0.0.1:" + port
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// waitFor fails at once if the recorder exits first.
func (p *process) waitFor(what string, condition func() bool) {
	p.Helper()
	chromiumtest.WaitFor(p, what, func() bool {
		exited := p.hasExited()
		met := condition()
		if !met && exited {
			p.Fatalf("the recorder exited while waiting for %s", what)
		}
		return met
	})
}

func (p *process) waitToSay(text string) {
	p.Helper()
	p.waitFor(text, func() bool { return strings.Contains(p.screen.String(), text) })
}

func (p *process) waitToStore(url string) {
	p.Helper()
	p.waitFor(url+" to be stored", func() bool { return len(p.recording().of(url)) > 0 })
}

func (p *process) wantExit(code int) {
	p.Helper()
	chromiumtest.WaitFor(p, "the recorder to exit", p.hasExited)
	if got := p.cmd.ProcessState.ExitCode(); got != code {
		p.Fatalf("the recorder exited with %d, want %d", got, code)
	}
}

// interrupt presses Ctrl-C.
func (p *process) interrupt() {
	p.Helper()
	must(p, p.cmd.Process.Signal(os.Interrupt))
	p.wantExit(0)
}

func (p *process) open(url string) *chromium.Page {
	p.Helper()
	return chromiumtest.Open(p, p.user, url)
}

func (v *volunteer) patience() context.Context {
	ctx, cancel := context.WithTimeout(v.Context(), chromiumtest.Patience)
	v.Cleanup(cancel)
	return ctx
}

func (v *volunteer) script(page *chromium.Page, script string) {
	v.Helper()
	chromiumtest.Evaluate[bool](v, page, "(async()=>{"+script+"\nreturn true})()")
}

// fetch has the page load each URL to its end.
func (v *volunteer) fetch(page *chromium.Page, urls ...string) {
	v.Helper()
	for _, url := range urls {
		v.script(page, fmt.Sprintf("await (await fetch(%q)).arrayBuffer()", url))
	}
}

func (v *volunteer) waitForServer(paths ...string) {
	v.Helper()
	for _, path := range paths {
		chromiumtest.WaitFor(v, "the server to see "+path, func() bool { return v.site.Saw(path) })
	}
}

func (v *volunteer) pages(client *chromium.Client) (pages []*target.Info) {
	v.Helper()
	pages, err := client.Pages(v.patience())
	must(v, err)
	return pages
}

// A recording is what is stored, with the key to look URLs up.
type recording struct {
	db.Info
	*anon.Hasher
	records []db.Record
}

func (v *volunteer) recording() recording {
	v.Helper()
	key, err := v.home.Key()
	must(v, err)
	r := v.read(v.home.Recording())
	r.Hasher = anon.New(key)
	return r
}

func (v *volunteer) read(path string) recording {
	v.Helper()
	file, err := db.Open(path)
	must(v, err)
	defer file.Close()
	r := recording{Info: file.Info()}
	must(v, file.Each(func(e *db.Entry) error {
		r.records = append(r.records, e.Record)
		return nil
	}))
	slices.SortStableFunc(r.records, func(a, b db.Record) int { return int(a.Start - b.Start) })
	return r
}

// of returns a URL's records in the order of their start.
func (r recording) of(url string) []db.Record {
	id := r.URL(url)
	return slices.DeleteFunc(slices.Clone(r.records), func(record db.Record) bool { return record.URL != id })
}

// totals sums the counts of the runs.
func (r recording) totals() (sum db.Run) {
	for _, run := range r.Runs {
		sum.LostRequests += run.LostRequests
		sum.BadEvents += run.BadEvents
		sum.Gaps += run.Gaps
	}
	return sum
}

func (v *volunteer) wantStored(times int, urls ...string) {
	v.Helper()
	stored := v.recording()
	for _, url := range urls {
		if got := len(stored.of(url)); got != times {
			v.Errorf("%s is stored %d times, want %d", url, got, times)
		}
	}
}

func (v *volunteer) wantText(output string, parts ...string) {
	v.Helper()
	for _, part := range parts {
		if !strings.Contains(output, part) {
			v.Errorf("want %q in:\n%s", part, output)
		}
	}
}
