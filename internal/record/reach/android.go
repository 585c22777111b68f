package reach

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

const (
	adbTimeout    = 30 * time.Second
	chromePackage = "com.android.chrome"
	anyWebView    = "webview" // stands for an app whose name can't be read
)

// A phone is reached through adb. Once it has been found, no other phone or app is taken for it.
type phone struct {
	serial, app string
	port        string // "tcp:N" while it is forwarded
}

func adb(ctx context.Context, arguments ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, adbTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, "adb", arguments...)
	cmd.WaitDelay = time.Second // the server that it starts may hold its output open
	output, err := cmd.Output()
	exit, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return "", errors.New("adb is not installed, or not on the PATH: install Android's platform tools (on Debian and Ubuntu, the package adb)")
	case exited:
		return "", fmt.Errorf("adb failed: %q", strings.TrimSpace(string(exit.Stderr)))
	case errors.Is(err, exec.ErrWaitDelay):
		err = nil
	}
	return string(output), err
}

// forward is done anew for each connection: a pulled cable ends a forward, and a restarted app has another socket.
func (p *phone) forward(ctx context.Context) (*url.URL, error) {
	p.unforward()
	if err := p.findDevice(ctx); err != nil {
		return nil, err
	}
	socket, err := p.findSocket(ctx)
	if err != nil {
		return nil, err
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	port := fmt.Sprint("tcp:", free.Addr().(*net.TCPAddr).Port)
	_ = free.Close() // it was only to find the number
	if _, err := adb(ctx, "-s", p.serial, "forward", port, "localabstract:"+socket); err != nil {
		return nil, err
	}
	p.port = port
	return &url.URL{Scheme: "http", Host: free.Addr().String()}, nil
}

func (p *phone) unforward() {
	if p.port != "" {
		_, _ = adb(context.Background(), "-s", p.serial, "forward", "--remove", p.port) // it may have gone with the cable
	}
	p.port = ""
}

func (p *phone) findDevice(ctx context.Context) error {
	list, err := adb(ctx, "devices")
	if err != nil {
		return err
	}
	if p.serial == "" {
		p.serial = os.Getenv("ANDROID_SERIAL")
	}
	var found [][2]string
	for line := range strings.Lines(list) {
		if serial, state, isDevice := strings.Cut(strings.TrimSpace(line), "\t"); isDevice && (p.serial == "" || p.serial == serial) {
			found = append(found, [2]string{serial, state})
		}
	}
	switch {
	case len(found) == 0:
		return errors.New("adb sees no phone: plug it in, and turn on USB debugging under Settings, Developer options")
	case len(found) > 1:
		return errors.New("adb sees several phones: unplug the others, or set ANDROID_SERIAL to one that 'adb devices' lists")
	case found[0][1] == "unauthorized":
		return errors.New("the phone has not allowed this computer: unlock it, and accept its question about USB debugging")
	case strings.HasPrefix(found[0][1], "no permissions"):
		return errors.New("this account has no permission to use the phone's USB port: join the group plugdev, and plug the phone in again")
	case found[0][1] != "device":
		return errors.New("the phone is offline: unplug it, and plug it in again")
	}
	p.serial = found[0][0]
	return nil
}

// devToolsSocket ends in the id of its process, except that Chrome adds that only if the plain name is taken.
var devToolsSocket = regexp.MustCompile(`(?m)@((?:chrome|webview)_devtools_remote(?:_(\d+))?)\s*$`)

func (p *phone) findSocket(ctx context.Context) (string, error) {
	list, err := adb(ctx, "-s", p.serial, "shell", "cat", "/proc/net/unix")
	if err != nil {
		return "", err
	}
	sockets := map[string]string{} // by app
	for _, match := range devToolsSocket.FindAllStringSubmatch(list, -1) {
		// If Chrome has a socket with its id, the plain one is another browser's.
		if app := p.appOf(ctx, match[2]); match[2] != "" || sockets[app] == "" {
			sockets[app] = match[1]
		}
	}
	apps := slices.Sorted(maps.Keys(sockets))
	switch {
	case p.app != "":
	case sockets[chromePackage] != "":
		p.app = chromePackage
	case len(apps) == 1:
		p.app = apps[0]
	case len(apps) > 1:
		return "", fmt.Errorf("several apps on the phone can be recorded: choose one of %q with --attach android:APP", apps)
	}
	if sockets[p.app] == "" {
		return "", errors.New("the phone runs no browser to record: open Chrome on it, or an app that has called WebView.setWebContentsDebuggingEnabled")
	}
	return sockets[p.app], nil
}

func (p *phone) appOf(ctx context.Context, process string) string {
	if process == "" {
		return chromePackage
	}
	line, _ := adb(ctx, "-s", p.serial, "shell", "cat", "/proc/"+process+"/cmdline") // it may have just ended
	if name, _, isName := strings.Cut(line, "\x00"); isName && name != "" {
		return name
	}
	return anyWebView
}
