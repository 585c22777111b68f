package trace

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestHAREntriesCountWhatCame(t *testing.T) {
	const promise = "Content-Length: 9000"
	const piece, unmeasured = promise + "|Content-Range: bytes 0-8999/9000", `"bodySize": -1, "content": {"size": -1}`
	for name, c := range map[string]struct {
		status                  int
		received, entry, answer string
		sizes                   []int64
	}{
		"an aborted piece":           {206, piece, "", `"_error": "net::ERR_ABORTED", "bodySize": 700`, []int64{10, 700}},
		"a piece aborted once whole": {206, piece, "", `"_error": "net::ERR_ABORTED", "bodySize": 9000`, []int64{10, 9000}},
		"a short piece":              {206, piece, "", `"_transferSize": 800, "content": {"size": 700}`, []int64{10, 700}},
		"a short whole":              {200, promise, "", `"bodySize": 700`, []int64{10}},
		"an aborted error page":      {404, promise, "", `"_failureText": "net::ERR_ABORTED"`, []int64{10}},
		"never measured":             {200, promise, "", unmeasured, []int64{10}},
		"never ended":                {200, promise, `"timings": {"wait": 5, "receive": -1}`, "", []int64{10}},
		"a text in characters":       {200, promise, "", `"content": {"size": 4000}`, []int64{10, 9000}},
		"a redirect with no length":  {307, "Location: /", "", `"bodySize": 9000, "content": {"size": 9000}`, []int64{10, 0}},
		"unpacked, with a transfer":  {200, "", "", `"bodySize": 9000, "_transferSize": 800, "headersSize": 100, "content": {"size": 9000}`, []int64{10, 700}},
	} {
		tr := loadText(t, Options{}, harFile("",
			harEntry{0, "GET", "https://a.test/", 200, "", "", "", `"content": {"size": 10}`},
			harEntry{1, "GET", "https://a.test/film", c.status, "", c.received, c.entry, c.answer}))
		want(t, name, sizes(tr), c.sizes)
		want(t, name+", in the papers' model", tr.ObjectSize, c.sizes)
	}
}

func TestHARURLsWithNoHost(t *testing.T) {
	tr := loadText(t, Options{KeepNames: true}, harFile("",
		harEntry{0, "GET", "/a", 200, "Host: One.test", "", "", tenBytes},
		harEntry{1, "GET", "/a", 200, ":authority: two.test|:scheme: http", "", "", tenBytes},
		harEntry{2, "GET", "http:///a", 200, "Host: three.test", "", "", tenBytes},
		harEntry{3, "GET", "/a", 200, "", "", "", tenBytes}))
	want(t, "URLs", tr.Names.Objects, []string{"https://one.test/a", "http://two.test/a", "http://three.test/a", "/a"})
	wantWarning(t, tr, "names no host for 1 of")
}

func TestContentStandsInForAHiddenHeader(t *testing.T) {
	for _, sent := range []string{"", "X-Team: [REDACTED]", "X-Team: [12 bytes were stripped]"} {
		tr := loadText(t, Options{}, harFile("",
			harEntry{0, "GET", "https://a.test/", 200, sent, `Vary: X-Team|ETag: "1"`, "", tenBytes},
			harEntry{1, "GET", "https://a.test/", 200, sent, `Vary: X-Team|ETag: "2"`, "", tenBytes},
			harEntry{2, "GET", "https://a.test/", 304, sent, "", "", ""}))
		variant := func(i int) uint32 { return tr.ExchangeOf(i).Variant }
		want(t, sent, []bool{variant(0) == variant(1), variant(1) == variant(2)}, []bool{false, true})
		wantWarning(t, tr, `"x-team", whose value is not in the file`)
	}
}

