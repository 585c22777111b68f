package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/report"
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
		if isTrace(c, path, existing) {
			return nil, command.Usage(fmt.Errorf("--%s %s would overwrite a trace: name another file", flag, path))
		}
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".replay-*")
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("--%s: can't write %s: %w", flag, path, cause.Err)
	}
	return &output{file, path}, err
}

// isTrace reports whether the file is an input, or could be one. An earlier --decisions file reads as a CSV, and may go.
func isTrace(c *cli.Context, path string, existing os.FileInfo) bool {
	for _, arg := range c.Args().Slice() {
		if input, err := os.Stat(arg); err == nil && os.SameFile(input, existing) {
			return true
		}
	}
	if startsWith(path, report.DecisionsHeader) {
		return false
	}
	input, err := trace.Open(c.Context, []string{path}, trace.Options{})
	if err != nil {
		return false
	}
	input.Close()
	return true
}

func startsWith(path, prefix string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, len(prefix))
	_, err = io.ReadFull(file, start)
	return err == nil && string(start) == prefix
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
