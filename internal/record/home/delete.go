package home

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// DeleteRecordings removes the given recording and those in the home, the key and the settings. Nothing may be writing to them.
func (h Home) DeleteRecordings(recording string) error {
	paths := []string{h.KeyPath(), h.path(settingsFile)}
	for _, path := range append(h.OtherRecordings(recording), recording) {
		paths = append(paths, path, path+"-wal", path+"-shm")
		beside, _ := os.ReadDir(filepath.Dir(path)) // the folder may be gone
		for _, file := range beside {
			if strings.HasPrefix(file.Name(), filepath.Base(path)+"-lost-") {
				paths = append(paths, filepath.Join(filepath.Dir(path), file.Name()))
			}
		}
	}
	return removeAll(paths...)
}

func removeAll(paths ...string) (err error) {
	for _, path := range paths {
		err = errors.Join(err, os.RemoveAll(path))
	}
	return err
}

// Delete also removes all else that pocketcache keeps in the home, and then the folder unless it holds anything else.
// No recorder may be running.
func (h Home) Delete(recording string) (err error) {
	const attempts, wait = 20, 250 * time.Millisecond
	for attempt := 0; attempt == 0 || attempt < attempts && (err != nil || exists(h.Profile())); attempt++ {
		err = errors.Join(h.DeleteRecordings(recording), removeAll(h.Profile(), h.StudyPage(), h.path(liveFile), h.path(recorderLock), h.path(settingsLock)))
		time.Sleep(wait) // the browser's helpers may still be writing
	}
	_ = os.Remove(string(h)) // only if it is empty
	return err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}
