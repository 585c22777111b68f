package budget_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/experiment"
	"pocketcache/internal/replay/httpcache"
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

func ask(t *testing.T, recorded *trace.Trace, policies string, question budget.Question) *budget.Answer {
	t.Helper()
	specs, err := experiment.ParsePolicies(policies)
	if err != nil {
		t.Fatal(err)
	}
	request, source := experiment.Request{Config: simulation.Config{Policies: specs, Threads: 2}, Question: &question, GridSteps: 8}, simulation.FromTrace(recorded)
	if err := request.Settle(source); err != nil {
		t.Fatal(err)
	}
	asked, _, err := request.Run(t.Context(), source)
	if err != nil {
		t.Fatal(err)
	}
	return asked.Answer
}

func TestBudgetsKnownByConstruction(t *testing.T) {
	a := ask(t, loops(10, 8, 10, 12, 14, 16, 20, 24, 28, 32, 100), "lru", budget.DefaultQuestion)
	need := a.Needs[0]
	// 100 KiB is not on the grid, whose next size is 104.
	if want := []int64{8 * kib, 10 * kib, 12 * kib, 14 * kib, 16 * kib, 20 * kib, 24 * kib, 28 * kib, 32 * kib, 104 * kib}; !slices.Equal(need.ByPerson, want) {
		t.Errorf("by person: %v", need.ByPerson)
	}
	// A resample's median is at most the jth of 10 with probability P(Binomial(10, j/10) ≥ 5), which passes 2.5% at 2 and 97.5% at 8.
	if need.Median != (budget.Estimate{Bytes: 16 * kib, Low: 10 * kib, High: 28 * kib}) || need.NineInTen.Bytes != 32*kib {
		t.Errorf("median %+v, nine in ten %+v", need.Median, need.NineInTen)
	}
	// Five people hit their 60 KiB on nine days of ten. The others write their 204 KiB every day.
	if d := a.Daily(need.AtMedian.Savings); d.BytesSaved != 60*kib*9/100 || d.BytesWritten != (60*kib+204*kib*10)/100 {
		t.Errorf("per day: %+v", d)
	}
	if cautions := strings.Join(slices.Concat(a.Cautions, a.TargetCautions), " "); !strings.Contains(cautions, "nine in ten") || strings.Contains(cautions, "days") {
		t.Error(cautions)
	}
}

