package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/trace"
)

// An output is a file that takes its name only when it is complete. A nil one does nothing.
type output struct {
	*os.File
	path string // "" for a device or a pipe, which is written directly
}

// createOutput starts the file that a flag names, if any, so that a bad path fails before the work and not after.
func createOutput(c *cli.Context, flag string) (*output, error) {
	path := c.String(flag)
	if path == "" {
		return nil, nil
	}
	if existing, err := os.Stat(path); err == nil {
		if !existing.Mode().IsRegular() {
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			return &output{File: file}, err
		}
		if isTrace(c, path) {
			return nil, overwriting(path)
		}
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".replay-*")
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("--%s: can't write %s: %w", flag, path, cause.Err)
	}
	return &output{file, path}, err
}

// isTrace reports whether the file could be read as an input.
func isTrace(c *cli.Context, path string) bool {
	input, err := trace.Open(c.Context, []string{path}, trace.Options{})
	if err == nil {
		input.Close()
	}
	return err == nil
}

// spare refuses to replace one of the inputs, whatever flags it takes to read them.
func (o *output) spare(inputs []trace.File) error {
	if o == nil || o.path == "" {
		return nil
	}
	if existing, err := os.Stat(o.path); err == nil {
		for _, input := range inputs {
			if info, err := os.Stat(input.Path); err == nil && os.SameFile(info, existing) {
				return overwriting(o.path)
			}
		}
	}
	return nil
}

func overwriting(path string) error {
	return command.Usage(fmt.Errorf("writing %s would overwrite a trace: name another file", path))
}

func (o *output) keep() error {
	if o == nil || o.path == "" {
		return nil
	}
	if err := errors.Join(o.Chmod(0o644), o.Close()); err != nil {
		return err
	}
	if err := os.Rename(o.Name(), o.path); err != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "Wrote", o.path)
	return nil
}

// discard removes the file unless it was kept.
func (o *output) discard() {
	if o == nil {
		return
	}
	if _ = o.Close(); o.path != "" {
		_ = os.Remove(o.Name())
	}
}
