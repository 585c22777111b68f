// Package safefile writes a file whole or not at all, and never over an input.
package safefile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// A Draft is a hidden file beside its path, whose name it takes only with Keep.
type Draft struct {
	*os.File
	path    string
	replace bool
}

// Begin starts a draft. Unless it may replace a file, it gives [fs.ErrExist] for one. A symbolic link
// stays, and its target is replaced. Errors don't name the path.
func Begin(path string, mode fs.FileMode, replace bool) (*Draft, error) {
	if _, err := os.Lstat(path); err == nil && !replace {
		return nil, fs.ErrExist
	}
	path, err := Resolve(path)
	if err != nil {
		return nil, err
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".draft-"+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	return &Draft{file, path, replace}, nil
}

// Keep publishes whatever has the draft's name, which another writer may have filled.
func (d *Draft) Keep() error {
	defer d.Discard()
	if err := d.Sync(); err != nil && !errors.Is(err, fs.ErrClosed) {
		return err
	}
	_ = d.Close() // all is on disk
	if !d.replace {
		// Unlike a rename, a link can't replace a file that appeared meanwhile. Some file systems have none.
		if os.Link(d.Name(), d.path) == nil {
			return nil
		}
		if _, err := os.Lstat(d.path); !errors.Is(err, fs.ErrNotExist) {
			return fs.ErrExist
		}
	}
	return os.Rename(d.Name(), d.path)
}

// Discard removes the draft. After Keep it does nothing.
func (d *Draft) Discard() {
	_ = d.Close()
	_ = os.Remove(d.Name())
}

// Replace writes a file that only its owner can read.
func Replace(path string, content []byte) error {
	d, err := Begin(path, 0o600, true)
	if err != nil {
		return &fs.PathError{Op: "write", Path: path, Err: err}
	}
	defer d.Discard()
	if _, err := d.Write(content); err != nil {
		return err
	}
	return d.Keep()
}

// Resolve returns the absolute path, free of symbolic links, that a write to path would reach. The file need not exist.
func Resolve(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		// Cleaning the path first would take "link/.." for ".".
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", cmp.Or(errors.Unwrap(err), err)
		}
		path = filepath.Join(folder, name)
		target, err := os.Readlink(path)
		switch {
		case err != nil:
			return filepath.Abs(path)
		case filepath.IsAbs(target):
			path = target
		default:
			path = folder + string(filepath.Separator) + target
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

// Same reports whether two paths name one file, present or to come, by any link or spelling.
func Same(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	if errA == nil || errB == nil || a == "" || b == "" {
		return os.SameFile(first, second)
	}
	a, errA = Resolve(a)
	b, errB = Resolve(b)
	if errA != nil || errB != nil || !sameName(filepath.Base(a), filepath.Base(b)) {
		return false
	}
	return Same(filepath.Dir(a), filepath.Dir(b))
}

// sameName goes by the system's usual file system.
func sameName(a, b string) bool {
	ignoresCase := runtime.GOOS == "darwin" || runtime.GOOS == "windows"
	return a == b || ignoresCase && strings.EqualFold(a, b)
}
