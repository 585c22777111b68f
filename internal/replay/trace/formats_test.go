package trace

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"
)

// inFields fills a template with four requests: two users ask for /a?x, then one for /b, and for that again with a 304.
func inFields(template string) (text string) {
	for i, r := range [][]string{
		{"192.0.2.1", "/a", "x", "200", "100"}, {"192.0.2.2", "/a", "x", "200", "100"}, {"192.0.2.1", "/b", "-", "200", "7"}, {"192.0.2.1", "/b", "-", "304", "0"},
	} {
		uri := strings.TrimSuffix(r[1]+"?"+r[2], "?-")
		text += strings.NewReplacer("RequestURI", "RequestURI", "CLIENT", r[0], "PATH", r[1], "QUERY", r[2], "URI", uri, "STATUS", r[3], "SIZE", r[4], "SEC", fmt.Sprint(i)).Replace(template) + "\n"
	}
	return text
}

const (
	commonLine = `CLIENT - - [01/Mar/2025:10:00:0SEC +0000] "GET URI HTTP/1.1" STATUS SIZE`
	caddyLine  = `{"level":"info","ts":174082320SEC.0,"msg":"handled request","request":{"remote_ip":"CLIENT","method":"GET","host":"a.test","uri":"URI",` +
		`"headers":{"Accept":["*/*"]}},"user_id":"","size":SIZE,"status":STATUS}`
)

var (
	w3cLog = "#Software: Microsoft Internet Information Services 10.0\n#Fields: date time s-ip cs-method cs-uri-stem cs-uri-query cs-username c-ip sc-status sc-bytes cs-bytes\n" +
		inFields("2025-03-01 10:00:0SEC 192.0.2.9 GET PATH QUERY - CLIENT STATUS SIZE 400")
	zeekLog = "#separator \\x09\n#fields\tts\tuid\tid.orig_h\tmethod\thost\turi\tusername\tresponse_body_len\tstatus_code\n#types\ttime\tstring\n" +
		inFields("174082320SEC.000\tCSEC\tCLIENT\tGET\ta.test\tURI\t-\tSIZE\tSTATUS") + "#close\t2025-03-01-11-00-00\n"
)

