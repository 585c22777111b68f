package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// summarise puts a summary of each of the study's people into the folder "pile", and returns their texts.
func (s shell) summarise(people int) (texts []string) {
	if err := os.Mkdir(filepath.Join(s.dir, "pile"), 0o700); err != nil {
		s.Fatal(err)
	}
	for n := range people {
		name := fmt.Sprintf("pile/%d.json", n+1)
		s.run("summary", fmt.Sprintf("study/synthetic-%d.db", n+1), "--out", name)
		texts = append(texts, s.read(name))
	}
	return texts
}

// edited replaces the first match.
func edited(text, pattern, replacement string) string {
	at := regexp.MustCompile(pattern).FindStringIndex(text)
	return text[:at[0]] + replacement + text[at[1]:]
}

type pileBudget struct {
	People         int
	Recommendation struct{ Size int64 }
	SwayedBy       []struct {
		People []string `json:"without_one_of"`
		Size   int64
	} `json:"swayed_by"`
}

func TestALeadCanTrustThePile(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.study(2, 2)
	texts := s.summarise(2)
	honest := decode[pileBudget](s, "budget", "pile")
	for n := range 7 {
		s.write(fmt.Sprintf("pile/copy%d.json", n), edited(texts[1], `"recording": "\w+"`, fmt.Sprintf(`"recording": "%d"`, n)))
	}
	if got := decode[pileBudget](s, "budget", "pile"); got.People != 2 || got.Recommendation != honest.Recommendation {
		t.Errorf("copies make %+v of %+v", got, honest)
	}
	s.expect(0, "copy6.json is left out, since one volunteer counts as one person", "budget", "pile")

	const row = `\[\d+(,\d+){8}\],\s*`
	for _, c := range []struct{ pattern, replacement, want string }{
		{`"skipped": \{`, `"skipped": {"failed": -5}, "x": {`, `"skipped: failed" is -5`},
		{`"memory_hits": \d+`, `"memory_hits": -1`, `"memory_hits" is -1`},
		{`"period": \d+`, `"period": 2147483647`, `"period" is 2147483647`},
		{`"period": \d+`, `"period": 2147483648`, "period"},
		{`"days": \d+`, `"days": 1`, `"days" is 2`},
		{`"requests": \d+`, `"requests": 5`, `in profile "chrome", "requests" is`},
		{`"unlimited": \[0,\d+`, `"unlimited": [0,999999`, `"hits" is 999999`},
		{`"volunteer": "[^"]+"`, `"volunteer": " "`, "volunteer"},
		{`(?s)\{\s*"policy": "hp".*?\},`, "", "has no curve for hp"},
		{`"rows": \[\s*` + row, `"rows": [`, "the curve of lru in profile \"chrome\" lacks rows"},
		{`(?s)(,\s*\[[\d,]+\]){12}\s*\]`, "]", "lacks rows"},
	} {
		s.write("bad.json", edited(texts[0], c.pattern, c.replacement))
		if said := s.messages(1, "budget", "bad.json", "pile/2.json"); !strings.Contains(said, "bad.json: the summary is damaged") || !strings.Contains(said, c.want) {
			t.Errorf("%s: got %s", c.replacement, said)
		}
		if got := decode[pileBudget](s, "budget", "bad.json", "pile/2.json", "--skip-damaged"); got.People != 1 {
			t.Errorf("%s: %+v", c.replacement, got)
		}
	}
}

