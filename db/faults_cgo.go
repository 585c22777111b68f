//go:build cgo

package db

import (
	"errors"
	"fmt"

	"github.com/mattn/go-sqlite3"
)

const haveCgo = true

// explain adds the way out to an error that comes straight from SQLite.
func explain(err error) error {
	fault, ok := errors.AsType[sqlite3.Error](err)
	if !ok || err.Error() != fault.Error() {
		return err
	}
	switch fault.Code {
	case sqlite3.ErrNotADB:
		return errForeign
	case sqlite3.ErrCorrupt, sqlite3.ErrError:
		return damaged(err)
	case sqlite3.ErrBusy, sqlite3.ErrLocked:
		return fmt.Errorf("%w: close the other program that is using it", err)
	case sqlite3.ErrFull, sqlite3.ErrIoErr:
		return fmt.Errorf("%w: check that the disk has free space", err)
	case sqlite3.ErrCantOpen, sqlite3.ErrReadonly, sqlite3.ErrPerm:
		return fmt.Errorf("%w: check the permissions of the file and its folder", err)
	}
	return err
}
