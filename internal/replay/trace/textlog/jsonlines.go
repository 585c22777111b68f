package textlog

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"pocketcache/internal/replay/trace/stream"
	"pocketcache/internal/timestamp"
)

// ErrNoJSONLines means that no line of the text ends in a JSON object.
var ErrNoJSONLines = errors.New("none of its first lines is a JSON object")

// keys is a tree of the names in a file's objects. A nested field is called "outer.inner".
type keys struct {
	cell  int // its place among the header's names, or -1 if it is not read
	inner map[string]*keys
}

// maxNesting is how deep fields are looked for, and maxFields how many.
const maxNesting, maxFields = 4, 1000

// JSONLines makes a table of lines that each end in a JSON object. Its header is all the fields that the head of the file has.
func JSONLines(head []byte, columns Columns, order timestamp.Order) (*Table, error) {
	t := &Table{Name: "jsonl", delimiter: ',', keys: &keys{cell: -1}, columns: columns, order: order}
	var scratch Scratch
	for line := range bytes.Lines(head) {
		var found [][]string
		if scratch.readObject(Trim(line), func(d *jsontext.Decoder) error { return listFields(d, nil, &found) }) {
			for _, path := range found {
				t.addField(path)
			}
		}
	}
	if t.header == nil {
		return nil, ErrNoJSONLines
	}
	for _, column := range columns.chosen { // it may first come further down
		if _, err := strconv.Atoi(column); err != nil && column != "" && !slices.Contains(plainNames(t.header), PlainName(column)) && len(head) >= longHead {
			t.addField(strings.Split(column, "."))
		}
	}
	if missing := t.setLayout(true); missing != roleCount {
		return nil, t.missingColumn(missing, head)
	}
	t.sample(head)
	return t, nil
}

func listFields(d *jsontext.Decoder, path []string, found *[][]string) error {
	if d.PeekKind() != '{' || len(path) == maxNesting {
		*found = append(*found, slices.Clone(path))
		return d.SkipValue()
	}
	return eachMember(d, func(name []byte) error { return listFields(d, append(path, string(name)), found) })
}

func (t *Table) addField(path []string) {
	node, name := t.keys, ""
	if len(t.header) == maxFields {
		return
	}
	for depth, part := range path {
		if node.inner == nil {
			node.inner = map[string]*keys{}
		}
		if node.inner[part] == nil {
			node.inner[part] = &keys{cell: -1}
		}
		if depth > 0 {
			name += "."
		}
		node, name = node.inner[part], name+part
	}
	if node.cell < 0 {
		node.cell, t.header = len(t.header), append(t.header, name)
	}
}

// keepOnly prunes the tree, and reports whether anything is left of it.
func (k *keys) keepOnly(cells []int) bool {
	for name, inner := range k.inner {
		if !inner.keepOnly(cells) {
			delete(k.inner, name)
		}
	}
	return len(k.inner) > 0 || k.cell >= 0 && slices.Contains(cells, k.cell)
}

// readObject passes over any text before a line's object. It reports whether that was sound, and the line's only one.
func (s *Scratch) readObject(line []byte, read func(*jsontext.Decoder) error) bool {
	start := bytes.IndexByte(line, '{')
	if start < 0 {
		return false
	}
	s.line = *bytes.NewBuffer(line[start:])
	s.decoder.Reset(&s.line, stream.LenientJSON)
	return read(&s.decoder) == nil && len(bytes.Trim(line[start+int(s.decoder.InputOffset()):], " ,]")) == 0
}

// eachMember calls read to consume the value of each name, which is as it is written.
func eachMember(d *jsontext.Decoder, read func(name []byte) error) error {
	_, err := d.ReadToken()
	for err == nil && d.PeekKind() != '}' {
		var name jsontext.Value
		if name, err = d.ReadValue(); err == nil {
			err = read(name[1 : len(name)-1])
		}
	}
	if err == nil {
		_, err = d.ReadToken()
	}
	return err
}

// split gives nil for a field that the line lacks.
func (k *keys) split(line []byte, width int, scratch *Scratch) (cells [][]byte, ok bool) {
	cells = slices.Grow(scratch.fields[:0], width)[:width]
	clear(cells)
	scratch.fields = cells
	return cells, scratch.readObject(line, func(d *jsontext.Decoder) error { return k.read(d, cells, scratch) })
}

func (k *keys) read(d *jsontext.Decoder, cells [][]byte, scratch *Scratch) error {
	if k != nil && len(k.inner) > 0 && d.PeekKind() == '{' {
		return eachMember(d, func(name []byte) error { return k.inner[string(name)].read(d, cells, scratch) })
	}
	value, err := d.ReadValue()
	if err == nil && k != nil && k.cell >= 0 {
		cells[k.cell] = scratch.unquoted(value)
	}
	return err
}

func (s *Scratch) unquoted(value jsontext.Value) []byte {
	switch {
	case value[0] == 'n':
		return value[:0]
	case value[0] != '"':
		return value
	case bytes.IndexByte(value, '\\') < 0:
		return value[1 : len(value)-1]
	}
	start := len(s.text)
	s.text, _ = jsontext.AppendUnquote(s.text, value) // its only complaint can be invalid UTF-8
	return s.text[start:]
}