func TestFilesNameTheirStudy(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("a.jsonl", addonExport(s))
	s.write("other.jsonl", addonExport(s, append(onAnotherPhone, "A test study", "Another")...))
	s.write("changed.jsonl", addonExport(s, append(onAnotherPhone, "b6f90ccf", "00000000")...))
	s.run("summary", "other.jsonl", "--out", "other.json")
	type sender struct{ Result, Study, Consent, Agreed string }
	got := decode[struct{ People []sender }](s, "inspect", "a.jsonl", "other.json").People
	if want := []sender{{"export", "A test study", "b6f90ccf283cc8ab", "2026-12-25"}, {"summary", "Another", "b6f90ccf283cc8ab", "2026-12-25"}}; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
	const mixed = `different studies: "A test study" (1 person), "Another" (1 person)`
	s.expect(0, mixed, "inspect", "a.jsonl", "other.json")
	s.expect(0, mixed, "budget", "a.jsonl", "other.json")
	s.expect(0, mixed, "run", "a.jsonl", "other.jsonl")
	s.expect(0, "different versions of the study's terms", "inspect", "a.jsonl", "changed.jsonl")

	for _, name := range []string{"a", "other"} {
		s.run("convert", name+".jsonl", "--out", name+".db")
		s.run("summary", name+".db", "--out", name+"-converted.json")
	}
	for _, files := range []string{"a.db other.db", "a-converted.json other-converted.json"} {
		if got := decode[research](s, strings.Fields("inspect "+files)...); got.Users != 2 {
			t.Errorf("%s, which were converted apart, are %d people", files, got.Users)
		}
	}

	s.write("again.jsonl", addonExport(s, "92f7eb05", "44444444"))
	if got := decode[runOutput](s, "run", "a.jsonl", "again.jsonl", "--per-user", "-s", "1MiB"); len(got.PerUser) != 1 {
		t.Errorf("one volunteer's two exports are %d people", len(got.PerUser))
	}
}

// swayCSV has people who each go through so many files of a mebibyte, again and again.
func swayCSV(files map[string]int) string {
	text := "user,time,url,size\n"
	for user, count := range files {
		for i := range 8 * count {
			text += fmt.Sprintf("%s,%d,/%d,1048576\n", user, 1700000000+i/count*86400+i, i%count)
		}
	}
	return text
}

func TestAPersonWhoSwaysTheBudgetIsNamed(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	people := map[string]int{"ann": 4, "bob": 16, "cy": 17}
	s.write("t.csv", swayCSV(people))
	got := decode[pileBudget](s, "budget", "t.csv")
	delete(people, "bob")
	s.write("without.csv", swayCSV(people))
	without := decode[pileBudget](s, "budget", "without.csv").Recommendation.Size
	if len(got.SwayedBy) != 1 || got.SwayedBy[0].Size != without || !slices.Equal(got.SwayedBy[0].People, []string{"bob", "cy"}) {
		t.Errorf("got %+v, and without bob %d", got, without)
	}
	if text := strings.Join(strings.Fields(s.run("budget", "t.csv")), " "); !strings.Contains(text, "Without bob or cy, it is") {
		t.Errorf("got %s", text)
	}
	s.write("alike.csv", swayCSV(map[string]int{"ann": 15, "bob": 16, "cy": 17}))
	if got := decode[pileBudget](s, "budget", "alike.csv"); got.SwayedBy != nil {
		t.Errorf("got %+v", got)
	}
}

func TestVisitsOfAlikeNamesAndOfTooManyRequests(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("v.csv", "user,time,url\nAnn Lee,1700000000,https://a.example/\nann  lee,1700000100,https://a.example/\n")
	s.expect(0, `"Ann Lee" and "ann  lee" differ only in case or spaces`, "model", "--visits", "v.csv", "--save", "people")

	const limit = "the limit is 8,000,000 requests"
	s.write("many.csv", "user,time,url\n"+strings.Repeat("a,1700000000,https://a.example/\n", 100_000))
	s.expect(2, limit, "model", "--visits", "many.csv")
	s.expect(2, limit, strings.Fields("model --sessions 40 --pages-per-session 1000 --days 366 --people 1")...)
	s.expect(2, limit, strings.Fields("model --pages-per-session 1000 --days 60")...)
	s.expect(2, limit, strings.Fields("demo --people 100000 --shared")...)
}
