package db

import (
	"errors"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// randomise gives every field of a struct a value of its own, so that a column left out or swapped shows.
func randomise(random *rand.Rand, value reflect.Value) {
	for _, field := range value.Fields() {
		switch {
		case field.Kind() == reflect.Struct:
			randomise(random, field)
		case field.CanInt():
			field.SetInt(random.Int64() - random.Int64())
		default:
			field.SetUint(random.Uint64())
		}
	}
}

func everyField(n int) []Record {
	random := rand.New(rand.NewPCG(1, 2))
	records := make([]Record, n)
	for i := range records {
		randomise(random, reflect.ValueOf(&records[i]).Elem())
	}
	return append(records, NewRecord(), Record{})
}

func TestRunsAppendAndReadBack(t *testing.T) {
	first, second := everyField(2*1000+1), sample(10)
	path := recordingOf(t, "v", first)
	must(t, appendRun(t, path, "v", second).Close())
	info, got := readAll(t, path)
	if !slices.Equal(got, slices.Concat(first, second)) || len(info.Runs) != 2 || info.Kind != Recorded || info.Runs[1].Lost() != 2 {
		t.Errorf("got %d requests of %+v", len(got), info)
	}
	if _, err := Append(path, "w", Traits{}); !errors.Is(err, ErrOtherKey) {
		t.Errorf("another key: %v", err)
	}
	if _, err := Append(path, "v", Traits{Synthetic: true}); err == nil {
		t.Error("synthetic requests may join real ones")
	}
}

func TestCreateAppearsOnlyWhenWhole(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "many.db")
	traits := Traits{Synthetic: true, NoHeaders: true}
	records := sample(6)
	write := func() *Writer {
		w, err := Create(path, traits)
		must(t, err)
		runs := []*Run{w.AddRun(Run{Volunteer: "a"}), w.AddRun(Run{Volunteer: "b"})}
		for i := range records {
			must(t, w.Add(runs[i%2], &records[i]))
		}
		return w
	}
	write().Discard()
	if left := folder(t, dir); len(left) != 0 {
		t.Fatalf("discarding left %d files", len(left))
	}
	must(t, write().Close())
	users, _ := merge(t, path)
	if info, _ := readAll(t, path); info.Traits != traits || len(users["a"]) != 3 || users["b"][2] != records[5] {
		t.Errorf("got %+v with %v", info, users)
	}
	if _, err := Create(path, traits); !errors.Is(err, fs.ErrExist) {
		t.Errorf("creating over a file: %v", err)
	}
}

func folder(t *testing.T, dir string) map[string]string {
	entries, err := os.ReadDir(dir)
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		files[entry.Name()] = string(content)
	}
	return files
}

func copyFile(t *testing.T, from, to string) {
	content, err := os.ReadFile(from)
	must(t, err)
	must(t, os.WriteFile(to, content, 0o600))
}

func TestAHotJournalIsRolledBackInACopy(t *testing.T) {
	records := sample(2000)
	path, crashed := recordingOf(t, "v", records), filepath.Join(t.TempDir(), "crashed.db")
	conn, err := connect(path, "mode=rw&_journal_mode=DELETE")
	must(t, err)
	// With so small a cache, SQLite writes to the file before the transaction ends.
	must(t, conn.exec("PRAGMA cache_size = 1; BEGIN; UPDATE requests SET body_bytes = 1"))
	copyFile(t, path, crashed)
	copyFile(t, path+"-journal", crashed+"-journal")
	defer conn.close()
	before := folder(t, filepath.Dir(crashed))
	for _, file := range []string{crashed, path} {
		if _, got := readAll(t, file); !slices.Equal(got, records) {
			t.Errorf("%s: what was never committed is read", filepath.Base(file))
		}
	}
	if !maps.Equal(before, folder(t, filepath.Dir(crashed))) {
		t.Error("reading changed the folder")
	}
}

