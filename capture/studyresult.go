package capture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/desktop"
	"pocketcache/internal/record/display"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/studyfile"
)

// A finish is how the saving of a result went.
type finish struct {
	path    string // "" if there is no file
	holds   string // in a sentence or two
	content string // of a summary
	err     error
}

// save pauses, and writes the result into a folder, or with "" into the likeliest.
func (s *study) save(ctx context.Context, folder string) *finish {
	if err := s.pause(ctx, true, time.Time{}); err != nil {
		return &finish{err: err}
	}
	if usual := home.UsualFolders(); folder == "" && len(usual) > 0 {
		folder = usual[0]
	}
	if place, err := os.Stat(folder); err != nil || !place.IsDir() || !filepath.IsAbs(folder) {
		return &finish{err: errors.New("there is no such folder: give the whole path of one")}
	}
	f, err := s.writeResult(ctx, folder)
	switch {
	case errors.Is(err, db.ErrNothingToExport):
		return new(finish)
	case err != nil:
		return &finish{err: err}
	}
	_ = s.home.NoteResult(f.path) // the file is saved all the same
	return f
}

func (s *study) writeResult(ctx context.Context, folder string) (f *finish, err error) {
	if !exists(s.recording()) {
		return nil, db.ErrNothingToExport
	}
	key, err := s.home.Key()
	if err != nil {
		return nil, err
	}
	f, isSummary := new(finish), s.terms.Result == studyfile.Summary
	for n := 1; n == 1 || exists(f.path); n++ {
		f.path = filepath.Join(folder, home.ResultName(key.Volunteer(), isSummary, n))
	}
	if isSummary {
		return f, s.summarise(ctx, f)
	}
	count, err := db.Export(s.recording(), f.path, db.ExportOptions{})
	f.holds = "It holds " + prose.Count(count, "request") + "."
	return f, err
}

// summarise has replay write the file, and reads that back for the volunteer.
func (s *study) summarise(ctx context.Context, f *finish) error {
	if days, err := display.Summarise(s.recording()); err == nil && days.IsEmpty() {
		return db.ErrNothingToExport
	}
	folder, err := filepath.Abs(filepath.Dir(s.Study))
	if err != nil {
		return err
	}
	var messages bytes.Buffer
	cmd := exec.CommandContext(ctx, filepath.Join(folder, "replay"), "summary", s.recording(), "--out", f.path)
	cmd.Stderr = &messages
	desktop.HideConsole(cmd)
	said, err := cmd.Output()
	if cause := strings.TrimSpace(messages.String()); err != nil && cause != "" {
		return errors.New(strings.TrimPrefix(strings.TrimPrefix(cause, "replay: "), "--out: "))
	} else if err != nil {
		return fmt.Errorf("a part of pocketcache did not run (%w): unpack the whole archive again", err)
	}
	content, err := os.ReadFile(f.path)
	f.holds, f.content = string(said), string(content)
	return err
}

// savedResults lists the volunteer's files that are still there.
func (s *study) savedResults() []string {
	if key, err := s.home.Key(); err == nil && s.results == nil {
		s.results = append([]string{}, s.home.Results(key.Volunteer())...)
	}
	return slices.DeleteFunc(slices.Clone(s.results), func(path string) bool { return !exists(path) })
}

// earlierResults are those but the one that has just been saved.
func (s *study) earlierResults() []string {
	return slices.DeleteFunc(s.savedResults(), func(path string) bool { return s.finish != nil && path == s.finish.path })
}

func remove(paths []string) (err error) {
	for _, path := range paths {
		err = errors.Join(err, os.Remove(path))
	}
	return err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
