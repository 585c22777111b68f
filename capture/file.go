package capture

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"pocketcache/db"
	"pocketcache/internal/hint"
	"pocketcache/internal/record/observe"
)

// A liveFile is the recording being written. Every commit is flushed into the file itself, so
// that people and sync tools may copy or move it alone, and every one begins with a look at it.
type liveFile struct {
	writer    *db.Writer
	closed    bool        // no file could be opened after the last was lost
	unflushed bool        // a reader kept the last flush from finishing
	left      fileSet     // as the last commit left them
	changing  os.FileInfo // as the last look found a file that another program is writing
}

// A fileSet is a recording and SQLite's two files beside it; nil where there is none.
type fileSet struct{ main, log, index os.FileInfo }

func lookAt(path string) fileSet {
	stat := func(name string) os.FileInfo {
		file, _ := os.Stat(name) // nil if it can't be seen
		return file
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return fileSet{stat(path), stat(path + "-wal"), stat(path + "-shm")}
}

// sameNames reports whether each name still stands for the same file.
func (f fileSet) sameNames(as fileSet) bool {
	return sameFile(f.main, as.main) && sameFile(f.log, as.log) && sameFile(f.index, as.index)
}

func sameFile(a, b os.FileInfo) bool { return a == nil && b == nil || os.SameFile(a, b) }

func unchanged(a, b os.FileInfo) bool {
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

var errChanging = errors.New("another program is writing the recording")

func (s *store) open(path string) error {
	writer, err := db.Append(path, s.key.Volunteer(), s.traits)
	if errors.Is(err, db.ErrOtherKey) {
		return hint.After(fmt.Errorf("%w than %s", err, s.home.KeyPath()),
			": name the folder of its own key with --home, or a new file with --db")
	}
	if err != nil {
		return err
	}
	if s.writer != nil {
		_ = s.writer.NoteUnsaved(0) // what waited goes into the new file
	}
	s.writer, s.closed, s.status.Recording = writer, false, path
	s.flush()
	return nil
}

func (s *store) flush() {
	s.unflushed = s.writer.Flush() != nil
	s.left = lookAt(s.status.Recording)
}

func (s *store) disturbed() bool {
	now := lookAt(s.status.Recording)
	return s.closed || !unchanged(now.main, s.left.main) || !now.sameNames(s.left)
}

// followFile deals with whatever others have done to the files, so that the next commit lands where it will be found.
func (s *store) followFile() error {
	switch {
	case s.closed:
		return s.openAnother()
	case s.claim.Lost(): // the last commit follows a home that was moved
		return nil
	case !s.disturbed():
		return nil
	}
	files := lookAt(s.status.Recording)
	if files.sameNames(s.left) && !unchanged(files.log, s.left.log) {
		return nil // it was written through the log, and so by SQLite, as when something is forgotten
	}
	now := files.main
	switch {
	case now == nil:
		return s.followUnlinked(false)
	case unchanged(now, s.left.main): // only the files beside it were touched
		if err := s.writer.Flush(); err != nil {
			return err
		}
		return s.followOverwritten()
	case !unchanged(now, s.changing):
		s.changing = now
		return errChanging
	case sameFile(now, s.left.main):
		return s.followOverwritten()
	default:
		return s.followUnlinked(true)
	}
}

// followOverwritten goes on in a file that is still ours, but may have lost rows.
func (s *store) followOverwritten() error {
	same, missing := s.reopen()
	if !same {
		s.out.notify(fmt.Sprintf("The recording was overwritten by another program, and %d of its requests are lost.", missing))
		s.Miss(observe.Missed{Requests: missing})
	}
	return s.goOn()
}

// followUnlinked completes a file that has lost its name, and goes on under that name.
func (s *store) followUnlinked(isReplaced bool) error {
	s.endRun()
	if err := s.writer.Commit(); err != nil {
		return err
	}
	s.uncommitted = 0
	if err := s.writer.Flush(); err != nil {
		return err
	}
	if !isReplaced {
		if same, _ := s.reopen(); !same {
			s.out.notify("The recording was moved or deleted. All requests until now went with it, and a new one has been started.")
		}
		return s.goOn()
	}
	rescued := s.home.SpareRecording() // it may have no name left
	if err := s.writer.CopyTo(rescued); err != nil {
		return err
	}
	if same, _ := s.reopen(); same {
		_ = os.Remove(rescued) // the new file holds all of it
	} else {
		s.out.notify("The recording was replaced by another file. What it held is saved in " + rescued + ".")
	}
	return s.goOn()
}

// reopen opens whatever has the recording's name now, and says whether that holds all that was written.
func (s *store) reopen() (same bool, missing int64) {
	same, missing, err := s.writer.Reopen()
	s.closed = err != nil
	if !same {
		s.run = nil
	}
	return same, missing
}

// goOn readies the next commit after reopen.
func (s *store) goOn() error {
	if s.closed {
		return s.openAnother()
	}
	s.flush()
	s.collect()
	return nil
}

// openAnother goes on in the home if the recording's own name can't be used any more.
func (s *store) openAnother() error {
	err := s.open(s.status.Recording)
	if err != nil && !s.claim.Lost() {
		spare := s.home.SpareRecording()
		if s.open(spare) != nil {
			_ = os.Remove(spare) // or a full disk would gather empty files
			return err
		}
		s.out.notify(fmt.Sprintf("Can't go on in %v. Recording to %s instead.", err, spare))
		err = nil
	}
	s.collect()
	return err
}
