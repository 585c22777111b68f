package visitlog

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"pocketcache/internal/replay/trace/stream"
	"pocketcache/internal/replay/trace/textlog"
	"pocketcache/internal/timestamp"
)

// titleLines is how far down the header may lie.
const titleLines = 100

// findHeader returns the header's cells and its line, or nil.
func findHeader(head []byte) (separator byte, header []string, line int) {
	for _, separator := range []byte(",\t;|") {
		_ = textlog.EachRow(bytes.NewReader(head), separator, func(at int, cells []string) error { // the head is too short to fail
			if header == nil && at <= titleLines && findColumns(cells).areEnough() {
				header, line = slices.Clone(cells), at
			}
			return nil
		})
		if header != nil {
			return separator, header, line
		}
	}
	return 0, nil, 0
}

func (r *reader) readCSV(ctx context.Context, content *stream.Stream) error {
	if len(bytes.TrimSpace(content.Head)) == 0 {
		return errors.New("the file is empty")
	}
	separator, header, headerLine := findHeader(content.Head)
	if header == nil {
		return errNoHistory
	}
	c := findColumns(header)
	r.Format = "CSV file"
	if c.user < 0 && len(header) > 2 {
		r.Format += " with no column named user, so taken for one person's"
	}
	// Unless the user has given the order of day and month, a date near the start may prove it.
	_ = textlog.EachRow(bytes.NewReader(content.Head), separator, func(_ int, cells []string) error {
		if r.order == timestamp.UnknownOrder {
			r.order = timestamp.OrderOf([]byte(row{c, cells}.timeText()))
		}
		return nil
	})
	err := textlog.EachRow(content, separator, func(line int, cells []string) error {
		if line <= headerLine || slices.Equal(cells, header) {
			return nil
		}
		return cmp.Or(ctx.Err(), r.addRow(line, row{c, cells}))
	})
	return cmp.Or(err, r.checkRows("line"))
}
