package main

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"

	"pocketcache/capture"
	"pocketcache/internal/dev/firefoxtest"
	"pocketcache/internal/record/chromium"
)

// An engine is real software with an HTTP cache, and our prediction of it.
type engine struct {
	name, profile, policy string
	sizes                 string // small ones that it can be given
	entries               string // a pattern for the files of its entries
	// play opens a page, and quits when the context ends. The stage's cache outlives it.
	play func(ctx context.Context, s *stage, page string) error
}

var (
	chromiumEngine = &engine{"chromium", "chrome", "chrome", "2MiB,4MiB,16MiB", "profile/HTTP Cache/*/Cache/Cache_Data/*_0", playChromium}
	okHTTPEngine   = &engine{"okhttp", "okhttp", "lru", "2MiB,4MiB,16MiB", "cache/*.[01]", playOkHTTP}
	// A restart takes restartPause here, where a person's would follow a far longer rest.
	firefoxEngine = &engine{"firefox", "firefox", "firefox:restart=18s", "2MiB,4MiB,16MiB", "profile/cache2/entries/*", playFirefox}
	webKitEngine  = &engine{"webkit", "safari", "webkit:births=unknown", "20MiB,30MiB,40MiB", "cache/WebKitCache/*/Records/*/Resource/*", playWebKit}
	// A private window's size can't be set: it has a fiftieth of the memory, and at most 50 MiB.
	privateEngine = &engine{"private", "chrome", "chrome-memory", "50MiB", "", playPrivate}
	workboxEngine = &engine{"workbox", "workbox", "lru", "50,200,600", "", playWorkbox}

	engines = []*engine{chromiumEngine, firefoxEngine, okHTTPEngine, webKitEngine, privateEngine, workboxEngine}
)

// browserPath is "" to find one.
var browserPath string

func (s *stage) chromiumFlags() []string {
	rules := s.plain.Listener.Addr().String()
	if s.secure != nil {
		rules = s.secure.Listener.Addr().String()
	}
	return append(chromium.LoopbackFlags(rules), "--disk-cache-size="+strconv.FormatInt(s.size, 10))
}

func playChromium(ctx context.Context, s *stage, page string) error {
	return s.record(ctx, capture.Options{Open: page})
}

// record adds to the stage's one recording.
func (s *stage) record(ctx context.Context, options capture.Options) (err error) {
	options.Home, options.Recording, options.Headless, options.Consent = s.dir, s.recording(), true, func() error { return nil }
	options.BrowserFlags = append(s.chromiumFlags(), options.BrowserFlags...)
	if options.BrowserPath, err = s.trustingChromium(); err != nil {
		return err
	}
	_, err = capture.Record(ctx, options)
	return err
}

func (s *stage) recording() string { return s.path("recording.db") }

// trustingChromium returns a program that starts Chromium with the stage's root in its user's store.
func (s *stage) trustingChromium() (string, error) {
	path, err := chromium.Find(browserPath)
	if err != nil || s.secure == nil {
		return path, err
	}
	script := fmt.Sprintf("#!/bin/sh\nHOME=$(dirname \"$0\") exec '%s' \"$@\"\n", strings.ReplaceAll(path, "'", `'\''`))
	return s.path("chromium"), errors.Join(s.trust(s.path(".pki/nssdb")), os.WriteFile(s.path("chromium"), []byte(script), 0o700))
}

// trust adds the root to an NSS database.
func (s *stage) trust(folder string) error {
	if err := os.MkdirAll(folder, 0o700); err != nil || s.secure == nil {
		return err
	}
	return runOnce("certutil", "-d", "sql:"+folder, "-A", "-n", "root", "-t", "C,,", "-i", s.root())
}

func runOnce(program string, arguments ...string) error {
	if said, err := exec.Command(program, arguments...).CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", program, err, said)
	}
	return nil
}

