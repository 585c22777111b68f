package replay_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pocketcache/policy"
	"pocketcache/replay"
)

// faulty keeps no order at all, and chooses its victims by a function.
type faulty func() policy.Slot

func (faulty) Insert(policy.Slot, *policy.Request) {}
func (faulty) Hit(policy.Slot, *policy.Request)    {}
func (faulty) Remove(policy.Slot)                  {}
func (f faulty) Victim() policy.Slot               { return f() }

func TestAFaultyPolicyGetsAClearError(t *testing.T) {
	for want, victim := range map[string]faulty{
		"would overfill the cache":           func() policy.Slot { return policy.None },
		"slot 99 as its victim, which holds": func() policy.Slot { return 99 },
		"out of ideas (":                     func() policy.Slot { panic("out of ideas") },
	} {
		spec, err := policy.Definition{Name: "faulty", New: func(policy.Setup) policy.Policy { return victim }}.Spec()
		if err != nil {
			t.Fatal(err)
		}
		_, err = replay.Run(t.Context(), replay.Options{Traces: []string{"testdata/small.csv"}, Policies: []policy.Spec{spec}, Sizes: []int64{200}})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), `policy "faulty" failed at 200 B`) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWrongOptionsAreRefused(t *testing.T) {
	one := policy.All()[:1]
	for want, change := range map[string]func(*replay.Options){
		"at least one":           func(o *replay.Options) { o.Sizes = nil },
		"not 0":                  func(o *replay.Options) { o.Sizes = []int64{0} },
		"must come from":         func(o *replay.Options) { o.Policies = []policy.Spec{{}} },
		"differ in its name":     func(o *replay.Options) { o.Policies = slices.Repeat(one, 2) },
		"mosaic":                 func(o *replay.Options) { o.Browser = "mosaic" },
		"needs response headers": func(o *replay.Options) { o.Browser = "chrome" },
		"absent.csv":             func(o *replay.Options) { o.Traces = []string{"absent.csv"} },
	} {
		options := replay.Options{Traces: []string{"testdata/small.csv"}, Policies: one, Sizes: []int64{200}}
		change(&options)
		if _, err := replay.Run(t.Context(), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCheckWithABaseline(t *testing.T) {
	found, err := replay.Check(t.Context(), replay.CheckOptions{HARs: []string{"testdata/shop.har"}, Baseline: "testdata/shop.har"})
	if err != nil || found.AfterRelease != (replay.Traffic{Bytes: 82000, RoundTrips: 2}) || found.Risks != nil {
		t.Errorf("%+v, %v", found, err)
	}
}

func TestBudgetOfAWeakInput(t *testing.T) {
	if _, err := replay.Budget(t.Context(), replay.BudgetOptions{Traces: []string{"testdata/shop.har"}}); !errors.Is(err, replay.ErrNoBudget) {
		t.Error(err)
	}
}