func TestEveryLogGivesTheSameRequests(t *testing.T) {
	const started = `{"level":"info","msg":"server running"}` + "\n"
	logs := map[string]string{
		"IIS": w3cLog, "Zeek": zeekLog,
		"CloudFront": "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs-uri-query\n" +
			inFields("2025-03-01\t10:00:0SEC\tAAA1\tSIZE\tCLIENT\tGET\ta.test\tPATH\tSTATUS\tQUERY"),
		"Zeek's JSON": inFields(`{"ts":174082320SEC.0,"uid":"CSEC","id.orig_h":"CLIENT","method":"GET","host":"a.test","uri":"URI","response_body_len":SIZE,"status_code":STATUS}`),
		"Caddy": started + inFields(caddyLine) +
			`{"level":"error","ts":1740823209,"request":{"remote_ip":"192.0.2.1","method":"GET","host":"a.test","uri":"/b"},"status":502}` + "\n",
		"Caddy under Compose": "caddy-1  | starting\n" + inFields("caddy-1  | "+caddyLine),
		"nginx": inFields(`{"time_iso8601":"2025-03-01T10:00:0SEC+00:00","remote_addr":"CLIENT","remote_user":"","request":"GET URI HTTP/2.0",` +
			`"request_method":"GET","uri":"PATH","args":"QUERY","status":"STATUS","bytes_sent":"999","body_bytes_sent":"SIZE"}`),
		"Traefik": started + inFields(`{"ClientAddr":"CLIENT:5SEC","DownstreamContentSize":SIZE,"DownstreamStatus":STATUS,"OriginContentSize":9,"RequestHost":"a.test",`+
			`"RequestMethod":"GET","RequestPath":"URI","StartUTC":"2025-03-01T10:00:0SECZ","time":"2025-03-01T10:00:59Z"}`),
		"Cloudflare": inFields(`{"ClientIP":"CLIENT","ClientRequestHost":"a.test","ClientRequestMethod":"GET","ClientRequestURI":"URI","EdgeResponseBytes":999,` +
			`"EdgeResponseBodyBytes":SIZE,"EdgeResponseStatus":STATUS,"EdgeStartTimestamp":174082320SEC000000000}`),
		"a list of objects": "[\n" + inFields(`{"time":174082320SEC,"user":"CLIENT","url":"\u0055URI","size":SIZE,"status":STATUS,"log":{"level":1}},`) + "]\n",
		"Docker's own file": `{"log":"ready\n"}` + "\n" + inFields(`{"log":"`+strings.ReplaceAll(commonLine, `"`, `\"`)+`\n","stream":"stdout","time":"2025-03-01T10:00:59Z"}`),
		"Squid in syslog":   inFields("Mar  1 10:00:0SEC gate squid[7]: 174082320SEC.000 5 CLIENT TCP_MISS/STATUS SIZE GET http://a.testURI - HIER_DIRECT/192.0.2.9 -"),
		"Compose, mixed":    strings.Repeat("db-1   | checkpoint complete\n", 300) + inFields("web-1  | a.test:443 "+commonLine),
		"JSON first":        started + inFields("web-1  | "+commonLine),
		"a port in a table": "time,client,url,status,size\n" + inFields("174082320SEC,CLIENT:5SEC,URI,STATUS,SIZE"),
		"a client's port":   inFields(strings.Replace(commonLine, "CLIENT", "CLIENT:5SEC", 1)),
	}
	for _, prefix := range []string{
		"web-1  | ", "\x1b[36mweb-1  | \x1b[0m", "2025-03-01T10:00:0SEC.5Z ", "174082320SEC.5 ", "[2025-03-01 10:00:0SEC] ", "access.log.SEC:",
		"Mar  1 10:00:0SEC box nginx: ", "Mar 01 10:00:0SEC box.example.org nginx[7SEC]: ", "<190>1 2025-03-01T10:00:0SECZ 192.0.2.9 nginx 7 - - ",
		"2025-03-01T10:00:0SEC.5Z stdout F ", "[pod/web-SEC/nginx] ", "web-SEC nginx ",
	} {
		logs["after "+prefix] = inFields(prefix + commonLine)
	}
	for name, text := range logs {
		tr := loadText(t, Options{}, text)
		want(t, name+": objects", tr.Object, []uint32{0, 0, 1, 1})
		want(t, name+": sizes", sizes(tr), []int64{100, 100, 7, 7})
		want(t, name+": users", tr.Users, []string{"192.0.2.1", "192.0.2.2"})
		want(t, name+": times", []int64{tr.Time[0], tr.Time[3]}, []int64{1740823200e6, 1740823203e6})
		want(t, name+": unreadable", tr.Tally.Skipped[SkipBroken], 0)
	}
	want(t, "Caddy's other lines", loadText(t, Options{}, logs["Caddy"]).Tally.Skipped, map[string]int64{SkipOtherLine: 2})
	wantWarning(t, loadText(t, Options{}, inFields("{SEC}"+commonLine)), "neither an address nor a name")
	_, err := tryLoad(t.Context(), Options{}, write(t, "one-line.json", `[{"url":"/a","size":1},{"url":"/a","size":1}]`))
	wantError(t, err, "line of its own")
}

