package simulation_test

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

func specs(tb testing.TB, names ...string) (all []policy.Spec) {
	tb.Helper()
	for _, name := range names {
		spec, err := policy.Parse(name)
		if err != nil {
			tb.Fatal(err)
		}
		all = append(all, spec)
	}
	return all
}

func sizes(tb testing.TB, list string) []simulation.Size {
	tb.Helper()
	parsed, err := simulation.ParseSizes(list)
	if err != nil {
		tb.Fatal(err)
	}
	return parsed
}

func run(tb testing.TB, t *trace.Trace, config simulation.Config) *simulation.Result {
	tb.Helper()
	if config.Profile == nil {
		config.Profile = httpcache.Ideal
	}
	if config.Network == (simulation.Network{}) {
		config.Network = simulation.Mobile4G
	}
	result, err := simulation.Run(tb.Context(), simulation.FromTrace(t), config)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

func demo(tb testing.TB) *trace.Trace {
	tb.Helper()
	t, err := (&model.Model{Days: 3, Seed: 5, Sessions: 2, PagesPerSession: 4}).Trace(0, 3, trace.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	for i := 0; i < t.Len(); i += 17 {
		t.Facts[i].Method = db.MethodPost
	}
	for i := 0; i < t.Len(); i += 23 {
		t.Facts[i].ServedBy = db.SourceMemoryCache
	}
	return t
}

// letters makes a trace of 100-byte objects, a letter each and a minute apart. A space is an hour more.
func letters(text string) *trace.Trace {
	t, now := &trace.Trace{Users: []string{"one"}, ObjectSize: slices.Repeat([]int64{100}, 26)}, time.Duration(0)
	for _, letter := range text {
		now += time.Minute
		if letter == ' ' {
			now += time.Hour
			continue
		}
		t.Time, t.Object = append(t.Time, now.Microseconds()), append(t.Object, uint32(letter-'a'))
	}
	return t
}

func counts(r *simulation.Result) (all []simulation.Counts) {
	for _, cell := range r.Cells {
		all = append(all, cell.Counts)
	}
	return append(all, r.Unlimited)
}

func TestEveryRequestIsAccountedFor(t *testing.T) {
	recorded := demo(t)
	for _, name := range httpcache.Names() {
		profile, _ := httpcache.Find(name)
		r := run(t, recorded, simulation.Config{
			Policies: policy.All(), Sizes: sizes(t, "64KiB,2MiB"), Profile: profile, Network: simulation.Recorded, Threads: 2,
			Warmup: simulation.Warmup{Percent: 10}, KilledAfter: 6 * time.Hour,
		})
		if r.Unlimited.Requests+r.WarmedUp+r.LeftOut.MemoryHits != int64(recorded.Len()) {
			t.Errorf("%s: %d counted and %v not, of %d", name, r.Unlimited.Requests, r.NotCounted(), recorded.Len())
		}
		for _, c := range r.Cells {
			sum, most := c.Hits+c.Revalidated, c.Size.Bytes
			if name == "firefox" && c.Policy.Name() == "firefox" {
				most += most/20 + most/8 + 16<<10 // its overflow, and then the largest entry with its record
			}
			for _, n := range c.Misses {
				sum += n
			}
			if sum != r.Unlimited.Requests || c.Bytes != r.Unlimited.Bytes || slices.Min(c.Misses[:]) < 0 || c.WaitSaved > c.Wait ||
				c.PeakHeld > most && !c.Policy.Resizes() {
				t.Errorf("%s, %s, %s: %+v", name, c.Policy, c.Size, c.Counts)
			}
		}
	}
}

// A sweep reuses a run that never evicted for larger sizes, which a run of one size can't.
func TestASweepCountsAsSingleRunsDo(t *testing.T) {
	safari, _ := httpcache.Find("safari")
	bare := demo(t)
	bare.Facts, bare.Timing, bare.Exchange = nil, nil, nil
	for recorded, config := range map[*trace.Trace]simulation.Config{
		bare:    {Shared: true, Warmup: simulation.Warmup{Requests: 500}},
		demo(t): {Network: simulation.Recorded},
		demo(t): {Profile: httpcache.Chrome, Network: simulation.Recorded},
		demo(t): {Profile: safari, Warmup: simulation.Warmup{Percent: 20}, KilledAfter: 9 * time.Hour, PolicyOptions: policy.Options{CountMetadata: true}},
		demo(t): {Shared: true, Warmup: simulation.Warmup{Span: 10 * time.Hour}, KilledAfter: time.Hour, PolicyOptions: policy.Options{CountMetadata: true}},
	} {
		config.Policies, config.Sizes = policy.All(), sizes(t, "20KiB,5%,4MiB,1GiB,2GiB,inf")
		for _, cell := range run(t, recorded, config).Cells {
			config.Policies, config.Sizes, config.Decide = []policy.Spec{cell.Policy}, []simulation.Size{cell.Size}, func(simulation.Decided) error { return nil }
			if single := run(t, recorded, config).Cells[0]; single.Counts != cell.Counts {
				t.Errorf("%s at %s:\n%+v\n%+v", cell.Policy, cell.Size, cell.Counts, single.Counts)
			}
		}
	}
}

func TestThreadsChangeNoCount(t *testing.T) {
	config := simulation.Config{Policies: policy.All(), Sizes: sizes(t, "1MiB,inf"), Profile: httpcache.Chrome, Threads: 1}
	one := counts(run(t, demo(t), config))
	config.Threads = 7
	if !reflect.DeepEqual(one, counts(run(t, demo(t), config))) {
		t.Error("seven threads count differently")
	}
}

func TestPeopleAddUp(t *testing.T) {
	for _, shared := range []bool{false, true} {
		var hits, written int64
		var names []string
		r := run(t, demo(t), simulation.Config{Policies: specs(t, "gdsf"), Sizes: sizes(t, "1MiB"), Shared: shared, EachPerson: func(p simulation.Person) {
			hits, written, names = hits+p.Cells[0].Hits, written+p.Cells[0].BytesWritten, append(names, p.Name)
			if p.Days != 3 {
				t.Errorf("%s has %d days", p.Name, p.Days)
			}
		}})
		slices.Sort(names)
		if hits != r.Cells[0].Hits || written != r.Cells[0].BytesWritten || len(slices.Compact(names)) != 3 {
			t.Errorf("shared %v: %v have %d hits and wrote %d, against %+v", shared, names, hits, written, r.Cells[0].Savings)
		}
	}
}

func TestWarmupKillsAndShares(t *testing.T) {
	for name, test := range map[string]struct {
		config                           simulation.Config
		size                             string
		requests, hits, killed, capacity int64
	}{
		"plain":           {simulation.Config{}, "300", 8, 4, 0, 300},
		"share":           {simulation.Config{}, "50%", 8, 4, 0, 200},
		"requests":        {simulation.Config{Warmup: simulation.Warmup{Requests: 3}}, "300", 5, 3, 0, 300},
		"percent":         {simulation.Config{Warmup: simulation.Warmup{Percent: 50}}, "300", 4, 2, 0, 300},
		"span":            {simulation.Config{Warmup: simulation.Warmup{Span: time.Hour}}, "300", 4, 2, 0, 300},
		"killed":          {simulation.Config{KilledAfter: time.Hour}, "300", 8, 2, 2, 300},
		"not idle enough": {simulation.Config{KilledAfter: 2 * time.Hour}, "300", 8, 4, 0, 300},
	} {
		test.config.Policies, test.config.Sizes = specs(t, "lru"), sizes(t, test.size)
		c := run(t, letters("abab abcd"), test.config).Cells[0]
		if c.Requests != test.requests || c.Hits != test.hits || c.Misses[httpcache.Killed] != test.killed || c.Capacity() != test.capacity {
			t.Errorf("%s: %+v", name, c.Counts)
		}
	}
}

func TestPassesAndBytesWritten(t *testing.T) {
	r := run(t, letters("abcdefgh"), simulation.Config{Policies: specs(t, "lru", "hp"), Sizes: sizes(t, "400")})
	if lru, hp := r.Cells[0], r.Cells[1]; lru.Passes != 4 || hp.Passes != 2 || hp.Evictions != 4 || hp.BytesWritten != 800 || lru.MeanHeld() != 325 {
		t.Errorf("lru: %+v\nhp: %+v", lru.Counts, hp.Counts)
	}
}

func TestRecordedWaitsFillInHits(t *testing.T) {
	recorded := letters("aaaab")
	untimed := trace.Timing{Connect: -1, FirstByte: -1, Total: -1}
	recorded.Timing = []trace.Timing{untimed, {Total: 500}, {Total: 700}, untimed, untimed}
	// b was never timed, so the model gives it 70 ms and 100 bytes at 12 Mbit/s.
	if c := run(t, recorded, simulation.Config{Network: simulation.Recorded}).Unlimited; c.WaitSaved != 500+700+700 || c.Wait != c.WaitSaved+500+70_066 {
		t.Errorf("%+v", c.Savings)
	}
}

func TestDaysFollowTheZone(t *testing.T) {
	recorded := letters("a a")
	recorded.ObjectHost, recorded.Hosts = make([]uint32, 26), 1
	singleDay := func(zone *time.Location) bool {
		r := run(t, recorded, simulation.Config{Policies: specs(t, "hp"), Sizes: sizes(t, "300"), Zone: zone})
		return strings.Contains(strings.Join(r.Warnings, " "), "single day")
	}
	inUTC, inZone := singleDay(nil), singleDay(time.FixedZone("", -1800))
	recorded.UTCOffset = []int32{-1800, -1800}
	if !inUTC || inZone || singleDay(nil) || !singleDay(time.UTC) {
		t.Error("the two requests straddle midnight only half an hour west of UTC")
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := simulation.Run(ctx, simulation.FromTrace(demo(t)), simulation.Config{
		Policies: policy.All(), Sizes: sizes(t, "1MiB"), Profile: httpcache.Ideal, Network: simulation.Mobile4G, Progress: func(float64) { cancel() },
	})
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestParseSizes(t *testing.T) {
	want := []simulation.Size{{Bytes: 1e6}, {Percent: 2.5}, {Unlimited: true}, {Bytes: 3072}, {Bytes: 6144}}
	if got := sizes(t, "1MB, 2.5%,INF,3KiB..10KiB,6144"); !slices.Equal(got, want) {
		t.Errorf("%v", got)
	}
	for _, list := range []string{"", "0", "0%", "-5%", "1M", "2..1", "1..inf", "1%..4%", "4KiB,", "NaN%"} {
		if got, err := simulation.ParseSizes(list); err == nil {
			t.Errorf("ParseSizes(%q) = %v", list, got)
		}
	}
}

func TestBookkeepingCanMakeAnEmptyObjectTooLarge(t *testing.T) {
	empty := letters("aaa")
	clear(empty.ObjectSize)
	r := run(t, empty, simulation.Config{Policies: specs(t, "lru"), Sizes: sizes(t, "1,100"), PolicyOptions: policy.Options{CountMetadata: true}})
	if r.Cells[0].Misses[httpcache.TooLarge] != 2 || r.Cells[1].Hits != 2 {
		t.Errorf("%+v", r.Cells)
	}
}
