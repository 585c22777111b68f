package trace

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"pocketcache/internal/bulk"
	"pocketcache/internal/replay/trace/stream"
	"pocketcache/internal/replay/trace/textlog"
)

const (
	// textBlockBytes keeps a block and its rows in the processor's cache.
	textBlockBytes = 256 << 10
	// hopelessRecords is how many records may be read before a file is given up as unreadable.
	hopelessRecords = 100_000
)

var skipReasons = [...]string{
	textlog.Broken: SkipBroken, textlog.Tunnel: SkipTunnel, textlog.NotFetched: SkipNotFetched,
	textlog.Failed: SkipFailed, textlog.PeerQuery: SkipPeerQuery, textlog.OtherLine: SkipOtherLine, textlog.BrowsersOwn: SkipBrowsersOwn,
	textlog.Private: SkipPrivate,
}

// A lineError is a fault at one place of a file.
type lineError struct {
	line int
	err  error
}

func (e lineError) Error() string { return fmt.Sprintf("line %d: %v", e.line, e.err) }
func (e lineError) Unwrap() error { return e.err }

// A textBlock is a run of whole records.
type textBlock struct {
	data      []byte
	ends      []int32 // of each record in data
	firstLine int
	tooLong   bool // the record after these passes the limit

	format  *textFormat // that it was parsed by
	from    int         // the first of ends that was parsed
	records []textRecord
	scratch textlog.Scratch
	err     error // what stopped the parsing
}

type textRecord struct {
	textlog.Row
	verdict textlog.Verdict
	unended bool // no line end follows
	line    int
	place   int // in the block's ends
}

// A textReader reads one file of lines.
type textReader struct {
	b      *builder
	r      io.Reader
	format textFormat // at the file's start
	// latest follows a header that changes. A block that was parsed ahead of that is parsed again.
	latest atomic.Pointer[textFormat]

	rest []byte // read, but not yet a whole record
	line int    // the number of its first line

	health                                  health
	user                                    []byte // of the last row
	userID                                  uint32
	cutQueries, oddClients, forwarded, rows int
	oddClient                               string
	repeats                                 bool     // some object came twice
	renamings                               []string // the signatures seen
}

// A textFormat is a parser with what its file's head told about it.
type textFormat struct {
	textlog.Format
	name        string
	headerBytes int // to be passed over
	headerLines int
	table       *textlog.Table // nil for a format with no named fields
}

func (b *builder) readText(ctx context.Context, r io.Reader, format textFormat, block *textBlock) error {
	if _, err := io.CopyN(io.Discard, r, int64(format.headerBytes)); err != nil {
		return err
	}
	t := &textReader{b: b, r: r, format: format, line: format.headerLines + 1, userID: NoHost}
	t.follow(format)
	if err := (pipeline[textBlock]{t.read, t.parse, t.merge}).run(ctx, b.opts.threads(), block); err != nil {
		return err
	}
	if t.health.records > 0 {
		b.noteTimes(format.table != nil && format.table.Timeless())
	}
	t.warnOfDoubts()
	return t.health.check(format.name)
}

func (t *textReader) follow(format textFormat) {
	t.latest.Store(&format)
	if format.table != nil {
		t.describe(format.table)
	}
}

func (t *textReader) describe(table *textlog.Table) {
	t.b.tally.addColumns(Columns{t.b.fileName(), table.Usage()})
	for _, warning := range table.Warnings {
		t.b.warn("%s", warning)
	}
}

func (t *textReader) read(block *textBlock) (last bool, err error) {
	// A long record is read in ever larger steps, so it is not scanned again and again.
	size := len(t.rest) + max(textBlockBytes, len(t.rest))
	data := append(bulk.Grow(block.data[:0], size), t.rest...)
	n, last, err := stream.Fill(t.r, data[len(data):size])
	if err != nil {
		return false, err
	}
	data = data[:len(data)+n]
	block.ends, block.from, block.firstLine, block.tooLong = block.ends[:0], 0, t.line, false
	end := 0
	for end < len(data) {
		n := t.format.End(data[end:], last)
		if n == 0 || n > textlog.MaxLineBytes {
			block.tooLong = len(data)-end > textlog.MaxLineBytes
			break
		}
		end += n
		block.ends = append(block.ends, int32(end))
	}
	block.data, t.rest = data[:end], append(t.rest[:0], data[end:]...)
	t.line += bytes.Count(block.data, []byte("\n"))
	return last || block.tooLong, nil
}

