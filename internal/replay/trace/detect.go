package trace

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/replay/trace/har"
	"pocketcache/internal/replay/trace/stream"
	"pocketcache/internal/replay/trace/textlog"
)

// What a file can be, besides one of Formats.
const (
	formatTar   = "tar"
	formatZip   = "zip"
	formatEmpty = "empty"
)

// errForeign is the error of a file that is no trace at all, as opposed to a damaged one.
var errForeign = errors.New("not a trace that replay can read")

// otherFiles are known by their first bytes, for the sake of a useful message.
var otherFiles = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "it is a spreadsheet or another Office file; save it as CSV"},
	{"7z\xbc\xaf", "it is a 7-Zip archive; unpack it first"},
	{"\x1f\x9d\x90", "it is a .Z file; unpack it first"},
	{"\xff\xfe\x00\x00", "it is UTF-32 text; save it as UTF-8"},
	{"\x00\x00\xfe\xff", "it is UTF-32 text; save it as UTF-8"},
	{"PAR1", "it is a Parquet file; save it as CSV"},
}

// detect tells a stream's format, and readies it for reading as that.
// Only the name is set for a format that is not made of lines.
func detect(s *stream.Stream, fileName string, opts Options) (textFormat, error) {
	forced, _ := ParseFormat(opts.Format)
	switch {
	case len(s.Head) == 0:
		return textFormat{name: formatEmpty}, nil
	case isTar(s.Head):
		return textFormat{name: formatTar}, nil
	case IsZip(s.Head):
		return textFormat{name: formatZip}, nil
	case forced == FormatRecording, forced == FormatOracle:
		return textFormat{name: forced}, nil
	case forced == "" && db.IsSQLite(s.Head) && IsOthersDatabase(s.Head):
		return textFormat{}, fmt.Errorf("%w: it is an SQLite database, but no pocketcache recording; name a file that 'capture' or 'replay convert' wrote", errForeign)
	case forced == "" && db.IsSQLite(s.Head):
		return textFormat{name: FormatRecording}, nil
	case forced == "" && looksOracle(s.Head):
		return textFormat{name: FormatOracle}, nil
	}
	for _, other := range otherFiles {
		if bytes.HasPrefix(s.Head, []byte(other.magic)) {
			return textFormat{}, fmt.Errorf("%w: %s", errForeign, other.advice)
		}
	}
	if err := s.AsText(); err != nil {
		return textFormat{}, err
	}
	return detectText(s.Head, fileName, forced, opts)
}

// IsZip reports whether a file that starts with these bytes is a zip archive.
func IsZip(head []byte) bool { return bytes.HasPrefix(head, []byte("PK\x03\x04")) }

func isTar(head []byte) bool {
	const magicAt = 257
	return len(head) > magicAt && (bytes.HasPrefix(head[magicAt:], []byte("ustar\x00")) || bytes.HasPrefix(head[magicAt:], []byte("ustar  \x00")))
}

func baseName(fileName string) string { return path.Base(filepath.ToSlash(fileName)) }

// IsOthersDatabase looks at the application id in SQLite's header, so that a
// browser's own databases can be passed over without being opened.
func IsOthersDatabase(head []byte) bool {
	const applicationAt, ours = 68, "PKCH"
	return len(head) >= applicationAt+len(ours) && !bytes.HasPrefix(head[applicationAt:], []byte(ours))
}

var summaryStart = regexp.MustCompile(`^\s*\{[^{]*"` + SummaryField + `"`)

