// Package inputtest opens small inputs for the tests of questions.
package inputtest

import (
	"os"
	"path/filepath"
	"testing"

	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/trace"
)

// Open reads a trace from its text, until the test ends.
func Open(t *testing.T, text string) *input.Data {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trace.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	data, err := input.Open(t.Context(), []string{path}, trace.Options{}, false)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(data.Close)
	return data
}
