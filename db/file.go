package db

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"pocketcache/internal/hint"
	"pocketcache/internal/sqlitefile"

	_ "github.com/mattn/go-sqlite3" // the driver
)

const sqliteMagic = "SQLite format 3\x00"

// IsSQLite reports whether a file that starts with these bytes, 16 or more, is for [Open].
func IsSQLite(start []byte) bool { return bytes.HasPrefix(start, []byte(sqliteMagic)) }

var (
	errEmpty = hint.After(errors.New("the file is empty"),
		": record into it with 'capture record', or name another")
	errForeign = hint.After(errors.New("not a pocketcache recording, or one whose start is damaged"),
		": name a file that 'capture' or 'replay convert' wrote")
	errNoCgo = hint.After(errors.New("this build can't open recordings, because SQLite needs cgo"),
		": install a C compiler and build again with CGO_ENABLED=1")
)

func damaged(cause error) error {
	return hint.After(fmt.Errorf("the recording is damaged (%w): get a new copy", cause),
		", or salvage it with sqlite3's .recover command")
}

// named puts the file's name, and the way out of a storage fault, into an error.
func named(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == path {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, explain(err))
}

// checkFile catches what SQLite would take for an empty database, or wait for. It does not open the file.
func checkFile(path string) error {
	const smallestPage = 512
	switch file, err := os.Stat(path); {
	case err != nil:
		return err
	case file.IsDir():
		return errors.New("it is a directory: name a file")
	case !file.Mode().IsRegular():
		return errForeign
	case file.Size() == 0:
		return errEmpty
	case file.Size() < smallestPage:
		return errForeign
	}
	return nil
}

// A connection is one SQLite connection, so that transactions and pragmas are plain statements.
type connection struct {
	pool *sql.DB
	*sql.Conn
	disconnect func()
}

func connect(path, parameters string) (*connection, error) {
	if !haveCgo {
		return nil, errNoCgo
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	file, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: parameters + "&_mutex=no"}
	pool, err := sql.Open("sqlite3", uri.String())
	if err != nil {
		return nil, err
	}
	disconnect := sqlitefile.Connect(file)
	conn, err := pool.Conn(context.Background())
	if err != nil {
		disconnect()
		return nil, errors.Join(err, pool.Close())
	}
	return &connection{pool, conn, disconnect}, nil
}

func (c *connection) close() error {
	defer c.disconnect()
	return errors.Join(c.Close(), c.pool.Close())
}

func (c *connection) exec(query string, args ...any) error {
	_, err := c.ExecContext(context.Background(), query, args...)
	return err
}

func (c *connection) queryRow(query string, args ...any) *sql.Row {
	return c.QueryRowContext(context.Background(), query, args...)
}

func (c *connection) eachRow(query string, scan func(*sql.Rows) error, args ...any) error {
	rows, err := c.QueryContext(context.Background(), query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// readHeader checks that the database is a recording that this release knows.
func (c *connection) readHeader() (header, error) {
	var h header
	var application, tables int64
	const identity = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version"
	switch err := c.queryRow(identity).Scan(&application, &h.version, &tables); {
	case err != nil:
		return h, err
	case application == 0 && tables == 0:
		return h, errEmpty
	case application != applicationID:
		return h, errForeign
	case h.version > formatVersion:
		return h, fmt.Errorf("a newer pocketcache wrote this recording (format %d; this one knows %d): upgrade pocketcache", h.version, formatVersion)
	}
	if err := c.queryRow("SELECT " + headerColumns + " FROM recording").Scan(h.fields()...); err != nil {
		return h, damaged(err)
	}
	if err := c.queryRow("SELECT count(*) FROM pragma_table_info('runs') WHERE name = 'device'").Scan(&h.hasSetups); err != nil {
		return h, damaged(err)
	}
	err := c.eachRow("SELECT "+allRunColumns(h.hasSetups)+" FROM runs ORDER BY id", func(rows *sql.Rows) error {
		h.Runs = append(h.Runs, Run{})
		return rows.Scan(h.Runs[len(h.Runs)-1].fields()...)
	})
	if err == nil {
		h.edition, err = c.readEdition()
	}
	if err != nil {
		return h, damaged(err)
	}
	return h, nil
}

func placeholders(n int) string { return "(?" + strings.Repeat(",?", n-1) + ")" }
