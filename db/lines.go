package db

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"pocketcache/internal/sqlitefile"
)

// A browser's add-on has no SQLite, so it holds the same tables as JSON lines: a header, and then a row for each request.

const (
	linesVersion = 1
	linesField   = `"pocketcache_addon"`
	// longestLine leaves the header room for thousands of runs.
	longestLine = 4 << 20
)

// IsLines reports whether text that starts with these bytes is the add-on's.
func IsLines(start []byte) bool {
	rest, isObject := bytes.CutPrefix(bytes.TrimSpace(start), []byte("{"))
	before, _, found := bytes.Cut(rest, []byte(linesField))
	return isObject && found && !bytes.Contains(before, []byte("\n{"))
}

type linesHeader struct {
	Format    int    `json:"pocketcache_addon"`
	Kind      Kind   `json:"kind"`
	Origin    string `json:"origin"`
	IDSpace   string `json:"id_space"`
	Synthetic bool   `json:"synthetic"`
	Coarsened bool   `json:"coarsened"`
	Requests  int64  `json:"requests"`
	Made      int64  `json:"made_us,omitempty"`
	// These two are never in an export.
	ShiftWeeks int64 `json:"shift_weeks,omitempty"`
	Forgotten  int64 `json:"forgotten,omitempty"`

	Runs    []linesRun `json:"runs"`
	Columns []string   `json:"columns"`
}

type linesRun struct {
	ID        int64  `json:"id"`
	Token     int64  `json:"token"`
	Volunteer string `json:"volunteer"`
	Browser   string `json:"browser"`
	Recorder  string `json:"recorder"`
	Setup
	Consent
	Start        int64 `json:"start_us"`
	End          int64 `json:"end_us"`
	LostRequests int64 `json:"lost_requests"`
	Gaps         int64 `json:"gaps"`
}

var linesColumns = slices.Concat([]string{"id", "run"}, requestColumns[:])

func (l *linesHeader) header() header {
	h := header{version: formatVersion, shiftWeeks: l.ShiftWeeks, Info: Info{
		Kind: l.Kind, Traits: Traits{Synthetic: l.Synthetic}, Coarsened: l.Coarsened,
		Origin: l.Origin, IDSpace: l.IDSpace, edition: edition{made: l.Made},
	}}
	for _, r := range l.Runs {
		h.Runs = append(h.Runs, Run{
			id: r.ID, token: r.Token, Volunteer: r.Volunteer, Browser: r.Browser, Recorder: r.Recorder, Setup: r.Setup, Consent: r.Consent,
			Start: r.Start, End: r.End, Finished: true, LostRequests: r.LostRequests, Gaps: r.Gaps,
		})
	}
	return h
}

func (l *linesHeader) check() error {
	const mostLost = 1 << 40 // so that no sum overflows
	switch {
	case l.Format < 1 || l.Kind != Recorded && l.Kind != Exported || l.Origin == "" || l.IDSpace == "" || l.Requests < 0:
		return errors.New("its format, kind, origin, id_space or requests is missing or impossible")
	case !slices.Equal(l.Columns, linesColumns):
		return errors.New("its columns are not those of its format")
	}
	for _, r := range l.Runs {
		if r.Volunteer == "" || min(r.LostRequests, r.Gaps) < 0 || max(r.LostRequests, r.Gaps) > mostLost {
			return fmt.Errorf("run %d has no volunteer, or an impossible count", r.ID)
		}
	}
	return nil
}

// A linesFile is read anew for each pass.
type linesFile struct {
	linesHeader
	open func() (io.ReadCloser, error)
}

// OpenLines is [Open] for the add-on's format, where it is in no file. Open gives the content from its start, plain or in gzip.
func OpenLines(name string, open func() (io.ReadCloser, error)) (*Reader, error) {
	f := &linesFile{open: open}
	if err := f.scan(f.readHeader); err != nil {
		return nil, named(name, err)
	}
	return &Reader{path: name, lines: f, header: f.header()}, nil
}

// openLinesAt gives errForeign for any other kind of file.
func openLinesAt(path string) (*Reader, error) {
	return OpenLines(path, func() (io.ReadCloser, error) {
		file, err := os.Open(path)
		return mayBeDatabase{file}, err
	})
}

