package reach

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

var errNotOffered = errors.New("no everyday browser offers remote debugging")

// errKeptOut is how recent versions of macOS answer a look into another program's folder.
var errKeptOut = errors.New("this computer does not let the recorder look into your browser's folder, where it says how to reach it. " +
	"On a Mac, turn on this program, or its terminal, under System Settings, Privacy & Security, Full Disk Access, and start it again. " +
	"Or record in a separate browser window")

// findEveryday returns the first browser that listens where its profile says. A browser that was killed leaves that file behind.
func findEveryday(ctx context.Context) (*url.URL, error) {
	failure := errNotOffered
	for _, profile := range everydayProfiles() {
		text, err := os.ReadFile(filepath.Join(profile, "DevToolsActivePort"))
		switch {
		case errors.Is(err, fs.ErrPermission):
			failure = fmt.Errorf("%w (%w)", errKeptOut, err)
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			failure = fmt.Errorf("the file in which your browser says how to reach it can't be read: %w", err)
		}
		port, _, whole := strings.Cut(string(text), "\n")
		if !whole {
			continue
		}
		address := net.JoinHostPort("127.0.0.1", strings.TrimSpace(port))
		if probe, err := new(net.Dialer).DialContext(ctx, "tcp", address); err == nil {
			return &url.URL{Scheme: "http", Host: address}, probe.Close()
		}
	}
	return nil, failure
}

func everydayProfiles() (profiles []string) {
	root, _ := os.UserConfigDir() // without one, nothing is found
	names := []string{"google-chrome", "google-chrome-beta", "chromium", "microsoft-edge"}
	switch runtime.GOOS {
	case "darwin":
		names = []string{"Google/Chrome", "Chromium", "Microsoft Edge"}
	case "windows":
		root, names = os.Getenv("LocalAppData"), []string{"Google/Chrome/User Data", "Chromium/User Data", "Microsoft/Edge/User Data"}
	}
	for _, name := range names {
		profiles = append(profiles, filepath.Join(root, name))
	}
	return profiles
}
