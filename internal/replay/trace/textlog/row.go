// Package textlog parses the formats that have a request on each line: the
// Boston University traces, web server logs, Squid's log, and tables of named fields.
package textlog

import (
	"bytes"
	"math"

	"github.com/go-json-experiment/json/jsontext"

	"pocketcache/db"
	"pocketcache/internal/timestamp"
)

// A Row is one record. Its text points into the line, or into the Scratch it was parsed with.
type Row struct {
	Object []byte
	Host   []byte // empty if Object is all there is to tell it from
	User   []byte

	Time           int64 // microseconds since 1970, UTC
	Size, FullSize int64 // db.Unknown where not given; FullSize is the whole object's
	UTCOffset      int32

	Connect, FirstByte, Total int32 // microseconds, -1 where not given

	Status   uint16
	Method   db.Method
	ServedBy db.Source

	Prefixed  bool // another program has put something before the line
	Forwarded bool // User is the client that a proxy named
	OddClient bool // User is neither an address nor a name

	Renamed *Table // what a line of JSON was read by, if its fields are not the file's first ones
}

// Reset makes the row one of which nothing is known.
func (r *Row) Reset() {
	*r = Row{Size: db.Unknown, FullSize: db.Unknown, Connect: -1, FirstByte: -1, Total: -1}
}

// A Verdict says what a line turned out to be.
type Verdict uint8

// The verdicts.
const (
	Request     Verdict = iota
	NoRecord            // an empty line, a comment or a header
	Broken              // not in the format
	Tunnel              // a CONNECT
	NotFetched          // a data: URL or the like
	Failed              // no response came, or only part of one
	PeerQuery           // one proxy asking another
	OtherLine           // a message of a program, among its requests
	BrowsersOwn         // not made by a page, or answered by the browser itself
	Private             // made in a private tab
	Header              // names the columns of the rows below it anew
)

// A Format parses one file's records. It is safe for concurrent use.
type Format interface {
	// End returns the length of data's first record with its line end, or 0 if
	// more data is needed to tell. With atEnd there is no more, and it never returns 0.
	End(data []byte, atEnd bool) int
	// Parse reads a record, without its line end or outer spaces, into a row that was Reset.
	// An error ends the reading of the file.
	Parse(record []byte, row *Row, scratch *Scratch) (Verdict, error)
}

// Scratch is one goroutine's working memory.
type Scratch struct {
	text   []byte   // keys that had to be put together
	fields [][]byte // of the current record

	// Neighbouring lines mostly share their time.
	stamp []byte
	time  timestamp.Time

	line    bytes.Buffer
	decoder jsontext.Decoder // of line

	names  []byte            // of the fields in a line of JSON
	tables map[string]*Table // by such names
}

// Reset frees the text of all rows parsed so far.
func (s *Scratch) Reset() { s.text, s.stamp, s.tables = s.text[:0], nil, nil }

// join returns the parts as one text, which lasts until Reset.
func (s *Scratch) join(parts ...[]byte) []byte {
	start := len(s.text)
	for _, part := range parts {
		s.text = append(s.text, part...)
	}
	return s.text[start:]
}

// oneLine is the End of formats whose records never span lines.
type oneLine struct{}

func (oneLine) End(data []byte, atEnd bool) int { return lineEnd(data, atEnd) }

func lineEnd(data []byte, atEnd bool) int {
	n := bytes.IndexByte(data, '\n') + 1
	if n == 0 && atEnd {
		return len(data)
	}
	return n
}

// Micros fits a duration into a Row's field: -1 if negative, and at most about 35 minutes.
func Micros(duration int64) int32 { return int32(min(max(duration, -1), math.MaxInt32)) }