func TestReadingChangesNothing(t *testing.T) {
	records := sample(50)
	live := filepath.Join(t.TempDir(), "r.db")
	appendRun(t, live, "v", records) // stays open, so all is in the log
	for name, c := range map[string]struct {
		from     string
		suffixes []string
	}{
		"closed":               {recordingOf(t, "v", records), []string{""}},
		"killed":               {live, []string{"", "-wal", "-shm"}},
		"killed, and no index": {live, []string{"", "-wal"}},
	} {
		for _, mode := range []fs.FileMode{0o700, 0o500} {
			dir := t.TempDir()
			path := filepath.Join(dir, "copy.db")
			for _, suffix := range c.suffixes {
				copyFile(t, c.from+suffix, path+suffix)
			}
			before := folder(t, dir)
			must(t, os.Chmod(dir, mode))
			_, got := readAll(t, path)
			must(t, os.Chmod(dir, 0o700))
			if !slices.Equal(got, records) || !maps.Equal(before, folder(t, dir)) {
				t.Errorf("%s, mode %o: read %d requests, or changed the folder", name, mode, len(got))
			}
		}
	}
}

func TestReaderKeepsItsViewWhileARecorderWrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "r.db")
	records := sample(5)
	w := appendRun(t, path, "v", records)
	r, err := Open(path)
	must(t, err)
	defer r.Close()
	must(t, w.Add(w.AddRun(Run{}), &records[0]))
	must(t, w.Commit())
	count, err := r.Count()
	must(t, errors.Join(err, r.Each(func(*Entry) error { return nil })))
	if _, now := readAll(t, path); count != 5 || len(now) != 6 {
		t.Errorf("the old reader has %d requests and a new one %d", count, len(now))
	}
}

func alter(t *testing.T, path, statements string) string {
	conn, err := connect(path, "mode=rwc")
	must(t, err)
	must(t, errors.Join(conn.exec(statements), conn.close()))
	return path
}

func readError(path string) error {
	r, err := Open(path)
	if err != nil {
		return err
	}
	defer r.Close()
	return r.Each(func(*Entry) error { return nil })
}

func TestBadFiles(t *testing.T) {
	good := func() string { return recordingOf(t, "v", sample(500)) }
	holding := func(content []byte) string {
		path := filepath.Join(t.TempDir(), "file")
		must(t, os.WriteFile(path, content, 0o600))
		return path
	}
	whole, err := os.ReadFile(good())
	must(t, err)
	for _, c := range []struct{ path, want string }{
		{filepath.Join(t.TempDir(), "none"), "no such file"},
		{t.TempDir(), "directory"},
		{holding(nil), "empty"},
		{holding([]byte("hi")), "not a pocketcache recording"},
		{alter(t, holding(nil), "CREATE TABLE t (a)"), "not a pocketcache recording"},
		{alter(t, good(), "PRAGMA user_version = 3"), "upgrade pocketcache"},
		{holding(whole[:50]), "damaged"},
		{holding(whole[:len(whole)/2]), "damaged"},
		{alter(t, good(), "DROP TABLE requests"), "damaged"},
		{alter(t, good(), "DELETE FROM runs"), "damaged"},
		{alter(t, good(), "UPDATE requests SET body_bytes = 'large' WHERE id = 400"), "damaged"},
	} {
		if err := readError(c.path); err == nil || !strings.Contains(err.Error(), c.want) || !strings.HasPrefix(err.Error(), c.path) {
			t.Errorf("want %q after the file's name, got %v", c.want, err)
		}
	}

	random := rand.New(rand.NewPCG(3, 4))
	refused := 0
	for range 100 {
		broken := slices.Clone(whole)
		for range 50 {
			broken[random.IntN(len(broken))] ^= 0xff
		}
		if readError(holding(broken)) != nil {
			refused++
		}
	}
	if refused < 50 {
		t.Errorf("only %d of 100 scrambled files were refused", refused)
	}
}

