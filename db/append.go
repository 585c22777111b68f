package db

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"pocketcache/internal/safefile"
)

// ErrOtherKey is the refusal to add to a recording whose IDs were made with another key.
var ErrOtherKey = errors.New("the recording was made with another key")

// Append opens a recorder's file, creating it if need be, and brings one of an older format up
// to date. The idSpace names the key behind its IDs: a file with another gives [ErrOtherKey].
func Append(path, idSpace string, traits Traits) (*Writer, error) {
	w := &Writer{path: path, idSpace: idSpace, traits: traits}
	h, err := w.openToAppend()
	if _, err := w.ready(err); err != nil {
		return nil, err
	}
	if err := w.storeNotes(&h); err != nil {
		w.Discard()
		return nil, err
	}
	return w, nil
}

func (w *Writer) openToAppend() (h header, err error) {
	if !haveCgo {
		return h, errNoCgo
	}
	err = checkFile(w.path)
	if errors.Is(err, fs.ErrNotExist) {
		err = createEmpty(w.path)
	}
	if err != nil && !errors.Is(err, errEmpty) {
		return h, err
	}
	if w.conn, err = connect(w.path, fmt.Sprintf("mode=rw&_busy_timeout=%d&_secure_delete=on", lockPatienceMillis)); err != nil {
		return h, err
	}
	h, err = w.conn.readHeader()
	switch {
	case errors.Is(err, errEmpty):
		h = newHeader(Recorded, w.traits)
		h.IDSpace, h.hasSetups = w.idSpace, true
		err = w.conn.initialise(h)
	case err != nil:
	case h.Kind != Recorded:
		err = fmt.Errorf("this file was %s, and can't be recorded into: name another", h.Kind)
	case h.Traits != w.traits:
		err = errors.New("synthetic and real browsing can't share a recording: name another file")
	case h.IDSpace != w.idSpace:
		err = ErrOtherKey
	case h.version == 1:
		err = w.conn.exec(upgradeFrom1)
	}
	if err == nil && !h.hasSetups {
		err = w.conn.exec("BEGIN IMMEDIATE;" + addOptionalRunColumns() + "COMMIT")
	}
	if err == nil {
		err = w.conn.exec("PRAGMA journal_mode = WAL")
	}
	if err != nil {
		return h, err
	}
	w.origin = h.Origin
	w.lastSerial, err = w.conn.lastSerial()
	return h, err
}

// lockPatienceMillis is short, since the recorder keeps its batch and tries again.
const lockPatienceMillis = 1000

// createEmpty spares a log whose file has gone, which SQLite would discard.
func createEmpty(path string) error {
	if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 0 {
		return fmt.Errorf("it was moved or deleted without %s-wal, which holds its latest requests: "+
			"put that beside the moved file, under that file's name with -wal added, or delete it", path)
	}
	return os.WriteFile(path, nil, 0o600) // SQLite gives its log the same mode
}

func (c *connection) lastSerial() (serial int64, err error) {
	err = c.queryRow("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'requests'").Scan(&serial)
	return serial, err
}

// Flush moves what is committed from SQLite's log into the file itself, which can then be copied
// or moved alone. It works on a file that has been moved, and fails while a reader needs the log.
func (w *Writer) Flush() error {
	if err := w.conn.exec("PRAGMA busy_timeout = 0"); err != nil { // a reader may stay for hours
		return named(w.path, err)
	}
	done, err := w.conn.emptyLog()
	if err == nil && !done {
		err = errors.New("its latest requests stay in the -wal file while another program reads it: close that program")
	}
	return named(w.path, errors.Join(err, w.conn.exec(fmt.Sprint("PRAGMA busy_timeout = ", lockPatienceMillis))))
}

// CopyTo writes all that is committed to a new file, even if the Writer's own has lost its name.
func (w *Writer) CopyTo(path string) error {
	draft, err := safefile.Begin(path, 0o600, false)
	if err != nil {
		return named(path, err)
	}
	defer draft.Discard()
	if err := w.conn.exec("VACUUM INTO ?", draft.Name()); err != nil {
		return named(path, err)
	}
	return named(path, draft.Keep())
}

// Reopen connects anew to whatever is now at the path of a Writer from [Append]. If that is still
// the same recording, and whole, the runs go on. Otherwise they are dropped, and missing
// says how many requests the file lacks, forgotten ones included. After an error, only Discard works.
func (w *Writer) Reopen() (same bool, missing int64, err error) {
	origin, lastSerial := w.origin, w.lastSerial
	_ = w.release() // the file may have been overwritten
	_, err = w.openToAppend()
	if _, err := w.ready(err); err != nil {
		return false, lastSerial, err
	}
	missing = lastSerial
	if w.origin == origin {
		missing = max(lastSerial-w.lastSerial, 0)
	}
	same = w.origin == origin && missing == 0
	if !same {
		w.runs = nil
	}
	return same, missing, nil
}
