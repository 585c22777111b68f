package sizing

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

const kib = 1 << 10

// script builds a trace request by request, with a day for each round.
type script struct {
	trace.Trace
	objects map[string]uint32
}

func (s *script) request(user, day int, name string, size int64) {
	if s.objects == nil {
		s.objects = map[string]uint32{}
	}
	if _, known := s.objects[name]; !known {
		s.objects[name], s.ObjectSize = uint32(len(s.ObjectSize)), append(s.ObjectSize, size)
	}
	for len(s.Users) <= user {
		s.Users = append(s.Users, fmt.Sprint(len(s.Users)))
	}
	s.Time, s.Object, s.User = append(s.Time, int64(day)*86400e6), append(s.Object, s.objects[name]), append(s.User, uint32(user))
}

// loops gives each person a daily loop over so many objects of 1 KiB. LRU hits nothing until all of them fit.
func loops(days int, lengths ...int) *trace.Trace {
	var s script
	for day := range days {
		for user, length := range lengths {
			for object := range length {
				s.request(user, day, fmt.Sprint(object), kib)
			}
		}
	}
	return &s.Trace
}

func ask(t *testing.T, recorded *trace.Trace, policies string, question Question) *Result {
	t.Helper()
	question.Steps = DefaultQuestion.Steps
	return answerOf(t, Input{Data: &input.Data{Source: simulation.FromTrace(recorded)}, Question: question, Depth: Full}, policies)
}

