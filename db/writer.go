package db

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	mathrand "math/rand/v2"
	"strings"

	"pocketcache/internal/safefile"
)

// Exports move dates back by one to ten years.
const minShiftWeeks, maxShiftWeeks = 52, 520

// A Writer adds runs and requests to a file. Nothing is stored before Commit or
// Close, and an error drops all that was added since the last Commit, which may
// then be added again. All its errors name the file.
type Writer struct {
	path        string
	draft       *safefile.Draft // of a file from Create
	conn        *connection
	insert      *sql.Stmt
	arguments   [rowLength]any
	writing     bool // a transaction is open
	runs        []*Run
	committed   map[*Run]Run  // each run as the file has it
	used        map[*Run]bool // the runs that this transaction adds to
	fitsFormat1 bool          // a file from Create that so far holds nothing newer

	// Set by Append.
	idSpace, origin string
	traits          Traits
	lastSerial      int64 // the highest committed
	added           int64 // in this transaction
	note            string
}

// Create starts a new file of converted or generated requests. It appears at
// path, which must not exist, only when Close succeeds.
func Create(path string, traits Traits) (*Writer, error) {
	h := newHeader(Converted, traits)
	h.IDSpace = h.Origin
	w, err := create(path, h)
	if err == nil {
		w.fitsFormat1 = true
	}
	return w, err
}

func newHeader(kind Kind, traits Traits) header {
	return header{
		Info:       Info{Kind: kind, Traits: traits, Origin: strings.ToLower(rand.Text()[:16])},
		shiftWeeks: minShiftWeeks + mathrand.Int64N(maxShiftWeeks-minShiftWeeks),
	}
}

func create(path string, h header) (*Writer, error) {
	draft, err := safefile.Begin(path, 0o600, false)
	if errors.Is(err, fs.ErrExist) {
		return nil, named(path, fmt.Errorf("%w: remove it, or choose another name", err))
	}
	if err != nil {
		return nil, named(path, fmt.Errorf("can't write in its folder: %w", err))
	}
	w := &Writer{path: path, draft: draft}
	w.conn, err = connect(draft.Name(), "mode=rw&_journal_mode=MEMORY")
	if err == nil {
		err = w.conn.initialise(h)
	}
	return w.ready(err)
}

func (c *connection) initialise(h header) error {
	identity := fmt.Sprintf("BEGIN IMMEDIATE; PRAGMA application_id = %d; PRAGMA user_version = %d;", applicationID, formatVersion)
	if err := c.exec(identity + schema + addOptionalRunColumns()); err != nil {
		return err
	}
	fields := h.fields()
	if err := c.exec("INSERT INTO recording ("+headerColumns+") VALUES "+placeholders(len(fields)), fields...); err != nil {
		return err
	}
	if h.Kind == Exported {
		if err := c.writeEdition(h.edition); err != nil {
			return err
		}
	}
	return c.exec("COMMIT")
}

func (w *Writer) ready(err error) (*Writer, error) {
	if err == nil {
		w.used = map[*Run]bool{}
		if w.committed == nil {
			w.committed = map[*Run]Run{}
		}
		w.insert, err = w.conn.PrepareContext(context.Background(), "INSERT INTO requests ("+rowColumns+") VALUES "+placeholders(rowLength))
	}
	if err != nil {
		w.Discard()
		return nil, named(w.path, err)
	}
	return w, nil
}

// AddRun adds a run. The caller may go on changing it: every Commit stores it as it then is.
func (w *Writer) AddRun(run Run) *Run {
	run.id, run.token = 0, mathrand.Int64()
	return w.keepRun(run)
}

func (w *Writer) keepRun(run Run) *Run {
	w.runs = append(w.runs, &run)
	return &run
}

// Add adds a request to a run that AddRun returned.
func (w *Writer) Add(run *Run, record *Record) error { return w.add(Unknown, run, record) }

func (w *Writer) add(serial int64, run *Run, record *Record) error {
	if err := w.begin(); err != nil {
		return w.fail(err)
	}
	if !w.used[run] { // saved anew, since Forget may have removed it
		if err := w.saveRun(run); err != nil {
			return w.fail(err)
		}
		w.used[run] = true
	}
	w.fitsFormat1 = w.fitsFormat1 && record.DecodedBytes == 0 && record.Flags&SizeEstimated == 0
	for i, value := range record.row(serial, run.id) {
		if value == Unknown {
			w.arguments[i] = nil
		} else {
			w.arguments[i] = value
		}
	}
	_, err := w.insert.Exec(w.arguments[:]...)
	w.added++
	return w.fail(err)
}

func (w *Writer) begin() error {
	if w.writing {
		return nil
	}
	w.writing = true
	return w.conn.exec("BEGIN IMMEDIATE")
}

func (w *Writer) saveRun(run *Run) error {
	fields := run.fields()
	if run.id == 0 {
		fields[0] = nil
	}
	return w.conn.queryRow("REPLACE INTO runs ("+allRunColumns(true)+") VALUES "+placeholders(len(fields))+" RETURNING id", fields...).Scan(&run.id)
}

func (w *Writer) fail(err error) error {
	if err == nil {
		return nil
	}
	_ = w.conn.exec("ROLLBACK") // fails if SQLite has already rolled back
	w.writing, w.added = false, 0
	clear(w.used)
	for _, run := range w.runs {
		run.id = w.committed[run].id
	}
	return named(w.path, err)
}

// Commit stores the runs, and the requests added so far, all or none.
func (w *Writer) Commit() error {
	if err := w.begin(); err != nil {
		return w.fail(err)
	}
	for _, run := range w.runs {
		if *run == w.committed[run] {
			continue
		}
		if err := w.saveRun(run); err != nil {
			return w.fail(err)
		}
	}
	if err := w.conn.exec("COMMIT"); err != nil {
		return w.fail(err)
	}
	w.lastSerial += w.added
	w.writing, w.added = false, 0
	clear(w.used)
	for _, run := range w.runs {
		w.committed[run] = *run
	}
	return nil
}

// Close commits and releases the file.
func (w *Writer) Close() error {
	defer w.Discard()
	if err := w.Commit(); err != nil {
		return err
	}
	if w.fitsFormat1 { // so that a release which knows only that format reads it too
		if err := w.conn.exec("PRAGMA user_version = 1"); err != nil {
			return named(w.path, err)
		}
	}
	if w.draft == nil {
		_ = w.Flush() // closing does the same, but not for a file that was moved; else the log keeps it all
	}
	err := w.release()
	if err == nil && w.draft != nil {
		err = w.draft.Keep()
	}
	return named(w.path, err)
}

// Discard releases the file without committing; one from Create is removed. After Close it does nothing.
func (w *Writer) Discard() {
	_ = w.release() // nothing that is still wanted can be lost
	if w.draft != nil {
		w.draft.Discard()
	}
}

func (w *Writer) release() (err error) {
	if w.insert != nil {
		err = w.insert.Close()
	}
	if w.conn != nil {
		err = errors.Join(err, w.conn.close())
	}
	w.insert, w.conn = nil, nil
	return err
}
