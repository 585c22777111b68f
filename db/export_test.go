package db

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func exportOf(t *testing.T, recording string, options ExportOptions) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "export.db")
	_, err := Export(recording, path, options)
	must(t, err)
	return path
}

func seconds(from, to time.Duration) Period {
	return Period{epoch.Add(from * time.Second), epoch.Add(to * time.Second)}
}

func tryMerge(t *testing.T, m *Merger, paths ...string) (users map[string][]Record, repeated int64, err error) {
	users = map[string][]Record{}
	for _, path := range paths {
		r, err := Open(path)
		must(t, err)
		n, err := m.Each(r, func(user string, e *Entry) error {
			users[user] = append(users[user], e.Record)
			return nil
		})
		must(t, r.Close())
		if err != nil {
			return nil, 0, err
		}
		repeated += n
	}
	return users, repeated, nil
}

func merge(t *testing.T, paths ...string) (map[string][]Record, int64) {
	t.Helper()
	users, repeated, err := tryMerge(t, new(Merger), paths...)
	must(t, err)
	return users, repeated
}

// wantSameIdentities checks that two IDs are equal in the export exactly when they were.
func wantSameIdentities(t *testing.T, before, after []Record) {
	t.Helper()
	if len(before) != len(after) {
		t.Fatalf("%d requests became %d", len(before), len(after))
	}
	forward, backward := map[ID]ID{0: 0}, map[ID]ID{0: 0}
	for i := range before {
		for column, hash := range before[i].ids() {
			number := after[i].ids()[column]
			if _, met := forward[*hash]; !met && backward[*number] == 0 {
				forward[*hash], backward[*number] = *number, *hash
			}
			if forward[*hash] != *number || backward[*number] != *hash {
				t.Fatalf("request %d: %x became %d", i, *hash, *number)
			}
		}
	}
}

func holdsHash(t *testing.T, path string, id ID) bool {
	for _, suffix := range []string{"", "-wal"} {
		content, err := os.ReadFile(path + suffix)
		if !os.IsNotExist(err) {
			must(t, err)
		}
		if bytes.Contains(content, binary.BigEndian.AppendUint64(nil, uint64(id))) {
			return true
		}
	}
	return false
}

func TestExactExportKeepsAllButHashesAndDates(t *testing.T) {
	records := sample(300)
	records[7].Expires, records[8].Date, records[9].Validator = 0, Unknown, 0
	recording := recordingOf(t, "v", records)
	path := exportOf(t, recording, ExportOptions{Exact: true})
	info, exported := readAll(t, path)
	wantSameIdentities(t, records, exported)

	const week = 7 * 24 * 3600
	shift := (records[0].Start - exported[0].Start) / 1e6
	if shift%week != 0 || shift < minShiftWeeks*week || info.Runs[0].Start != exported[0].Start || info.Runs[0].Browser != "Chrome/156" {
		t.Errorf("moved by %d s: %+v", shift, info)
	}
	for i, want := range records {
		if holdsHash(t, path, want.URL) || !holdsHash(t, recording, want.URL) {
			t.Fatalf("the hash of request %d belongs in the recording alone", i)
		}
		want.Start -= shift * 1e6
		for _, date := range []*int64{&want.Date, &want.Expires, &want.LastModified} {
			if *date > 0 {
				*date -= shift
			}
		}
		for column, id := range want.ids() {
			*id = *exported[i].ids()[column]
		}
		if exported[i] != want {
			t.Fatalf("request %d is %+v, want %+v", i, exported[i], want)
		}
	}
	r, err := Open(path)
	must(t, err)
	defer r.Close()
	if r.header.shiftWeeks != 0 {
		t.Error("the export tells how far it was moved")
	}
}

func TestExportsOfOneRecordingJoinUp(t *testing.T) {
	records := sample(300)
	recording := recordingOf(t, "v", records[:200])
	early := exportOf(t, recording, ExportOptions{})
	must(t, appendRun(t, recording, "v", records[200:]).Close())
	overlapping := exportOf(t, recording, ExportOptions{Period: seconds(150, 250)})
	late := exportOf(t, recording, ExportOptions{Period: seconds(250, 300)})
	other := exportOf(t, recordingOf(t, "w", records), ExportOptions{})
	secondFile := exportOf(t, recordingOf(t, "v", records), ExportOptions{})

	var m Merger
	users, repeated, err := tryMerge(t, &m, early, overlapping, late, late, other, secondFile)
	must(t, err)
	if repeated != 100 || len(users["w"]) != 300 || len(users["v#2"]) != 300 || m.Lost() != 4*2 {
		t.Errorf("%d repeated, %d users, %d lost", repeated, len(users), m.Lost())
	}
	wantSameIdentities(t, records, users["v"])

	if _, _, err := tryMerge(t, new(Merger), recording, late); err == nil || !strings.Contains(err.Error(), "its own export") {
		t.Errorf("a recording beside its export: %v", err)
	}
	if _, _, err := tryMerge(t, new(Merger), exportOf(t, recording, ExportOptions{Exact: true}), late); err == nil {
		t.Error("an exact and a coarsened export were mixed")
	}
	if _, repeated := merge(t, recording, recording); repeated != 300 {
		t.Errorf("a recording given twice repeats %d", repeated)
	}
}

