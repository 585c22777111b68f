package textlog

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"pocketcache/internal/timestamp"
)

const (
	// maxTitleLines is how far down a header is looked for.
	maxTitleLines = 100
	// longHead is a head that is likely not the whole file.
	longHead = 32 << 10
)

var delimiters = []delimiter{',', '\t', ';', '|', ' '}

// ErrNoTable means that no line of the text looks like a row of cells.
var ErrNoTable = errors.New("it has no header row that names an object and a size")

// A Table is the format of a file whose fields have names, or numbers: CSV, a log with a line of #Fields, or JSON lines.
type Table struct {
	Name                     string   // as --format has it
	HeaderBytes, HeaderLines int      // up to the first row, with any title
	Warnings                 []string // about how columns were taken
	Signature                string   // the same in each [Row.Renamed] that uses the same fields

	delimiter delimiter
	keys      *keys // nil but for JSON
	columns   Columns
	vendor    *vendor
	layout    layout
	header    []string // as written; nil if there is none
	width     int      // cells in a row
	needed    int      // cells that a row can't do without
	sizeUnit  []byte   // as the size's name gives it; nil for bytes
	timeUnit  timeUnit
	order     timestamp.Order
}

// Timeless reports whether the rows have no times.
func (t *Table) Timeless() bool { return t.layout[roleTime] < 0 && t.layout[roleDate] < 0 }

// quotedField is one of a log with spaces between its fields. What it holds, as a user agent does a semicolon, is no delimiter.
var quotedField = regexp.MustCompile(` "[^"]*"\B`)

// CSV finds the header, the delimiter and the spelling of times in the head of a file.
func CSV(head []byte, columns Columns, order timestamp.Order) (*Table, error) {
	t, err := findHeader(head, columns)
	if err != nil {
		return nil, err
	}
	for r, i := range t.layout {
		if _, isChosen := columns.chosen[role(r)]; i >= 0 && !isChosen &&
			slices.ContainsFunc(t.header[i+1:], func(name string) bool { return PlainName(name) == PlainName(t.header[i]) }) {
			return nil, fmt.Errorf("two columns are named %q; choose one by its number, as in --columns %s=%d", t.header[i], roles[r].name, i+1)
		}
	}
	t.order = order
	t.sample(head[t.HeaderBytes:])
	return t, nil
}

// TimeIDSize returns the table of a trace as webcachesim and LRB read it, or nil: no header, and rows of whole numbers between spaces.
// Times must be in order, unless the user has named the format.
func TimeIDSize(head []byte, isNamed bool) *Table {
	var scratch Scratch
	rows, latest := 0, int64(0)
	for line := range bytes.Lines(head) {
		if isNamed || rows == sampleRecords || len(head) >= longHead && line[len(line)-1] != '\n' {
			break
		}
		cells := bytes.Fields(Trim(line))
		if len(cells) == 0 {
			continue
		}
		time, _ := whole(cells[0])
		if len(cells) < 3 || time < latest || slices.ContainsFunc(cells, func(cell []byte) bool { return len(bytes.Trim(cell, "0123456789")) > 0 }) {
			return nil
		}
		rows, latest = rows+1, time
	}
	first, _, _ := bytes.Cut(bytes.TrimSpace(head), []byte("\n"))
	t := &Table{Name: "webcachesim", delimiter: ' ', vendor: anyone, columns: Columns{map[role]string{roleTime: "1", roleObject: "2", roleSize: "3"}}}
	if bytes.IndexByte(first, '\t') >= 0 {
		t.delimiter = '\t'
	}
	cells, _ := t.delimiter.split(Trim(first), &scratch)
	t.width = max(len(cells), 3)
	t.layout, _ = t.columns.find(make([]string, t.width), anyone)
	t.sample(head)
	if t.width > 3 {
		t.warn("The file has no header, and its first three columns are taken for the time, the object and the size. Say if that is so, or not, with --columns time=1,object=2,size=3.")
	}
	return t
}

