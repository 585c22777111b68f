package tour

import (
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const profilePrefix, lockName = "pocketcache-tour-", "tour.lock"

// A profile is the browser's folder for one tour. It holds the login, and is locked for as long as the tour's process lives.
type profile struct {
	path      string
	lock      *flock.Flock
	abandoned []string // by earlier tours, whose browsers may have been still writing when those were first removed
}

func newProfile() (*profile, error) {
	abandoned := removeAbandonedProfiles()
	path, err := os.MkdirTemp("", profilePrefix)
	if err != nil {
		return nil, err
	}
	p := &profile{path, flock.New(filepath.Join(path, lockName)), abandoned}
	return p, p.lock.Lock()
}

// remove tries for a moment, since the browser's helpers may still be writing.
func (p *profile) remove() {
	_ = p.lock.Close() // Windows would not remove an open file
	for _, path := range p.abandoned {
		_ = os.RemoveAll(path)
	}
	for deadline := time.Now().Add(patience); os.RemoveAll(p.path) != nil && time.Now().Before(deadline); {
		time.Sleep(5 * glance)
	}
}

// removeAbandonedProfiles clears up after tours that were killed, and returns their folders.
func removeAbandonedProfiles() (abandoned []string) {
	// A profile that no browser has used yet is about to be locked, and one with no lock may be in use by an older release.
	const longestTour = time.Hour
	paths, _ := filepath.Glob(filepath.Join(os.TempDir(), profilePrefix+"*"))
	for _, path := range paths {
		folder, err := os.Lstat(path)
		if err != nil || !folder.IsDir() {
			continue
		}
		contents, _ := os.ReadDir(path)
		lock := flock.New(filepath.Join(path, lockName), flock.SetFlag(os.O_RDONLY))
		isFree, err := lock.TryLock()
		_ = lock.Close()
		if isFree && len(contents) > 1 || (isFree || os.IsNotExist(err)) && time.Since(folder.ModTime()) > longestTour {
			_ = os.RemoveAll(path) // it may be another user's
			abandoned = append(abandoned, path)
		}
	}
	return abandoned
}
