package capture

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"pocketcache/db"
	"pocketcache/internal/record/home"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func newStore(tb testing.TB) *store { return newStoreIn(tb, "recording.db") }

// newStoreIn takes the recording's place within a new home.
func newStoreIn(tb testing.TB, name string) *store {
	h := home.Home(tb.TempDir())
	path := filepath.Join(string(h), name)
	must(tb, os.MkdirAll(filepath.Dir(path), 0o700))
	out := newReporter(nil, nil)
	tb.Cleanup(out.close)
	s, err := openStore(&plan{home: h, Options: Options{Recording: path}}, out)
	must(tb, err)
	tb.Cleanup(func() { s.writer.Discard() })
	return s
}

func stored(tb testing.TB, s *store) (runs []db.Run, records []db.Record) {
	r, err := db.Open(s.Recording)
	must(tb, err)
	defer r.Close()
	must(tb, r.Each(func(e *db.Entry) error {
		records = append(records, e.Record)
		return nil
	}))
	return r.Info().Runs, records
}

func TestSleepAndClockChangesAreNotTimeRecorded(t *testing.T) {
	s := newStore(t)
	now := time.Date(2026, 3, 2, 23, 59, 58, 0, time.UTC)
	steps := []time.Duration{0, time.Second, 2 * time.Second, 8 * time.Hour, time.Second, -time.Hour, time.Second}
	for _, step := range steps {
		now = now.Add(step)
		s.Add(&db.Record{Start: now.UnixMicro()})
		s.tick(now)
	}
	runs, records := stored(t, s)
	if len(records) != len(steps) || len(runs) != 3 || runs[0].End-runs[0].Start != 3e6 || !runs[1].Finished || s.status.Recorded != 5*time.Second {
		t.Errorf("%d requests in %v, with runs %+v", len(records), s.status.Recorded, runs)
	}
}

// fixedZone returns a zone file of the first version, with one offset and no transitions.
func fixedZone(offset int32) []byte {
	file := append([]byte("TZif"), make([]byte, 16+4*4)...)
	file = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(file, 1), 4) // a type, and 4 bytes of names
	return append(binary.BigEndian.AppendUint32(file, uint32(offset)), "\x00\x00ZZZ\x00"...)
}

func TestATimeZoneChangeIsFollowed(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a test can't set the zone on Windows")
	}
	_ = time.Local.String() // fixes the process's own zone before the variable changes
	zone := filepath.Join(t.TempDir(), "localtime")
	t.Setenv("TZ", zone)
	s := newStore(t)
	offsets := []int32{3600, -5 * 3600}
	for _, offset := range offsets {
		must(t, os.WriteFile(zone, fixedZone(offset), 0o600))
		s.Add(&db.Record{Start: 1})
		s.tick(time.Now())
	}
	if _, records := stored(t, s); records[0].UTCOffset != offsets[0] || records[1].UTCOffset != offsets[1] {
		t.Errorf("got %+v", records)
	}
}

func TestWhatOutlastsAStorageFaultIsCounted(t *testing.T) {
	s := newStore(t)
	other, err := db.Append(s.Recording, s.key.Volunteer(), db.Traits{})
	must(t, err)
	must(t, other.Add(other.AddRun(db.Run{}), &db.Record{})) // holds the lock until it is discarded
	for range maxBacklog + 10 {
		s.Add(&db.Record{})
	}
	s.tick(time.Now())
	if s.status.Trouble == "" || s.status.Requests != 0 {
		t.Errorf("while locked: %+v", s.status)
	}
	s.Add(&db.Record{})
	other.Discard()
	s.tick(time.Now())
	if runs, records := stored(t, s); len(records) != maxBacklog || runs[0].LostRequests != 11 || s.status.Lost != 11 || s.status.Trouble != "" {
		t.Errorf("%d requests, %+v, %+v", len(records), runs, s.status)
	}
}
