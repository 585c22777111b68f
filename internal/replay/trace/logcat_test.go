package trace

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pocketcache/db"
)

// Two calls overlap, on threads 1 and 2. A line of 0 is another app's.
var callsByLevel = map[string]string{
	"BASIC": `1 --> GET https://a.test/api/feed
2 --> GET https://a.test/1.jpg
0 <-- scanning
2 <-- 200 OK https://a.test/1.jpg (40ms, 5000-byte body)
1 <-- 200 https://a.test/api/feed (90ms, 700-byte body)`,
	"HEADERS": `1 --> GET https://a.test/api/feed h2
2 --> GET https://a.test/1.jpg http/1.1
1 Accept: */*
2 --> END GET
1 --> END GET
1 <-- 200 https://a.test/api/feed (90ms)
2 <-- 200 OK https://a.test/1.jpg (40ms)
2 Content-Length: 5000
0 Content-Length: 1
1 content-length: 700
2 Cache-Control: max-age=60
1 <-- END HTTP
2 <-- END HTTP`,
	"BODY": `1 --> GET https://a.test/api/feed
1 --> END GET
2 --> GET https://a.test/1.jpg
2 --> END GET
1 <-- 200 https://a.test/api/feed (90ms)
1 content-encoding: gzip
1 ` + `
2 <-- 200 https://a.test/1.jpg (40ms)
1 cache-control: max-age=5
2 cache-control: max-age=60
2 ` + `
1 <-- END HTTP (95ms, 3000-byte, 700-gzipped-byte body)
2 <-- END HTTP (binary 5000-byte body omitted)`,
}

// logcat writes lines in a layout, which takes a millisecond, a thread, a tag and a message.
func logcat(layout, lines string) string {
	var text strings.Builder
	for n, line := range strings.Split(lines, "\n") {
		thread, tag := line[:1], "okhttp.OkHttpClient"
		if thread == "0" {
			tag = "Wifi"
		}
		fmt.Fprintf(&text, layout+"\n", n, thread, tag, line[2:])
	}
	return text.String()
}

const threadtime = "03-04 10:00:00.%03d  4321  440%s I %s: %s"

func TestOkHTTPsLogAtEachLevelAndInEachLayout(t *testing.T) {
	for _, layout := range []string{
		threadtime, "2026-" + threadtime, "1772618400.%03d 10123 4321 440%s I %s: %s",
		"2026-03-04 10:00:00.%03d  4321-440%s  %s     com.example.app      I  %s",
		"2026-03-04 10:00:00.%03d 4321-440%s/com.example.app D/%s: %s\r",
	} {
		for level, lines := range callsByLevel {
			got := loadText(t, Options{}, "--------- beginning of main\n"+logcat(layout, lines))
			want(t, level+" in "+layout, sizes(got), []int64{700, 5000})
			want(t, "types", []db.ResourceType{got.Exchange[0].Type, got.Exchange[1].Type}, []db.ResourceType{db.TypeFetch, db.TypeImage})
			if level != "BASIC" {
				want(t, "lifetimes", []int64{got.ExchangeOf(0).MaxAge, got.ExchangeOf(1).MaxAge}, []int64{db.Unknown, 60})
			}
		}
	}
}

func TestOkHTTPsLogWithGaps(t *testing.T) {
	got := loadText(t, Options{}, logcat(threadtime, `3 <-- 200 https://a.test/its-start-is-lost (1ms, 1-byte body)
`+callsByLevel["BASIC"]+`
1 --> GET https://a.test/chunked
1 <-- 200 https://a.test/chunked (1ms, unknown-length body)
1 --> GET https://a.test/offline
1 <-- HTTP FAILED: java.net.UnknownHostException
2 --> GET https://a.test/cut
2 <-- 200 https://a.test/cut (1ms, 12`))
	want(t, "counts", []int64{got.Tally.Records, got.Tally.Requests}, []int64{6, 2})
	wantWarning(t, got, "3 calls that failed, or whose lines are cut")
	wantWarning(t, got, "has no year")

	const call = "%[1]s 1 2 I OkHttp: --> GET https://a.test/\n%[1]s 1 2 I OkHttp: <-- 200 https://a.test/ (1ms, 9-byte body)\n"
	got = loadText(t, Options{}, fmt.Sprintf(call, "12-31 23:59:00.000")+fmt.Sprintf(call, "01-01 00:01:00.000"))
	want(t, "over the new year", got.Time[1]-got.Time[0], (2 * time.Minute).Microseconds())

	for content, message := range map[string]string{
		"I/OkHttp: --> GET https://a.test/\n": "no times here",
		logcat(threadtime, "0 scanning"):      "HttpLoggingInterceptor",
	} {
		_, err := tryLoad(t.Context(), Options{}, write(t, "log.txt", content))
		wantError(t, err, "log.txt", message)
	}
}

func TestOkHTTPsLogAsItComesInPractice(t *testing.T) {
	const studio = `2026-03-04 10:00:00.000  4321-4401  okhttp.OkHttpClient  com.example.app  I  --> GET https://a.test/photo/1
2026-03-04 10:00:00.001  4321-4401                                        I  --> END GET
2026-03-04 10:00:00.050  4321-4401                       com.example.app  I  <-- 200 https://a.test/photo/1 (50ms)
                                                                             content-length: 5000
                                                                          I  <-- END HTTP
`
	got := loadText(t, Options{}, strings.Repeat("a line of something else\n", 30)+studio)
	want(t, "blank columns", sizes(got), []int64{5000})
	want(t, "a type that is not told", got.Exchange[0].Type, db.TypeImage)
	wantWarning(t, got, "1 calls whose type is not told")

	const start, answer = "1 --> GET https://a.test/1.jpg\n", "1 <-- 200 https://a.test/1.jpg (1ms, 9-byte body)"
	got = loadText(t, Options{}, logcat(threadtime, start+start+answer+"\n"+answer))
	want(t, "two interceptors", got.Tally.Records, 1)

	const line = "03-04 10:%s.000 1 2 I OkHttp: %s\n"
	for answered, requests := range map[string]int{"00:01": 2, "08:20": 1} { // a redirect, or two calls that each lost a line
		got = loadText(t, Options{}, logcat(threadtime, start+answer)+fmt.Sprintf(line, "00:00", "--> GET https://a.test/small.jpg")+
			fmt.Sprintf(line, answered, "<-- 200 https://a.test/huge.jpg (900ms, 9000000-byte body)"))
		want(t, "an answer at "+answered, got.Len(), requests)
	}
}

func FuzzOkHTTP(f *testing.F) {
	fuzzFormat(f, Options{Format: FormatOkHTTP}, logcat(threadtime, callsByLevel["BASIC"]), logcat(threadtime, callsByLevel["BODY"]))
}
