package db

import (
	"errors"
	"math"
	"net/http"
	"time"

	"pocketcache/internal/hint"
)

// A Period is the time from From up to, but not including, To. A zero time leaves that end open.
type Period struct{ From, To time.Time }

// micros returns the period's ends in microseconds since 1970.
func (p Period) micros() (from, to int64) {
	from, to = math.MinInt64, math.MaxInt64
	if !p.From.IsZero() {
		from = p.From.UnixMicro()
	}
	if !p.To.IsZero() {
		to = p.To.UnixMicro()
	}
	return from, to
}

// ErrNothingToExport is the error of an export that would be empty.
var ErrNothingToExport = hint.After(errors.New("there are no requests to export"),
	": see 'capture status' for the days recorded")

// ExportOptions choose what [Export] writes. The zero value is everything, coarsened.
type ExportOptions struct {
	Period
	Exact bool // keep sizes and header times as measured
}

// Export writes a new file that is fit to send, and returns its number of requests. IDs become serial numbers, dates move
// back by whole weeks, and all requests get one time zone. Nothing shows what was forgotten. The recording is only read.
func Export(recording, path string, options ExportOptions) (int64, error) {
	r, err := Open(recording)
	if err != nil {
		return 0, err
	}
	defer r.Close()
	e, h, err := r.newExporter(options)
	if err != nil {
		return 0, err
	}
	w, err := create(path, h)
	if err != nil {
		return 0, err
	}
	defer w.Discard()
	count, err := e.exportTo(w)
	if err != nil {
		return 0, err
	}
	return count, w.Close()
}

// An exporter holds what is settled before the first request is written.
type exporter struct {
	recording *Reader
	from, to  int64
	shift     int64 // microseconds
	days      *localDays
	exact     bool
	usual     usualLengths
}

// newExporter also returns the export's header.
func (r *Reader) newExporter(options ExportOptions) (e *exporter, h header, err error) {
	if r.header.Kind == Exported {
		return nil, h, named(r.path, errors.New("this is an export already: send it as it is"))
	}
	e = &exporter{recording: r, exact: options.Exact}
	e.from, e.to = options.micros()
	if !r.header.NoTimes {
		e.shift = r.header.shift()
	}
	if e.usual, err = meanLengths(r); err != nil {
		return nil, h, err
	}
	if e.days, err = findLocalDays(r); err != nil {
		return nil, h, err
	}
	h, err = r.exportHeader(options)
	return e, h, err
}

// An exportWriter writes one format.
type exportWriter interface {
	keepRun(Run) *Run
	add(serial int64, run *Run, record *Record) error
}

// An exportPass is one time through the recording.
type exportPass struct {
	*exporter
	w       exportWriter
	numbers numbering
	serial  int64 // of the latest request, among all that the recording still holds
	runs    map[*Run]*Run
	earlier map[ID]storedBody // by URL, from before the period
	count   int64
}

func (e *exporter) exportTo(w exportWriter) (count int64, err error) {
	pass := exportPass{exporter: e, w: w, numbers: numbering{}, runs: map[*Run]*Run{}, earlier: map[ID]storedBody{}}
	if err := e.recording.Each(pass.export); err != nil {
		return 0, err
	}
	for i := range e.recording.header.Runs {
		run := &e.recording.header.Runs[i]
		if run.Lost() > 0 && run.Start < e.to && run.End >= e.from && pass.runs[run] == nil {
			pass.exportedRun(run, e.shift) // its losses count even if none of its requests was stored
		}
	}
	if pass.count == 0 {
		return 0, named(e.recording.path, ErrNothingToExport)
	}
	return pass.count, nil
}

type storedBody struct {
	validator ID
	bytes     int64
}

// carrySize gives a cached response the size of a load that lies before the period.
func (e *exportPass) carrySize(r *Record) {
	if r.Flags&(Failed|SizeEstimated) != 0 || r.Status != http.StatusOK && r.Status != http.StatusNotModified {
		return
	}
	if r.Start < e.from && r.BodyBytes > 0 {
		e.earlier[r.URL] = storedBody{r.Validator, r.BodyBytes}
	}
	body, known := e.earlier[r.URL]
	if known && r.BodyBytes == Unknown && r.ServedBy >= SourceRevalidated && (r.Validator == body.validator || r.Validator == 0) {
		r.BodyBytes = body.bytes
	}
}

func (e *exportPass) export(entry *Entry) error {
	e.numbers.renumber(&entry.Record) // outside the period too, so that no number depends on it
	e.serial++
	e.carrySize(&entry.Record)
	if entry.Start < e.from || entry.Start >= e.to {
		return nil
	}
	// Format 1 kept these times, and took a worker's script from the disk for an untimed load.
	entry.HideFetchTime()
	isTimed := e.recording.header.Kind == Recorded && entry.Run.Program != Addon
	if isTimed && entry.ServedBy == SourceNetwork && entry.FirstByte == Unknown {
		entry.hideStoredDates()
	}
	if !e.exact {
		coarsen(&entry.Record, e.usual)
	}
	shift := e.shift + e.days.settle(entry)
	entry.Start += shift
	for _, date := range []*int64{&entry.Date, &entry.Expires, &entry.LastModified} {
		if *date != Unknown && *date != 0 { // 0 is "Expires: 0", and moved it would show the shift
			*date += shift / 1e6
		}
	}
	e.count++
	return e.w.add(e.serial, e.exportedRun(entry.Run, shift), &entry.Record)
}

// exportedRun moves a run's start as far as its first request, and its end as far as its latest.
func (e *exportPass) exportedRun(run *Run, shift int64) *Run {
	if e.runs[run] == nil {
		moved := *run
		moved.id, moved.Browser = 0, majorVersion(run.Browser)
		moved.Consent = e.recording.header.Consent()
		moved.Start = min(max(run.Start, e.from), e.to) + shift
		e.runs[run] = e.w.keepRun(moved)
	}
	e.runs[run].End = min(max(run.End, e.from), e.to) + shift
	return e.runs[run]
}

// A numbering gives IDs serial numbers in the order that a recording first holds them.
type numbering map[ID]ID

func (n numbering) renumber(r *Record) {
	for _, id := range r.ids() {
		if *id == 0 {
			continue
		}
		if n[*id] == 0 {
			n[*id] = ID(len(n) + 1)
		}
		*id = n[*id]
	}
}
