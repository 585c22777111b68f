package trace

import (
	"fmt"
	"slices"
	"sort"

	"pocketcache/db"
	"pocketcache/internal/bulk"
	"pocketcache/internal/headers"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace/har"
	"pocketcache/internal/replay/trace/intern"
)

// defaultUser names the user of an input that names none.
const defaultUser = "all"

var noTiming = Timing{-1, -1, -1}

// A builder collects rows in input order. Its finish method makes a Trace of them.
type builder struct {
	opts    Options
	senders map[string]Sender // by user

	// Per row.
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

	// Per object.
	objects   int
	firstSize []int64 // set by settleSizes
	host      column[uint32]
	urlFlags  column[db.Flags]

	urls, hostNames, userNames textIDs
	siteIDs                    intern.Numbers
	sites                      uint32
	names                      *Names
	oracleIDs                  intern.Numbers
	hosts                      uint32
	users                      []string

	files             []fileStart
	timed, timeless   string // a file of each kind
	synthetic, real   bool   // whether there is a file of each kind
	mayOverlap        bool   // there are files other than recordings, which know their own repeats
	repeated          []bool // by row; may be nil
	estimates         []estimate
	packing           packing
	texts, emptyTexts int // scripts and style sheets that a recorder saw arrive
	tally             Tally
	warnings          []string
}

type fileStart struct {
	name string
	row  int
}

// A row is one request before its size is settled.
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
	b := &builder{opts: opts, senders: map[string]Sender{}}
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

func (b *builder) fileName() string { return b.files[len(b.files)-1].name }

// noteTimes notes whether the current file, which has records, has times.
func (b *builder) noteTimes(timeless bool) {
	if timeless {
		b.timeless = b.fileName()
	} else {
		b.timed = b.fileName()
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

func (b *builder) grow(rows int) {
	b.time = bulk.Grow(b.time, rows)
	b.object = bulk.Grow(b.object, rows)
	b.size = bulk.Grow(b.size, rows)
}

// place returns where a row came from.
func (b *builder) place(i int) (file string, line int) {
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

func (b *builder) nextObject() uint32 { return uint32(b.objects) }

// newObject describes the object that was just given the id nextObject.
func (b *builder) newObject(host uint32, flags db.Flags) {
	b.host.set(b.objects, host)
	b.urlFlags.set(b.objects, flags&(db.HTTPS|db.HasQuery|db.HasCGI))
	b.objects++
}

// urlID returns the id of an object named by text. Without a host, the URL's is taken.
func (b *builder) urlID(url, host []byte) uint32 {
	id := b.urls.id(url, b.nextObject())
	if id != b.nextObject() {
		return id
	}
	text := string(url)
	name := headers.Host(text)
	if len(host) > 0 {
		name = headers.Host("http://" + string(host))
	}
	hostID := NoHost
	if name != "" {
		hostID = b.countHost(b.hostNames.id([]byte(name), b.hosts))
	}
	b.newObject(hostID, headers.URLFlags(text))
	if b.names != nil {
		b.name(text, name)
	}
	return id
}

// countHost notes a host's id, which may be the new one, b.hosts.
func (b *builder) countHost(id uint32) uint32 {
	b.hosts = max(b.hosts, id+1)
	return id
}

func (b *builder) userID(name []byte) uint32 {
	if len(name) == 0 {
		name = []byte(defaultUser)
	}
	id := b.userNames.id(name, uint32(len(b.users)))
	if int(id) == len(b.users) {
		b.users = append(b.users, prose.Printable(string(name)))
	}
	return id
}

// textIDs number texts. The zero value is empty.
type textIDs map[string]uint32

// id returns the text's id. A new text gets the id next.
func (ids *textIDs) id(text []byte, next uint32) uint32 {
	if id, found := (*ids)[string(text)]; found {
		return id
	}
	if *ids == nil {
		*ids = textIDs{}
	}
	(*ids)[string(text)] = next
	return next
}
