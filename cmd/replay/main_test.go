package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"pocketcache/internal/dev/testenv"
)

// program is the built command, which every test here runs as a user would.
var program string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "replay-test-")
	if err == nil {
		program, err = testenv.Build(dir, "replay")
	}
	code := 1
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	} else {
		code = m.Run()
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

// A shell runs the command in a folder of its own.
type shell struct {
	testing.TB
	dir, program string
}

func newShell(tb testing.TB) shell { return shell{tb, tb.TempDir(), program} }

// expect checks the exit code and a part of the messages, and returns the output.
func (s shell) expect(exit int, message string, args ...string) string {
	s.Helper()
	out, _ := s.both(exit, message, args...)
	return out
}

func (s shell) messages(exit int, args ...string) string {
	s.Helper()
	_, messages := s.both(exit, "", args...)
	return messages
}

func (s shell) both(exit int, message string, args ...string) (output, errors string) {
	s.Helper()
	var messages bytes.Buffer
	cmd := exec.CommandContext(s.Context(), s.program, args...)
	cmd.Dir, cmd.Stderr = s.dir, &messages
	out, _ := cmd.Output()
	if cmd.ProcessState.ExitCode() != exit || !strings.Contains(messages.String(), message) {
		s.Fatalf("replay %q: exit %d, want %d and %q in:\n%s", args, cmd.ProcessState.ExitCode(), exit, message, &messages)
	}
	return string(out), messages.String()
}

func (s shell) run(args ...string) string {
	s.Helper()
	return s.expect(0, "", args...)
}

func (s shell) write(name, content string) {
	s.Helper()
	if err := os.WriteFile(filepath.Join(s.dir, name), []byte(content), 0o600); err != nil {
		s.Fatal(err)
	}
}

func (s shell) read(name string) string {
	s.Helper()
	content, err := os.ReadFile(filepath.Join(s.dir, name))
	if err != nil {
		s.Fatal(err)
	}
	return string(content)
}

func decode[T any](s shell, args ...string) (value T) {
	s.Helper()
	if err := json.Unmarshal([]byte(s.run(append(args, "--output", "json")...)), &value); err != nil {
		s.Fatal(err)
	}
	return value
}

type result struct {
	Policy                                   string
	Size, Requests, Hits, Revalidated, Bytes int64
	HitBytes                                 int64 `json:"hit_bytes"`
	Oracle, Resizes                          bool
}

func (r result) hitPercent() float64  { return 100 * float64(r.Hits) / float64(r.Requests) }
func (r result) bytePercent() float64 { return 100 * float64(r.HitBytes) / float64(r.Bytes) }

type runOutput struct {
	Results  []result
	Settings struct {
		Browser, Network string
		CountMetadata    bool    `json:"count_metadata"`
		KilledAfter      float64 `json:"killed_after_seconds"`
	}
	Synthetic bool
	PerUser   []struct{ Results []result } `json:"per_user"`
}

func (s shell) results(args ...string) []result {
	s.Helper()
	return decode[runOutput](s, args...).Results
}

// study saves modelled people who browse little, in the folder "study".
func (s shell) study(people, days int) {
	s.Helper()
	s.run("model", "--people", strconv.Itoa(people), "--days", strconv.Itoa(days), "--sessions", "2", "--pages-per-session", "8", "--save", "study")
}