// answerOf takes "" for the usual policies.
func answerOf(t *testing.T, in Input, policies string) (r *Result) {
	t.Helper()
	var err error
	if policies != "" {
		if in.Caches.Policies, err = cachespec.ParsePolicies(policies); err != nil {
			t.Fatal(err)
		}
	}
	in.Caches.Threads = 2
	if r, err = Run(t.Context(), in); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestBudgetsKnownByConstruction(t *testing.T) {
	a := ask(t, loops(10, 8, 10, 12, 14, 16, 20, 24, 28, 32, 100), "lru", DefaultQuestion)
	need := a.Budgets.Needs[0]
	// 100 KiB is not on the grid, whose next size is 104.
	if want := []int64{8 * kib, 10 * kib, 12 * kib, 14 * kib, 16 * kib, 20 * kib, 24 * kib, 28 * kib, 32 * kib, 104 * kib}; !slices.Equal(need.ByPerson, want) {
		t.Errorf("by person: %v", need.ByPerson)
	}
	// A resample's median is at most the jth of 10 with probability P(Binomial(10, j/10) ≥ 5), which passes 2.5% at 2 and 97.5% at 8.
	if need.Median != (Estimate{Bytes: 16 * kib, Low: 10 * kib, High: 28 * kib}) || need.NineInTen.Bytes != 32*kib {
		t.Errorf("median %+v, nine in ten %+v", need.Median, need.NineInTen)
	}
	// Five people hit their 60 KiB on nine days of ten. The others write their 204 KiB every day.
	if d := a.Daily(need.AtMedian.Savings); d.BytesSaved != 60*kib*9/100 || d.BytesWritten != (60*kib+204*kib*10)/100 {
		t.Errorf("per day: %+v", d)
	}
	if cautions := strings.Join(slices.Concat(a.Cautions(), a.targetCautions()), " "); !strings.Contains(cautions, "nine in ten") || strings.Contains(cautions, "days") {
		t.Error(cautions)
	}
}

func TestTooFewToTell(t *testing.T) {
	a := ask(t, loops(2, 8, 10), "lru,fifo", Question{Target: 90, Metric: Hits, Size: 9 * kib})
	cautions := strings.Join(slices.Concat(a.Cautions(), a.targetCautions()), " ")
	if a.Budgets.Needs[0].Median.High != 0 || a.Ranking.Verdict != TooFewPeople || !strings.Contains(cautions, "few people") || !strings.Contains(cautions, "few days") {
		t.Errorf("%+v, %s", a, cautions)
	}
}

// At 4 KiB the large object is refused and the small one stays. From 64 KiB each evicts the other, until both fit.
func TestALargerCacheCanSaveLess(t *testing.T) {
	var s script
	for day := range 10 {
		s.request(0, day, "small", 4*kib)
		s.request(0, day, fmt.Sprint("large", day), 64*kib)
	}
	if need := ask(t, &s.Trace, "lru", DefaultQuestion).Budgets.Needs[0]; need.Median.Bytes != 4*kib || need.Dips != 1 {
		t.Errorf("%+v", need)
	}
}

func TestMetricsAndTargets(t *testing.T) {
	var s script
	for day := range 10 {
		for range 20 {
			s.request(0, day, "small", kib)
		}
		s.request(0, day, "large", 4095*kib)
		s.request(1, day, fmt.Sprint("once", day), kib)
	}
	for question, want := range map[Question]int64{
		{Target: 90, Metric: Hits}: kib, {Target: 100, Metric: Hits}: 4096 * kib, {Target: 90, Metric: Bytes}: 4096 * kib,
		{Target: 30, Metric: Time}: kib, {Target: 40, Metric: Time}: 4096 * kib,
	} {
		if a := ask(t, &s.Trace, "lru", question); a.Budgets.Needs[0].Median.Bytes != want || a.Gaining != 1 || a.Everyone != 2 {
			t.Errorf("%+v: %+v", question, a)
		}
	}
}

func TestOnlyDeployablePoliciesWin(t *testing.T) {
	recorded := loops(10, 20, 21, 22, 23, 24, 25, 26, 27)
	question := Question{Target: 50, Metric: Hits, Size: 16 * kib}
	a := ask(t, recorded, "belady,macsc-lru,fifo,lru", question)
	if c := a.Ranking; a.Budgets.Best.Policy.Name() != "fifo" || c.Standings[0].Policy.Name() != "belady" || c.Winner.Policy.Name() != "fifo" || c.Verdict != WithinNoise {
		t.Errorf("best %s, ranking %+v", a.Budgets.Best.Policy, c)
	}
	if c := ask(t, recorded, "lru,w-tinylfu", question).Ranking; c.Winner.Policy.Name() != "w-tinylfu" || c.Verdict != BeyondNoise {
		t.Errorf("%+v", c)
	}
	if a := ask(t, recorded, "belady", question); a.Budgets.Best != nil || a.Ranking.Winner != nil {
		t.Errorf("%+v", a)
	}
}

func TestAgainstADenseSweep(t *testing.T) {
	recorded, err := (&model.Model{Days: 2, Seed: 3, Sessions: 2, PagesPerSession: 8}).Trace(0, 5, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	need := ask(t, recorded, "lru", DefaultQuestion).Budgets.Needs[0]
	config := simulation.Config{Profile: httpcache.Chrome, Network: simulation.Mobile4G, Threads: 2}
	config.Policies = append(config.Policies, need.Policy)
	for bytes := int64(64 * kib); bytes < 256<<20; bytes += bytes / 100 {
		config.Sizes = append(config.Sizes, simulation.Size{Bytes: bytes})
	}
	var dense []int64
	config.EachPerson = func(p simulation.Person) {
		dense = append(dense, config.Sizes[slices.IndexFunc(p.Cells, func(s simulation.Counts) bool { return 10*s.Hits >= 9*p.Unlimited.Hits })].Bytes)
	}
	if _, err := simulation.Run(t.Context(), simulation.FromTrace(recorded), config); err != nil {
		t.Fatal(err)
	}
	slices.Sort(dense)
	for i, want := range dense {
		if got := need.ByPerson[i]; got < want-want/100 || got > want+want/8 {
			t.Errorf("person %d needs %d, but %d by the dense sweep", i, got, want)
		}
	}
}

func TestTheSearchIsWithinOneStepOfEverySize(t *testing.T) {
	recorded, err := (&model.Model{Days: 5, Seed: 7, Sessions: 2, PagesPerSession: 12}).Trace(0, 5, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	every := DefaultQuestion
	every.EverySize = true
	searched, all := ask(t, recorded, cachespec.BudgetPolicies+",chrome", DefaultQuestion), ask(t, recorded, cachespec.BudgetPolicies+",chrome", every)
	for i, want := range all.Budgets.Needs {
		got := searched.Budgets.Needs[i]
		for _, sizes := range [][2]int64{{got.Median.Bytes, want.Median.Bytes}, {got.NineInTen.Bytes, want.NineInTen.Bytes}} {
			if steps := slices.Index(all.Grid, sizes[0]) - slices.Index(all.Grid, sizes[1]); steps < 0 || steps > 1 || !slices.Contains(searched.Budgets.Tried, sizes[0]) {
				t.Errorf("%s: %d by the search, and %d by every size", want.Policy, sizes[0], sizes[1])
			}
		}
	}
	if len(searched.Budgets.Tried) > len(all.Budgets.Tried)/2 {
		t.Errorf("the search tried %d sizes", len(searched.Budgets.Tried))
	}
}

func TestEachEndOfAModelsRangeHolds(t *testing.T) {
	m := &model.Model{People: 4, Days: 4, Seed: 2, Sessions: 2, PagesPerSession: 8}
	data, err := input.FromModel(t.Context(), m, trace.Options{}, false)
	if err != nil {
		t.Fatal(err)
	}
	result := answerOf(t, Input{Data: data, Question: DefaultQuestion, Depth: Full}, "lru,chrome")
	for i, scenario := range model.Extremes {
		m.Scenario = scenario
		people, err := m.Trace(0, m.People, trace.Options{})
		if err != nil {
			t.Fatal(err)
		}
		config, reached := result.Config, 0
		config.Policies, config.Sizes = []policy.Spec{result.Budgets.Advice.Policy}, []simulation.Size{{Bytes: result.Model.Scenarios[i].Size}}
		config.EachPerson = func(p simulation.Person) {
			if 10*p.Cells[0].Hits >= 9*p.Unlimited.Hits {
				reached++
			}
		}
		if _, err := simulation.Run(t.Context(), simulation.FromTrace(people), config); err != nil || reached < 2 {
			t.Errorf("%+v: %d of 4 reach the target (%v)", result.Model.Scenarios[i], reached, err)
		}
	}
}

func TestParseTarget(t *testing.T) {
	for text, want := range map[string]float64{"90%": 90, "90": 90, "0.57": 57, "1": 100, "1%": 1, "0": 0, "101": 0, "NaN": 0, "most": 0} {
		if got, err := ParseTarget(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("ParseTarget(%q) = %g, %v", text, got, err)
		}
	}
}