func TestTooFewToTell(t *testing.T) {
	a := ask(t, loops(2, 8, 10), "lru,fifo", budget.Question{Target: 90, Metric: budget.Hits, Size: 9 * kib})
	cautions := strings.Join(slices.Concat(a.Cautions, a.TargetCautions), " ")
	if a.Needs[0].Median.High != 0 || a.Ranking.Verdict != budget.TooFewPeople || !strings.Contains(cautions, "few people") || !strings.Contains(cautions, "few days") {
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
	if need := ask(t, &s.Trace, "lru", budget.DefaultQuestion).Needs[0]; need.Median.Bytes != 4*kib || need.Dips != 1 {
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
	for question, want := range map[budget.Question]int64{
		{Target: 90, Metric: budget.Hits}: kib, {Target: 100, Metric: budget.Hits}: 4096 * kib, {Target: 90, Metric: budget.Bytes}: 4096 * kib,
		{Target: 30, Metric: budget.Time}: kib, {Target: 40, Metric: budget.Time}: 4096 * kib,
	} {
		if a := ask(t, &s.Trace, "lru", question); a.Needs[0].Median.Bytes != want || a.People != 1 || a.NoGain != 1 {
			t.Errorf("%+v: %+v", question, a)
		}
	}
}

func TestOnlyDeployablePoliciesWin(t *testing.T) {
	recorded := loops(10, 20, 21, 22, 23, 24, 25, 26, 27)
	question := budget.Question{Target: 50, Metric: budget.Hits, Size: 16 * kib}
	a := ask(t, recorded, "belady,macsc-lru,fifo,lru", question)
	if c := a.Ranking; a.Best.Policy.Name() != "fifo" || c.Standings[0].Policy.Name() != "belady" || c.Winner.Policy.Name() != "fifo" || c.Verdict != budget.WithinNoise {
		t.Errorf("best %s, ranking %+v", a.Best.Policy, c)
	}
	if c := ask(t, recorded, "lru,w-tinylfu", question).Ranking; c.Winner.Policy.Name() != "w-tinylfu" || c.Verdict != budget.BeyondNoise {
		t.Errorf("%+v", c)
	}
	if a := ask(t, recorded, "belady", question); a.Best != nil || a.Ranking.Winner != nil {
		t.Errorf("%+v", a)
	}
}

func TestAgainstADenseSweep(t *testing.T) {
	recorded, err := (&model.Model{Days: 2, Seed: 3, Sessions: 2, PagesPerSession: 8}).Trace(0, 5, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	need := ask(t, recorded, "lru", budget.DefaultQuestion).Needs[0]
	config := simulation.Config{Browser: httpcache.Chrome, Network: simulation.Mobile4G, Threads: 2}
	config.Policies = append(config.Policies, need.Policy)
	for bytes := int64(64 * kib); bytes < 256<<20; bytes += bytes / 100 {
		config.Sizes = append(config.Sizes, simulation.Size{Bytes: bytes})
	}
	var dense []int64
	config.EachPerson = func(p simulation.Person) {
		dense = append(dense, config.Sizes[slices.IndexFunc(p.Cells, func(s simulation.Savings) bool { return 10*s.Hits >= 9*p.Unlimited.Hits })].Bytes)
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
	every := budget.DefaultQuestion
	every.EverySize = true
	searched, all := ask(t, recorded, experiment.BudgetPolicies+",chrome", budget.DefaultQuestion), ask(t, recorded, experiment.BudgetPolicies+",chrome", every)
	for i, want := range all.Needs {
		got := searched.Needs[i]
		for _, sizes := range [][2]int64{{got.Median.Bytes, want.Median.Bytes}, {got.NineInTen.Bytes, want.NineInTen.Bytes}} {
			if steps := slices.Index(all.Grid, sizes[0]) - slices.Index(all.Grid, sizes[1]); steps < 0 || steps > 1 || !slices.Contains(searched.Tried, sizes[0]) {
				t.Errorf("%s: %d by the search, and %d by every size", want.Policy, sizes[0], sizes[1])
			}
		}
	}
	if len(searched.Tried) > len(all.Tried)/2 {
		t.Errorf("the search tried %d sizes", len(searched.Tried))
	}
}

func TestEachEndOfAModelsRangeHolds(t *testing.T) {
	m := &model.Model{People: 4, Days: 4, Seed: 2, Sessions: 2, PagesPerSession: 8}
	source, err := experiment.ModelSource(t.Context(), m, false)
	if err != nil {
		t.Fatal(err)
	}
	request := experiment.Request{DefaultPolicies: "lru", Question: &budget.DefaultQuestion, GridSteps: 8, Model: m}
	if err := request.Settle(source); err != nil {
		t.Fatal(err)
	}
	study, _, err := request.Run(t.Context(), source)
	if err != nil {
		t.Fatal(err)
	}
	for i, scenario := range model.Extremes {
		m.Scenario = scenario
		people, err := m.Trace(0, m.People, trace.Options{})
		if err != nil {
			t.Fatal(err)
		}
		config, reached := request.Config, 0
		config.Policies, config.Sizes = []policy.Spec{study.Answer.Advice.Policy}, []simulation.Size{{Bytes: study.Model.Scenarios[i].Size}}
		config.EachPerson = func(p simulation.Person) {
			if 10*p.Cells[0].Hits >= 9*p.Unlimited.Hits {
				reached++
			}
		}
		if _, err := simulation.Run(t.Context(), simulation.FromTrace(people), config); err != nil || reached < 2 {
			t.Errorf("%+v: %d of 4 reach the target (%v)", study.Model.Scenarios[i], reached, err)
		}
	}
}

func TestParseTarget(t *testing.T) {
	for text, want := range map[string]float64{"90%": 90, "90": 90, "0.57": 57, "1": 100, "1%": 1, "0": 0, "101": 0, "NaN": 0, "most": 0} {
		if got, err := budget.ParseTarget(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("ParseTarget(%q) = %g, %v", text, got, err)
		}
	}
}
