package trace

import (
	"regexp"
	"strings"
	"testing"

	"pocketcache/internal/prose"
)

// fuzzFormat checks that any input gives a printable error, or a trace that keeps its promises.
func fuzzFormat(f *testing.F, opts Options, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		c, err := openContent(strings.NewReader(input), "con1.a.1", 0, opts)
		var tr *Trace
		if l := (loader{builder: newBuilder(opts)}); err == nil {
			defer c.close()
			err = l.readContent(t.Context(), c, 0)
			if err == nil {
				tr, err = l.finish(t.Context())
			}
		}
		if err == nil {
			must(t, tr.brokenPromise())
		} else if message := listedColumn.ReplaceAllString(err.Error(), ""); message != prose.Printable(message) {
			t.Errorf("the message %q could drive a terminal", err)
		}
	})
}

func FuzzBU(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatBU}, buLog, replaced(buLog, "a b", "a\nb"))
}

func FuzzCLF(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatCLF}, commonLog, replaced(commonLog, "192", "a.test:80 192", "/Mar/", "/03/"))
}

func FuzzSquid(f *testing.F) { fuzzFormat(f, Options{Format: FormatSquid}, squidLog) }

func FuzzS3(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatS3}, `owner files [02/Mar/2026:10:00:00 +0000] 192.0.2.7 - ID REST.GET.OBJECT a "GET /a HTTP/1.1" 206 - 50 900 1 1 "-" "a; b" -`)
}

func FuzzCSV(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatCSV}, cleanCSV, "date;time;host;path;query;bytes;method;total_ms\n1.3.25;10:00;a;\"/\n\";q;1.000;GET;1,5\n",
		"ts key size served_by full_size\n1.5e+09 a 2KiB disk 9\n")
}

func FuzzCSVByNumber(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatCSV, Columns: "time=1,object=3,size=4"}, cleanCSV, "1,a,b,2\n")
}

func FuzzHAR(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatHAR}, pageHAR, harFile("",
		harEntry{0, "POST", "https://a.test/", 206, "Range: bytes=0-", "Location: /b|Vary: range|Content-Range: bytes 0-1/9", `"_fromCache": true`, `"content": {"size": 1}`}))
}

func FuzzDirectives(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatW3C}, w3cLog, zeekLog, w3cLog+zeekLog)
}

func FuzzJSONLines(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatJSONLines}, inFields(caddyLine), `{"log":"{\"url\":\"/\",\"size\":null}"}`)
}

func FuzzTimeIDSize(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatTimeIDSize}, "1 7 120\n2\t8\t64 0\n")
}

func FuzzNetLog(f *testing.F) { fuzzFormat(f, Options{Format: FormatNetLog}, netLog) }

func FuzzOracle(f *testing.F) { fuzzFormat(f, Options{Format: FormatOracle}, oracleWorkload(12)) }

func FuzzDetection(f *testing.F) {
	fuzzFormat(f, Options{CacheableOnly: true}, commonLog, squidLog, buLog, cleanCSV, pageHAR, oracleWorkload(3),
		zipped(f, "a", cleanCSV), bzip2Packed, inFields("web-1 | "+commonLine), "a,b\n1,2\n", `{"a":{"b":1}}`,
		gzipped(f, buLog), tarred(f, "a", cleanCSV), "\xff\xfeu\x00r\x00l\x00")
}

// listedColumn starts a line in a list of columns, the only message that has several.
var listedColumn = regexp.MustCompile(`\n +(\d+  "|and \d+ more)`)
