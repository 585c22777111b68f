//go:build unix

package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pocketcache/internal/dev/chromiumtest"
)

// standInADB answers from the files beside it. A forward is left to the test, which removes the request once it listens.
const standInADB = `#!/bin/sh
cd "$(dirname "$0")"
case "$*" in
  devices) printf 'List of devices attached\n'; cat devices ;;
  '-s S1 shell cat /proc/net/unix') cat sockets ;;
  '-s S1 shell cat /proc/'*/cmdline) printf '%s\0' "$(cat "app-$(echo "$5" | tr -dc 0-9)")" ;;
  '-s S1 forward --remove tcp:'*) echo "$5" >>removed ;;
  '-s S1 forward tcp:'*) echo "$4 $5" >asking; mv asking asked; while [ -e asked ]; do sleep 0.02; done ;;
  *) echo "adb: unknown command $*" >&2; exit 1 ;;
esac`

type standInPhone struct {
	*volunteer
	folder string
}

func newStandInPhone(t *testing.T) standInPhone {
	p := standInPhone{newVolunteer(t), t.TempDir()}
	p.env = []string{"PATH=" + p.folder + ":" + os.Getenv("PATH"), "ANDROID_SERIAL="}
	must(t, os.WriteFile(filepath.Join(p.folder, "adb"), []byte(standInADB), 0o700))
	p.set("app-71", "org.example.news")
	p.set("app-72", "org.example.news")
	p.set("app-80", "org.example.bank")
	return p
}

func (p standInPhone) set(file, text string) {
	must(p, os.WriteFile(filepath.Join(p.folder, file), []byte(text), 0o600))
}

func (p standInPhone) runs(sockets ...string) {
	text := "Num RefCount Protocol Flags Type St Inode Path\r\n"
	for _, socket := range sockets {
		text += "0000000000000000: 00000002 00000000 00010000 0001 01 4711 @" + socket + "\r\n"
	}
	p.set("sockets", text)
}

// forwards waits to be asked for a socket, and lays a cable from the port to a real browser.
func (p standInPhone) forwards(t *testing.T, socket, to string) *cable {
	var port, asked string
	chromiumtest.WaitFor(t, "a forward", func() bool {
		text, _ := os.ReadFile(filepath.Join(p.folder, "asked")) // not yet
		_, err := fmt.Sscanf(string(text), "tcp:%s localabstract:%s", &port, &asked)
		return err == nil
	})
	if asked != socket {
		t.Fatalf("asked to forward %s, want %s", asked, socket)
	}
	usb := plugInAt(t, net.JoinHostPort("127.0.0.1", port), to)
	must(t, os.Remove(filepath.Join(p.folder, "asked")))
	return usb
}

func TestAttachToAndroidSaysWhatIsMissing(t *testing.T) {
	t.Parallel()
	p := newStandInPhone(t)
	p.runs("adbd")
	for devices, want := range map[string]string{
		"": "plug it in", "S1\tunauthorized\n": "accept its question", "S1\toffline\n": "plug it in again", "S1\tdevice\nS2\tdevice\n": "ANDROID_SERIAL",
		"S1\tno permissions (missing udev rules?)\n": "plugdev", "S1\tdevice\n": "open Chrome on it",
	} {
		p.set("devices", devices)
		output, _ := p.try("", "record", "--yes", "--attach", "android")
		p.wantText(output, want)
	}
	p.set("devices", "S1\tdevice\n")
	p.runs("webview_devtools_remote_71", "webview_devtools_remote_80")
	output, _ := p.try("", "record", "--yes", "--attach", "android")
	p.wantText(output, `["org.example.bank" "org.example.news"] with --attach android:APP`)
	p.set("app-90", "com.chrome.beta")
	p.runs("chrome_devtools_remote_90", "webview_devtools_remote_80")
	output, _ = p.try("", "record", "--yes", "--attach", "android")
	p.wantText(output, `["com.chrome.beta" "org.example.bank"]`)

	p.env = []string{"PATH=" + t.TempDir()}
	output, _ = p.try("", "record", "--yes", "--attach", "android")
	p.wantText(output, "adb is not installed")
}

func TestAttachToAndroidOutlastsTheCableAndTheApp(t *testing.T) {
	t.Parallel()
	p, profile := newStandInPhone(t), chromiumtest.TempDir(t)
	browser := chromiumtest.Start(t, append(p.site.Flags(), "--user-data-dir="+profile, "--remote-debugging-port=0")...)
	tab, app := chromiumtest.Open(t, browser.Client, siteA+"/"), debuggingAddress(t, profile)
	p.set("devices", "S1\tdevice\n")
	p.runs("webview_devtools_remote_71")
	recorder := p.spawn(p.command("record", "--yes", "--attach", "android"))
	records := func(path string) {
		recorder.waitToSay("Recording to")
		recorder.waitFor(path, func() bool {
			p.fetch(tab, siteB+path)
			return len(p.recording().of(siteB+path)) > 0
		})
	}
	usb := p.forwards(t, "webview_devtools_remote_71", app)
	records("/first")

	p.set("devices", "")
	usb.pull()
	recorder.waitToSay("Not recording: adb sees no phone")
	p.set("devices", "S1\tdevice\n")
	usb = p.forwards(t, "webview_devtools_remote_71", app)
	records("/plugged-in")

	p.runs("chrome_devtools_remote", "webview_devtools_remote_80")
	usb.pull()
	recorder.waitToSay("runs no browser to record")
	p.runs("chrome_devtools_remote", "webview_devtools_remote_80", "webview_devtools_remote_72")
	p.forwards(t, "webview_devtools_remote_72", app)
	records("/restarted")
	recorder.interrupt()
	removed, err := os.ReadFile(filepath.Join(p.folder, "removed"))
	if gaps := p.recording().totals().Gaps; err != nil || strings.Count(string(removed), "\n") != 3 || gaps != 2 {
		t.Errorf("%d gaps; forwards removed: %q, %v", gaps, removed, err)
	}
}
