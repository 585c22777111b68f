package db

import (
	"errors"
	"os"
	"path/filepath"

	"pocketcache/internal/sqlitefile"
)

// atRestParameters open a file that nobody is writing, without locks.
const atRestParameters = "mode=ro&immutable=1"

// A Reader sees a file as it was when opened, even while a recorder adds to it.
// It changes nothing and leaves nothing beside the file.
type Reader struct {
	path    string
	conn    *connection // nil for the add-on's format
	lines   *linesFile  // nil for SQLite
	header  header
	atRest  os.FileInfo // set if the file is read without locks
	scratch string      // a temporary folder to remove
}

// Open opens a recording or an export for reading, the add-on's too. All errors of a Reader name the file.
func Open(path string) (*Reader, error) {
	if file, err := os.Stat(path); err == nil && file.Mode().IsRegular() {
		if r, err := openLinesAt(path); !errors.Is(err, errForeign) {
			return r, err
		}
	}
	const attempts = 2 // a recorder that starts or ends meanwhile changes how the file must be opened
	var err error
	for range attempts {
		r := &Reader{path: path}
		err = r.open()
		if err == nil {
			return r, nil
		}
		err = errors.Join(named(path, err), r.Close())
	}
	return nil, err
}

func (r *Reader) open() (err error) {
	if err := checkFile(r.path); err != nil {
		return err
	}
	if err := r.connect(); err != nil {
		return err
	}
	if err := r.conn.exec("BEGIN"); err != nil {
		return err
	}
	if r.header, err = r.conn.readHeader(); err != nil {
		return err
	}
	for _, note := range lossNotes(r.path, &r.header) {
		r.header.Runs = append(r.header.Runs, note.run)
	}
	return nil
}

// connect leaves the files as they are. A plain read-only connection would create the log and its index, or write to the index.
func (r *Reader) connect() error {
	path, err := filepath.EvalSymlinks(r.path) // the log lies beside the real file
	if err != nil {
		return err
	}
	_, noLog := os.Stat(path + "-wal")
	switch {
	case hasContent(path + "-journal"), noLog == nil && !hasContent(path+"-shm"):
		return r.connectToCopy()
	case noLog == nil:
		r.conn, err = connect(path, "mode=ro&readonly_shm=1")
		return err
	}
	if r.atRest, err = os.Stat(path); err != nil {
		return err
	}
	r.conn, err = connect(path, atRestParameters)
	return err
}

func hasContent(path string) bool {
	file, err := os.Stat(path)
	return err == nil && file.Size() > 0
}

// connectToCopy is for what SQLite can only mend on disk: a transaction to roll back, or a log that has lost its index.
func (r *Reader) connectToCopy() (err error) {
	if r.scratch, err = os.MkdirTemp("", "pocketcache-"); err != nil {
		return err
	}
	copied, err := sqlitefile.Copy(r.path, r.scratch)
	if err != nil {
		return err
	}
	r.conn, err = connect(copied, "mode=rw")
	return err
}

// Close releases the file.
func (r *Reader) Close() error {
	var err error
	if r.conn != nil {
		err = r.conn.close()
		r.conn = nil
	}
	return named(r.path, errors.Join(err, os.RemoveAll(r.scratch)))
}

// Info returns what the file says of itself. It reads no requests.
func (r *Reader) Info() Info { return r.header.Info }

// Count returns the number of requests.
func (r *Reader) Count() (n int64, err error) {
	if r.lines != nil {
		return r.lines.Requests, nil
	}
	err = r.conn.queryRow("SELECT count(*) FROM requests").Scan(&n)
	return n, named(r.path, err)
}

// Each visits the requests in the order written, which is only roughly that of
// their Start. The Entry is reused. An error from visit ends the reading and is returned as it is.
func (r *Reader) Each(visit func(*Entry) error) error {
	var visitErr error
	visitRow := entries(&r.header, func(e *Entry) error {
		visitErr = visit(e)
		return visitErr
	})
	err := r.eachRow(visitRow)
	switch {
	case visitErr != nil:
		return visitErr
	case r.changed():
		err = errors.New("the recording changed while it was read: try again")
	}
	return named(r.path, err)
}

func (r *Reader) changed() bool {
	if r.atRest == nil {
		return false
	}
	now, err := os.Stat(r.path)
	return err == nil && os.SameFile(now, r.atRest) && !now.ModTime().Equal(r.atRest.ModTime())
}
