package visitlog

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"os"

	"pocketcache/internal/sqlitefile"
)

var databases = []struct{ name, table, query string }{{
	"Chrome history", "visits",
	"SELECT visit_time, urls.url, transition FROM visits LEFT JOIN urls ON urls.id = visits.url ORDER BY visit_time",
}, {
	// A visit of type 5 or 6 was redirected from another.
	"Firefox history", "moz_historyvisits",
	`SELECT visit_date, url, visit_type,
		v.id IN (SELECT from_visit FROM moz_historyvisits WHERE visit_type IN (5, 6) AND from_visit IS NOT NULL) AS redirected
		FROM moz_historyvisits v LEFT JOIN moz_places ON moz_places.id = place_id ORDER BY visit_date`,
}, {
	"Safari history", "history_visits",
	"SELECT v.*, url FROM history_visits v LEFT JOIN history_items ON history_items.id = history_item ORDER BY visit_time",
}}

// readDatabase reads a private copy: a running browser keeps its file locked, and its latest visits in a log beside it.
func (r *reader) readDatabase(ctx context.Context, path string) error {
	dir, err := os.MkdirTemp("", "pocketcache-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	copied, err := sqlitefile.Copy(path, dir)
	if err != nil {
		return err
	}
	pool, err := sql.Open("sqlite3", copied)
	if err != nil {
		return err
	}
	defer pool.Close()
	for _, d := range databases {
		var found bool
		if err := pool.QueryRowContext(ctx, "SELECT count(*) FROM sqlite_schema WHERE name = ?", d.table).Scan(&found); err != nil {
			return fmt.Errorf("it can't be read as a browser's history (%w): close the browser, and try again", err)
		}
		if found {
			r.Format = d.name
			return r.readQuery(ctx, pool, d.query)
		}
	}
	return errNoHistory
}

func (r *reader) readQuery(ctx context.Context, pool *sql.DB, query string) error {
	rows, err := pool.QueryContext(ctx, query)
	if err != nil {
		return fmt.Errorf("it is not laid out as a %s: %w", r.Format, err)
	}
	defer rows.Close()
	header, err := rows.Columns()
	if err != nil {
		return err
	}
	current := row{findColumns(header), make([]string, len(header))}
	values := make([]sql.NullString, len(header))
	targets := make([]any, len(header))
	for i := range values {
		targets[i] = &values[i]
	}
	for number := 1; rows.Next(); number++ {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, value := range values {
			current.cells[i] = value.String
		}
		if err := r.addRow(number, current); err != nil {
			return err
		}
	}
	return cmp.Or(rows.Err(), r.checkRows("row"))
}
