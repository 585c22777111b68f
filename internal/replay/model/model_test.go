package model_test

import (
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/trace"
)

const recordedAt = 1_750_000_000 // seconds

// A load is a page's URLs as numbers, its document first. Those from 100 are scripts, and from 5000 fetches with a query.
type load []db.ID

func pagesOf(t *testing.T, loads ...load) *model.Pages {
	t.Helper()
	var records []db.Record
	for n, urls := range loads {
		for i, url := range urls {
			r := db.NewRecord()
			r.URL, r.Host, r.TopSite, r.FrameSite, r.Validator = url, 1, 1, 1, url
			r.Start, r.Date, r.MaxAge, r.Directives = (recordedAt+int64(n)*100)*1e6+int64(i)*1000, recordedAt+int64(n)*100, 3600, db.HasETag
			r.Method, r.ServedBy, r.Status, r.BodyBytes, r.Type = db.MethodGet, db.SourceNetwork, 200, int64(url), db.TypeScript
			switch {
			case i == 0:
				r.Type, r.Flags = db.TypeDocument, db.MainFrameDocument
			case url >= 5000:
				r.Type, r.Flags = db.TypeFetch, db.HasQuery
			}
			records = append(records, r)
		}
	}
	recorded, err := trace.FromRecords([]trace.Person{{Records: records}}, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	pages, err := model.CutPages(recorded)
	if err != nil {
		t.Fatal(err)
	}
	return pages
}

func requestsOf(m *model.Model, n int) (records []db.Record) {
	m.Browse(n, func(r *db.Record) { records = append(records, *r) })
	return records
}

// urlsBySize counts the URLs that each recorded one has become, since its size stays.
func urlsBySize(records []db.Record) map[int64]int {
	counts, seen := map[int64]int{}, map[db.ID]bool{}
	for _, r := range records {
		if !seen[r.URL] {
			seen[r.URL] = true
			counts[r.BodyBytes]++
		}
	}
	return counts
}

// still has the built-in figures, but nothing changes.
func still() *model.Fitted {
	f := *model.BuiltIn()
	for i := range f.Sorts {
		f.Sorts[i].NewURL, f.Sorts[i].NewContent, f.Sorts[i].UndatedDays = nil, nil, 0
	}
	return &f
}

func manyScripts() load {
	page := load{1}
	for url := range db.ID(2000) {
		page = append(page, 100+url)
	}
	return page
}

func TestAPersonDependsOnTheSeedAndOnNobodyElse(t *testing.T) {
	m := &model.Model{People: 3, Days: 2, Seed: 1, PagesPerSession: 3}
	first := requestsOf(m, 2)
	m.People = 100
	if len(first) == 0 || !slices.Equal(first, requestsOf(m, 2)) || slices.Equal(first, requestsOf(m, 1)) {
		t.Error("person 2 changed, or is person 1")
	}
	m.Seed++
	if slices.Equal(first, requestsOf(m, 2)) {
		t.Error("the seed changes nothing")
	}
}

func TestRecordedPagesKeepTheirSharingAndOneOffsStayOneOff(t *testing.T) {
	m := &model.Model{Days: 10, Sessions: 2, PagesPerSession: 4, Fitted: still(), Pages: pagesOf(t, load{1, 100, 101, 5000}, load{2, 100, 102})}
	records, loads := requestsOf(m, 0), map[int64]int{}
	for _, r := range records {
		loads[r.BodyBytes]++
		if r.Date != r.Start/1e6 || r.MaxAge != 3600 {
			t.Fatalf("its date has not moved with the visit: %+v", r)
		}
	}
	want := map[int64]int{1: 1, 2: 1, 100: 1, 101: 1, 102: 1, 5000: loads[1]}
	if got := urlsBySize(records); !maps.Equal(got, want) || loads[100] != 10*2*4 {
		t.Errorf("URLs %v, loads %v", got, loads)
	}
}

func TestFilesThatAWarmLoadHidesAreNoOneOffs(t *testing.T) {
	for name, c := range map[string]struct {
		second  load
		changes bool
	}{
		"a proxy sees only what the cache lacked": {load{1, 150}, false},
		"as many others take their place":         {load{1, 401, 402, 403}, true},
	} {
		m := &model.Model{Days: 3, Fitted: still(), Pages: pagesOf(t, load{1, 301, 302, 303}, c.second)}
		if urls := urlsBySize(requestsOf(m, 0))[301]; urls == 0 || (urls > 1) != c.changes {
			t.Errorf("%s: a script of the first load gets %d URLs", name, urls)
		}
	}
}

func TestFurtherPagesOfOneShareAsMeasured(t *testing.T) {
	m := &model.Model{Days: 2, Fitted: still(), Pages: pagesOf(t, manyScripts())}
	shared := 0.0
	for _, urls := range urlsBySize(requestsOf(m, 0)) {
		if urls == 1 {
			shared++
		}
	}
	if want := m.Fitted.Sorts[model.SortScript].Shared; math.Abs(shared/2000-want) > 0.03 {
		t.Errorf("%g of 2000 are shared, not %g", shared, want)
	}
}

// The shares of a page's scripts that were there a week and a month before are those of the data: 87% and 79%.
func TestURLsChangeAtTheMeasuredRates(t *testing.T) {
	m := &model.Model{Days: 120, Sessions: 1, PagesPerSession: 1, Pages: pagesOf(t, manyScripts(), manyScripts())}
	days := slices.Collect(slices.Chunk(requestsOf(m, 0), 2001))
	for lag, want := range map[int]float64{7: 0.87, 30: 0.79} {
		var same, all float64
		for day := lag; day < len(days); day++ {
			for i, r := range days[day] {
				all++
				if r.URL == days[day-lag][i].URL {
					same++
				}
			}
		}
		if math.Abs(same/all-want) > 0.04 {
			t.Errorf("after %d days %.2f are the same, not %.2f", lag, same/all, want)
		}
	}
}

func TestAReleaseRenamesScriptsButNotPages(t *testing.T) {
	m := &model.Model{Days: 27, Sessions: 3, PagesPerSession: 1, ReleaseEvery: 7 * 24 * time.Hour, Fitted: still(), Pages: pagesOf(t, load{1, 100})}
	if got := urlsBySize(requestsOf(m, 0)); got[1] != 1 || got[100] != 4 {
		t.Errorf("%v", got)
	}
}

func TestUseHalvesAndDoublesTheSessions(t *testing.T) {
	for use, want := range map[model.Use]int{model.LightUse: 30, 0: 60, model.HeavyUse: 120} {
		m := &model.Model{Days: 20, Sessions: 1, PagesPerSession: 3, Scenario: model.Scenario{Use: use}}
		if got := len(m.Visits(0)); got != want {
			t.Errorf("%s use has %d visits", use, got)
		}
	}
}

func TestSavedPeopleAreOfTheFirstFormat(t *testing.T) {
	dir := t.TempDir()
	if err := (&model.Model{People: 1, Days: 1, PagesPerSession: 1}).Save(t.Context(), dir, 1); err != nil {
		t.Fatal(err)
	}
	const userVersion = 63 // its last byte, in SQLite's header
	if file, err := os.ReadFile(filepath.Join(dir, "synthetic-1.db")); err != nil || file[userVersion] != 1 {
		t.Errorf("a reader of format 1 can't read it (%v)", err)
	}
}

func TestASitesFreshFilesComeFromMemoryUntilThePersonRests(t *testing.T) {
	m := &model.Model{People: 1, Days: 3, Pages: pagesOf(t, load{1, 100, 5000}), Sessions: 2, PagesPerSession: 4}
	var fromMemory, afterRests int
	last := map[db.ID]int64{}
	for _, r := range requestsOf(m, 0) {
		rested := r.Start-last[r.URL] >= 3600e6
		last[r.URL] = r.Start
		switch {
		case r.ServedBy == db.SourceMemoryCache && (rested || r.Type != db.TypeScript):
			t.Errorf("from memory: %+v", r)
		case r.ServedBy == db.SourceMemoryCache:
			fromMemory++
		case r.Type == db.TypeScript:
			afterRests++
		}
	}
	if afterRests == 0 || fromMemory < afterRests {
		t.Errorf("%d scripts came from memory, and %d did not", fromMemory, afterRests)
	}
}

func TestAFileThatChangedLatelySoonDoesAgainUnlessItsPageWasToured(t *testing.T) {
	for loads, changes := range map[int]bool{1: true, 2: false} {
		pages := pagesOf(t, slices.Repeat([]load{{1, 100}}, loads)...)
		pages.Sites[0].Pages[0][1].Unchanged = 24 * 3600
		figures := still()
		figures.PeriodOverAge = 1
		versions := map[db.ID]bool{}
		for _, r := range requestsOf(&model.Model{Days: 10, Fitted: figures, Pages: pages}, 0) {
			if r.Type == db.TypeScript {
				versions[r.Validator] = true
			}
		}
		if changes && len(versions) < 9 || !changes && len(versions) > 1 {
			t.Errorf("from %d loads, a script has %d versions in ten days", loads, len(versions))
		}
	}
}

// Pages that overlap would mix their requests, in an order that a few milliseconds of the recording decide.
func TestAnAppShowsOnePageAtATime(t *testing.T) {
	for name, loads := range map[string][]load{
		"a tour":         {{1, 100, 101}, {2, 100, 102}},
		"a single page":  {manyScripts()},
		"pages in a mix": {{1, 100, 101}, {2, 100, 102}, {2, 100, 102}},
	} {
		records := requestsOf(&model.Model{Days: 10, Pages: pagesOf(t, loads...)}, 0)
		for i := 1; i < len(records); i++ {
			if early := records[i-1].Start - records[i].Start; early >= 0 {
				t.Errorf("%s: request %d begins %d µs before the one that it follows", name, i, early)
				break
			}
		}
	}
}
