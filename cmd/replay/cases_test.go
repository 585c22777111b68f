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
		"clock-right.har":         {1, 4, 3, 20_000, "fetched again", ""},
		"hsts.har":                {1, 2, 1, 2000, "fetched again", "the browser's own"},
		"sizes-omitted.har":       {1, 3, 2, 15_000, "unpacked", ""},
		"cache-disabled.har":      {1, 4, 3, 4000, "cache disabled", ""},
		"aborted-video.har":       {1, 1, 0, 4000, "", "failed request"},
		"never-cached.har":        {1, 6, 4, 276_000, "fetched again, in full, 4 of the 4", ""},
		"item-ranges.har":         {1, 4, 0, 24_000, "", ""},
		"vary-cookie-removed.har": {1, 3, 0, 10_500, `"cookie", whose value is not in the file`, ""},
		"behind-balancer.log":     {3, 5, 1, 207_000, "load balancer", ""},
		"path-only-urls.har":      {1, 3, 0, 6000, "", ""},
		"unpacked-bodysize.har":   {1, 2, 1, 180_000, "unpacked", ""},
		"redirect-sizes.har":      {1, 3, 0, 50_000, "", ""},
		"unnamed-status.csv":      {2, 3, 1, 24_000, `"code_returned" is ignored. If it names the status`, ""},
		"range-without-unit.har":  {1, 4, 0, 16_000, "", ""},
		"s3-access.log":           {1, 4, 2, 28_000, "", ""},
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
	s.says("budget -p lru --target 90% "+casePath(t, "median.csv"), "5 KiB gives the median person")
	s.says("run --browser firefox -p firefox -s inf -o json "+casePath(t, "firefox-large.har"), `"too_large": 2`, `"evicted": 0`)
	s.says("inspect "+casePath(t, "row-id.csv"), "used: object=uri_path, size=bytes, time=time", "ignored: id")
	if columns := s.readAs(casePath(t, "unknown-user-column.csv")).Columns[0]; columns.Used["object"] != "url" || strings.Join(columns.Ignored, "") != "panelist_id" {
		t.Errorf("%+v", columns)
	}
}

var advisedColumns = regexp.MustCompile(`--columns (\w+=[^ ;\n]+?)(?:[;.]?(?: |\n|$))`)

func TestUnknownColumnsAreShownAndNotGuessed(t *testing.T) {
	s := newShell(t)
	path := casePath(t, "advice-wrong-size.log")
	message := s.messages(1, "run", path)
	if advisedColumns.MatchString(message) || !strings.Contains(message, ` 4  "50000", "7000"`) || !strings.Contains(message, "the status") {
		t.Error(message)
	}
	if r := s.readAs(path, "--columns", "status=2,time=3,size=4,user=6,object=8").Results[0]; r.Hits != 1 || r.Bytes != 207_000 {
		t.Errorf("%+v", r)
	}
}

func thrice(line string) string { return strings.Repeat(line+"\n", 3) }

// Each file has three requests of 100 bytes for one object.
func TestChosenColumnsAreRead(t *testing.T) {
	for _, c := range []struct{ text, shown, columns string }{
		{"when,asset,code,weight\n" + thrice("1700000000,/a,200,100"), `4  "weight", "100"`, "time=when,object=asset,size=4"},
		{thrice("1700000000,/a,100"), `2  "/a"`, "time=1,object=2,size=3"},
		{thrice("/a 100 1700000000"), `2  "100"`, "object=1,size=2,time=3"},
		{"1700000009 7 100\n1700000001 7 100\n1700000005 7 100\n", `2  "7"`, "time=1,object=2,size=3"},
		{thrice(`[2025-03-01T10:00:00Z] "GET /a HTTP/2" 200 0 100 7 "tcp://10.0.0.1:80"`), `2  "GET /a HTTP/2"`, "time=1,object=2,size=5"},
		{thrice(`{"at": "2025-03-01T10:00:00Z", "http": {"target": "/a", "out": 100}}`), `"http.out", "100"`, "time=at,object=http.target,size=http.out"},
	} {
		s := newShell(t)
		s.write("t", c.text)
		s.expect(1, c.shown, "run", "t")
		if r := s.readAs("t", "--columns", c.columns).Results[0]; r.Requests != 3 || r.Hits != 2 || r.Bytes != 300 {
			t.Errorf("%q: %+v", c.text, r)
		}
	}
}

func TestAdviceWorksWhenFollowed(t *testing.T) {
	s := newShell(t)
	advice := advisedColumns.FindStringSubmatch(s.messages(0, "run", casePath(t, "unknown-user-column.csv")))
	if got := s.readAs(casePath(t, "unknown-user-column.csv"), "--columns", advice[1]); got.Users != 2 || len(got.Warnings) > 0 {
		t.Errorf("with %s: %+v", advice[1], got)
	}
	s.write("balancer", thrice(`https 2025-03-01T10:00:00Z 192.0.2.1:281 192.0.2.9:80 200 100 "GET /a HTTP/1.1"`)+
		thrice(`https 2025-03-01T10:00:01Z 192.0.2.2:282 192.0.2.9:80 200 100 "GET /a HTTP/1.1"`))
	const chosen = "time=2,size=6,object=7"
	advice = advisedColumns.FindStringSubmatch(s.messages(0, "run", "balancer", "--columns", chosen))
	if got := s.readAs("balancer", "--columns", chosen+","+advice[1]); got.Users != 2 || got.Results[0].Hits != 4 {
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

func TestHistoriesAreReadRight(t *testing.T) {
	for name, want := range map[string][]string{
		"history-in-ms.sqlite": {"6 from a Firefox history"},
		"stray-old-visit.csv":  {"20 from a CSV file", "Rows skipped: 1 (outside a person's busiest 90 days"},
		"subframes.csv":        {"2 from a CSV file", "Rows skipped: 4 (a frame"},
		"History.json":         {"4 from a Google Takeout history", "Rows skipped: 1 (a frame"},
	} {
		s := newShell(t)
		messages := s.messages(0, "model", "--visits", casePath(t, name), "--save", "people")
		for _, part := range want {
			if !strings.Contains(messages, part) {
				t.Errorf("%s: no %q in %s", name, part, messages)
			}
		}
		s.run("convert", "people", "--out", "people.csv")
		if first := strings.Split(s.read("people.csv"), "\n")[1]; !strings.HasPrefix(first, "2026-03-") {
			t.Errorf("%s begins with %s", name, first)
		}
	}
	s := newShell(t)
	s.expect(0, "20 (after a person's first 30 days)", "model", "--visits", casePath(t, "stray-old-visit.csv"), "--days", "30", "--save", "first")
	s.write("two.csv", "user,time,url\na,1772445600,a.example\n"+thrice("b,1772445600,a.example"))
	s.expect(0, "3 (of people after the first 1)", "model", "--visits", "two.csv", "--people", "1", "--save", "one")
}

func TestASemicolonInAUserAgentIsNoDelimiter(t *testing.T) {
	s := newShell(t)
	s.write("balancer.log", strings.Repeat(`https 2026-03-02T10:00:00Z 192.0.2.7 200 5000 /a.png "Mozilla/5.0 (Linux; Android 14; K)" -`+"\n", 3))
	s.expect(1, `6  "/a.png"`, "run", "balancer.log")
}
