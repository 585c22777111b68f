package trace

import (
	"fmt"
	"slices"
	"sort"

	"pocketcache/db"
	"pocketcache/internal/bulk"
	"pocketcache/internal/replay/trace/har"
)

// defaultUser names the user of an input that names none.
const defaultUser = "all"

var noTiming = Timing{-1, -1, -1}

// A builder collects rows in input order. Its finish method makes a Trace of them.
type builder struct {
	opts Options
	rows
	catalog
	sources

	senders  map[string]Sender   // by user
	setups   map[string]db.Setup // likewise
	tally    Tally
	warnings []string

	repeated          []bool // by row; may be nil
	estimates         []estimate
	packing           packing
	texts, emptyTexts int // scripts and style sheets that a recorder saw arrive
}

// rows are the requests so far, with a column for each fact.
type rows struct {
	time     []int64
	object   []uint32
	size     []int64
	fullSize column[int64]
	user     column[uint32]
	offset   column[int32]
	facts    column[Facts]
	timing   column[Timing]
	exchange []PackedExchange // empty until a row has one
	rare     []rareExchange
	notes    column[*har.Note] // only with names
	line     column[uint32]    // 0 stands for the row's position in its file
}

// sources are the files so far, and their kinds.
type sources struct {
	files           []fileStart
	timed, timeless string // a file of each kind
	synthetic, real bool   // whether there is a file of each kind
	mayOverlap      bool   // there are files other than recordings, which know their own repeats
}

type fileStart struct {
	name string
	row  int
}

// A row is one request before its size is filled in.
type row struct {
	time           int64
	size, fullSize int64 // db.Unknown where not given
	object, user   uint32
	offset         int32
	facts          Facts
	timing         Timing
	line           int
}

func newBuilder(opts Options) *builder {
	b := &builder{opts: opts, senders: map[string]Sender{}, setups: map[string]db.Setup{}}
	b.fullSize.usual, b.timing.usual, b.host.usual = db.Unknown, noTiming, NoHost
	b.tally.makeMaps()
	if opts.KeepNames {
		b.names = new(Names)
	}
	return b
}

// startFile names the file that the next rows and skips come from.
func (b *builder) startFile(name string) {
	b.files = append(b.files, fileStart{name, len(b.object)})
}

func (s *sources) fileName() string { return s.files[len(s.files)-1].name }

// noteTimes notes whether the current file, which has records, has times.
func (s *sources) noteTimes(timeless bool) {
	if timeless {
		s.timeless = s.fileName()
	} else {
		s.timed = s.fileName()
	}
}

// expect makes room for more rows, or refuses them.
func (b *builder) expect(rows int64, exchanges bool) error {
	if err := b.checkCounts(rows); err != nil {
		return err
	}
	n := int(rows)
	b.grow(n)
	if exchanges {
		b.exchange = bulk.Grow(b.exchange, len(b.object)+n-len(b.exchange))
	}
	return nil
}

func (r *rows) grow(rows int) {
	r.time = bulk.Grow(r.time, rows)
	r.object = bulk.Grow(r.object, rows)
	r.size = bulk.Grow(r.size, rows)
}

// origin returns where a row came from.
func (b *builder) origin(i int) (file string, line int) {
	f := b.files[sort.Search(len(b.files), func(n int) bool { return b.files[n].row > i })-1]
	line = int(b.line.at(i))
	if line == 0 {
		line = i - f.row + 1
	}
	return f.name, line
}

// skip counts a record of the current file that gives no row.
func (b *builder) skip(reason string, line int) {
	b.tally.Records++
	b.tally.skip(reason, b.fileName(), line)
}

func (b *builder) warn(format string, args ...any) {
	if text := fmt.Sprintf(format, args...); !slices.Contains(b.warnings, text) {
		b.warnings = append(b.warnings, text)
	}
}

// add appends a row.
func (b *builder) add(r *row) error {
	i := len(b.object)
	if max(r.size, r.fullSize) > maxObjectSize {
		return errHugeObject
	}
	if err := b.checkCounts(1); err != nil {
		return err
	}
	b.tally.Records++
	if i == cap(b.object) {
		b.grow(1)
	}
	b.time = append(b.time, r.time)
	b.object = append(b.object, r.object)
	b.size = append(b.size, r.size)
	b.fullSize.set(i, r.fullSize)
	b.user.set(i, r.user)
	b.offset.set(i, r.offset)
	b.facts.set(i, r.facts)
	b.timing.set(i, r.timing)
	b.line.set(i, uint32(r.line))
	return nil
}

func (b *builder) checkCounts(moreRows int64) error {
	switch {
	case int64(len(b.object))+moreRows > maxRequests:
		return errTooManyRequests
	case b.objects > maxObjects:
		return errTooManyObjects
	}
	return nil
}