type mayBeDatabase struct{ *os.File }

func (f mayBeDatabase) Close() error {
	sqlitefile.Close(f.File)
	return nil
}

func (f *linesFile) scan(read func(*bufio.Scanner) error) error {
	content, err := f.open()
	if err != nil {
		return err
	}
	defer content.Close()
	text := bufio.NewReader(content)
	if start, _ := text.Peek(2); string(start) == "\x1f\x8b" {
		unpacked, err := gzip.NewReader(text)
		if err != nil {
			return errForeign
		}
		text = bufio.NewReader(unpacked)
	}
	if start, _ := text.Peek(text.Size()); !IsLines(start) {
		return errForeign
	}
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 64<<10), longestLine)
	return read(lines)
}

func damagedAt(line int64, cause error) error {
	if errors.Is(cause, io.ErrUnexpectedEOF) {
		cause = errors.New("the file is cut short")
	}
	return fmt.Errorf("the add-on's file is damaged (line %d: %w): ask for a new copy", line, cause)
}

func (f *linesFile) readHeader(lines *bufio.Scanner) error {
	lines.Scan()
	var version struct {
		Format int `json:"pocketcache_addon"`
	}
	if json.Unmarshal(lines.Bytes(), &version) == nil && version.Format > linesVersion {
		return fmt.Errorf("a newer add-on wrote this file (format %d; this one knows %d): upgrade pocketcache", version.Format, linesVersion)
	}
	err := lines.Err()
	if err == nil {
		err = json.Unmarshal(lines.Bytes(), &f.linesHeader)
	}
	if err == nil {
		err = f.check()
	}
	if err != nil {
		return damagedAt(1, err)
	}
	return nil
}

func (f *linesFile) eachRow(visit func(*row) error) error {
	return f.scan(func(lines *bufio.Scanner) error {
		lines.Scan() // the header
		var values row
		var rows int64
		line := int64(2)
		for ; lines.Scan() && lines.Err() == nil; line++ {
			text := bytes.TrimSpace(lines.Bytes())
			if len(text) == 0 {
				continue
			}
			previous := values[0]
			if err := values.parse(text); err != nil {
				return damagedAt(line, err)
			}
			if err := f.checkRow(&values, previous); err != nil {
				return damagedAt(line, err)
			}
			if err := visit(&values); err != nil {
				return err
			}
			rows++
		}
		switch {
		case lines.Err() != nil:
			return damagedAt(line, lines.Err())
		case rows != f.Requests:
			return damagedAt(line, fmt.Errorf("it ends after %d requests, but should have %d", rows, f.Requests))
		}
		return nil
	})
}

func (f *linesFile) checkRow(values *row, previous int64) error {
	var r Record
	r.setRow(values)
	switch {
	case values[0] <= previous:
		return errors.New("its requests are out of order")
	case r.URL == 0 || r.Start == Unknown || !slices.ContainsFunc(f.Runs, func(run linesRun) bool { return run.ID == values[1] }):
		return errors.New("the request has no url, no start or no run")
	case r.Method > MethodOther || r.Type > TypeManifest || r.ServedBy > SourceServiceWorker:
		return errors.New("the request's method, type or served_by is unknown")
	case r.BodyBytes < 0 && r.BodyBytes != Unknown:
		return errors.New("the request's body_bytes is negative")
	}
	return nil
}

func (values *row) parse(text []byte) error {
	rest, opens := bytes.CutPrefix(text, []byte("["))
	rest, closes := bytes.CutSuffix(rest, []byte("]"))
	if !opens || !closes || bytes.Count(rest, []byte(",")) != rowLength-1 {
		return fmt.Errorf("it is no list of %d numbers", rowLength)
	}
	for i := range values {
		var number []byte
		number, rest, _ = bytes.Cut(rest, []byte(","))
		number = bytes.TrimSpace(number)
		if string(number) == "null" {
			values[i] = Unknown
			continue
		}
		n, err := strconv.ParseInt(string(number), 10, 64)
		if err != nil {
			return fmt.Errorf("its %s is no whole number", linesColumns[i])
		}
		values[i] = n
	}
	return nil
}
