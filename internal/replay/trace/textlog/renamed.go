package textlog

import (
	"fmt"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
)

// JSON lines have no header that could change. A server that was set anew shows in lines that lack one of these.
var tellingRoles = []role{roleObject, roleSize, roleTime, roleUser, roleHost, roleStatus}

// renamed returns the table of a request that has other names for fields that t looks for, or nil.
func (t *Table) renamed(record []byte, cells [][]byte, scratch *Scratch) *Table {
	lacks := func(r role) bool { return t.layout[r] >= 0 && t.cell(cells, r) == nil }
	if !slices.ContainsFunc(tellingRoles, lacks) {
		return nil
	}
	own := t.tableOfLine(record, scratch)
	if own == nil || !slices.ContainsFunc(tellingRoles, func(r role) bool { return lacks(r) && own.layout[r] >= 0 }) {
		return nil
	}
	return own
}

// tableOfLine makes one table for all lines with the same names. It is nil for a program's message, even about a file and its size.
func (t *Table) tableOfLine(record []byte, scratch *Scratch) *Table {
	const depth = 2 // below lie headers, which differ from line to line
	scratch.names = scratch.names[:0]
	scratch.readObject(record, func(d *jsontext.Decoder) error { return scratch.addNames(d, depth) })
	own, isKnown := scratch.tables[string(scratch.names)]
	if isKnown {
		return own
	}
	own, err := JSONLines(record, t.columns, t.order)
	if err != nil || own.Timeless() != t.Timeless() || own.layout[roleStatus] < 0 && own.layout[roleMethod] < 0 && own.layout[roleUser] < 0 ||
		!own.sampleColumns(record)[own.layout[roleObject]].holdsURLs() {
		own = nil
	} else {
		own.Signature = fmt.Sprint(own.Usage().Used)
	}
	if scratch.tables == nil {
		scratch.tables = map[string]*Table{}
	}
	scratch.tables[string(scratch.names)] = own
	return own
}

func (s *Scratch) addNames(d *jsontext.Decoder, depth int) error {
	if depth == 0 || d.PeekKind() != '{' {
		return d.SkipValue()
	}
	return eachMember(d, func(name []byte) error {
		s.names = append(append(s.names, name...), byte(depth))
		return s.addNames(d, depth-1)
	})
}
