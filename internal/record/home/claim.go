package home

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"pocketcache/internal/hint"

	"github.com/gofrs/flock"
)

const recorderLock = "recorder.lock"

// A Claim makes this process a home's only recorder, until Release or its death.
type Claim struct {
	home Home
	lock *flock.Flock
	file os.FileInfo
}

// Claim fails if another recorder has the home.
func (h Home) Claim() (*Claim, error) {
	if err := h.Make(); err != nil {
		return nil, err
	}
	// A short wait, since asking whether a recorder runs holds the lock for a moment.
	ctx, cancel := context.WithTimeout(context.Background(), 500*time.Millisecond)
	defer cancel()
	lock := flock.New(h.path(recorderLock))
	switch _, err := lock.TryLockContext(ctx, 20*time.Millisecond); {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, hint.After(fmt.Errorf("another recorder is using %s: end it by closing its browser", h),
			", see it with 'capture status', or name another --home")
	case err != nil:
		return nil, unwritable(err)
	}
	_ = os.Remove(h.path(liveFile)) // a killed recorder's
	file, err := os.Stat(lock.Path())
	if err != nil {
		return nil, errors.Join(err, lock.Unlock())
	}
	return &Claim{h, lock, file}, nil
}

// Lost reports whether the home has been moved or deleted. A nil Claim is never lost.
func (c *Claim) Lost() bool {
	if c == nil {
		return false
	}
	file, err := os.Stat(c.lock.Path())
	return errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(file, c.file)
}

// Release is for when the browser has ended. It removes what that wrote anew where a lost home was.
func (c *Claim) Release() {
	if !c.Lost() {
		_ = os.Remove(c.home.path(liveFile)) // harmless if it stays
	} else if entries, _ := os.ReadDir(string(c.home)); len(entries) == 1 && c.home.path(entries[0].Name()) == c.home.Profile() {
		_ = os.RemoveAll(string(c.home)) // nothing more can be done about it
	}
	_ = c.lock.Unlock() // the process's end does the same
}

// Running reports whether a recorder has claimed the home.
func (h Home) Running() bool {
	lock := flock.New(h.path(recorderLock), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	free, err := lock.TryRLock()
	return err == nil && !free
}
