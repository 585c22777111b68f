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

// save pauses, and writes the result into a folder, or with "" into the likeliest.
func (s *study) save(ctx context.Context, folder string) error {
	if err := s.pause(ctx, true, time.Time{}); err != nil {
		return err
	}
	settings, err := s.home.Settings()
	if err != nil || hasFinished(settings) { // as after a second click
		return err
	}
	if usual := home.UsualFolders(); folder == "" && len(usual) > 0 {
		folder = usual[0]
	}
	if place, err := os.Stat(folder); err != nil || !place.IsDir() || !filepath.IsAbs(folder) {
		return errors.New("there is no such folder: give the whole path of one")
	}
	// Terms that were changed, and not agreed to, can't ask for more than a summary.
	finished, err := s.writeResult(ctx, folder, s.terms.Result == studyfile.Summary || settings.SendsSummary)
	switch {
	case errors.Is(err, db.ErrNothingToExport):
		finished = home.Finished{}
	case err != nil:
		return err
	default:
		_ = s.home.NoteResult(finished.Path) // what follows tells of any trouble
	}
	if _, err := s.home.Save(func(settings *home.Settings) { settings.Finished = &finished }); err != nil {
		return errors.Join(err, os.RemoveAll(finished.Path))
	}
	return nil
}

// hasFinished is false again if the file has gone.
func hasFinished(settings home.Settings) bool {
	f := settings.Finished
	return f != nil && (f.Path == "" || exists(f.Path))
}

func (s *study) writeResult(ctx context.Context, folder string, isSummary bool) (f home.Finished, err error) {
	if !exists(s.recording()) {
		return f, db.ErrNothingToExport
	}
	key, err := s.home.Key()
	if err != nil {
		return f, err
	}
	for n := 1; n == 1 || exists(f.Path); n++ {
		f.Path = filepath.Join(folder, home.ResultName(key.Volunteer(), isSummary, n))
	}
	if isSummary {
		f.Holds, err = s.summarise(ctx, f.Path)
		return f, err
	}
	count, err := db.Export(s.recording(), f.Path, db.ExportOptions{})
	f.Holds = "It holds " + prose.Count(count, "request") + "."
	return f, err
}

// summarise has replay write the file, and returns what that says of it.
func (s *study) summarise(ctx context.Context, path string) (holds string, err error) {
	if days, err := display.Summarise(s.recording()); err == nil && days.IsEmpty() {
		return "", db.ErrNothingToExport
	}
	replay, err := studyfile.FindReplay(s.Study)
	if err != nil {
		return "", err
	}
	var messages bytes.Buffer
	cmd := exec.CommandContext(ctx, replay, "summary", s.recording(), "--out", path)
	cmd.Stderr = &messages
	desktop.HideConsole(cmd)
	said, err := cmd.Output()
	if cause := strings.TrimSpace(messages.String()); err != nil && cause != "" {
		return "", errors.New(strings.TrimPrefix(strings.TrimPrefix(cause, "replay: "), "--out: "))
	} else if err != nil {
		return "", fmt.Errorf("%s did not run (%w): unpack the whole archive again", replay, err)
	}
	return string(said), nil
}

// savedResults lists the volunteer's files that are still there.
func (s *study) savedResults() []string {
	if key, err := s.home.Key(); err == nil && s.results == nil {
		s.results = append([]string{}, s.home.Results(key.Volunteer())...)
	}
	return slices.DeleteFunc(slices.Clone(s.results), func(path string) bool { return !exists(path) })
}

// latestResult is the file to send, unless more has been recorded. It is "" if there is none, or something was erased since.
func latestResult(settings home.Settings) string {
	if n := len(settings.Saved); n > 0 && !settings.SavedAreStale && exists(settings.Saved[n-1]) {
		return settings.Saved[n-1]
	}
	return ""
}

// earlierResults are all that should not be sent.
func (s *study) earlierResults() []string {
	settings, err := s.home.Settings()
	if err != nil {
		return nil
	}
	return slices.DeleteFunc(s.savedResults(), func(path string) bool {
		return path == latestResult(settings) || hasFinished(settings) && path == settings.Finished.Path
	})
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
