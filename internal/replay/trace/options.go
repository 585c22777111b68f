package trace

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/replay/trace/textlog"
	"pocketcache/internal/timestamp"
)

// The formats, as --format and [File] name them.
const (
	FormatRecording  = "recording" // or an export
	FormatHAR        = "har"
	FormatBU         = "bu"
	FormatCLF        = "clf"
	FormatSquid      = "squid"
	FormatS3         = "s3"  // Amazon S3's access log
	FormatCSV        = "csv" // or TSV
	FormatNetLog     = "netlog"
	FormatOkHTTP     = "okhttp" // HttpLoggingInterceptor's lines in logcat
	FormatW3C        = "w3c"
	FormatZeek       = "zeek"
	FormatJSONLines  = "jsonl"
	FormatTimeIDSize = "webcachesim"
	FormatOracle     = "oracleGeneral"
)

// FormatSummary is what 'replay summary' writes, which is no trace. A summary has [SummaryField] among its first fields.
const (
	FormatSummary = "summary"
	SummaryField  = "pocketcache_summary"
)

// Formats lists the formats that can be read.
var Formats = []string{
	FormatRecording, FormatHAR, FormatNetLog, FormatOkHTTP, FormatBU, FormatCLF, FormatSquid, FormatS3,
	FormatW3C, FormatZeek, FormatJSONLines, FormatCSV, FormatTimeIDSize, FormatOracle,
}

var formatAliases = map[string]string{
	"": "", "auto": "",
	"export": FormatRecording, "db": FormatRecording, "sqlite": FormatRecording,
	"common": FormatCLF, "combined": FormatCLF, "tsv": FormatCSV, "oracle": FormatOracle,
	"logcat": FormatOkHTTP, "iis": FormatW3C, "cloudfront": FormatW3C, "json": FormatJSONLines, "ndjson": FormatJSONLines, "lrb": FormatTimeIDSize,
}

// ParseFormat returns the format that a name stands for, in any letter case. It is "" for "" and "auto".
func ParseFormat(name string) (string, error) {
	if i := slices.IndexFunc(Formats, func(f string) bool { return strings.EqualFold(f, name) }); i >= 0 {
		return Formats[i], nil
	}
	if format, ok := formatAliases[strings.ToLower(name)]; ok {
		return format, nil
	}
	return "", fmt.Errorf("unknown format %q; choose from %s", name, strings.Join(Formats, ", "))
}

// Options say how to read the input. The zero value finds formats by content and keeps every request.
type Options struct {
	Format    string // one of Formats, or "" to tell by content
	Columns   string // for a table, such as "object=path,size=3"
	DateOrder string // for CSV dates such as 01/02/2025: "dmy", "mdy", or "" to tell from the file

	SkipCached    bool // drop what the recorded browser served from its own cache
	CacheableOnly bool // drop queries, "cgi" and statuses that can't be stored
	KeepPrivate   bool // keep the requests of a NetLog's private tabs
	KeepNames     bool // fill Trace.Names

	SkipDamaged bool // leave out, and list, any file that can't be opened and any recording that can't be read to its end

	// Summary is given each summary among the files, and says what recorded it. Without it, a summary is an error.
	Summary func(file File, content io.Reader) (db.Program, error)

	Threads int       // 0 for one per processor
	Stdin   io.Reader // what the path "-" reads; nil for os.Stdin
	// Progress is told how many of the files' bytes have been read so far. Calls never overlap.
	Progress func(bytesRead int64)
}

// Check reports a mistake in the options.
func (o Options) Check() error {
	_, badFormat := ParseFormat(o.Format)
	_, badColumns := textlog.ParseColumns(o.Columns)
	_, badOrder := o.ParsedDateOrder()
	return cmp.Or(badFormat, badColumns, badOrder)
}

// ParsedDateOrder returns DateOrder as dates are parsed by it.
func (o Options) ParsedDateOrder() (timestamp.Order, error) {
	switch strings.ToLower(o.DateOrder) {
	case "":
		return timestamp.UnknownOrder, nil
	case "dmy":
		return timestamp.DayFirst, nil
	case "mdy":
		return timestamp.MonthFirst, nil
	}
	return timestamp.UnknownOrder, fmt.Errorf("unknown date order %q; choose dmy or mdy", o.DateOrder)
}

func (o Options) threads() int {
	if o.Threads > 0 {
		return o.Threads
	}
	return runtime.GOMAXPROCS(0)
}
