package db

import (
	"database/sql"
	"errors"
	"fmt"
)

var errOutOfOrder = damaged(errors.New("its requests are out of order"))

func eachEntry(c *connection, h *header, visit func(*Entry) error) error {
	return c.eachRequest(h, entries(h, visit))
}

// entries turns rows into entries.
func entries(h *header, visit func(*Entry) error) func(*row) error {
	runByID := make(map[int64]*Run, len(h.Runs))
	for i := range h.Runs {
		runByID[h.Runs[i].id] = &h.Runs[i]
	}
	var entry Entry
	return func(values *row) error {
		entry.Serial = values[0]
		entry.setRow(values)
		if entry.Run == nil || entry.Run.id != values[1] {
			entry.Run = runByID[values[1]]
		}
		if entry.Run == nil || entry.Start == Unknown {
			return damaged(fmt.Errorf("request %d has no run or no start", entry.Serial))
		}
		return visit(&entry)
	}
}

func (c *connection) eachRequest(h *header, visit func(*row) error) error {
	var values row
	var cells [rowLength]any
	for i := range cells {
		cells[i] = (*cell)(&values[i])
	}
	last := int64(0)
	return c.eachRow("SELECT "+h.rowColumns()+" FROM requests ORDER BY id", func(rows *sql.Rows) error {
		if err := rows.Scan(cells[:]...); err != nil {
			return damaged(fmt.Errorf("the request after number %d holds something other than whole numbers", last))
		}
		if values[0] <= last {
			return errOutOfOrder
		}
		last = values[0]
		return visit(&values)
	})
}

// A cell is a whole number of a row, or [Unknown] for NULL.
type cell int64

// Scan implements [sql.Scanner].
func (c *cell) Scan(value any) error {
	n, isWhole := value.(int64)
	switch {
	case value == nil:
		n = Unknown
	case !isWhole:
		return errors.ErrUnsupported
	}
	*c = cell(n)
	return nil
}
