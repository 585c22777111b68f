package trace

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pocketcache/db"
)

func TestRecording(t *testing.T) {
	cached, failed := record(30, 7, db.Unknown), record(40, 9, 5)
	cached.ServedBy, cached.Total, cached.MaxAge, failed.Flags = db.SourceMemoryCache, 10, 60, db.Failed
	path := recordInto(t, filepath.Join(t.TempDir(), "a.db"), "key", "ann", record(20, 7, 100), record(10, 8, 200), cached, failed)
	tr := load(t, Options{}, path)
	want(t, "users", tr.Users, []string{"ann"})
	want(t, "sizes", sizes(tr), []int64{200, 100, 100})
	want(t, "max-age", tr.ExchangeOf(2).MaxAge, 60)
	want(t, "timing", tr.Timing, nil)
	want(t, "tally", tr.Tally, Tally{4, 3, map[string]int64{SkipFailed: 1}, map[string][]string{SkipFailed: {path + ":4"}}, 1, 0, 0, 0, 0, nil})
	want(t, "not cached", load(t, Options{SkipCached: true}, path).Len(), 2)

	content, err := os.ReadFile(path)
	must(t, err)
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	wantSame(t, "compressed, from a pipe", loadText(t, Options{}, zstdPacked(string(content))), tr)
	_, err = tryLoad(t.Context(), Options{}, write(t, "cut.gz", gzipped(t, string(content[:len(content)/2]))))
	wantError(t, err, "cut.gz: the recording is damaged")
	wantSame(t, "in an archive", load(t, Options{}, write(t, "a.tar", tarred(t, "a.db", string(content)))), tr)
	_, err = tryLoad(t.Context(), Options{}, write(t, "a.tar", tarred(t, "a.db", string(content), "a.log", commonLog)))
	wantError(t, err, "unpack it")
	if left, _ := filepath.Glob(filepath.Join(temporary, "pocketcache-*")); len(left) > 0 {
		t.Errorf("left behind: %q", left)
	}
}

func TestVolunteersAreParts(t *testing.T) {
	home, study := t.TempDir(), t.TempDir()
	export := func(recording, name string) {
		_, err := db.Export(recording, filepath.Join(study, name), db.ExportOptions{Exact: true})
		must(t, err)
	}
	ann := recordInto(t, filepath.Join(home, "ann.db"), "ann's key", "ann", record(1, 7, 100), record(2, 8, 200))
	export(ann, "ann-1.db")
	export(recordInto(t, ann, "ann's key", "ann", record(3, 7, 100)), "ann-2.db")
	export(recordInto(t, filepath.Join(home, "bob.db"), "bob's key", "bob", record(1, 7, 300)), "bob.db")
	recordInto(t, filepath.Join(study, "idle.db"), "cy's key", "cy")

	in, err := Open(t.Context(), []string{study, write(t, "a.log", commonLog)}, Options{})
	must(t, err)
	defer in.Close()
	var requests []int
	var sum Tally
	for part := range in.Parts() {
		tr, err := in.Load(t.Context(), part)
		must(t, err)
		must(t, tr.brokenPromise())
		requests = append(requests, tr.Len())
		sum.Add(tr.Tally)
	}
	want(t, "requests by part", requests, []int{3, 1, 0, 4})
	want(t, "skipped", sum.Skipped, map[string]int64{})

	all := load(t, Options{}, study)
	wantWarning(t, all, "ann-2.db replaces it")
	want(t, "objects, whose serial numbers collide", len(all.ObjectSize), 3)
	want(t, "hosts", all.Hosts, 2)
	// Each export shifts its dates at random, so Bob's request may stand anywhere.
	bob := slices.Index(sizes(all), 300)
	for i := range all.Exchange {
		if i != bob && all.Exchange[i].TopSite == all.Exchange[bob].TopSite {
			t.Error("two volunteers share a site")
		}
	}
	wantWarning(t, all, "can't match")

	_, err = tryLoad(t.Context(), Options{}, study, ann)
	wantError(t, err, "its own export")
}

func TestRecordingsOfOneKeyShareIDs(t *testing.T) {
	dir := t.TempDir()
	recordInto(t, filepath.Join(dir, "a.db"), "key", "ann", record(1, 7, 100))
	recordInto(t, filepath.Join(dir, "b.db"), "key", "ann", record(2, 7, db.Unknown))
	tr := load(t, Options{}, dir)
	want(t, "sizes", sizes(tr), []int64{100, 100})
	want(t, "warnings", tr.Warnings, nil)

	recordInto(t, filepath.Join(dir, "c.db"), "new key", "ann", record(3, 7, 100))
	tr = load(t, Options{}, dir)
	want(t, "users", tr.Users, []string{"ann"})
	want(t, "sizes", sizes(tr), []int64{100, 100})
	wantWarning(t, tr, "c.db is left out, since one volunteer counts as one person")
}

func TestLongRecordingOnManyThreads(t *testing.T) {
	var records []db.Record
	workload(3*entriesPerBlock, func(v visit) {
		records = append(records, record(v.time.UnixMicro(), db.ID(v.object), int64(v.size)))
	})
	path := recordInto(t, filepath.Join(t.TempDir(), "a.db"), "key", "ann", records...)
	direct, err := FromRecords([]Person{{"ann", records}}, Options{})
	must(t, err)
	want(t, "synthetic", direct.Synthetic, true)
	for _, threads := range []int{1, 4} {
		tr := load(t, Options{Threads: threads}, path)
		want(t, "objects", tr.Object, direct.Object)
		want(t, "times", tr.Time, direct.Time)
	}
}
