package db

import (
	"database/sql"
	"encoding/binary"
	"errors"
	"os"
	"strings"

	"pocketcache/internal/sqlitefile"
)

// go-sqlite3 takes 5 µs to hand over a row's columns, which would more than double a budget's time. So a file
// at rest has its requests decoded straight from its pages, as https://sqlite.org/fileformat2.html lays them out.
// Whatever is not plain whole numbers in a sound tree is left to SQLite, which then reads the whole table.

var errNotPlain = errors.New("the pages are left to SQLite")

const (
	interiorPage, leafPage = 5, 13
	deepestTree            = 20
	pagesReadAhead         = 64
)

type pageReader struct {
	file                *os.File
	root, size, columns int
	visit               func(*row) error

	window      []byte // the pages last read, from windowStart
	windowStart int
	values      row
	rows, last  int64 // how many were visited, and the last one's id
}

func (r *Reader) eachRow(visit func(*row) error) error {
	if r.lines != nil {
		return r.lines.eachRow(visit)
	}
	p := pageReader{visit: visit}
	if err := p.read(r); !errors.Is(err, errNotPlain) {
		return err
	}
	var rows int64
	err := r.conn.eachRequest(&r.header, func(values *row) error {
		rows++
		switch {
		case rows > p.rows:
			return visit(values)
		case rows == p.rows && values[0] != p.last:
			return errOutOfOrder
		}
		return nil
	})
	if err == nil && rows < p.rows {
		return errOutOfOrder
	}
	return err
}

// read visits rows until visit fails, or it returns errNotPlain.
func (p *pageReader) read(r *Reader) (err error) {
	var names sql.NullString
	const layout = `SELECT rootpage, (SELECT page_size FROM pragma_page_size),
		(SELECT group_concat(name, ', ') FROM pragma_table_info('requests') WHERE dflt_value IS NULL AND pk = (cid = 0) AND type = 'INTEGER')
		FROM sqlite_schema WHERE name = 'requests'`
	if r.atRest == nil || r.conn.queryRow(layout).Scan(&p.root, &p.size, &names) != nil {
		return errNotPlain
	}
	wanted := strings.TrimSuffix(r.header.rowColumns(), ", NULL")
	p.columns = strings.Count(wanted, ",") + 1
	if !strings.HasPrefix(names.String+",", wanted+",") {
		return errNotPlain
	}
	if p.file, err = os.Open(r.path); err != nil {
		return errNotPlain
	}
	defer sqlitefile.Close(p.file)
	if now, err := p.file.Stat(); err != nil || !os.SameFile(now, r.atRest) {
		return errNotPlain
	}
	return p.walk(p.root, 0)
}

// page is valid until the next call. It is nil if it can't be read.
func (p *pageReader) page(number int) []byte {
	if number < p.windowStart || (number-p.windowStart+1)*p.size > len(p.window) {
		p.window = append(p.window[:0], make([]byte, pagesReadAhead*p.size)...)
		n, _ := p.file.ReadAt(p.window, int64(number-1)*int64(p.size)) // short at the file's end
		p.window, p.windowStart = p.window[:n], number
	}
	if number < 2 || len(p.window) < p.size {
		return nil
	}
	return p.window[(number-p.windowStart)*p.size:][:p.size]
}

// walk ends on any tree, since every page has a cell and ids only rise.
func (p *pageReader) walk(number, depth int) error {
	page := p.page(number)
	if page == nil || depth > deepestTree || page[0] != leafPage && page[0] != interiorPage {
		return errNotPlain
	}
	cells, pointers := int(binary.BigEndian.Uint16(page[3:])), page[8:]
	if page[0] == interiorPage {
		pointers = page[12:]
	}
	if cells == 0 || 2*cells > len(pointers) {
		return errNotPlain
	}
	var children [][]byte
	for i := range cells {
		at := int(binary.BigEndian.Uint16(pointers[2*i:]))
		switch {
		case at+4 > len(page):
			return errNotPlain
		case page[0] == interiorPage:
			children = append(children, page[at:])
		case !p.decode(page[at:]):
			return errNotPlain
		default:
			p.rows, p.last = p.rows+1, p.values[0]
			if err := p.visit(&p.values); err != nil {
				return err
			}
		}
	}
	if page[0] == leafPage {
		return nil
	}
	var numbers []int
	for _, child := range append(children, page[8:]) {
		numbers = append(numbers, int(binary.BigEndian.Uint32(child)))
	}
	for _, child := range numbers {
		if err := p.walk(child, depth+1); err != nil {
			return err
		}
	}
	return nil
}

// The bytes that each of SQLite's serial types up to 9 takes. 0 is NULL, 7 a float, and 8 and 9 are the numbers 0 and 1.
var serialWidths = [...]int{0, 1, 2, 3, 4, 6, 8, -1, 0, 0}

// decode reads a leaf's cell into values, and reports whether it was plain.
func (p *pageReader) decode(cell []byte) bool {
	length, cell := varint(cell)
	id, cell := varint(cell)
	const longestRow = 9*rowLength + 1 // far too short to overflow its page
	if length < 1 || length > int64(min(len(cell), longestRow)) || id <= p.last || cell[0] < 2 || int64(cell[0]) > min(length, int64(rowLength)+1) {
		return false
	}
	types, at := cell[1:cell[0]], int(cell[0])
	for i, kind := range types {
		if int(kind) >= len(serialWidths) || serialWidths[kind] < 0 || at+serialWidths[kind] > int(length) {
			return false
		}
		switch width := serialWidths[kind]; {
		case kind == 0:
			p.values[i] = Unknown
		case width == 0:
			p.values[i] = int64(kind - 8)
		case at+8 <= len(cell):
			p.values[i] = int64(binary.BigEndian.Uint64(cell[at:])) >> (64 - 8*width)
		default:
			var padded [8]byte
			copy(padded[:], cell[at:])
			p.values[i] = int64(binary.BigEndian.Uint64(padded[:])) >> (64 - 8*width)
		}
		at += serialWidths[kind]
	}
	for i := min(len(types), p.columns); i < rowLength; i++ { // a column that was added later
		p.values[i] = Unknown
	}
	p.values[0] = id
	return at == int(length)
}

// varint returns -1 for one that is cut short, or too large for an id.
func varint(bytes []byte) (n int64, rest []byte) {
	for i, b := range bytes[:min(len(bytes), 8)] {
		n = n<<7 | int64(b&0x7f)
		if b < 0x80 {
			return n, bytes[i+1:]
		}
	}
	return -1, nil
}
