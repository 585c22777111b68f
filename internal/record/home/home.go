// Package home is a volunteer's folder: the key, the browser's profile, the
// settings, and the files through which commands reach a running recorder.
package home

import (
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/gofrs/flock"

	"pocketcache/internal/hint"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/safefile"
)

// A Home is the path of the folder.
type Home string

// Find returns the given folder, or else the default one. It creates nothing.
func Find(given string) (Home, error) {
	if given == "" {
		config, err := os.UserConfigDir()
		if err != nil {
			return "", hint.After(err,
				": name a folder with --home")
		}
		given = filepath.Join(config, "pocketcache")
	}
	absolute, err := filepath.Abs(given)
	return Home(absolute), err
}

func (h Home) path(name string) string { return filepath.Join(string(h), name) }

// Recording returns the path of the default recording.
func (h Home) Recording() string { return h.path("recording.db") }

// SpareRecording returns a free name for a recording that can't have its own.
func (h Home) SpareRecording() string {
	for n := 2; ; n++ {
		path := h.path(fmt.Sprintf("recording-%d.db", n))
		if _, err := os.Lstat(path); err != nil {
			return path
		}
	}
}

// OtherRecordings lists the recordings in the home that have its usual names, but for the given one.
func (h Home) OtherRecordings(but string) (paths []string) {
	entries, _ := os.ReadDir(string(h)) // there may be no home yet
	for _, entry := range entries {
		if usual, _ := filepath.Match("recording*.db", entry.Name()); usual && !safefile.Same(h.path(entry.Name()), but) {
			paths = append(paths, h.path(entry.Name()))
		}
	}
	return paths
}

// Profile returns the browser's user data folder.
func (h Home) Profile() string { return h.path("profile") }

// StudyPage returns the path of the file that the study's tab shows.
func (h Home) StudyPage() string { return h.path("study.html") }

// KeyPath returns the path of the secret key.
func (h Home) KeyPath() string { return h.path("key") }

// Make creates the folder if need be.
func (h Home) Make() error {
	if err := os.MkdirAll(string(h), 0o700); err != nil {
		return unwritable(err)
	}
	return nil
}

// Key reads the secret key. If there is none, the error is an [fs.ErrNotExist].
func (h Home) Key() (anon.Key, error) {
	var key anon.Key
	text, err := os.ReadFile(h.KeyPath())
	if err != nil {
		return key, err
	}
	secret, err := hex.DecodeString(strings.TrimSpace(string(text)))
	if err != nil || len(secret) != len(key) {
		return key, hint.After(fmt.Errorf("%s: the key is damaged: restore it from a backup", h.KeyPath()),
			", or start afresh with another --home")
	}
	if file, err := os.Stat(h.KeyPath()); err == nil && file.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows" {
		_ = os.Chmod(h.KeyPath(), 0o600) // as after a careless copy; a read-only home can't be mended
	}
	return anon.Key(secret), nil
}

// KeyFor returns the key, and makes one unless the recording or the exclusions depend on a missing one.
func (h Home) KeyFor(recording string) (key anon.Key, err error) {
	err = h.locked(func() error {
		key, err = h.Key()
		if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if file, err := os.Stat(recording); err == nil && file.Size() > 0 {
			return hint.After(fmt.Errorf("%s exists, but its key %s is missing: restore the key, "+
				"or move the recording away to start a new one (it can still be exported and replayed)",
				recording, h.KeyPath()), "; if the key is in another folder, name that with --home")
		}
		if settings, err := h.Settings(); err == nil && len(settings.Excluded) > 0 {
			return hint.After(fmt.Errorf("%s is missing, and the excluded sites can't be recognised without it: restore it", h.KeyPath()),
				", or run 'capture exclude --clear' and exclude them again")
		}
		rand.Read(key[:])
		return safefile.Replace(h.KeyPath(), []byte(hex.EncodeToString(key[:])+"\n"))
	})
	return key, err
}

// locked keeps two commands from changing the key or the settings at once.
func (h Home) locked(change func() error) error {
	if err := h.Make(); err != nil {
		return err
	}
	lock := flock.New(h.path(settingsLock))
	if err := lock.Lock(); err != nil {
		return unwritable(err)
	}
	return errors.Join(change(), lock.Unlock())
}

func unwritable(err error) error {
	return hint.After(err, ": name a folder that you can write to with --home")
}
