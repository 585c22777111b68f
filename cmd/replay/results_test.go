package main

import (
	"archive/zip"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/cachespec"
)

type studyAnswer struct {
	People         int
	Recommendation struct{ Size int64 }
	Advice         struct{ Size int64 }
	Dropouts       *struct {
		People  int
		MinDays int   `json:"min_days"`
		Size    int64 `json:"size_without_them"`
	}
}

type roster struct {
	People []struct {
		ID, Result       string
		Days, Duplicates int
	}
	Damaged []string
}

func (s shell) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s shell) person(n int) string {
	return filepath.Join(s.dir, fmt.Sprintf("study/synthetic-%d.db", n))
}

// dropOut leaves a person their first five minutes.
func (s shell) dropOut(n int) {
	r, err := db.Open(s.person(n))
	s.must(err)
	var began int64
	s.must(r.Each(func(e *db.Entry) error {
		began = cmp.Or(began, e.Start)
		return nil
	}))
	s.must(r.Close())
	_, err = db.Forget(s.person(n), db.Selection{Period: db.Period{From: time.UnixMicro(began).Add(5 * time.Minute)}})
	s.must(err)
}

func TestDropoutsAreCountedAndCanBeLeftOut(t *testing.T) {
	s := newShell(t)
	s.run("model", "--people", "5", "--days", "7", "--sittings", "3", "--pages-per-sitting", "2", "--save", "study")
	if a := decode[studyAnswer](s, "budget", "study", "-p", "chrome"); a.Dropouts != nil {
		t.Errorf("everybody stayed: %+v", a.Dropouts)
	}
	s.dropOut(1)
	s.dropOut(2)
	stayers := decode[studyAnswer](s, "budget", s.person(3), s.person(4), s.person(5), "-p", "chrome")
	all, some := decode[studyAnswer](s, "budget", "study", "-p", "chrome"), decode[studyAnswer](s, "budget", "study", "-p", "chrome", "--min-days", "3")
	if d := all.Dropouts; d == nil || d.People != 2 || d.MinDays != 3 || d.Size != stayers.Recommendation.Size || some != stayers {
		t.Errorf("all: %+v, %+v; with --min-days: %+v; the others alone: %+v", all, d, some, stayers)
	}
	s.says("budget study", "far fewer days than the rest: 2 of 5. Without them (--min-days 3), the answer is")
	s.says("budget study --min-days 3", "left out for having fewer than 3 days: 2")
	s.expect(1, "too few days", "budget", "study", "--min-days", "30")
}

func TestSummariesGiveTheBudgetOfTheirRecordings(t *testing.T) {
	s := newShell(t)
	s.run("model", "--people", "3", "--days", "4", "--save", "study")
	s.must(os.Mkdir(filepath.Join(s.dir, "sums"), 0o700))
	for n := 1; n <= 3; n++ {
		s.run("summary", s.person(n), "--out", fmt.Sprintf("sums/%d.json", n))
	}
	if text := s.read("sums/1.json"); len(text) > 200_000 || text != s.run("summary", s.person(1), "--out", "/dev/stdout", "--threads", "1") {
		t.Errorf("a summary has %d bytes, or depends on more than its recording", len(text))
	}
	step := func(bytes int64) int {
		place, _ := slices.BinarySearch(cachespec.Grid(4), bytes)
		return place
	}
	for _, flags := range []string{"", "--browser firefox", "--worth 4 --metric bytes"} {
		answer := func(paths ...string) studyAnswer {
			return decode[studyAnswer](s, slices.Concat([]string{"budget"}, paths, strings.Fields(flags))...)
		}
		want := answer("study")
		for _, got := range []studyAnswer{answer("sums"), answer("sums", s.person(2))} {
			apart := []int{step(got.Recommendation.Size) - step(want.Recommendation.Size), step(got.Advice.Size) - step(want.Advice.Size)}
			if slices.Max(apart) > 1 || slices.Min(apart) < -1 || got.People != 3 {
				t.Errorf("with %q: %+v, want %+v", flags, got, want)
			}
		}
	}

	s.says("budget sums --details --html report.html", "can't tell page times")
	for line, message := range map[string]string{
		"run sums": "only 'replay budget'", "budget sums --shared": "can't answer with --shared", "budget sums -p arc": "can't answer for arc",
		"budget sums --client glide": "only under the profiles chrome", "budget sums --size 9MiB": "try --size 10 MiB",
	} {
		s.expect(1, message, strings.Fields(line)...)
	}
	s.write("cut.json", s.read("sums/1.json")[:5000])
	s.expect(1, "cut.json: the summary is damaged", "budget", "cut.json")
	for _, field := range []string{`"name": "`, `"network": "`, `"policy": "`} {
		s.write("sums/0.json", strings.Replace(s.read("sums/1.json"), field, field+"no-such-", 1))
		s.expect(1, "0.json: the summary is damaged", "budget", "sums")
		s.says("inspect sums --skip-damaged", "Left out as damaged: - sums/0.json")
	}
}

func TestSummaryFormat1StillOpens(t *testing.T) {
	path, err := filepath.Abs("testdata/summary-format1.json")
	s := newShell(t)
	s.must(err)
	if a := decode[studyAnswer](s, "budget", path); a.People != 1 || a.Recommendation.Size != 12288 {
		t.Errorf("%+v", a)
	}
}

func TestInspectListsPeopleInZippedAndDamagedResults(t *testing.T) {
	s := newShell(t)
	s.run("model", "--people", "3", "--days", "2", "--sittings", "1", "--save", "study")
	s.must(os.Mkdir(filepath.Join(s.dir, "inbox"), 0o700))
	for name, person := range map[string]int{"inbox/a.db": 1, "inbox/b.db": 1, "c.db": 2} {
		_, err := db.Export(s.person(person), filepath.Join(s.dir, name), db.ExportOptions{})
		s.must(err)
	}
	s.run("summary", s.person(3), "--out", "d.json")
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for _, name := range []string{"c.db", "d.json"} {
		member, err := archive.Create("mail/" + name)
		s.must(err)
		_, err = member.Write([]byte(s.read(name)))
		s.must(err)
	}
	s.must(archive.Close())
	s.write("inbox/mail.zip", packed.String())
	whole := s.read("c.db")
	s.write("inbox/cut.db", whole[:len(whole)/2])
	s.write("inbox/empty.json", "")
	s.write("inbox/cut.zip", packed.String()[:500])

	s.expect(1, "--skip-damaged", "inspect", "inbox")
	got, err := json.Marshal(decode[roster](s, "inspect", "inbox", "--skip-damaged"))
	s.must(err)
	const want = `{"People":[{"ID":"synthetic-1","Result":"export","Days":2,"Duplicates":1},{"ID":"synthetic-2","Result":"export","Days":2,"Duplicates":0},` +
		`{"ID":"synthetic-3","Result":"summary","Days":2,"Duplicates":0}],"Damaged":["inbox/cut.db: `
	if !strings.HasPrefix(string(got), want) || !strings.Contains(string(got), "inbox/cut.zip: ") || !strings.Contains(string(got), "inbox/empty.json: ") {
		t.Errorf("got %s", got)
	}
	s.says("inspect inbox --skip-damaged", "synthetic-3 summary 2", "Left out as damaged: - inbox/cut.db")
}
