package chromium

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"pocketcache/internal/hint"

	"github.com/chromedp/cdproto"
)

const (
	startTimeout = 60 * time.Second
	exitTimeout  = 10 * time.Second
)

// CacheFolder is where in its profile a browser is told to keep its cache. Left to itself, one
// whose profile is under the user's config folder keeps it outside.
const CacheFolder = "HTTP Cache"

// ErrNoDisplay says that a window can't be shown.
var ErrNoDisplay = hint.After(errors.New("there is no display to open the browser on: run this in a desktop session"),
	", or add --headless")

// LoopbackFlags make a browser send every request, whatever its host, to one
// address on this machine, and none of its own.
func LoopbackFlags(address string) []string {
	return append(QuietFlags(), "--host-resolver-rules=MAP * "+address)
}

// QuietFlags turn off what a scripted browser has no use for.
func QuietFlags() []string {
	return []string{
		"--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--no-proxy-server", "--password-store=basic", "--use-mock-keychain",
	}
}

// Options say how to start a browser.
type Options struct {
	Path     string // from [Find]
	Profile  string // the user data folder
	Headless bool
	// LongestMessage raises the limit on one from the browser, for those who ask for bodies.
	LongestMessage int
	Flags          []string // come last, so they win; may end in an address to open
}

// A Browser is a process that [Launch] started. It exits when its Client closes, or this process dies.
type Browser struct {
	*Client
	Version Version

	process *os.Process
	exited  chan struct{}
	exitErr error
}

// Launch starts a browser and connects through a pipe, which unlike a debugging
// port no other program can use. It returns once the browser answers.
func Launch(ctx context.Context, options Options, handler Handler) (*Browser, error) {
	if !options.Headless && !hasFlag(options.Flags, "--headless") && !HasWindow(options.Flags) {
		return nil, ErrNoDisplay
	}
	commandsOut, commandsIn, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	eventsOut, eventsIn, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, commandsOut.Close(), commandsIn.Close())
	}
	var complaints complaints
	cmd := exec.Command(options.Path, options.arguments()...)
	// A crash dump holds pages' addresses and text, and would go to the everyday browser's folder.
	cmd.Env = append(os.Environ(), "BREAKPAD_DUMP_LOCATION="+filepath.Join(options.Profile, "Crash Reports"))
	cmd.Stderr = &complaints
	cmd.WaitDelay = 100 * time.Millisecond // the browser's helpers may hold its standard error open
	err = prepare(cmd, commandsOut, eventsIn)
	if err == nil {
		err = cmd.Start()
	}
	transport := newPipe(eventsOut, commandsIn)
	transport.most = max(transport.most, options.LongestMessage)
	if err = errors.Join(err, commandsOut.Close(), eventsIn.Close()); err != nil {
		return nil, errors.Join(fmt.Errorf("can't start the browser: %w", err), transport.Close())
	}

	b := &Browser{Client: NewClient(transport, handler), process: cmd.Process, exited: make(chan struct{})}
	go func() {
		if err := cmd.Wait(); !errors.Is(err, exec.ErrWaitDelay) {
			b.exitErr = err
		}
		close(b.exited)
		// A crashed browser's helpers may hold the pipe open.
		time.AfterFunc(time.Second, b.Close)
	}()
	patience, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	if b.Version, err = b.version(patience); err != nil {
		if patience.Err() != nil {
			kill(b.process)
		}
		exitErr := b.Quit()
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, complaints.explain(options, exitErr)
	}
	return b, nil
}

func (o Options) arguments() []string {
	arguments := []string{
		"--remote-debugging-pipe", "--user-data-dir=" + o.Profile, "--no-first-run", "--no-default-browser-check",
		"--disable-blink-features=AutomationControlled", // or the pipe makes sites take the volunteer for a robot
		"--disk-cache-dir=" + filepath.Join(o.Profile, CacheFolder),
	}
	if runtime.GOOS == "windows" { // or Edge, and an elevated Chrome, start again without the pipe
		arguments = append(arguments, "--edge-skip-compat-layer-relaunch", "--do-not-de-elevate")
	}
	if o.Headless {
		arguments = append(arguments, "--headless")
	}
	if os.Geteuid() == 0 {
		arguments = append(arguments, "--no-sandbox") // Chromium refuses root otherwise
	}
	return append(arguments, o.Flags...)
}

func hasFlag(flags []string, name string) bool {
	return slices.ContainsFunc(flags, func(flag string) bool { return strings.HasPrefix(flag, name) })
}

// HasWindow reports whether a browser started with these flags could show one.
func HasWindow(flags []string) bool {
	hasDisplay := runtime.GOOS == "darwin" || runtime.GOOS == "windows" || os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != ""
	return (hasDisplay || hasFlag(flags, "--display")) && !hasFlag(flags, "--headless")
}

// MeansToRestart reports whether a browser that has just ended did so to start again, as for an update.
// Its own attempt fails for want of the pipe.
func MeansToRestart(profile string) bool {
	var state struct{ Was struct{ Restarted bool } }
	text, err := os.ReadFile(filepath.Join(profile, "Local State"))
	return err == nil && json.Unmarshal(text, &state) == nil && state.Was.Restarted
}

// Quit closes the browser as its menu would, kills it if it lingers, and
// returns an error unless it exited well. Its last events have been handled by then.
func (b *Browser) Quit() error {
	b.Send("", cdproto.CommandBrowserClose, nil, nil)
	select {
	case <-b.exited:
	case <-time.After(exitTimeout):
		kill(b.process)
		<-b.exited
	}
	<-b.Done()
	return b.exitErr
}

// knownComplaints are what the browser prints when it can't start.
var knownComplaints = []struct {
	text  string
	cause error
}{
	{"Missing X server", ErrNoDisplay},
	{"cannot open display", ErrNoDisplay},
	{"platform failed to initialize", ErrNoDisplay},
	{"No usable sandbox", hint.After(errors.New("the browser's sandbox can't run on this system: install the browser's sandbox package"),
		", or end the command with '-- --no-sandbox'")},
	{"SingletonLock", hint.After(errors.New("the browser can't lock its profile: close any browser that still uses it"),
		"; a browser from Snap needs a --home that is not hidden")},
	{"remote debugging is disallowed", hint.After(errors.New("this browser's administrator forbids remote debugging"),
		": name another with --browser-path")},
}

// complaints takes the browser's standard error. That can hold URLs, so none of it is kept.
type complaints struct{ cause atomic.Pointer[error] }

func (c *complaints) Write(text []byte) (int, error) {
	for _, known := range knownComplaints {
		if bytes.Contains(text, []byte(known.text)) {
			c.cause.CompareAndSwap(nil, &known.cause)
		}
	}
	return len(text), nil
}

func (c *complaints) explain(options Options, exitErr error) error {
	if cause := c.cause.Load(); cause != nil {
		return *cause
	}
	if exitErr == nil {
		exitErr = errors.New("it exited")
	}
	return hint.After(fmt.Errorf("%s did not answer as a browser (%w): close any browser that still uses %s",
		options.Path, exitErr, options.Profile),
		", or name Chrome, Chromium or Edge with --browser-path")
}
