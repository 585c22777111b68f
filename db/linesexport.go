package db

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"strconv"
)

// ExportLines is [Export] of a whole recording in the add-on's format, in gzip.
func (r *Reader) ExportLines(w io.Writer) (int64, error) {
	e, h, err := r.newExporter(ExportOptions{})
	if err != nil {
		return 0, err
	}
	// The header comes first, and counts what follows. So a first pass writes nothing.
	var counted linesWriter
	count, err := e.exportTo(&counted)
	if err != nil {
		return 0, err
	}
	head := linesHeader{
		Format: linesVersion, Kind: h.Kind, Origin: h.Origin, IDSpace: h.IDSpace, Synthetic: h.Synthetic, Coarsened: h.Coarsened,
		Requests: count, Made: h.edition.made, Columns: linesColumns,
	}
	for _, run := range counted.runs {
		head.Runs = append(head.Runs, linesRun{
			run.id, run.token, run.Volunteer, run.Browser, run.Recorder, run.Setup, run.Consent, run.Start, run.End, run.LostRequests, run.Gaps,
		})
	}
	packed := gzip.NewWriter(w)
	if err := json.NewEncoder(packed).Encode(head); err != nil {
		return 0, err
	}
	if _, err := e.exportTo(&linesWriter{to: packed}); err != nil {
		return 0, err
	}
	return count, packed.Close()
}

type linesWriter struct {
	to   io.Writer // nil writes nothing
	runs []*Run
	line []byte
}

func (w *linesWriter) keepRun(run Run) *Run {
	run.id = int64(len(w.runs)) + 1
	w.runs = append(w.runs, &run)
	return &run
}

func (w *linesWriter) add(serial int64, run *Run, record *Record) error {
	if w.to == nil {
		return nil
	}
	values := record.row(serial, run.id)
	w.line = values.appendLine(w.line[:0])
	_, err := w.to.Write(w.line)
	return err
}

func (values *row) appendLine(text []byte) []byte {
	text = append(text, '[')
	for _, n := range values {
		if n == Unknown {
			text = append(text, "null"...)
		} else {
			text = strconv.AppendInt(text, n, 10)
		}
		text = append(text, ',')
	}
	return append(text[:len(text)-1], "]\n"...)
}