func TestAHeaderThatChangesIsFollowedOnAnyThreads(t *testing.T) {
	const rows = 30_000 // several blocks
	for name, parts := range map[string][2]string{
		"W3C": {"#Fields: date time cs-uri-stem sc-bytes time-taken\n" + strings.Repeat("2025-03-01 10:00:00 /a 5 900\n", rows),
			"#Fields: date time cs-uri-stem time-taken sc-bytes\n" + strings.Repeat("2025-03-01 10:00:00 /a 900 5\n", rows)},
		"CSV": {"time,id,size\n" + strings.Repeat("1700000000,900,5\n", rows), "time;size;id\n" + strings.Repeat("1700000000;5;900\n", rows)},
	} {
		for _, threads := range []int{1, 4} {
			tr := loadText(t, Options{Threads: threads}, parts[0]+parts[1]+parts[0]+"broken\n")
			want(t, name, []int{tr.Len(), len(tr.Size), len(tr.Tally.Columns)}, []int{3 * rows, 0, 1})
			want(t, name, tr.ObjectSize, []int64{5})
			want(t, name, tr.Tally.FirstPlaces[SkipBroken], []string{fmt.Sprint("standard input:", 3*rows+4)})
		}
	}
	_, err := tryLoad(t.Context(), Options{}, write(t, "u.log", w3cLog+"#Fields: date time cs-uri-stem\n2025-03-01 10:00:00 /a\n"))
	wantError(t, err, "line 7", "a new header begins, but it has no sizes")
}

func TestFieldsOfJSONThatAreRenamedAreFollowed(t *testing.T) {
	const (
		before  = `{"time":1700000000,"client":"192.0.2.1","url":"/a","size":5}` + "\n"
		message = `{"time":1700000000,"msg":"saved","path":"/var/state","size":900}` + "\n"
	)
	for _, after := range []string{
		`{"msec":1700000000,"remote_addr":"192.0.2.1","request":"GET /a HTTP/1.1","body_bytes_sent":5}`,
		`{"time":1700000000,"client":"192.0.2.1","url":"/a","bytes":5}`,
		`{"time":1700000000,"user":"192.0.2.1","url":"/a","size":5}`,
	} {
		for _, rows := range []int{2, 10_000} { // within the head, and several blocks beyond
			for _, threads := range []int{1, 4} {
				tr := loadText(t, Options{Threads: threads}, strings.Repeat(before, rows)+strings.Repeat(after+"\n"+before, rows)+message)
				want(t, after, []int{tr.Len(), len(tr.Size), len(tr.Users)}, []int{3 * rows, 0, 1})
				want(t, after, tr.ObjectSize, []int64{5})
				want(t, after, tr.Tally.Skipped, map[string]int64{SkipOtherLine: 1})
				wantWarning(t, tr, "differ in the names")
			}
		}
	}
}

func TestOnlyAPortIsDroppedFromAUser(t *testing.T) {
	tr := loadText(t, Options{}, "user,url,size\n192.0.2.1:a1,/a,5\n192.0.2.1:b1,/a,5\n192.0.2.1:80,/a,5\n[::1]:80,/a,5\n::1:80,/a,5\n")
	want(t, "users", tr.Users, []string{"192.0.2.1:a1", "192.0.2.1:b1", "192.0.2.1", "::1", "::1:80"})
}

func TestAUnitInTheSizesNameCounts(t *testing.T) {
	for name, size := range map[string]int64{"size_kb": 12_000, "Size (KiB)": 12 << 10, "sizeMB": 12e6, "out [kB]": 12_000, "thumb": 12} {
		want(t, name, loadText(t, Options{Columns: "size=" + name}, "url,"+name+"\n/a,12\n/b,7 B\n").ObjectSize, []int64{size, 7})
	}
	want(t, "unasked", loadText(t, Options{}, "url,size_kb\n/a,0.125\n").ObjectSize, []int64{125})
}

func TestDoubtfulColumnsAreWarnedOf(t *testing.T) {
	for text, warning := range map[string]string{
		"id,size\n1,5\n2,5\n3,5\n":                      `Nothing repeats in the column "id"`,
		"id,asset,size\n1,/a,5\n2,/a,5\n":               `"asset" is taken for the object`,
		"url,bytes,origin_bytes\n/a,5,9\n/a,5,9\n":      `"origin_bytes" is ignored`,
		"url,size,device_id\n/a,5,9\n/a,5,9\n":          `--columns user="device_id"`,
		"path,size,server_domain\n/a,5,x\n/a,5,y\n":     `--columns host="server_domain"`,
		"url,size,who\n/a,5,::1\n/a,5,192.0.2.1:80\n":   `--columns user="who"`,
		"time,url,size\n23:59:59,/a,5\n00:00:01,/a,5\n": "have no date",
		"1 7 120 0 3\n2 7 120 0 3\n":                    "first three columns",
		"url,size,user_agent\n/a,5,x\n/a,5,x\n":         "",
		"url,size,user,client_id\n/a,5,x,1\n/a,5,x,1":   "",
	} {
		tr := loadText(t, Options{}, text)
		wantWarning(t, tr, warning)
		if warning == "" && len(tr.Warnings) != 1 { // that there are no times
			t.Errorf("%q: %q", text, tr.Warnings)
		}
	}
}

