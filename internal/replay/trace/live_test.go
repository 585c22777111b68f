//go:build unix

package trace

import (
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"pocketcache/db"
	"pocketcache/internal/sqlitefile"
)

const visitorVariable = "POCKETCACHE_TEST_VISIT"

// TestMain lets the test's program play another one that closes a recording. As SQLite long did,
// it removes the log if it can lock out all other connections. The SQLite that we link is more careful.
func TestMain(m *testing.M) {
	path := os.Getenv(visitorVariable)
	if path == "" {
		os.Exit(m.Run())
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		log.Fatal(err)
	}
	sharedLocks := unix.Flock_t{Type: unix.F_WRLCK, Start: 0x40000002, Len: 510}
	if unix.FcntlFlock(file.Fd(), unix.F_SETLK, &sharedLocks) == nil {
		_ = os.Remove(path + "-wal")
	}
}

// If a reader drops the Writer's locks, the visitor takes the recording for idle and removes its log.
func TestReadingALiveRecordingLosesNothing(t *testing.T) {
	for name, read := range map[string]func(path string){
		"db.Open": func(path string) {
			r, err := db.Open(path)
			must(t, err)
			must(t, r.Close())
		},
		"db.Forget": func(path string) {
			_, err := db.Forget(path, db.Selection{Only: func(*db.Record) bool { return false }})
			must(t, err)
		},
		"a trace": func(path string) { load(t, Options{}, path) },
	} {
		path := filepath.Join(t.TempDir(), "live.db")
		w, err := db.Append(path, "key", db.Traits{})
		must(t, err)
		run := w.AddRun(db.Run{Volunteer: "v"})
		commit := func(requests int) {
			for n := range requests {
				must(t, w.Add(run, new(record(int64(n), 1, 10))))
			}
			must(t, w.Commit())
		}
		commit(10)
		read(path)
		visitor := exec.Command(os.Args[0])
		visitor.Env = append(os.Environ(), visitorVariable+"="+path)
		must(t, visitor.Run())
		commit(90)

		// What is on disk now is what a recorder that is killed would leave.
		left, err := sqlitefile.Copy(path, t.TempDir())
		must(t, err)
		want(t, name, load(t, Options{}, left).Len(), 100)
		w.Discard()
	}
}