func TestCoarseIsCloseOrderlyAndUnbiased(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const draws = 100_000
	bias, values := 0.0, map[int64]bool{}
	for range draws {
		n := int64(math.Exp(random.Float64() * 20))
		c := coarse(n)
		change := float64(c-n) / float64(n)
		if math.Abs(change) > 0.0154 || coarse(n+1) < c || coarse(c) != c || coarse(-n) != -c {
			t.Fatalf("%d became %d", n, c)
		}
		bias += change / draws
		values[c] = true
	}
	if math.Abs(bias) > 0.0005 || len(values) > 32*29 || coarse(Unknown) != Unknown {
		t.Errorf("bias %g, with %d values", bias, len(values))
	}
}

func TestCoarseSizesAndAges(t *testing.T) {
	for size, want := range map[int64]int64{Unknown: Unknown, 0: 0, 43: 48, 513: 768, 1024: 768, 1025: 1152, 10_000: 9984, 100_000: 99_328, 1 << 20: 1_040_384, 1<<20 + 1: 1_056_768} {
		if got := coarseSize(size); got != want {
			t.Errorf("the size %d became %d, want %d", size, got, want)
		}
	}
	for age, want := range map[int64]int64{-100: -96, 1000: 1024, 20_000_000: 1 << 24, 900_000_000: 1 << 28} {
		if got := coarseAge(age); got != want {
			t.Errorf("the age %d became %d, want %d", age, got, want)
		}
	}
}

func TestCoarseningKeepsFreshnessAndRanges(t *testing.T) {
	near := func(got, want int64) bool { return math.Abs(float64(got-want)) <= 0.016*math.Abs(float64(want)) }
	for _, exact := range sample(500) {
		r := exact
		coarsen(&r, usualLengths{96, 448})
		if !near(r.Expires-r.Date, exact.Expires-exact.Date) || r.Date-r.LastModified != coarseAge(exact.Date-exact.LastModified) || r.URLLength != 96 || r.HeaderBytes != 448 ||
			r.LastModified == exact.LastModified || r.BodyBytes != coarseSize(exact.BodyBytes) || r.Date != exact.Date {
			t.Fatalf("%+v became %+v", exact, r)
		}
	}
	const part, total = 70_001, 50_000_017
	next := int64(0)
	for start := int64(0); start < total; start += part {
		r := NewRecord()
		r.RangeStart, r.RangeEnd, r.RangeTotal = start, min(start+part, total)-1, total
		r.BodyBytes = r.RangeEnd - start + 1
		coarsen(&r, usualLengths{96, 448})
		if r.RangeStart != next || r.BodyBytes != r.RangeEnd-next+1 || r.RangeTotal != coarseSize(total) {
			t.Fatalf("the part at %d became %+v", start, r)
		}
		next = r.RangeEnd + 1
	}
	if next != coarseSize(total) {
		t.Errorf("the parts end at %d", next)
	}
}

func TestForgetLeavesNoTraceWhileARecorderWrites(t *testing.T) {
	records := sample(3000)
	path := filepath.Join(t.TempDir(), "r.db")
	w := appendRun(t, path, "v", records)
	site := records[0].TopSite
	for _, selection := range []Selection{
		{Only: func(r *Record) bool { return r.TopSite == site }}, {Period: seconds(1000, 2000)}, {},
	} {
		kept := slices.DeleteFunc(slices.Clone(records), func(r Record) bool { return selection.Holds(&r) })
		count, err := Forget(path, selection)
		must(t, err)
		if _, got := readAll(t, path); !slices.Equal(got, kept) || count == 0 || int(count) != len(records)-len(kept) {
			t.Fatalf("forgot %d of %d, and kept %d", count, len(records), len(got))
		}
		for _, r := range records[:min(len(records), 1500)] {
			if selection.Holds(&r) && !slices.ContainsFunc(kept, func(k Record) bool { return k.URL == r.URL }) && holdsHash(t, path, r.URL) {
				t.Fatalf("the hash %x is still there", r.URL)
			}
		}
		records = kept
	}
	must(t, w.Add(w.runs[0], new(NewRecord())))
	must(t, w.Close())
	if info, got := readAll(t, path); len(got) != 1 || len(info.Runs) != 1 {
		t.Errorf("after forgetting everything, the recorder added %d requests in %d runs", len(got), len(info.Runs))
	}
}

// Format 1 stored a cached copy's dates with every hit.
func TestNoExportDatesAVisitThatItLeavesOut(t *testing.T) {
	const later = 3 * 3600
	visit := sample(1)[0]
	visit.LastModified, visit.MaxAge, visit.Expires = visit.Date-5, Unknown, visit.Date+100_000
	hit := visit
	hit.Start, hit.ServedBy, hit.BodyBytes = visit.Start+later*1e6, SourceDiskCache, Unknown
	worker, renewed := hit, hit
	worker.URL, worker.ServedBy, worker.FirstByte = 7, SourceNetwork, Unknown
	renewed.ServedBy, renewed.Date, renewed.MaxAge, renewed.LastModified = SourceRevalidated, visit.Date+later, 100_000, Unknown
	recording := recordingOf(t, "v", []Record{visit, hit, worker, renewed})

	_, got := readAll(t, exportOf(t, recording, ExportOptions{Exact: true, Period: seconds(later-1, later+1)}))
	for _, r := range got[:2] {
		again := r
		again.hideStoredDates()
		if r.Date != Unknown || r.Age != Unknown || r.LastModified != Unknown || r.Expires != r.Start/1e6+1<<17 || again != r {
			t.Errorf("got %+v", r)
		}
	}
	if got[0].BodyBytes != visit.BodyBytes || got[1].BodyBytes != Unknown || got[2].Expires != Unknown {
		t.Errorf("want the earlier load's size for its URL alone, and no old Expires: %+v", got)
	}
}
