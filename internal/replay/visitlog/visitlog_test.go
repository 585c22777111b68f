package visitlog

import (
	"archive/zip"
	"database/sql"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pocketcache/internal/replay/trace"
)

func read(t *testing.T, path string) (visits []Visit, summary Summary) {
	t.Helper()
	summary, err := Read(t.Context(), path, trace.Options{}, func(v Visit) { visits = append(visits, v) })
	if err != nil {
		t.Fatal(err)
	}
	return visits, summary
}

func written(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "visits.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCSVAsPeopleWriteIt(t *testing.T) {
	want := []Visit{{User: "ann", Time: 1768471200e6, URL: "https://a.example/x", Host: "a.example"}, {User: "bo", Time: 1768471260e6, Host: "b.example"}}
	for _, text := range []string{
		"user,time,url\nann,1768471200,https://a.example/x#top\nbo,1768471260000,b.example\n",
		"\ufeffVisits\r\n\r\nURL;Panelist ID;Used at\r\na.example/x;ann;2026-01-15T10:00:00Z\r\nB.example;bo;2026-01-15 10:01\r\n",
		"date\ttime\tuser\thost\n15/01/2026\t10:00:00\tann\thttps://a.example/x\n15/01/2026\t10:01:00\tbo\tb.example",
	} {
		if got, summary := read(t, written(t, text)); !slices.Equal(got, want) || len(summary.Skipped) > 0 {
			t.Errorf("%q gives %+v, and skips %v", text, got, summary.Skipped)
		}
	}
}

func TestBadRowsAreCountedOrRefused(t *testing.T) {
	const good = "user,time,url\na,1768471200,a.example\na,1768471200,chrome://flags\na,1768471200,a.example\n"
	if _, summary := read(t, written(t, good+"a,soon,a.example\na\n")); !maps.Equal(summary.Skipped, map[string]int64{skipNotWeb: 1, skipNoTime: 1, skipNoColumn: 1}) {
		t.Error(summary.Skipped)
	}
	for text, want := range map[string]string{
		"": "is empty", "time,url\n45000,a.example\n": "first line 2", "time,url\n01/02/2026 10:00,a.example\n": "line 2", "a,b\n1,2\n": "no history",
		"time,url\n2395-01-01,a.example\n": "from 1990 to 2099", `{"history": [{"url": "a.ex`: "cut short", `{"a": []}`: "no history",
		good + strings.Repeat("x", 5<<20): "line 5: the line passes the limit", `[{"url": "` + strings.Repeat("x", 6<<20): "passes the limit",
	} {
		if _, err := Read(t.Context(), written(t, text), trace.Options{}, func(Visit) {}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "visits.csv") {
			t.Errorf("%.80q: %v", text, err)
		}
	}
}

// Firefox made this file, on a page with a frame and then through a redirect. It was then rid of its bookmarks and vacuumed, to be small.
func TestFirefoxHistory(t *testing.T) {
	visits, summary := read(t, "testdata/places.sqlite")
	if len(visits) != 2 || visits[0].URL != "http://site.test/framed" || visits[1].URL != "http://site.test/landed" ||
		summary.Format != "Firefox history" || time.UnixMicro(visits[0].Time).Year() != 2026 {
		t.Errorf("%+v, %+v", visits, summary)
	}
}

func TestEveryClockAndKindOfFrame(t *testing.T) {
	const times = 1772445600
	want := []Visit{{Time: times * 1e6, URL: "https://a.example/", Host: "a.example"}}
	safari := filepath.Join(t.TempDir(), "History.db")
	pool, err := sql.Open("sqlite3", safari)
	if err == nil {
		_, err = pool.Exec(`CREATE TABLE history_items (id, url); INSERT INTO history_items VALUES (1, 'https://a.example/');
			CREATE TABLE history_visits (id, history_item, visit_time REAL, load_successful BOOLEAN, redirect_destination);
			INSERT INTO history_visits VALUES (1, 1, 794138399.5, 1, 2), (2, 1, 794138400.0, 1, NULL), (3, 1, 794138401.0, 0, NULL)`)
	}
	if err != nil || pool.Close() != nil {
		t.Fatal(err)
	}
	const export = `{"metadata": {"data_type": "history"}, "history": [
		{"url": "https://a.example/", "time_usec": 1772445599000000, "destination_url": "https://a.example/"},
		{"url": "https://a.example/", "time_usec": 1772445600000000, "latest_visit_was_load_failure": false},
		{"url": "https://a.example/", "time_usec": 1772445601000000, "latest_visit_was_load_failure": true}]}`
	var zipped strings.Builder
	archive := zip.NewWriter(&zipped)
	for name, content := range map[string]string{"Cards.json": `{"payment_cards": []}`, "Verlauf.json": export} {
		member, _ := archive.Create(name) // it writes to memory
		_, _ = io.WriteString(member, content)
	}
	_ = archive.Close()
	table := func(header, time, page, frame, other string) string {
		return written(t, fmt.Sprintf("url,%s\nhttps://a.example,%s,%s\nb.example,%[2]s,%[4]s\nb.example,%[2]s,%[5]s\n", header, time, page, frame, other))
	}
	for name, path := range map[string]string{
		"Chrome's numbers":       table("visit_time,transition", "13416919200000000", "805306368", "3", "268435456"),
		"Chrome's words":         table("time,page transition", "2026-03-02 10:00", "LINK", "AUTO_SUBFRAME", "manual_subframe"),
		"a spreadsheet":          table("time,transition", "46083.4166667", "0", "3", "4"),
		"Firefox's numbers":      table("visit_date,visit_type", "1772445600000000", "3", "4", "8"),
		"Firefox for Android":    table("visit_date,visit_type", "1772445600000", "LINK", "EMBED", "DOWNLOAD"),
		"Safari's table":         table("visit_time,load_successful", "794138400.0", "1", "0", "false"),
		"Safari's database":      safari,
		"Safari's export":        written(t, export),
		"Safari's export in zip": written(t, zipped.String()),
	} {
		if got, summary := read(t, path); !slices.Equal(got, want) || !maps.Equal(summary.Skipped, map[string]int64{skipNoView: 2}) {
			t.Errorf("%s gives %+v, and skips %v", name, got, summary.Skipped)
		}
	}
}

func TestAStrayQuoteCostsOneRow(t *testing.T) {
	const row = "1772445600,a.example,title\n"
	visits, summary := read(t, written(t, "time,url,title\n1772445600,a.example,\"cut\n"+row+row))
	if len(visits) != 2 || summary.Skipped[skipNoColumn] != 1 {
		t.Errorf("%v, and skipped %v", visits, summary.Skipped)
	}
}