func detectText(head []byte, fileName, forced string, opts Options) (textFormat, error) {
	switch {
	case len(bytes.TrimSpace(head)) == 0 && len(head) < stream.HeadSize/2:
		return textFormat{name: formatEmpty}, nil
	case db.IsLines(head):
		return textFormat{name: FormatRecording}, nil
	case summaryStart.Match(head):
		return textFormat{name: FormatSummary}, nil
	case forced == FormatNetLog, forced == "" && har.IsNetLog(head):
		return textFormat{name: FormatNetLog}, nil
	case forced == FormatHAR, forced == "" && har.Is(head):
		return textFormat{name: FormatHAR}, nil
	case forced == FormatOkHTTP, forced == "" && har.IsLogcat(head):
		return textFormat{name: FormatOkHTTP}, nil
	}
	format, err := detectLines(head, fileName, forced, opts)
	if err != nil && har.IsJSON(head) {
		if inner, innerErr := detectLines(textlog.OpenEnvelopes(head), fileName, forced, opts); innerErr == nil && inner.headerBytes == 0 && inner.name != FormatTimeIDSize {
			inner.Format = textlog.InEnvelopes(inner.Format)
			return inner, nil
		}
		if log, isSure := likeliestLog(head, fileName, forced, opts); isSure { // whose program began with a line of JSON
			return log, nil
		}
	}
	switch {
	case err == nil:
		return format, nil
	case forced != "" && (errors.Is(err, textlog.ErrNoTable) || errors.Is(err, textlog.ErrNoJSONLines)):
		return format, fmt.Errorf("%w; check --format", err)
	case forced != "":
		return format, err
	case errors.Is(err, textlog.ErrNoJSONLines):
		err = errors.New("it is JSON, but no HAR or NetLog; save a HAR from the browser's network panel, or write a JSON object for each request on a line of its own")
	case har.Holds(head):
		err = errors.New("it seems to hold a HAR, but other text comes before the first {; remove that")
	case errors.Is(err, textlog.ErrNoTable), !stream.IsText(head):
		err = fmt.Errorf("it is none of %s; save its requests as CSV, under the header time,url,size", strings.Join(Formats, ", "))
	}
	return format, fmt.Errorf("%w: %w", errForeign, err)
}

func detectLines(head []byte, fileName, forced string, opts Options) (textFormat, error) {
	order, _ := opts.ParsedDateOrder()
	columns, _ := textlog.ParseColumns(opts.Columns)
	if forced == FormatJSONLines || forced == "" && har.IsJSON(head) {
		return tableFormat(textlog.JSONLines(head, columns, order))
	}
	log, isSure := likeliestLog(head, fileName, forced, opts)
	if isSure {
		return log, nil
	}
	if forced == FormatTimeIDSize || forced == "" && opts.Columns == "" && len(head) > 0 {
		if table := textlog.TimeIDSize(head, forced != ""); table != nil {
			return tableFormat(table, nil)
		}
	}
	format, err := tableFormat(textlog.CSV(head, columns, order))
	if err == nil || forced != "" {
		return format, err
	}
	if table, err := textlog.JSONLines(head, columns, order); err == nil { // behind a prefix, or a program's first words
		return tableFormat(table, nil)
	}
	if log.name != "" {
		return log, nil
	}
	return format, err
}

// likeliestLog is the log that most lines fit, if any line fits one. It is sure when over half do, or when that log is forced.
func likeliestLog(head []byte, fileName, forced string, opts Options) (best textFormat, isSure bool) {
	order, _ := opts.ParsedDateOrder()
	columns, _ := textlog.ParseColumns(opts.Columns)
	bestFit := 0
	for _, log := range []textFormat{
		{name: FormatBU, Format: textlog.BU(textlog.BUUser(baseName(fileName)))},
		{name: FormatCLF, Format: textlog.CLF(head, columns, order)},
		{name: FormatS3, Format: textlog.S3()},
		{name: FormatSquid, Format: textlog.Squid()},
	} {
		fitting, records, prefixed := textlog.Fits(log, head)
		if prefixed {
			log.Format = textlog.AmongOthers(log.Format)
		}
		if forced == log.name || forced == "" && 2*fitting > records {
			return log, true
		}
		if forced == "" && fitting > bestFit {
			best, bestFit = log, fitting
		}
	}
	return best, false
}

func tableFormat(table *textlog.Table, err error) (textFormat, error) {
	if err != nil {
		return textFormat{}, err
	}
	return textFormat{table, table.Name, table.HeaderBytes, table.HeaderLines, table}, nil
}
