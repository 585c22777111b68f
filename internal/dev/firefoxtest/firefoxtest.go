// Package firefoxtest drives a real, headless Firefox, all of whose traffic goes to a proxy on loopback.
package firefoxtest

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// Program is Debian's Firefox. Its edition takes unsigned add-ons.
const Program = "firefox-esr"

//go:embed preferences.js
var preferences string

// Options say how to start one.
type Options struct {
	Dir        string // holds the profile and the downloads, and may be used again
	ProxyPort  string
	CacheBytes int64
}

// Profile returns the profile's folder.
func (o Options) Profile() string { return filepath.Join(o.Dir, "profile") }

// Downloads returns the folder into which Firefox saves.
func (o Options) Downloads() string { return filepath.Join(o.Dir, "downloads") }

// A Firefox is a running browser.
type Firefox struct {
	Options
	cmd    *exec.Cmd
	remote *marionette
	ended  chan struct{}
	said   bytes.Buffer
}

// WriteProfile makes the folders and the preferences.
func (o Options) WriteProfile() error {
	filled := strings.NewReplacer("PORT", o.ProxyPort, "KIB", strconv.FormatInt(o.CacheBytes>>10, 10), "DOWNLOADS", strconv.Quote(o.Downloads()))
	return errors.Join(os.MkdirAll(o.Profile(), 0o700), os.MkdirAll(o.Downloads(), 0o700),
		os.WriteFile(filepath.Join(o.Profile(), "user.js"), []byte(filled.Replace(preferences)), 0o600))
}

// Start returns once the browser obeys.
func Start(o Options) (*Firefox, error) {
	portFile := filepath.Join(o.Profile(), "MarionetteActivePort")
	if err := errors.Join(o.WriteProfile(), os.RemoveAll(portFile)); err != nil {
		return nil, err
	}
	f := &Firefox{Options: o, ended: make(chan struct{})}
	// A limit on the size of files then fails a write, as a full disk does, and does not end the browser.
	f.cmd = exec.Command("env", "--ignore-signal=XFSZ", Program, "--headless", "--no-remote", "--marionette", "--remote-allow-system-access", "--profile", o.Profile())
	f.cmd.Env = append(os.Environ(), "HOME="+o.Dir, "MOZ_CRASHREPORTER_DISABLE=1", "NO_AT_BRIDGE=1")
	f.cmd.Stderr, f.cmd.SysProcAttr, f.cmd.WaitDelay = &f.said, &syscall.SysProcAttr{Setpgid: true}, time.Second
	if err := f.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = f.cmd.Wait() // it may be killed
		close(f.ended)
	}()
	if err := f.connect(portFile); err != nil {
		f.Kill()
		return nil, fmt.Errorf("firefox did not start (%w): %s", err, &f.said)
	}
	return f, nil
}

func (f *Firefox) connect(portFile string) (err error) {
	var port []byte
	for giveUp := time.After(commandPatience); len(port) == 0; port, _ = os.ReadFile(portFile) {
		select {
		case <-f.ended:
			return errors.New("it ended")
		case <-giveUp:
			return errors.New("it named no port")
		case <-time.After(50 * time.Millisecond):
		}
	}
	if f.remote, err = dialMarionette(strings.TrimSpace(string(port))); err != nil {
		return err
	}
	session := parameters{AcceptInsecureCerts: true}
	session.Timeouts.Script = commandPatience.Milliseconds()
	return f.do("WebDriver:NewSession", session)
}

// ProcessID is that of its main process.
func (f *Firefox) ProcessID() int { return f.cmd.Process.Pid }

// Kill ends all its processes at once, as Android does. It may be called again.
func (f *Firefox) Kill() {
	select {
	case <-f.ended:
	default:
		_ = syscall.Kill(-f.ProcessID(), syscall.SIGKILL) // it may have just ended
		<-f.ended
	}
	if f.remote != nil {
		_ = f.remote.conn.Close()
	}
}

// Quit closes it as a person would.
func (f *Firefox) Quit() error {
	defer f.Kill()
	if err := f.do("Marionette:Quit", parameters{}); err != nil {
		return err
	}
	select {
	case <-f.ended:
		return nil
	case <-time.After(commandPatience):
		return errors.New("firefox did not quit")
	}
}

func (f *Firefox) do(command string, p parameters) error {
	_, err := f.remote.call(command, p)
	return err
}

// valueOf is for the commands that answer with one value.
func valueOf[T any](f *Firefox, command string, p parameters) (T, error) {
	var answer struct{ Value T }
	result, err := f.remote.call(command, p)
	if err == nil {
		err = json.Unmarshal(result, &answer)
	}
	return answer.Value, err
}