func (t *textReader) parse(block *textBlock) {
	block.scratch.Reset()
	block.records, block.err = bulk.Grow(block.records[:0], len(block.ends)), nil
	start, line := block.startOf(block.from), block.firstLine
	block.format = t.latest.Load()
	oneLineEach := bytes.Count(block.data, []byte("\n")) <= len(block.ends) && bytes.HasSuffix(block.data, []byte("\n"))
	for place := block.from; place < len(block.ends); place++ {
		end := block.ends[place]
		raw := block.data[start:end]
		if text := textlog.Trim(raw); len(text) > 0 {
			block.records = block.records[:len(block.records)+1]
			record := &block.records[len(block.records)-1]
			record.Reset()
			if record.verdict, block.err = block.format.Parse(text, &record.Row, &block.scratch); block.err != nil {
				block.records, block.err = block.records[:len(block.records)-1], lineError{line, block.err}
				return
			}
			record.line, record.unended = line, raw[len(raw)-1] != '\n'
			record.place = place
			if record.verdict == textlog.Header {
				return
			}
		}
		start = end
		if oneLineEach {
			line++
		} else {
			line += bytes.Count(raw, []byte("\n"))
		}
	}
	if block.tooLong {
		block.err = lineError{line, textlog.ErrLongLine}
	}
}

func (b *textBlock) startOf(place int) int32 {
	if place == 0 {
		return 0
	}
	return b.ends[place-1]
}

func (t *textReader) merge(block *textBlock) error {
	for {
		if block.format != t.latest.Load() {
			t.parse(block)
		}
		err := t.mergeRecords(block)
		last := len(block.records) - 1
		if err != nil || last < 0 || block.records[last].verdict != textlog.Header {
			return err
		}
		header := &block.records[last]
		end := block.ends[header.place]
		format, err := tableFormat(block.format.table.After(textlog.Trim(block.data[block.startOf(header.place):end]), block.data[end:]))
		if err != nil {
			return lineError{header.line, err}
		}
		t.follow(format)
		block.from, block.firstLine = header.place+1, header.line+1
	}
}

func (t *textReader) mergeRecords(block *textBlock) error {
	for i := range block.records {
		record := &block.records[i]
		if record.verdict == textlog.NoRecord || record.verdict == textlog.Header {
			continue
		}
		t.health.count(record.verdict == textlog.Broken, record.line)
		switch {
		case record.verdict == textlog.Request:
			if err := t.add(record); err != nil {
				return lineError{record.line, err}
			}
		case record.verdict == textlog.Broken && record.unended && t.health.broken <= (t.health.records+1)/2:
			return lineError{record.line, fmt.Errorf("%w: it ends inside this line; copy it again, or remove the line", stream.ErrCutShort)}
		default:
			t.b.skip(skipReasons[record.verdict], record.line)
		}
	}
	if block.err == nil && t.health.broken > hopelessRecords {
		return t.health.check(t.format.name)
	}
	return block.err
}

func (t *textReader) add(r *textRecord) error {
	if t.userID == NoHost || !bytes.Equal(r.User, t.user) {
		t.user, t.userID = append(t.user[:0], r.User...), t.b.userID(r.User)
	}
	if n := len(r.Object); n > 0 && r.Object[n-1] == '?' && !t.b.opts.CacheableOnly {
		t.cutQueries++
	}
	if r.Renamed != nil && !slices.Contains(t.renamings, r.Renamed.Signature) {
		t.renamings = append(t.renamings, r.Renamed.Signature)
		t.describe(r.Renamed)
		t.b.warn("The lines of %s differ in the names of their fields, so each is read by its own. 'replay inspect' names them.", t.b.fileName())
	}
	if r.Forwarded {
		t.forwarded++
	}
	if r.OddClient {
		t.oddClients, t.oddClient = t.oddClients+1, string(r.User)
	}
	next := t.b.nextObject()
	object := t.b.urlID(r.Object, r.Host)
	t.rows, t.repeats = t.rows+1, t.repeats || object != next
	return t.b.add(&row{
		time: r.Time, size: r.Size, fullSize: r.FullSize, offset: r.UTCOffset, line: r.line,
		object: object, user: t.userID,
		facts:  Facts{r.Status, r.Method, r.ServedBy},
		timing: Timing{r.Connect, r.FirstByte, r.Total},
	})
}

// health counts how much of one file could be read.
type health struct{ records, broken, firstBroken int }

func (h *health) count(broken bool, place int) {
	h.records++
	if broken {
		h.broken++
		if h.broken == 1 {
			h.firstBroken = place
		}
	}
}

func (h *health) isMostlyBroken() bool { return 2*h.broken > h.records }

func (h *health) check(format string) error {
	if !h.isMostlyBroken() {
		return nil
	}
	return fmt.Errorf("%d of %d records can't be read as %s, the first on line %d; correct or remove them, or if the file is something else, say so with --format or --columns",
		h.broken, h.records, format, h.firstBroken)
}