func findHeader(head []byte, columns Columns) (*Table, error) {
	var scratch Scratch
	var above *Table // the line before, which is the header if columns have numbers
	var nearest *Table
	nearestScore, nearestLacks := 0, roleCount
	offset, number := 0, 0
	for line := range bytes.Lines(head) {
		if number == maxTitleLines {
			break
		}
		start := offset
		offset, number = offset+len(line), number+1
		if t, missing := directive(line, head[offset:], columns); t != nil {
			t.HeaderBytes, t.HeaderLines = offset, number
			if missing != roleCount {
				return nil, t.missingColumn(missing, head[offset:])
			}
			return t, nil
		}
		for _, d := range delimiters {
			cells, _ := d.split(Trim(line), &scratch)
			if len(cells) < 2 || d != ' ' && !bytes.ContainsRune(quotedField.ReplaceAll(line, nil), rune(d)) {
				continue
			}
			t := &Table{Name: "csv", delimiter: d, HeaderBytes: offset, HeaderLines: number, columns: columns}
			missing := t.setHeader(cells)
			switch {
			case missing != roleCount:
				if score := t.likeness(head[offset:]); score > nearestScore {
					nearest, nearestScore, nearestLacks = t, score, missing
				}
			case !columns.numbered():
				return t, nil
			case !isSize(cells[t.layout[roleSize]]):
				if above == nil || above.HeaderLines < number {
					above = t
				}
			case above != nil && above.delimiter == d && above.width == t.width:
				return above, nil
			default:
				t.HeaderBytes, t.HeaderLines, t.header = start, number-1, nil
				t.layout, _ = columns.find(make([]string, t.width), anyone)
				return t, nil
			}
		}
	}
	if nearest == nil {
		return nil, ErrNoTable
	}
	return nil, nearest.missingColumn(nearestLacks, head[nearest.HeaderBytes:])
}

// directive reads the line by which W3C logs and Zeek name their fields, or returns nil. The rows below it tell the delimiter.
func directive(line, rows []byte, columns Columns) (t *Table, missing role) {
	words := strings.Fields(string(Trim(line[:min(len(line), longHead)])))
	if len(words) < 2 || !strings.EqualFold(strings.TrimSuffix(words[0], ":"), "#fields") {
		return nil, roleCount
	}
	t = &Table{Name: "w3c", delimiter: ' ', header: words[1:], columns: columns}
	if !strings.HasSuffix(words[0], ":") {
		t.Name = "zeek"
	}
	for row := range bytes.Lines(rows) {
		if row = Trim(row); len(row) > 0 && row[0] != '#' {
			line = row
			break
		}
	}
	if bytes.IndexByte(line, '\t') >= 0 {
		t.delimiter = '\t'
	}
	return t, t.setLayout(true)
}

func (t *Table) setHeader(cells [][]byte) (missing role) {
	if t.delimiter == ' ' && string(cells[0]) == "#" {
		cells = cells[1:]
	}
	for _, cell := range cells {
		t.header = append(t.header, string(cell))
	}
	missing = t.setLayout(false)
	// A sentence can hold the words "file" and "size" too. A W3C log has many columns of no use here.
	if t.delimiter == ' ' && len(t.columns.chosen) == 0 && 2*t.known() <= t.width && !slices.Contains(plainNames(t.header), "csuristem") {
		return roleObject
	}
	return missing
}

// setLayout goes by a vendor's own names only in a log. In CSV they may be anyone's.
func (t *Table) setLayout(isLog bool) (missing role) {
	names := plainNames(t.header)
	t.width, t.vendor = len(names), anyone
	if isLog {
		t.vendor = vendorOf(names)
	}
	t.layout, missing = t.columns.find(names, t.vendor)
	return missing
}

func (t *Table) known() (n int) {
	for _, i := range t.layout {
		if i >= 0 {
			n++
		}
	}
	return n
}

// likeness ranks the lines that are not the header, to say what the best of them lacks. Words count only if the lines below have as many.
func (t *Table) likeness(rows []byte) int {
	if t.delimiter != ' ' {
		return 2 + t.known()
	}
	if seen := t.sampleColumns(rows); t.HeaderLines == 1 && seen[0].count > 0 && seen[t.width-1].count == seen[0].count &&
		slices.ContainsFunc(seen, func(sample columnSample) bool { return sample.numbers == sample.count }) {
		return 1
	}
	return 0
}

