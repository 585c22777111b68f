package display

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"pocketcache/db"
)

var zone = time.FixedZone("", 5*3600+1800)

func at(day, hour, minute int) time.Time { return time.Date(2026, 3, day, hour, minute, 0, 0, zone) }

func write(t *testing.T, run db.Run, records ...db.Record) string {
	path := filepath.Join(t.TempDir(), "r.db")
	w, err := db.Append(path, "v", db.Traits{})
	if err != nil {
		t.Fatal(err)
	}
	added := w.AddRun(run)
	for i := range records {
		if err := w.Add(added, &records[i]); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestDaysTurnAtLocalMidnight(t *testing.T) {
	request := func(when time.Time, site db.ID) db.Record {
		return db.Record{Start: when.UnixMicro(), UTCOffset: 5*3600 + 1800, TopSite: site << 32}
	}
	run := db.Run{Start: at(2, 23, 30).UnixMicro(), End: at(3, 1, 5).UnixMicro(), LostRequests: 3, Gaps: 1, Finished: true}
	summary, err := Summarise(write(t, run, request(at(2, 23, 59), 1), request(at(3, 0, 0), 1), request(at(3, 0, 1), 2)))
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	const want = `
Day              Requests   Sites  Time recorded    Lost
2026-03-02 Mon          1       1         30 min       0
2026-03-03 Tue          2       2     1 h 05 min       4
Total                   3       2     1 h 35 min       4

Lost: 3 requests, 0 unreadable events, and 1 gap from a crash or a dropped connection.
`
	if err := summary.Write(&text, false); err != nil || !strings.HasSuffix(text.String(), want) {
		t.Errorf("got %s, %v", &text, err)
	}
}

func TestShowLeavesOutNoField(t *testing.T) {
	var record db.Record
	fields := 0
	for _, field := range reflect.VisibleFields(reflect.TypeOf(record)) {
		if value := reflect.ValueOf(&record).Elem().FieldByIndex(field.Index); !field.Anonymous {
			value.Set(reflect.ValueOf(1).Convert(field.Type))
			fields++
		}
	}
	var text strings.Builder
	if err := Show(t.Context(), &text, write(t, db.Run{Browser: "\x1b[2J"}, db.Record{}, record), db.Period{}, 1); err != nil {
		t.Fatal(err)
	}
	_, request, _ := strings.Cut(text.String(), "Request 2")
	if strings.Count(request, "=") != fields || !strings.Contains(request, "Showed 1 of 2") || strings.Contains(text.String(), "\x1b") {
		t.Errorf("want %d fields and no control codes in:\n%s", fields, &text)
	}
}

func TestParsePeriod(t *testing.T) {
	now := at(9, 15, 0)
	for flags, want := range map[[3]string]db.Period{
		{}:                               {},
		{"1h"}:                           {From: at(9, 14, 0)},
		{"1.5d"}:                         {From: at(8, 3, 0)},
		{"", "2026-03-02", "2026-03-02"}: {From: at(2, 0, 0), To: at(3, 0, 0)},
		{"", "2026-03-02 14:30", "9:05"}: {From: at(2, 14, 30), To: at(9, 9, 5)},
		{"", "", "2026-03-02T00:00:00Z"}: {To: at(2, 5, 30)},
	} {
		if got, err := ParsePeriod(flags[0], flags[1], flags[2], now); err != nil || !got.From.Equal(want.From) || !got.To.Equal(want.To) {
			t.Errorf("%q: got %v, %v", flags, got, err)
		}
	}
	for _, flags := range [][3]string{{"1"}, {"-1h"}, {"99999d"}, {"1h", "9:00"}, {"", "03/02/2026"}, {"", "10:00", "9:00"}} {
		if _, err := ParsePeriod(flags[0], flags[1], flags[2], now); err == nil {
			t.Errorf("%q was accepted", flags)
		}
	}
}
