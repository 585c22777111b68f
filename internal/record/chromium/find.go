// Package chromium finds, starts and talks to a browser of the Chromium family.
// It routes messages itself, and lends the connection to chromedp to drive a tab:
// docs/development.md says why.
package chromium

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"pocketcache/internal/hint"
)

// ErrNotFound says that the machine has no browser.
var ErrNotFound = hint.After(errors.New("no Chrome, Chromium or Edge found: install one"),
	", or name its program with --browser-path")

// Find returns the browser's program: the given one, or else the first that is installed.
func Find(given string) (string, error) {
	if given != "" {
		path, err := exec.LookPath(given)
		if err != nil {
			return "", fmt.Errorf("--browser-path: %s is not a program that can be run: name the browser's executable file", given)
		}
		return path, nil
	}
	return firstInstalled(candidates(runtime.GOOS, os.Getenv))
}

func firstInstalled(programs []string) (string, error) {
	for _, candidate := range programs {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	return "", ErrNotFound
}

// InstalledVersion returns what the program prints as its version, or "".
func InstalledVersion(ctx context.Context, path string) string {
	if runtime.GOOS == "windows" { // where asking would open a window
		return ""
	}
	ctx, cancel := context.WithTimeout(ctx, exitTimeout)
	defer cancel()
	text, _ := exec.CommandContext(ctx, path, "--version").Output()
	return string(text)
}

// candidates lists names to look for on the PATH, then the system's usual places.
func candidates(system string, getenv func(string) string) []string {
	list := []string{
		"google-chrome", "google-chrome-stable", "chromium", "chromium-browser", "chrome",
		"microsoft-edge", "microsoft-edge-stable", "msedge",
	}
	switch system {
	case "darwin":
		for _, app := range []string{"Google Chrome", "Chromium", "Microsoft Edge"} {
			for _, root := range []string{"/", getenv("HOME")} {
				list = append(list, filepath.Join(root, "Applications", app+".app", "Contents", "MacOS", app))
			}
		}
	case "windows":
		for _, program := range []string{`Google\Chrome\Application\chrome.exe`, `Chromium\Application\chrome.exe`, `Microsoft\Edge\Application\msedge.exe`} {
			for _, variable := range []string{"ProgramFiles", "ProgramFiles(x86)", "LocalAppData"} {
				if root := getenv(variable); root != "" {
					list = append(list, root+`\`+program)
				}
			}
		}
	default:
		list = append(list, "/opt/google/chrome/chrome", "/usr/bin/chromium", "/usr/bin/chromium-browser", "/snap/bin/chromium", "/opt/microsoft/msedge/msedge")
	}
	return list
}