func TestRequestsInTwoFilesCountOnce(t *testing.T) {
	log := strings.SplitAfter(textWorkload("common", 3000), "\n")
	part := func(from, to int) string { return strings.Join(log[from:to], "") }
	tr := load(t, Options{}, folder(t, "a.log", part(0, 2000), "b.log.gz", gzipped(t, part(1000, 3000)), "c.log", part(0, 3000)))
	want(t, "overlapping", []int64{tr.Tally.Requests, tr.Tally.Skipped[SkipDuplicate]}, []int64{3000, 4000})

	same := strings.Replace(strings.SplitAfter(inFields(commonLine), "\n")[0], "10:00:00", "00:00:30", 1)
	tr = load(t, Options{}, folder(t, "server1.log", part(0, 1000)+same, "server2.log", part(2000, 3000)+same))
	want(t, "alike by chance", tr.Tally.Requests, 2002)

	const timeless = "url,size\n/a,1\n/b,1\n/a,1\n"
	want(t, "without times", load(t, Options{}, folder(t, "a.csv", timeless, "a.csv.gz", gzipped(t, timeless))).Tally.Requests, 3)
}

func zipped(tb testing.TB, files ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(files); i += 2 {
		member, err := w.Create(files[i])
		must(tb, err)
		_, err = io.WriteString(member, files[i+1])
		must(tb, err)
	}
	must(tb, w.Close())
	return out.String()
}

func xzPacked(tb testing.TB, content string) string {
	var out bytes.Buffer
	w, err := xz.NewWriter(&out)
	must(tb, err)
	_, err = io.WriteString(w, content)
	must(tb, err)
	must(tb, w.Close())
	return out.String()
}

// bzip2Packed is tinyCSV.
const tinyCSV, bzip2Packed = "url,size\n/a,5\n/a,5\n", "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x42\xcd\xb6\x3c\x00\x00\x08\xd9\x80\x00\x10\x00\x04\x82\x00\x22\x24\x1a\x10\x20\x00\x31\x03\x40\xd0\x12\x93\x4d\xa4\x36\xa2\xa1\x1c\xa1\x16\x3c\xc6\xad\xfc\x5d\xc9\x14\xe1\x42\x41\x0b\x36\xd8\xf0"

func TestZipBzip2AndXZ(t *testing.T) {
	for name, content := range map[string]string{
		"bzip2": bzip2Packed, "xz": xzPacked(t, tinyCSV), "zip": zipped(t, "logs/a.csv", tinyCSV, "__MACOSX/a.csv", tinyCSV),
		"zip in gzip": gzipped(t, zipped(t, "a.xz", xzPacked(t, tinyCSV))), "zip in tar": tarred(t, "a.zip", zipped(t, "a", tinyCSV)),
	} {
		want(t, name, sizes(load(t, Options{}, write(t, "f", content))), []int64{5, 5})
		want(t, name+", piped", sizes(loadText(t, Options{}, content)), []int64{5, 5})
		for _, length := range []int{len(content) * 2 / 3, len(content) - 9} {
			if _, err := tryLoad(t.Context(), Options{}, write(t, "f", content[:length])); err == nil && name != "zip in tar" {
				t.Errorf("%s is accepted with %d of %d bytes", name, length, len(content))
			}
		}
	}
	playwright := zipped(t, "har.har", pageHAR, strings.Repeat("0a", 20)+".csv", tinyCSV)
	wantSame(t, "Playwright's", load(t, Options{}, write(t, "f.zip", playwright)), loadText(t, Options{}, pageHAR))
	checksum := string(binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE([]byte(tinyCSV))))
	for content, message := range map[string]string{
		zipped(t, "[Content_Types].xml", "<x/>"):                      "save it as CSV",
		zipped(t, "a", zipped(t, "b", zipped(t, "c", tinyCSV))):       "nested past the limit",
		xzPacked(t, xzPacked(t, xzPacked(t, xzPacked(t, tinyCSV)))):   "more than 3 times",
		strings.ReplaceAll(zipped(t, "a", tinyCSV), checksum, "sum!"): "damaged",
	} {
		_, err := tryLoad(t.Context(), Options{}, write(t, "f", content))
		wantError(t, err, message)
	}
}

