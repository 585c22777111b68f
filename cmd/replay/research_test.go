package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

type difference struct {
	Value     float64
	Low, High *float64
	Gain      int `json:"people_gaining"`
	Lose      int `json:"people_losing"`
}

type group struct {
	Name                               string
	Requests, Hits, Revalidated, Bytes int64
	HitBytes                           int64 `json:"hit_bytes"`
}

type research struct {
	Users   int
	Against struct{ People int }
	Tuning  struct {
		TunedOn []string `json:"tuned_on"`
		HeldOut []string `json:"held_out"`
	}
	Results []struct {
		result
		Evictions  int
		Groups     []group
		Difference struct {
			HitRatio difference `json:"hit_ratio"`
		}
		Spread struct {
			HitRatio struct{ Mean, Min, Max float64 } `json:"hit_ratio"`
		}
	}
}

// In a cache of two objects, the first of these gives lru one hit more than fifo, and the second one fewer.
const (
	suitsLRU  = "abaca"
	suitsFIFO = "abacb"
)

// peopleCSV has a user for each text, and a request of 100 bytes for each of its letters.
func peopleCSV(people ...string) string {
	text := "user,time,url,size\n"
	for user, objects := range people {
		for i, object := range objects {
			text += fmt.Sprintf("u%d,%d,http://%c.example/,100\n", user, 1700000000+i*3600, object)
		}
	}
	return text
}

func TestADifferenceHasAnIntervalOnlyWithEnoughPeople(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	against := func(people ...string) (difference, string) {
		s.write("t.csv", peopleCSV(people...))
		args := []string{"run", "t.csv", "-p", "lru", "-s", "200", "--against", "fifo"}
		return decode[research](s, args...).Results[0].Difference.HitRatio, strings.Join(strings.Fields(s.run(args...)), " ")
	}
	d, text := against(slices.Repeat([]string{suitsLRU}, 5)...)
	if d.Value != 0.2 || d.Low != nil || d.Gain != 5 || !strings.Contains(text, "at least 6 people and this has 5") {
		t.Errorf("five people: %+v in %s", d, text)
	}
	// People's own ratios differ, but the pairs do not.
	d, _ = against(suitsLRU+"aaaaa", suitsLRU+"defgh", suitsLRU+"aaaaa", suitsLRU+"defgh", suitsLRU+"aaaaa", suitsLRU+"defgh")
	if d.Value != 0.1 || *d.Low != 0.1 || *d.High != 0.1 {
		t.Errorf("six who gain alike: %v, %v to %v", d.Value, *d.Low, *d.High)
	}
	// Of ten draws, 3 to 9 are of those who gain, with 95% confidence.
	d, text = against(slices.Concat(slices.Repeat([]string{suitsLRU}, 6), slices.Repeat([]string{suitsFIFO}, 4))...)
	if d.Value != 0.04 || *d.Low != -0.08 || *d.High != 0.16 || d.Gain != 6 || d.Lose != 4 || !strings.Contains(text, "may be chance") {
		t.Errorf("six against four: %+v, %v to %v in %s", d, *d.Low, *d.High, text)
	}
}

func TestSeedsGiveTheSpreadOfSingleRuns(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.study(2, 3)
	args := []string{"run", "study", "-p", "webkit,lru", "-s", "4MiB"}
	var ratios []float64
	for _, seed := range []string{"7", "8", "9"} {
		ratios = append(ratios, s.results(append(args, "--seed", seed)...)[0].hitPercent()/100)
	}
	got := decode[research](s, append(args, "--seed", "7", "--seeds", "3")...).Results
	random, steady := got[0].Spread.HitRatio, got[1].Spread.HitRatio
	if off := math.Abs(random.Min-slices.Min(ratios)) + math.Abs(random.Max-slices.Max(ratios)); off > 2e-6 || random.Min == random.Max || steady.Min != steady.Max {
		t.Errorf("got %+v and %+v from %v", random, steady, ratios)
	}
}

func TestGroupsAddUpToTheirResult(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.study(3, 3)
	for _, flags := range []string{"--by type", "--by host --shared", "--by day --warmup 10%", "--by hour --browser ideal"} {
		for _, r := range decode[research](s, strings.Fields("run study -p lru,hp -s 1MiB,1GiB,2GiB,inf "+flags)...).Results {
			var sum group
			for _, g := range r.Groups {
				sum = group{"", sum.Requests + g.Requests, sum.Hits + g.Hits, sum.Revalidated + g.Revalidated, sum.Bytes + g.Bytes, sum.HitBytes + g.HitBytes}
			}
			if len(r.Groups) < 3 || sum != (group{"", r.Requests, r.Hits, r.Revalidated, r.Bytes, r.HitBytes}) {
				t.Errorf("%s: %d groups with %+v, of %+v", flags, len(r.Groups), sum, r.result)
			}
		}
	}
	s.write("t.csv", peopleCSV(suitsLRU, "b"))
	for flags, want := range map[string]string{
		"--by host":            "a.example 3 2, b.example 2 0, c.example 1 0",
		"--by day":             "2023-11-14 3 0, 2023-11-15 3 2",
		"--by day --tz +09:00": "2023-11-15 6 2",
		"--by hour":            "00 1 1, 01 1 0, 02 1 1, 22 2 0, 23 1 0",
		"--by type":            "unknown 6 2",
	} {
		var got []string
		for _, g := range decode[research](s, strings.Fields("run t.csv -p lru -s 200 "+flags)...).Results[0].Groups {
			got = append(got, fmt.Sprint(g.Name, " ", g.Requests, g.Hits))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, want %s", flags, got, want)
		}
	}
}

