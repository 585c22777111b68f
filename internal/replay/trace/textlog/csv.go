package textlog

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"pocketcache/db"
)

// End is that of a line, or of a row whose quoted cells span lines.
func (t *Table) End(data []byte, atEnd bool) int {
	if t.keys != nil || t.vendor != anyone {
		return lineEnd(data, atEnd)
	}
	return t.delimiter.End(data, atEnd)
}

func (t *Table) cellsOf(record []byte, scratch *Scratch) (cells [][]byte, ok bool) {
	if t.keys != nil {
		return t.keys.split(record, t.width, scratch)
	}
	return t.delimiter.split(record, scratch)
}

// Parse reads one row of the table.
func (t *Table) Parse(record []byte, row *Row, scratch *Scratch) (Verdict, error) {
	cells, ok := t.cellsOf(record, scratch)
	if t.keys != nil && ok {
		if row.Renamed = t.renamed(record, cells, scratch); row.Renamed != nil {
			t = row.Renamed
			cells, ok = t.cellsOf(record, scratch)
		}
	}
	if t.keys != nil && t.isOtherLine(record, cells, ok) {
		return OtherLine, nil
	}
	verdict, err := Broken, error(nil)
	if ok && (record[0] != '#' || t.vendor == anyone) {
		verdict, err = t.parseCells(cells, row, scratch)
	}
	switch {
	case verdict != Broken:
	case t.isHeader(record):
		return Header, nil
	case t.isNoRow(record, cells):
		return NoRecord, nil
	}
	return verdict, err
}

// isOtherLine knows a program's other messages among its JSON. A vendor logs a size with each request, and none with an error.
func (t *Table) isOtherLine(record []byte, cells [][]byte, isSound bool) bool {
	if !isSound {
		return !bytes.Contains(record, []byte(`{"`)) && record[0] != '{'
	}
	return len(t.cell(cells, roleObject)) == 0 || t.vendor != anyone && t.cell(cells, roleSize) == nil
}

// isNoRow knows comments, rows of nothing, rules, and the header again where files were joined.
func (t *Table) isNoRow(record []byte, cells [][]byte) bool {
	return record[0] == '#' || len(bytes.Trim(record, ` "-=+:`+string(rune(t.delimiter)))) == 0 ||
		len(cells) > 0 && slices.EqualFunc(cells, t.header, equalFold)
}

func (t *Table) cell(cells [][]byte, r role) []byte {
	if i := t.layout[r]; uint(i) < uint(len(cells)) {
		return cells[i]
	}
	return nil
}

// optional is cell, with the spellings of "no value" made empty.
func (t *Table) optional(cells [][]byte, r role) []byte {
	if cell := t.cell(cells, r); len(cell) > 0 && !isBlank(cell) {
		return cell
	}
	return nil
}

func (t *Table) parseCells(cells [][]byte, row *Row, scratch *Scratch) (verdict Verdict, err error) {
	// More cells than the header has means a delimiter inside one, which shifts the others.
	for len(cells) > t.width && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	row.Object, row.User = t.cell(cells, roleObject), t.cell(cells, roleUser)
	if len(cells) > t.width || len(cells) < t.needed && t.delimiter != '\t' || len(row.Object) == 0 {
		return Broken, nil
	}
	var ok bool
	row.Size, ok, err = t.size(cells)
	if !ok {
		return Broken, err
	}
	row.FullSize, ok, err = parseSize(t.cell(cells, roleFullSize), t.delimiter)
	if !ok {
		return Broken, err
	}
	verdict, err = t.parseTime(cells, row, scratch)
	if verdict != Request {
		return verdict, err
	}
	verdict = t.parseFacts(cells, row)
	if verdict != Request {
		return verdict, nil
	}
	if t.vendor == anyone {
		row.User = withoutPort(row.User)
	} else {
		verdict = t.asLogged(cells, row)
	}
	if verdict != Request {
		return verdict, nil
	}
	row.setForwardedFor(t.optional(cells, roleForwardedFor))
	if query := t.optional(cells, roleQuery); query != nil && (t.vendor == anyone || bytes.IndexByte(row.Object, '?') < 0) {
		row.Object = scratch.join(row.Object, []byte("?"), bytes.TrimPrefix(query, []byte("?")))
	}
	row.setHost(t.cell(cells, roleHost), scratch)
	row.Connect, row.FirstByte, row.Total = t.duration(cells, roleConnect), t.duration(cells, roleFirstByte), t.duration(cells, roleTotal)
	return Request, nil
}