// netLog has a page, a script that is fetched and then hit, a request of the browser's own, and one that never ends.
const netLog = `{"constants":{"logEventTypes":{"REQUEST_ALIVE":1,"URL_REQUEST_START_JOB":2,"HTTP_TRANSACTION_READ_RESPONSE_HEADERS":3,
"HTTP_CACHE_READ_INFO":4,"URL_REQUEST_JOB_BYTES_READ":5},"logSourceType":{"URL_REQUEST":9},"logEventPhase":{"PHASE_BEGIN":1,"PHASE_END":2},"timeTickOffset":"1740823200000"},
"events":[
{"type":1,"phase":1,"time":"1","source":{"id":1,"type":9},"params":{"traffic_annotation":101845102}},
{"type":2,"phase":1,"time":"1","source":{"id":1,"type":9},"params":{"url":"https://c.test/a.js","method":"GET","network_isolation_key":"https://a.test https://b.test"}},
{"type":3,"phase":0,"time":"5","source":{"id":1,"type":9},"params":{"headers":["HTTP/1.1 200","cache-control: max-age=60","content-type: text/javascript"]}},
{"type":5,"phase":0,"time":"6","source":{"id":1,"type":9},"params":{"byte_count":44}},
{"type":1,"phase":2,"time":"7","source":{"id":1,"type":9}},
{"type":1,"phase":1,"time":"8","source":{"id":2,"type":9},"params":{"traffic_annotation":7}},
{"type":2,"phase":1,"time":"8","source":{"id":2,"type":9},"params":{"url":"https://update.test/","method":"GET"}},
{"type":2,"phase":1,"time":"9","source":{"id":3,"type":9},"params":{"url":"https://c.test/a.js","method":"GET","network_isolation_key":"https://a.test https://b.test"}},
{"type":4,"phase":1,"time":"9","source":{"id":3,"type":9}},
{"type":5,"phase":0,"time":"9","source":{"id":3,"type":9},"params":{"byte_count":44}},
{"type":1,"phase":2,"time":"9","source":{"id":3,"type":9}},
{"type":2,"phase":1,"time":"9","source":{"id":4,"type":9},"params":{"url":"https://c.test/slow","method":"GET"}}
],"polledData":{}}`

func TestANetLogMayBeCutOffAnywhereAmongItsEvents(t *testing.T) {
	whole := loadText(t, Options{}, netLog)
	want(t, "sizes", sizes(whole), []int64{44, 44})
	want(t, "skipped", whole.Tally.Skipped, map[string]int64{SkipBrowsersOwn: 1, SkipFailed: 1})
	if hit := whole.ExchangeOf(1); hit.MaxAge != 60 || hit.TopSite == hit.FrameSite || whole.Time[0] != 1740823200_001_000 || whole.Warnings != nil {
		t.Errorf("%+v at %d; %q", hit, whole.Time[0], whole.Warnings)
	}
	for length := strings.Index(netLog, `"events":[`) + 10; length < len(netLog); length++ {
		cut := loadText(t, Options{}, netLog[:length])
		wantWarning(t, cut, "cut off")
		if length > strings.Index(netLog, `"https://c.test/slow"`) && cut.Len() != 2 {
			t.Fatalf("%d requests from %d bytes", cut.Len(), length)
		}
	}
}
