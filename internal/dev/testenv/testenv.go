// Package testenv finds what tests need from the machine. Where that is
// missing a test skips and says why, except in CI, where it fails.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips the test for want of something, or fails it in CI.
func Missing(tb testing.TB, why string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatal(why + " (CI allows no skip)")
	}
	tb.Skip(why)
}

// Data returns the path of a file among the public data.
func Data(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("POCKETCACHE_DATA")
	if dir == "" {
		Missing(tb, "POCKETCACHE_DATA does not name the folder of public data: see docs/development.md")
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		tb.Fatalf("POCKETCACHE_DATA is set, but: %v", err)
	}
	return path
}

// Build compiles one of the project's commands into dir and returns its path.
func Build(dir, name string) (string, error) {
	path := filepath.Join(dir, name)
	build := exec.Command("go", "build", "-o", path, "pocketcache/cmd/"+name)
	build.Stderr = os.Stderr
	return path, build.Run()
}

// Long skips a test under -short: one that starts a browser or a server, or that takes many seconds.
func Long(tb testing.TB) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("-short leaves out browsers, servers and long runs")
	}
}
