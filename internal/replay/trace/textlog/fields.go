package textlog

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// MaxLineBytes limits a record. Chromium sends no URL above 2 MiB.
const MaxLineBytes = 4 << 20

// ErrLongLine is the error of a longer one.
var ErrLongLine = fmt.Errorf("the line passes the limit of %d MiB; remove it, or check that this is the right file", MaxLineBytes>>20)

// EachRow visits the rows of a table that are not blank. A row whose quote is never closed has no cells. Errors name the line.
func EachRow(r io.Reader, separator byte, visit func(line int, cells []string) error) error {
	d, line := delimiter(separator), 1
	rows := bufio.NewScanner(r)
	rows.Buffer(nil, MaxLineBytes)
	rows.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		if end := d.End(data, atEnd); end > 0 {
			return end, data[:end], nil
		}
		return 0, nil, nil
	})
	var scratch Scratch
	var texts []string
	for ; rows.Scan(); line += bytes.Count(rows.Bytes(), []byte("\n")) {
		row := Trim(rows.Bytes())
		if len(bytes.Trim(row, ` "`+string(separator))) == 0 {
			continue
		}
		scratch.Reset()
		cells, _ := d.split(row, &scratch)
		texts = texts[:0]
		for _, cell := range cells {
			texts = append(texts, string(cell))
		}
		if err := visit(line, texts); err != nil {
			return fmt.Errorf("line %d: %w", line, err)
		}
	}
	if errors.Is(rows.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d: %w", line, ErrLongLine)
	}
	return rows.Err()
}

// maxCellLines bounds the search for the end of a cell that holds line breaks.
const maxCellLines = 64

// A delimiter parts the cells of a row. A space stands for any run of spaces.
//
// Rows are split by hand because encoding/csv can't be given part of a file,
// and lets one stray quote swallow all the rows after it.
type delimiter byte

func (d delimiter) isPadding(c byte) bool { return c == ' ' || c == '\t' && d != '\t' }

func (d delimiter) skipPadding(text []byte) []byte {
	for len(text) > 0 && d.isPadding(text[0]) {
		text = text[1:]
	}
	return text
}

// endsCell reports whether a quote that this text follows can be a closing one.
func (d delimiter) endsCell(text []byte) bool {
	rest := d.skipPadding(text)
	return len(rest) == 0 || rest[0] == byte(d) || rest[0] == '\r' || rest[0] == '\n' || d == ' ' && len(rest) < len(text)
}

// closingQuote finds the end of a cell, given the text after its opening quote.
// Stray reports a quote on the way that was neither doubled nor closing.
func (d delimiter) closingQuote(text []byte) (at int, stray bool) {
	for from := 0; ; {
		n := bytes.IndexByte(text[from:], '"')
		if n < 0 {
			return -1, stray
		}
		from += n + 1
		switch {
		case from < len(text) && text[from] == '"':
			from++
		case d.endsCell(text[from:]):
			return from - 1, stray
		default:
			stray = true
		}
	}
}

// split returns a row's cells without their padding and quotes. It fails on a quote that is never closed.
func (d delimiter) split(row []byte, scratch *Scratch) (cells [][]byte, ok bool) {
	cells = scratch.fields[:0]
	for more := true; more; {
		var cell []byte
		isQuoted := false
		row = d.skipPadding(row)
		if len(row) > 0 && row[0] == '"' {
			end, stray := d.closingQuote(row[1:])
			isQuoted = end >= 0
			if isQuoted {
				cell, row = unquote(row[1:1+end], scratch), row[2+end:]
			} else if !stray {
				return nil, false
			}
		}
		end := bytes.IndexByte(row, byte(d))
		more = end >= 0
		if !more {
			end = len(row)
		}
		if !isQuoted {
			cell = row[:end]
		}
		cells, row = append(cells, trimLeft(trimRight(cell))), row[min(end+1, len(row)):]
	}
	scratch.fields = cells
	return cells, true
}

func unquote(cell []byte, scratch *Scratch) []byte {
	if bytes.IndexByte(cell, '"') < 0 {
		return cell
	}
	return scratch.join(bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`)))
}

// End lets a row span lines only where its quoting is faultless.
func (d delimiter) End(data []byte, atEnd bool) int {
	first := lineEnd(data, atEnd)
	if bytes.Count(data[:first], []byte(`"`))%2 == 0 {
		return first
	}
	for end, lines := first, 1; lines < maxCellLines; lines++ {
		n := lineEnd(data[end:], atEnd)
		if n == 0 && !atEnd {
			return 0
		}
		end += n
		if n == 0 {
			break
		}
		if bytes.Count(data[end-n:end], []byte(`"`))%2 == 1 {
			if d.isOneRow(data[:end]) {
				return end
			}
			break
		}
	}
	return first
}

// isOneRow reports whether all quotes are in order, and all line breaks but the last are between them.
func (d delimiter) isOneRow(text []byte) bool {
	for text = Trim(text); len(text) > 0; {
		text = d.skipPadding(text)
		if len(text) > 0 && text[0] == '"' {
			end, stray := d.closingQuote(text[1:])
			if end < 0 || stray {
				return false
			}
			text = text[2+end:]
		}
		var cell []byte
		cell, text, _ = bytes.Cut(text, []byte{byte(d)})
		if bytes.ContainsAny(cell, "\"\n") {
			return false
		}
	}
	return true
}
