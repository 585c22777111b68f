package headers

import (
	"strings"
	"testing"

	"pocketcache/db"
)

func list(lines string) (l List) {
	for line := range strings.Lines(lines) {
		name, value, _ := strings.Cut(line, ":")
		l = append(l, Field{name, value})
	}
	return l
}

func TestCaching(t *testing.T) {
	want := db.NewRecord().Caching
	want.MaxAge, want.LastMaxAge, want.StaleWhileRevalidate, want.Age, want.MaxStale = 60, 5, 30, 7, maxSeconds
	want.Date, want.Expires, want.RangeStart, want.RangeEnd, want.RangeTotal = 86400, 0, 10, 19, 50
	want.Directives = db.Public | db.HasETag | db.WeakETag | db.HasLastModified | db.Varies | db.AgeList | db.RequestRange | db.RequestNoCache
	got := Caching(list("Range: bytes=10-\ncache-control: No-Cache, max-stale"), list(`CACHE-CONTROL: x="a, no-store", public, MAX-AGE=60
Cache-Control: no-cache="Set-Cookie", stale-while-revalidate=30, max-age=5
Age: 7
Age: 9
Date: Fri, 02 Jan 1970 00:00:00 GMT
Expires: 0
Last-Modified: yesterday
ETag: W/"a"
Vary: Accept
Content-Range: bytes 10-19/50`))
	if got != want {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestParseDate(t *testing.T) {
	const unix = 784111777
	for text, irregular := range map[string]bool{
		"Sun, 06 Nov 1994 08:49:37 GMT": false, "Sun Nov  6 08:49:37 1994": false, "sun, 6-NOV-1994 8:49:37 utc": false,
		"Sun, 06 Nov 1994 03:49:37 EST": false, "06 Nov 1994 07:19:37 -0130": false,
		"Sunday, 06-Nov-94 08:49:37 GMT": true, "Sun, 06 Nov 1994 08:49:37 AEST": true,
	} {
		if got, gotIrregular := parseDate(text); got != unix || gotIrregular != irregular {
			t.Errorf("parseDate(%q) = %d, %v", text, got, gotIrregular)
		}
	}
	for _, text := range []string{"", "-1", "now", "99 Nov 1994", "6 Nov 123456"} {
		if got, _ := parseDate(text); got != db.Unknown {
			t.Errorf("parseDate(%q) = %d", text, got)
		}
	}
}

func TestURLParts(t *testing.T) {
	for url, want := range map[string]string{
		"HTTPS://me:pw@WWW.Example.co.uk:8443/a@b?c#d": "HTTPS://WWW.Example.co.uk:8443/a@b?c www.example.co.uk https://example.co.uk",
		"http://[::1]:80/":     "http://[::1]:80/ [::1] http://[::1]",
		"http://10.0.0.1?x":    "http://10.0.0.1?x 10.0.0.1 http://10.0.0.1",
		"/to?u=http://a.test/": "/to?u=http://a.test/  ",
	} {
		if got := CacheURL(url) + " " + Host(url) + " " + Site(url); got != want {
			t.Errorf("%s gives %q", url, got)
		}
	}
}

func TestVariant(t *testing.T) {
	names := VaryNames(list("Vary: B, a\nVary: b"))
	if Variant(names, list("A: 1\nA: 2\nC: 3")) != Variant(names, list("b:\na: 1, 2")) || Variant(names, list("A: 1")) == Variant(names, list("B: 1")) {
		t.Error("variants must be equal exactly when the named headers are")
	}
}

func FuzzCaching(f *testing.F) {
	f.Add("Cache-Control: max-age=\"1\", s=\"\nAge: 1.5\nExpires: Thu, 18-Aug-50 02.01.18 +0100\nContent-Range: bytes */5\nRange: bytes=-1")
	f.Fuzz(func(t *testing.T, lines string) {
		c := Caching(list(lines), list(lines))
		for _, n := range []int64{c.MaxAge, c.LastMaxAge, c.StaleWhileRevalidate, c.Age, c.RequestMaxAge, c.MaxStale, c.MinFresh} {
			if n != db.Unknown && (n < 0 || n > maxSeconds) {
				t.Errorf("%d seconds in %+v", n, c)
			}
		}
		if url := CacheURL(lines); strings.Contains(url, "#") || CacheURL(url) != url || Host(url) != Host(lines) {
			t.Errorf("CacheURL gives %q", url)
		}
	})
}