// After returns the table of the rows below a record whose verdict was [Header].
func (t *Table) After(record, rows []byte) (*Table, error) {
	next, err := CSV(slices.Concat(record, []byte("\n"), rows[:min(len(rows), longHead)]), t.columns, t.order)
	if err == nil && next.Timeless() != t.Timeless() {
		err = errors.New("only one of them has times; split the file there")
	}
	if err != nil {
		return nil, fmt.Errorf("a new header begins, but %w", err)
	}
	return next, nil
}

// isHeader knows a line that names other columns than the table has, as where files were joined or a server was set anew.
func (t *Table) isHeader(record []byte) bool {
	if t.keys != nil || t.header == nil || t.columns.numbered() || !bytes.ContainsFunc(record[:min(len(record), 2)], func(r rune) bool { return r < '0' || r > '9' }) {
		return false
	}
	if next, _ := directive(record, nil, t.columns); next != nil {
		return !slices.Equal(next.header, t.header)
	}
	next, err := findHeader(record, t.columns)
	return err == nil && record[0] != '#' && (next.delimiter != t.delimiter || !slices.Equal(next.header, t.header))
}

// sample learns from the first rows what the header does not say.
func (t *Table) sample(rows []byte) {
	var scratch Scratch
	samples := sync.OnceValue(func() []columnSample { return t.sampleColumns(rows) })
	t.preferURLs(samples)
	for _, r := range []role{roleObject, roleSize, roleTime, roleDate} {
		t.needed = max(t.needed, t.layout[r]+1)
	}
	if t.header != nil {
		t.sizeUnit = sizeUnitOf(t.header[t.layout[roleSize]])
		t.warnOfRivals()
		if size := t.header[t.layout[roleSize]]; PlainName(size) == t.vendor.noteFor && t.vendor.note != "" {
			t.warn("The field %q %s.", size, t.vendor.note)
		}
	}
	t.warnOfIgnoredValues(samples)
	if t.keys != nil {
		t.keys.keepOnly(t.layout[:])
	}
	_, hostIsSettled := t.columns.chosen[roleHost]
	for len(rows) > 0 {
		n := t.End(rows, true)
		record := Trim(rows[:n])
		cells, _ := t.cellsOf(record, &scratch)
		rows = rows[n:]
		if len(t.cell(cells, roleObject)) == 0 || t.vendor != anyone && record[0] == '#' {
			continue
		}
		if !hostIsSettled && t.cell(cells, roleObject)[0] == '/' && t.hostCouldBeClient() {
			t.warn("The column %[1]q is taken to name the server. If it names the client, add --columns user=%[1]q; if not, --columns host=%[1]q ends this warning.",
				t.header[t.layout[roleHost]])
		}
		hostIsSettled = true
		if t.timeUnit == unitUnknown && !t.Timeless() {
			when := t.when(cells, &scratch)
			t.timeUnit = unitOf(when, t.timeName())
			if t.timeUnit == unitText && isTimeOfDay(when) {
				t.warn("Times such as %s have no date, so all requests are sorted into one day. Choose the date with --columns date=NAME, or keep the file's order with --columns time=.", quoted(when))
			}
			if t.timeUnit == unitSeconds && couldBeDays(when) && t.Name == "csv" {
				t.warn("Times such as %s are taken as seconds. If they are a spreadsheet's days, name their column \"date\".", quoted(when))
			}
		}
		if t.order == timestamp.UnknownOrder && t.timeUnit == unitText {
			t.order = timestamp.OrderOf(t.when(cells, &scratch))
		}
	}
}

func (t *Table) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

// hostCouldBeClient knows that descriptions of the Common Log Format call the client "host".
func (t *Table) hostCouldBeClient() bool {
	if t.layout[roleHost] < 0 || t.layout[roleUser] >= 0 || t.vendor != anyone {
		return false
	}
	name := PlainName(t.header[t.layout[roleHost]])
	return name == "host" || name == "hostname"
}

func (t *Table) timeName() string {
	switch {
	case t.header == nil:
		return ""
	case t.layout[roleTime] < 0:
		return t.header[t.layout[roleDate]]
	}
	return t.header[t.layout[roleTime]]
}
