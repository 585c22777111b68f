//go:build unix

package capture

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pocketcache/db"
)

// browse adds requests, and takes enough ticks for a changed file to be found at rest.
func browse(s *store, requests int) {
	for range requests {
		s.Add(&db.Record{Start: time.Now().UnixMicro()})
	}
	s.tick(time.Now())
	s.tick(time.Now())
}

func copyTo(t *testing.T, from, to string) {
	content, err := os.ReadFile(from)
	must(t, err)
	must(t, os.WriteFile(to, content, 0o600))
}

// census reads every recording under a folder as replay would, each request once.
func census(t *testing.T, dir string) (requests, lost int64) {
	var merger db.Merger
	must(t, filepath.WalkDir(dir, func(path string, _ os.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".db") {
			return err
		}
		r, err := db.Open(path)
		if err != nil {
			return err
		}
		defer r.Close()
		_, err = merger.Each(r, func(string, *db.Entry) error {
			requests++
			return nil
		})
		return err
	}))
	return requests, merger.Lost()
}

func TestWhateverHappensToALiveFile(t *testing.T) {
	// 10 requests come before the copy "old", 200 after it, and 3 after the change.
	for name, c := range map[string]struct {
		change         func(t *testing.T, path, away, old string)
		requests, lost int64
	}{
		"moved": {func(t *testing.T, path, away, _ string) { must(t, os.Rename(path, away)) }, 213, 0},
		"moved with its log": {func(t *testing.T, path, away, _ string) {
			for _, suffix := range []string{"", "-wal", "-shm"} {
				must(t, os.Rename(path+suffix, away+suffix))
			}
		}, 213, 0},
		"moved to another disk": {func(t *testing.T, path, away, _ string) {
			copyTo(t, path, away)
			must(t, os.Remove(path))
		}, 213, 0},
		"its folder moved":  {func(t *testing.T, path, away, _ string) { must(t, os.Rename(filepath.Dir(path), away+".d")) }, 213, 0},
		"copied":            {func(t *testing.T, path, away, _ string) { copyTo(t, path, away) }, 213, 0},
		"deleted":           {func(t *testing.T, path, _, _ string) { must(t, os.Remove(path)) }, 3, 0},
		"its log deleted":   {func(t *testing.T, path, _, _ string) { must(t, os.Remove(path+"-wal")) }, 213, 0},
		"its index deleted": {func(t *testing.T, path, _, _ string) { must(t, os.Remove(path+"-shm")) }, 213, 0},
		"touched":           {func(t *testing.T, path, _, _ string) { must(t, os.Chtimes(path, time.Time{}, time.Unix(1, 0))) }, 213, 0},
		"replaced by its copy": {func(t *testing.T, path, away, _ string) {
			copyTo(t, path, away)
			must(t, os.Rename(away, path))
		}, 213, 0},
		"replaced by an old copy":    {func(t *testing.T, path, _, old string) { must(t, os.Rename(old, path)) }, 213, 0},
		"overwritten by an old copy": {func(t *testing.T, path, _, old string) { copyTo(t, old, path) }, 13, 200},
		"emptied":                    {func(t *testing.T, path, _, _ string) { must(t, os.Truncate(path, 0)) }, 3, 210},
		"replaced by another's": {func(t *testing.T, path, away, _ string) {
			w, err := db.Append(away, "another", db.Traits{})
			must(t, err)
			must(t, w.Close())
			must(t, os.Rename(away, path))
		}, 213, 0},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStoreIn(t, filepath.Join("folder", "recording.db"))
			dir, old := string(s.home), filepath.Join(t.TempDir(), "old")
			browse(s, 10)
			copyTo(t, s.Recording, old)
			browse(s, 200)
			c.change(t, s.Recording, filepath.Join(dir, "away.db"), old)
			browse(s, 3)
			// Read while the recorder is live, as after it was killed.
			requests, lost := census(t, dir)
			if requests != c.requests || lost != c.lost || s.status.Lost != c.lost || s.status.Trouble != "" {
				t.Errorf("%d requests and %d lost, want %d and %d; %+v", requests, lost, c.requests, c.lost, s.status)
			}
			if others := s.home.OtherRecordings(""); name == "replaced by its copy" && others != nil {
				t.Errorf("a needless copy is left: %v", others)
			}
		})
	}
}

func TestAMoveWhileAReaderHoldsTheLog(t *testing.T) {
	s := newStore(t)
	browse(s, 1)
	reader, err := db.Open(s.Recording)
	must(t, err)
	browse(s, 20)
	must(t, os.Rename(s.Recording, filepath.Join(string(s.home), "week1.db")))
	browse(s, 3)
	if !strings.Contains(s.status.Trouble, "another program reads it") {
		t.Errorf("while the log can't be emptied: %+v", s.status)
	}
	must(t, reader.Close())
	browse(s, 0)
	if requests, lost := census(t, string(s.home)); requests != 24 || lost != 0 || s.status.Trouble != "" {
		t.Errorf("%d requests, %d lost, %+v", requests, lost, s.status)
	}
}