// size gives a bare number the unit in its column's name.
func (t *Table) size(cells [][]byte) (size int64, ok bool, err error) {
	cell := t.cell(cells, roleSize)
	if t.sizeUnit == nil || len(cell) == 0 || !isDigit(cell[0]) || !isDigit(cell[len(cell)-1]) {
		return parseSize(cell, t.delimiter)
	}
	if plain, err := ungrouped(cell, t.delimiter); err == nil { // else it has three decimals, as it may with a unit
		cell = plain
	}
	return parseSize(slices.Concat(bytes.ReplaceAll(cell, []byte(","), []byte(".")), t.sizeUnit), t.delimiter)
}

// asLogged reads a row as one of a server's log.
func (t *Table) asLogged(cells [][]byte, row *Row) Verdict {
	if isDash(row.Object) || row.Status == nginxNoResponse || row.Status == nginxClientLeft || isDash(t.cell(cells, roleStatus)) {
		return Failed
	}
	sent := row.Size
	row.Size, row.User = db.Unknown, bareClient(row.User)
	row.setLoggedSize(sent)
	return Request
}

func (t *Table) parseFacts(cells [][]byte, row *Row) Verdict {
	if isLocal(row.Object) {
		return NotFetched
	}
	verdict := Request
	switch method := t.optional(cells, roleMethod); {
	case isRequestLine(row.Object):
		verdict = row.setRequestLine(row.Object)
	case method == nil:
	case !isMethod(method):
		return Broken
	default:
		verdict = row.setMethod(method)
	}
	if status := t.optional(cells, roleStatus); status != nil && verdict == Request {
		status, _ = firstWord(status) // "200 OK"
		verdict = row.setStatus(withoutZeroFraction(status))
	}
	if name := t.optional(cells, roleServedBy); name != nil {
		for source := db.SourceNetwork; source <= db.SourceServiceWorker; source++ {
			if equalFold(name, source.String()) {
				row.ServedBy = source
			}
		}
	}
	// Only a file that says how each request was served can be trusted to mean the whole object.
	if row.Status == 304 && (t.layout[roleServedBy] < 0 || row.Size == 0) {
		row.Size, row.ServedBy = db.Unknown, cmp.Or(row.ServedBy, db.SourceRevalidated)
	}
	return verdict
}

func isRequestLine(cell []byte) bool {
	for _, n := range [...]int{len(cell) - len(" HTTP/1.1"), len(cell) - len(" HTTP/2")} {
		if n > 0 && cell[n] == ' ' && hasPrefixFold(cell[n+1:], "HTTP/") {
			return true
		}
	}
	return false
}

func (t *Table) duration(cells [][]byte, r role) int32 {
	if t.layout[r] < 0 {
		return -1
	}
	if micros, ok := scaled(t.cell(cells, r), second/1000); ok {
		return Micros(micros)
	}
	return -1
}

// when returns the text of a row's time.
func (t *Table) when(cells [][]byte, scratch *Scratch) []byte {
	date, time := t.cell(cells, roleDate), t.cell(cells, roleTime)
	switch {
	case t.layout[roleTime] < 0:
		return date
	case len(date) > 0 && bytes.IndexByte(time[:min(len(time), len("15:"))], ':') > 0:
		return scratch.join(date, []byte(" "), time)
	}
	return time
}

func (t *Table) parseTime(cells [][]byte, row *Row, scratch *Scratch) (Verdict, error) {
	if t.Timeless() {
		// With no time to give it away, a spreadsheet's row of sums would pass for a request.
		if equalFold(row.Object, "total") || equalFold(row.Object, "grand total") {
			return Broken, nil
		}
		return Request, nil
	}
	when := t.when(cells, scratch)
	if t.timeUnit == unitText {
		return row.setDate(when, t.order, scratch)
	}
	var ok bool
	row.Time, ok = t.timeUnit.micros(when)
	if ok {
		return Request, nil
	}
	if isRounded(when) {
		return Broken, fmt.Errorf("the time %s has lost its digits, as happens in a spreadsheet; use the original file", quoted(when))
	}
	return Broken, nil
}