func TestSizesWithMarksBetweenThousands(t *testing.T) {
	for _, c := range []struct {
		column, cell string
		bytes        int64
	}{{"size", "1,234,567", 1234567}, {"size", "1,234.000", 1234}, {"size", "1.234.567,00", 1234567}, {"size_kb", "1,234.567", 1234567}, {"size_kb", "1.234", 1234}} {
		want(t, c.cell, sizes(loadText(t, Options{}, fmt.Sprintf("url,%s\n/a,%q\n", c.column, c.cell))), []int64{c.bytes})
	}
	for _, cell := range []string{"1,234.567", "1.234,567", "1 234.567", "1'234,567"} {
		_, err := tryLoad(t.Context(), Options{}, write(t, "t.csv", fmt.Sprintf("url,size\n/a,%q\n", cell)))
		wantError(t, err, "line 2", "not a whole number")
	}
}

func TestUsersBehindAProxy(t *testing.T) {
	const request = ` - - [02/Mar/2026:10:00:00 +0000] "GET /a HTTP/1.1" 200 5 "-" "Agent 1.2.3.4" `
	for text, user := range map[string]string{
		"10.0.0.5" + request + `"10.9.9.9, 192.0.2.1, 10.0.0.4"`: "192.0.2.1",
		"10.0.0.5" + request + `"10.9.9.9"`:                      "10.9.9.9",
		"10.0.0.5" + request + `0.004 "192.0.2.1"`:               "192.0.2.1",
		"10.0.0.5" + request + `192.0.2.1`:                       "192.0.2.1",
		"10.0.0.5" + request + `"-"`:                             "10.0.0.5",
		"10.0.0.5" + request + `"-" "10.1.1.1:80" 10.1.1.2`:      "10.0.0.5",
		"198.51.100.7" + request + `"2001:db8::1"`:               "2001:db8::1",
		"198.51.100.7" + request + `"10.9.9.9" "192.0.2.80"`:     "198.51.100.7",

		`{"remote_addr": "10.0.0.5", "request_uri": "/a", "body_bytes_sent": 5, "http_x_forwarded_for": "192.0.2.1"}`:   "192.0.2.1",
		`{"request": {"remote_ip": "10.0.0.5", "uri": "/a", "headers": {"X-Forwarded-For": ["192.0.2.1"]}}, "size": 5}`: "192.0.2.1",
		"#Fields: c-ip cs-uri-stem sc-bytes cs(X-Forwarded-For)\n10.0.0.5 /a 5 192.0.2.1:4711,+10.0.0.4":                "192.0.2.1",
		"user,url,size,xff\nann,/a,5,192.0.2.1": "ann",
	} {
		want(t, text, loadText(t, Options{}, text+"\n").Users, []string{user})
	}
	line := "10.0.0.5" + request + `"192.0.2.1"` + "\n"
	tr := loadText(t, Options{Columns: "forwarded_for="}, strings.Repeat(line, 100))
	want(t, "when turned off", tr.Users, []string{"10.0.0.5"})
	wantWarning(t, tr, "one private address")
}

func TestUnlikelyTimesAreWarnedOf(t *testing.T) {
	wantWarning(t, loadText(t, Options{}, "time,url,size\n13416919200000000,/a,5\n"), "2395")
	wantWarning(t, loadText(t, Options{}, "time,url,size\n1772445600000,/a,5\n1772445601,/a,5\n"), "from 1970-01-21 to 2026-03-02")
}

func TestANetLogWithAnEventOnEachLine(t *testing.T) {
	var log struct {
		Constants json.RawMessage
		Events    []json.RawMessage
	}
	must(t, json.Unmarshal([]byte(netLog), &log))
	for _, form := range [][2]string{{`{"constants":%s}`, "%s"}, {`{"type":"constants","constants":%s}`, `{"type":"event","event":%s}`}} {
		lines := fmt.Sprintf(form[0]+"\n", log.Constants)
		for _, event := range log.Events {
			lines += fmt.Sprintf(form[1]+"\n", event)
		}
		wantSame(t, form[1], loadText(t, Options{}, lines+`{"type":"end"}`), loadText(t, Options{}, netLog))
	}
}
