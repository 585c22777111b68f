package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/dev/testenv"
)

type savings struct {
	Requests, Hits int64
	HitBytes       int64 `json:"hit_bytes"`
	BytesWritten   int64 `json:"bytes_written"`
}

type personRun struct {
	Days      int64
	Unlimited savings
	Results   []savings
}

func (p personRun) hitsKept() float64 {
	return 100 * float64(p.Results[0].Hits) / float64(p.Unlimited.Hits)
}

func (p personRun) dataKept() float64 {
	return 100 * float64(p.Results[0].HitBytes) / float64(p.Unlimited.HitBytes)
}

func (p personRun) bothKept() float64 { return min(p.hitsKept(), p.dataKept()) }

// A reading goes through an answer as a doubter would, and runs the simulation again for each claim.
type reading struct {
	shell
	input, policy, size string // the last two as last named
}

func (r *reading) rerun(policy, size string) []personRun {
	return decode[struct {
		People []personRun `json:"per_user"`
	}](r.shell, "run", r.input, "--per-user", "-p", policy, "-s", size).People
}

func (r *reading) number(text string) float64 {
	n, err := strconv.ParseFloat(text, 64)
	if bytes, sizeErr := bytesize.Parse(text); err != nil {
		n, err = float64(bytes), sizeErr
	}
	if err != nil {
		r.Fatal(err)
	}
	return n
}

// gets reports whether so many tenths of the people who gain from a cache keep the given percentage.
func (r *reading) gets(tenths int, size string, kept func(personRun) float64, percent string) bool {
	people := slices.DeleteFunc(r.rerun(r.policy, size), func(p personRun) bool { return p.Unlimited.Hits == 0 })
	all := len(people)
	return 10*len(slices.DeleteFunc(people, func(p personRun) bool { return kept(p) < r.number(percent) })) >= tenths*all
}

func (r *reading) keeps(hits, data string) bool {
	exactly := func(kept func(personRun) float64, percent string) bool {
		return r.gets(5, r.size, kept, percent) && !r.gets(5, r.size, kept, fmt.Sprint(r.number(percent)+1))
	}
	return exactly(personRun.hitsKept, hits) && exactly(personRun.dataKept, data)
}

// perDay allows for a figure's three digits.
func (r *reading) perDay(size, stated string, of func(savings) int64) bool {
	var sum, days int64
	for _, p := range r.rerun(r.policy, size) {
		sum, days = sum+of(p.Results[0]), days+p.Days
	}
	return math.Abs(float64(sum/days)/r.number(stated)-1) < 0.006
}

func (r *reading) hitPercent(policy, size string) float64 {
	return r.results("run", r.input, "-p", policy, "-s", size)[0].hitPercent()
}

func (r *reading) leads(size, winner, percent, points, runnerUp string) bool {
	best := r.hitPercent(winner, size)
	return math.Abs(best-r.number(percent)) <= 0.05 && math.Abs(best-r.hitPercent(runnerUp, size)-r.number(points)) <= 0.005
}

func dataSaved(s savings) int64 { return s.HitBytes }