func playPrivate(ctx context.Context, s *stage, page string) error {
	if s.size != 50<<20 {
		return errors.New("a private window's cache can only have 50 MiB")
	}
	path, err := s.trustingChromium()
	if err != nil {
		return err
	}
	flags := append(s.chromiumFlags(), "--incognito", page)
	browser, err := chromium.Launch(ctx, chromium.Options{Path: path, Profile: s.path("profile"), Headless: true, Flags: flags}, nil)
	if err != nil {
		return err
	}
	<-ctx.Done()
	return browser.Quit()
}

// keepRunning runs a program until the context ends, and then asks it to quit.
func (s *stage) keepRunning(ctx context.Context, program string, arguments ...string) error {
	var said bytes.Buffer
	cmd := exec.CommandContext(ctx, program, arguments...)
	cmd.Env = append(os.Environ(), "HOME="+s.dir, "MOZ_CRASHREPORTER_DISABLE=1", "NO_AT_BRIDGE=1", "WEBKIT_DISABLE_COMPOSITING_MODE=1")
	cmd.Stderr, cmd.SysProcAttr, cmd.WaitDelay = &said, &syscall.SysProcAttr{Setpgid: true}, restartPause/2
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	err := cmd.Run()
	if cmd.Process != nil {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) // its helpers, if any are left
	}
	if ctx.Err() != nil {
		return nil
	}
	return fmt.Errorf("%s ended early (%w): %s", program, err, &said)
}

func (s *stage) firefox() firefoxtest.Options {
	return firefoxtest.Options{Dir: s.dir, ProxyPort: s.proxyPort(), CacheBytes: s.size}
}

func playFirefox(ctx context.Context, s *stage, page string) error {
	options := s.firefox()
	if err := errors.Join(s.trust(options.Profile()), options.WriteProfile()); err != nil {
		return err
	}
	return s.keepRunning(ctx, firefoxtest.Program, "--headless", "--no-remote", "--profile", options.Profile(), page)
}

//go:embed clients/OkHttp.java
var okHTTPClient []byte

const okHTTPJars = "/usr/share/java/okhttp.jar:/usr/share/java/okio.jar"

func playOkHTTP(ctx context.Context, s *stage, page string) error {
	if err := os.WriteFile(s.path("OkHttp.java"), okHTTPClient, 0o600); err != nil {
		return err
	}
	arguments := []string{"-XX:TieredStopAtLevel=1", "-cp", okHTTPJars}
	if s.secure != nil {
		const password = "public"
		_ = os.Remove(s.path("trusted")) // of an earlier start
		if err := runOnce("keytool", "-importcert", "-noprompt", "-file", s.root(), "-keystore", s.path("trusted"), "-storepass", password); err != nil {
			return err
		}
		arguments = append(arguments, "-Djavax.net.ssl.trustStore="+s.path("trusted"), "-Djavax.net.ssl.trustStorePassword="+password)
	}
	return s.keepRunning(ctx, "java", append(arguments, s.path("OkHttp.java"), s.path("cache"), strconv.FormatInt(s.size, 10), s.proxyPort(), page)...)
}

//go:embed clients/webkit.py
var webKitClient string

// WebKit takes its capacity from the free space, so it gets a file system of its own. The mounts are private to it.
const webKitStart = `mkdir -p "$HOME/cache"
[ -z "$1" ] || mount -t tmpfs -o size="$1" none "$HOME/cache"
[ ! -f "$HOME/root.pem" ] || mount --bind "$HOME/root.pem" /etc/ssl/certs/ca-certificates.crt
exec xvfb-run -a /usr/bin/python3 -c "$2" "$HOME/cache" "$3" "$4"`

func playWebKit(ctx context.Context, s *stage, page string) error {
	free, known := map[int64]string{20 << 20: "512M", 30 << 20: "5G", 40 << 20: "9G", roomyBytes: ""}[s.size]
	if !known {
		return errors.New("WebKit's cache can only be given 20, 30 or 40 MiB")
	}
	return s.keepRunning(ctx, "unshare", "--map-root-user", "--mount", "sh", "-ec", webKitStart, "sh", free, webKitClient, s.plain.URL, page)
}
