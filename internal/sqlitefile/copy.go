package sqlitefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// suffixes name a database, its write-ahead log and its rollback journal.
var suffixes = []string{"", "-wal", "-journal"}

// Copy copies a database with its log or journal into a folder, where SQLite is free to recover it.
// It starts again if another program wrote meanwhile, and returns the copy's path.
func Copy(path, folder string) (copied string, err error) {
	const attempts = 10
	path, err = filepath.EvalSymlinks(path) // the log lies beside the real file
	if err != nil {
		return "", err
	}
	copied = filepath.Join(folder, "database")
	for range attempts {
		before := stateOf(path)
		for _, suffix := range suffixes {
			if err := copyIfThere(path+suffix, copied+suffix); err != nil {
				return "", err
			}
		}
		if stateOf(path) == before {
			return copied, nil
		}
	}
	return "", errors.New("another program keeps writing to it: close that, and try again")
}

func stateOf(path string) (state string) {
	for _, suffix := range suffixes {
		if file, err := os.Stat(path + suffix); err == nil {
			state += fmt.Sprint(suffix, file.Size(), file.ModTime())
		}
	}
	return state
}

func copyIfThere(from, to string) error {
	source, err := os.Open(from)
	if errors.Is(err, fs.ErrNotExist) {
		return os.RemoveAll(to)
	}
	if err != nil {
		return err
	}
	defer Close(source)
	target, err := os.Create(to)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return errors.Join(err, target.Close())
}
