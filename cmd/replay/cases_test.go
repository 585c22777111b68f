package main

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// casePath names one of the synthetic inputs in testdata, each of which stands for a way to be misread.
func casePath(t *testing.T, name string) string {
	path, err := filepath.Abs(filepath.Join("testdata", "cases", name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

type readOutput struct {
	Results  []result
	Users    int
	Skipped  map[string]int
	Warnings []string
	Columns  []struct {
		Used    map[string]string
		Ignored []string
	}
}

func (s shell) readAs(args ...string) readOutput {
	s.Helper()
	return decode[readOutput](s, append([]string{"run", "--policy", "lru", "--size", "inf"}, args...)...)
}

func TestCasesAreReadRight(t *testing.T) {
	s := newShell(t)
	for name, want := range map[string]struct {
		users                 int
		requests, hits, bytes int64
		warning, skipped      string
	}{
		"compose-prefix.log":      {2, 4, 2, 400, "", ""},
		"timestamp-prefix.log":    {1, 3, 2, 300, "", ""},
		"fields-reordered.log":    {1, 4, 2, 240_000, "headers too", ""},
		"cloudfront.log":          {1, 3, 2, 3000, "headers too", ""},
		"zeek.log":                {1, 3, 2, 300, "unpacked", ""},
		"time-id-size.tr":         {1, 3, 1, 304, "", ""},
		"row-id.csv":              {1, 3, 2, 300, "", ""},
		"unknown-user-column.csv": {1, 2, 1, 200, `"panelist_id" is ignored`, ""},
		"size-changes.csv":        {1, 3, 2, 300, "2 of 3 sizes differ", ""},
		"overlap":                 {1, 4, 0, 4000, "", "duplicate"},
		"clock-ahead.har":         {1, 4, 3, 20_000, "9 hours ahead of", ""},
		"clock-right.har":         {1, 4, 3, 20_000, "", ""},
		"hsts.har":                {1, 2, 1, 2000, "", "the browser's own"},
		"sizes-omitted.har":       {1, 3, 2, 15_000, "unpacked", ""},
		"cache-disabled.har":      {1, 4, 3, 4000, "cache disabled", ""},
		"hits-left-out.har":       {1, 5, 0, 8000, "leave them out", ""},
	} {
		got := s.readAs(casePath(t, name))
		r, warnings := got.Results[0], strings.Join(got.Warnings, "\n")
		if got.Users != want.users || r.Requests != want.requests || r.Hits != want.hits || r.Bytes != want.bytes ||
			!strings.Contains(warnings, want.warning) || want.warning == "" && warnings != "" || (want.skipped == "") != (got.Skipped[want.skipped] == 0) {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
	s.expect(1, `no sizes; turn on the field "Bytes Sent (sc-bytes)"`, "run", casePath(t, "iis-no-bytes.log"))
	s.expect(0, "8 of 10 requests came from a cache that was filled earlier", "run", casePath(t, "warm.har"))
	s.says("budget "+casePath(t, "warm.har"), "gives no budget")
	s.says("budget "+casePath(t, "cache-disabled.har"), "cache disabled")
	s.says("budget -p lru "+casePath(t, "median.csv"), "5 KiB gives the median person")
	s.says("run --browser firefox -p firefox -s inf -o json "+casePath(t, "firefox-large.har"), `"too_large": 2`, `"evicted": 0`)
	s.says("inspect "+casePath(t, "row-id.csv"), "used: object=uri_path, size=bytes, time=time", "ignored: id")
	if columns := s.readAs(casePath(t, "unknown-user-column.csv")).Columns[0]; columns.Used["object"] != "url" || strings.Join(columns.Ignored, "") != "panelist_id" {
		t.Errorf("%+v", columns)
	}
}

var advisedColumns = regexp.MustCompile(`--columns (\w+=[^ ;\n]+?)(?:[;.]?(?: |\n|$))`)

// Each file has three requests of 100 bytes for one object.
func TestAdviceWorksWhenFollowed(t *testing.T) {
	thrice := func(line string) string { return strings.Repeat(line+"\n", 3) }
	for name, text := range map[string]string{
		"unknown names":     "when,asset,code,weight\n" + thrice("1700000000,/a,200,100"),
		"no header":         thrice("1700000000,/a,100"),
		"words, no header":  thrice("/a 100 1700000000"),
		"numbers":           thrice("1700000000,7,100"),
		"times in disorder": "1700000009 7 100\n1700000001 7 100\n1700000005 7 100\n",
		"a proxy's log": `[2025-03-01T10:00:00Z] "GET /a HTTP/2" 200 0 100 7 "tcp://10.0.0.1:80"` + "\n" +
			`[2025-03-01T10:00:01Z] "GET /a HTTP/1.1" 200 0 100 9 "tcp://10.0.0.2:80"` + "\n" +
			`[2025-03-01T10:00:02Z] "GET /a HTTP/3" 200 0 100 3 "tcp://10.0.0.3:80"` + "\n",
		"JSON": thrice(`{"at": "2025-03-01T10:00:00Z", "http": {"target": "/a", "code": 200, "out": 100}}`),
	} {
		s := newShell(t)
		s.write("t", text)
		advice := advisedColumns.FindStringSubmatch(s.messages(1, "run", "t"))
		if advice == nil {
			t.Fatalf("%s: no advice", name)
		}
		if r := s.readAs("t", "--columns", advice[1]).Results[0]; r.Requests != 3 || r.Hits != 2 || r.Bytes != 300 {
			t.Errorf("%s, with %s: %+v", name, advice[1], r)
		}
	}

	s := newShell(t)
	advice := advisedColumns.FindStringSubmatch(s.messages(0, "run", casePath(t, "unknown-user-column.csv")))
	if got := s.readAs(casePath(t, "unknown-user-column.csv"), "--columns", advice[1]); got.Users != 2 || len(got.Warnings) > 0 {
		t.Errorf("with %s: %+v", advice[1], got)
	}
	s.write("balancer", thrice(`https 2025-03-01T10:00:00Z 192.0.2.1:281 192.0.2.9:80 200 100 "GET /a HTTP/1.1"`)+
		thrice(`https 2025-03-01T10:00:01Z 192.0.2.2:282 192.0.2.9:80 200 100 "GET /a HTTP/1.1"`))
	advice = advisedColumns.FindStringSubmatch(s.messages(1, "run", "balancer"))
	if got := s.readAs("balancer", "--columns", advice[1]); got.Users != 2 || got.Results[0].Hits != 4 {
		t.Errorf("with %s: %+v", advice[1], got)
	}
	s.write("prose", "Dear reader\nthis is no trace at all\n")
	header := regexp.MustCompile(`under the header (\S+)`).FindStringSubmatch(s.messages(1, "run", "prose"))
	s.write("saved.csv", header[1]+"\n"+thrice("1700000000,/a,100"))
	s.write("pretty.json", "[\n  {\n    \"url\": \"/a\",\n    \"size\": 100\n  }\n]\n")
	s.expect(1, "on a line of its own", "run", "pretty.json")
	s.write("lines.json", thrice(`{"url": "/a", "size": 100}`))
	for _, file := range []string{"saved.csv", "lines.json"} {
		if r := s.readAs(file).Results[0]; r.Hits != 2 {
			t.Errorf("%s: %+v", file, r)
		}
	}
}