// The files in testdata were written by format 1 from sample(40), and must never be remade.
func TestFormat1StillOpens(t *testing.T) {
	info, got := readAll(t, "testdata/format1-recording.db")
	if !slices.Equal(got, sample(40)) || info.Runs[0].Volunteer != "synthetic" {
		t.Errorf("the recording reads differently: %+v", info)
	}
	again := exportOf(t, "testdata/format1-recording.db", ExportOptions{})
	_, want := readAll(t, "testdata/format1-export.db")
	users, repeated := merge(t, again, "testdata/format1-export.db")
	if !slices.EqualFunc(users["synthetic"], want, equalButForRounding) || repeated != 40 {
		t.Errorf("a new export differs from the old one, and repeats %d of its requests", repeated)
	}
}

// equalButForRounding allows for the stored exports' finer sizes, lengths and ages.
func equalButForRounding(a, b Record) bool {
	near := func(x, y int64) bool { return x == y || x < 2*y && y < 2*x }
	if !near(a.BodyBytes, b.BodyBytes) || !near(a.DecodedBytes, b.DecodedBytes) || !near(a.Date-a.LastModified, b.Date-b.LastModified) {
		return false
	}
	a.BodyBytes, a.DecodedBytes, a.LastModified, a.URLLength, a.HeaderBytes = b.BodyBytes, b.DecodedBytes, b.LastModified, b.URLLength, b.HeaderBytes
	a.RangeStart, a.RangeEnd, a.RangeTotal = b.RangeStart, b.RangeEnd, b.RangeTotal
	return a == b
}

// A recording of format 1 takes new runs, and its exports still join those made before.
func TestFormat1IsAppendedTo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "r.db")
	copyFile(t, "testdata/format1-recording.db", path)
	info, _ := readAll(t, path)
	w, err := Append(path, info.IDSpace, info.Traits)
	must(t, err)
	added := packedSample(5)
	run := w.AddRun(Run{Volunteer: "synthetic"})
	for i := range added {
		must(t, w.Add(run, &added[i]))
	}
	must(t, w.Close())
	if _, got := readAll(t, path); !slices.Equal(got, slices.Concat(sample(40), added)) {
		t.Errorf("got %+v", got)
	}
	if users, repeated := merge(t, "testdata/format1-export.db", exportOf(t, path, ExportOptions{})); len(users["synthetic"]) != 45 || repeated != 40 {
		t.Errorf("%d requests, %d repeated", len(users["synthetic"]), repeated)
	}
}

// The files in testdata were written by format 2 from packedSample(40), and must never be remade.
func TestFormat2StillOpens(t *testing.T) {
	if _, got := readAll(t, "testdata/format2-recording.db"); !slices.Equal(got, packedSample(40)) {
		t.Errorf("the recording reads differently: %+v", got)
	}
	_, want := readAll(t, "testdata/format2-export.db")
	if _, got := readAll(t, exportOf(t, "testdata/format2-recording.db", ExportOptions{})); !slices.EqualFunc(got, want, equalButForRounding) || want[0].DecodedBytes == 0 {
		t.Error("a new export differs from the old one")
	}
}

func TestALogWithoutItsFileIsSpared(t *testing.T) {
	live, path := filepath.Join(t.TempDir(), "r.db"), filepath.Join(t.TempDir(), "r.db")
	appendRun(t, live, "v", sample(5))
	copyFile(t, live+"-wal", path+"-wal")
	before := folder(t, filepath.Dir(path))
	_, err := Append(path, "v", Traits{})
	if err == nil || !strings.Contains(err.Error(), "holds its latest requests") || !maps.Equal(before, folder(t, filepath.Dir(path))) {
		t.Errorf("got %v, or the folder changed", err)
	}
}

func TestSizeOfARequest(t *testing.T) {
	const requests = 20_000
	file, err := os.Stat(recordingOf(t, "v", sample(requests)))
	must(t, err)
	if file.Size() > 150*requests {
		t.Errorf("a request takes %d bytes", file.Size()/requests)
	}
}