// In a claim's words, SIZE, NAME and NUM each stand for a value.
var claims = map[string]func(r *reading, v []string) bool{
	`With NAME(?:'s own policy)?, SIZE gives the median person NUM% of the hits of an unlimited cache\.`: func(r *reading, v []string) bool {
		r.policy, r.size = strings.ToLower(v[0]), v[1]
		return r.gets(5, r.size, personRun.hitsKept, v[2])
	},
	`At SIZE it keeps NUM% of the hits and NUM% of the data savings[.;]`: func(r *reading, v []string) bool { return v[0] == r.size && r.keeps(v[1], v[2]) },
	`SIZE keeps NUM% of both\.`:               func(r *reading, v []string) bool { return r.gets(5, v[0], personRun.bothKept, v[1]) },
	`SIZE is enough for nine in ten people\.`: func(r *reading, v []string) bool { return r.gets(9, v[0], personRun.hitsKept, "90") },
	`--disk-cache-size=NUM`:                   func(r *reading, v []string) bool { return r.number(v[0]) == r.number(r.size) },
	`On a day of browsing, SIZE saves SIZE of data and writes SIZE\.`: func(r *reading, v []string) bool {
		return r.perDay(v[0], v[1], dataSaved) && r.perDay(v[0], v[2], func(s savings) int64 { return s.BytesWritten })
	},
	`The browser's default, SIZE, saves SIZE\.`: func(r *reading, v []string) bool { return r.perDay(v[0], v[1], dataSaved) },
	// scripts/validate holds the times themselves to a real browser's.
	`The median page loads in about NUM s, against NUM s with no cache and NUM s with an unlimited one; the slowest tenth take NUM s or more, against NUM s\.`: func(r *reading, v []string) bool {
		at, none, unlimited := r.number(v[0]), r.number(v[1]), r.number(v[2])
		return unlimited <= at && at < none && at < r.number(v[3]) && r.number(v[3]) <= r.number(v[4])
	},
	`With NAME in its place, SIZE would give the median person NUM% of the hits of an unlimited cache, and keep NUM% of the hits and NUM% of the data savings\.`: func(r *reading, v []string) bool {
		smaller := r.number(v[1]) < r.number(r.size)
		r.policy, r.size = v[0], v[1]
		return smaller && r.gets(5, r.size, personRun.hitsKept, v[2]) && r.keeps(v[3], v[4])
	},
	`At SIZE, NAME is best: it hits NUM% of requests, NUM points ahead of NAME, which is beyond noise \(95% interval: NUM to NUM\)\.`: func(r *reading, v []string) bool {
		return r.leads(v[0], v[1], v[2], v[3], v[4]) && r.number(v[5]) >= 0
	},
	`At SIZE, no policy is clearly ahead\. NAME hits NUM% of requests, NUM points ahead of NAME, which is within noise \(95% interval: NUM to NUM\)\.`: func(r *reading, v []string) bool {
		return r.leads(v[0], v[1], v[2], v[3], v[4]) && r.number(v[5]) <= 0
	},
}

// remarks say nothing that a run could show.
var remarks = regexp.MustCompile(`^An ordinary phone.*? flag:|^(These times are estimated, .*?(recorded|Mbit/s)|The two budgets' .*? other people|` +
	`No setting changes .*? browser|No other policy here .*? tried)\.`)

var placeholders = strings.NewReplacer("SIZE", `([\d.]+ (?:[KMG]i)?B)`, "NAME", `([\w-]+)`, "NUM", `(-?\d+(?:\.\d+)?)`)

// checkAnswer fails on a sentence that is false, or that it has no check for.
func checkAnswer(s shell, input, size string) {
	s.Helper()
	answer := decode[struct{ Answer string }](s, "budget", input, "--size", size, "--target", "90%").Answer
	r := &reading{shell: s, input: input}
	for rest := answer; rest != ""; {
		sentence := remarks.FindString(rest)
		for words, holds := range claims {
			if found := regexp.MustCompile("^" + placeholders.Replace(words)).FindStringSubmatch(rest); found != nil {
				sentence = found[0]
				if !holds(r, found[1:]) {
					s.Errorf("%s: false: %s", input, sentence)
				}
			}
		}
		if sentence == "" {
			s.Fatalf("%s: no check for: %s", input, rest)
		}
		rest = strings.TrimSpace(rest[len(sentence):])
	}
	if r.policy == "" {
		s.Errorf("%s: no budget in %q", input, answer)
	}
}

func TestEachSentenceIsTrueOfRoom272(t *testing.T) { checkAnswer(newShell(t), room272(t), "256KiB") }

func TestEachSentenceIsTrueOfModelledPeople(t *testing.T) {
	s := newShell(t)
	s.study(7, 5)
	checkAnswer(s, "study", "8MiB")
}

// Sizes differ widely and some people loop, so that many curves fall again.
func TestEachSentenceIsTrueOfRandomPanels(t *testing.T) {
	testenv.Long(t)
	s := newShell(t)
	for seed := range uint64(4) {
		random, text := rand.New(rand.NewPCG(seed, 13)), new(strings.Builder)
		text.WriteString("time,user,url,size\n")
		for user := range 6 + random.IntN(20) {
			sizes, loops := make([]int, 3+random.IntN(60)), random.IntN(4) == 0
			for i := range sizes {
				sizes[i] = 500 << random.IntN(11)
			}
			for n := range 60 + random.IntN(int(1+seed%2)*3000) {
				object := random.IntN(1 + random.IntN(len(sizes)))
				if loops {
					object = n % len(sizes)
				}
				fmt.Fprintf(text, "%d,u%d,/%d/%d,%d\n", 1700000000+n*3000, user, user, object, sizes[object])
			}
		}
		name := fmt.Sprintf("panel-%d.csv", seed)
		s.write(name, text.String())
		checkAnswer(s, name, "300KiB")
	}
}
