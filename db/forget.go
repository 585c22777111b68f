package db

import (
	"errors"
	"os"
	"slices"
	"time"
)

// A Selection names requests to forget. The zero value is all of them.
type Selection struct {
	Period
	Only func(*Record) bool // if set, narrows the selection
}

// Holds reports whether the request is selected.
func (s Selection) Holds(r *Record) bool {
	if from, to := s.micros(); r.Start < from || r.Start >= to {
		return false
	}
	return s.Only == nil || s.Only(r)
}

// Forget erases requests from the file and from its log, and returns how many.
// A recorder may be writing meanwhile.
func Forget(path string, selection Selection) (int64, error) {
	if err := checkFile(path); err != nil {
		return 0, named(path, err)
	}
	conn, err := connect(path, "mode=rw&_busy_timeout=10000&_secure_delete=on")
	if err != nil {
		return 0, named(path, err)
	}
	count, err := conn.forget(path, selection)
	if err == nil {
		err = conn.scrub()
	}
	return count, named(path, errors.Join(err, conn.close()))
}

func (c *connection) forget(path string, selection Selection) (int64, error) {
	if err := c.exec("BEGIN IMMEDIATE"); err != nil {
		return 0, err
	}
	h, err := c.readHeader()
	if err != nil {
		return 0, err
	}
	var serials []any
	err = eachEntry(c, &h, func(e *Entry) error {
		if selection.Holds(&e.Record) {
			serials = append(serials, e.Serial)
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	for some := range slices.Chunk(serials, argumentsPerStatement) {
		if err := c.exec("DELETE FROM requests WHERE id IN "+placeholders(len(some)), some...); err != nil {
			return 0, err
		}
	}
	if err := c.exec("DELETE FROM numbers"); err != nil { // earlier releases kept hashes there
		return 0, err
	}
	if from, to := selection.micros(); selection.Only == nil {
		const emptyRuns = "DELETE FROM runs WHERE start_us >= ? AND end_us < ? AND id NOT IN (SELECT run FROM requests)"
		if err := c.exec(emptyRuns, from, to); err != nil {
			return 0, err
		}
		for _, note := range lossNotes(path, &h) {
			if selection.Holds(&Record{Start: note.run.Start}) {
				_ = os.Remove(note.path) // it holds only a count
			}
		}
	}
	return int64(len(serials)), c.exec("COMMIT")
}

const argumentsPerStatement = 1000

// scrub rewrites the file and empties its log, both of which may hold old copies of pages.
func (c *connection) scrub() error {
	// In memory, or the rewriting would leave a copy in the temporary folder.
	if err := c.exec("PRAGMA temp_store = MEMORY; VACUUM"); err != nil {
		return err
	}
	// SQLite waits for readers, but not for a recorder's own checkpoint.
	const patience, interval = 5 * time.Second, 50 * time.Millisecond
	for began := time.Now(); time.Since(began) < patience; time.Sleep(interval) {
		if done, err := c.emptyLog(); done || err != nil {
			return err
		}
	}
	return errors.New("the requests are deleted, but traces of them stay while another program reads the recording: close it and forget them again")
}

// emptyLog moves the log into the file, unless another connection is in the way.
func (c *connection) emptyLog() (done bool, err error) {
	var busy, pages, moved int
	err = c.queryRow("PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &pages, &moved)
	return busy == 0, err
}