func (s shell) rows(name string) [][]string {
	rows, err := csv.NewReader(strings.NewReader(s.read(name))).ReadAll()
	if err != nil {
		s.Fatal(err)
	}
	return rows[1:]
}

func TestDecisionsOfSeveralPoliciesCanBeJoined(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("t.csv", peopleCSV(suitsLRU))
	s.run("run", "t.csv", "-p", "lru,fifo", "-s", "200", "--decisions", "d.csv", "--html", "r.html")
	var got []string
	for _, row := range s.rows("d.csv")[6:] {
		got = append(got, strings.Join(slices.Concat(row[:1], row[3:6], row[8:]), " "))
	}
	want := []string{"4 2 100 miss lru c.example unknown 1", "4 2 100 miss fifo c.example unknown 0", "5 0 100 hit lru a.example unknown ", "5 0 100 miss fifo a.example unknown 1"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}

	s.study(2, 3)
	results := decode[research](s, "run", "study", "-p", "hp,chrome,habit", "-s", "2MiB", "--decisions", "d.csv").Results
	victims := map[string]int{}
	for _, row := range s.rows("d.csv") {
		victims[row[8]] += len(strings.Fields(row[11]))
	}
	for _, r := range results {
		if r.Evictions == 0 || victims[r.Policy] != r.Evictions {
			t.Errorf("%s has %d victims for %d evictions", r.Policy, victims[r.Policy], r.Evictions)
		}
	}
}

func TestASweepRunsEachCombinationInOrder(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("t.csv", peopleCSV(suitsLRU))
	var got []string
	for _, r := range s.results("run", "t.csv", "-p", "hp:evict=1/5:max=2/3,lru", "-s", "200") {
		got = append(got, r.Policy)
	}
	if strings.Join(got, " ") != "hp:evict=1:max=2 hp:evict=1:max=3 hp:evict=5:max=2 hp:evict=5:max=3 lru" {
		t.Errorf("got %q", got)
	}
	many := strings.Repeat("1/", 40) + "1"
	s.expect(2, "over 1000 combinations", "run", "t.csv", "-p", "hp:evict="+many+":max="+many)
	s.expect(2, `evict must be a whole number from 0 to 100, not ""`, "run", "t.csv", "-p", "hp:evict=1/")
	s.expect(2, "name one policy", "run", "t.csv", "--against", "hp:evict=1/2")
	s.expect(1, "at least two people", "run", "t.csv", "-p", "hp:evict=1/2", "--tune")
	s.expect(1, "several settings", "run", "t.csv", "-p", "hp,lru", "--tune")
}

func TestTuningIsReportedOnPeopleWhoHadNoSayInIt(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	args := strings.Fields("run t.csv -p split:large=0/100,lru -s 200 --tune --against lru")
	people := slices.Repeat([]string{"aa"}, 13)
	s.write("t.csv", peopleCSV(people...))
	halves := decode[research](s, args...).Tuning

	// Those who are held out now want only large objects, and are the heavier users.
	text := peopleCSV(people...)
	for _, user := range halves.HeldOut {
		text = strings.ReplaceAll(text, "\n"+user+",", "\n"+user+",1690000000,http://big/,150\n"+user+",1690000001,http://big/,150\n"+user+",")
	}
	s.write("t.csv", text)
	args[3] = "split:threshold=120:large=100/0,lru"
	got := decode[research](s, args...)
	tuned := got.Results[0]
	if len(halves.TunedOn) != 6 || got.Users != 7 || got.Against.People != 7 || len(got.Results) != 2 ||
		tuned.Policy != "split:threshold=120:large=0" || tuned.Requests != 7*6 || tuned.Hits != 7 || tuned.Difference.HitRatio.Lose != 7 {
		t.Errorf("got %+v", got)
	}
}

func TestAFigureAndATableForAPaper(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.study(6, 2)
	args := strings.Fields("run study -p lru,hp,belady -s 1MiB..8MiB --against lru")
	for name, start := range map[string]string{"f.svg": "<?xml", "f.PDF": "%PDF-", "f.png": "\x89PNG"} {
		s.run(append(args, "--figure", name)...)
		if !strings.HasPrefix(s.read(name), start) {
			t.Errorf("%s starts with %.10q", name, s.read(name))
		}
	}
	for _, text := range []string{"Synthetic data", "belady (oracle)", "95% intervals, 6 people", "8 MiB", "Hit ratio, %"} {
		if !strings.Contains(s.read("f.svg"), text) {
			t.Errorf("the figure lacks %q", text)
		}
	}
	s.expect(2, "--figure fig.pdf", "run", "study", "--html", "fig.pdf")
	s.expect(2, "must end in .svg, .pdf or .png", "run", "study", "--figure", "f.jpg")
	s.expect(1, "a size other than inf", "run", "study", "-s", "inf", "--figure", "f.svg")

	s.write("t.csv", strings.ReplaceAll(peopleCSV(suitsLRU), "u0", `\input{x}_&`))
	table := s.run("run", "t.csv", "-p", "fifo", "-s", "200", "--against", "lru", "--per-user", "-o", "latex")
	for _, text := range []string{`lru & 40.0 \\`, `fifo & 200 B & $-$20.00 & - & 0 & 1 \\`, `User \textbackslash{}input\{x\}\_\&:`} {
		if !strings.Contains(table, text) {
			t.Errorf("no %s in:\n%s", text, table)
		}
	}
}
