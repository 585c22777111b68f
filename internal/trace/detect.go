package trace

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"pocketcache/internal/trace/stream"
	"pocketcache/internal/trace/textlog"
)

// What a file can be, besides one of Formats.
const (
	formatTar   = "tar"
	formatEmpty = "empty"
)

// errForeign is the error of a file that is no trace at all, as opposed to a damaged one.
var errForeign = errors.New("not a trace that replay can read")

// otherFiles are known by their first bytes, for the sake of a useful message.
var otherFiles = []struct{ magic, advice string }{
	{"PK\x03\x04", "it is a zip file or a spreadsheet; unpack it, or save it as CSV"},
	{"\xd0\xcf\x11\xe0", "it is a spreadsheet or another Office file; save it as CSV"},
	{"BZh9", "it is compressed with bzip2; unpack it first"},
	{"\xfd7zXZ", "it is compressed with xz; unpack it first"},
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
	case forced == FormatRecording, forced == FormatOracle:
		return textFormat{name: forced}, nil
	case forced == "" && bytes.HasPrefix(s.Head, []byte("SQLite format 3\x00")):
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

func isTar(head []byte) bool {
	const magicAt = 257
	return len(head) > magicAt && (bytes.HasPrefix(head[magicAt:], []byte("ustar\x00")) || bytes.HasPrefix(head[magicAt:], []byte("ustar  \x00")))
}

func baseName(fileName string) string { return path.Base(filepath.ToSlash(fileName)) }

func detectText(head []byte, fileName, forced string, _ Options) (textFormat, error) {
	bu := textFormat{Format: textlog.BU(textlog.BUUser(baseName(fileName))), name: FormatBU}
	if fitting, _ := textlog.Fits(bu, head); fitting > 0 || forced == FormatBU {
		return bu, nil
	}
	return textFormat{}, fmt.Errorf("%w; if it is one, name its --format: %s", errForeign, strings.Join(Formats, ", "))
}
