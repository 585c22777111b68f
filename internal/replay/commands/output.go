package commands

import (
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/safefile"
)

// outputFlags name the files that a replay writes.
var outputFlags = []string{"html", "decisions", "figure"}

// An output is a file that takes its name only when it is complete. A nil one does nothing.
type output struct {
	*os.File
	draft *safefile.Draft
	path  string // "" for a device or a pipe, which is written directly
}

// createOutput starts the file that a flag names, if any, so that a bad path fails before the work and not after.
func createOutput(c *cli.Context, flag string) (*output, error) {
	path := c.String(flag)
	if path == "" {
		return nil, nil
	}
	if existing, err := os.Stat(path); err == nil {
		if stdout, _ := os.Stdout.Stat(); os.SameFile(existing, stdout) {
			return &output{File: os.Stdout}, nil // replacing it would lose what is printed
		}
		if !existing.Mode().IsRegular() {
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			return &output{File: file}, err
		}
		if isTrace(c, path) {
			return nil, overwriting(path)
		}
	}
	draft, err := safefile.Begin(path, 0o644, true)
	if err != nil {
		return nil, fmt.Errorf("--%s: can't write %s: %w", flag, path, err)
	}
	return &output{draft.File, draft, path}, nil
}

// isTrace reports whether the file could be read as an input.
func isTrace(c *cli.Context, path string) bool {
	input, err := trace.Open(c.Context, []string{path}, trace.Options{})
	if err == nil {
		input.Close()
	}
	return err == nil
}

func overwriting(path string) error {
	return command.Usage(fmt.Errorf("writing %s would overwrite a trace: name another file", path))
}

func (o *output) keep() error {
	if o == nil || o.path == "" {
		return nil
	}
	if err := o.draft.Keep(); err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "Wrote", o.path)
	return nil
}

// discard removes the file unless it was kept.
func (o *output) discard() {
	if o != nil && o.draft != nil {
		o.draft.Discard()
	}
}
