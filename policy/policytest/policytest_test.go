package policytest_test

import (
	"fmt"
	"strings"
	"testing"

	"pocketcache/policy"
	"pocketcache/policy/policytest"
)

// choosy is LRU, but counts only the hits that a function allows.
type choosy struct {
	policy.Queue
	counts func(*policy.Request) bool
}

func (c *choosy) Insert(s policy.Slot, _ *policy.Request) { c.Push(s) }
func (c *choosy) Victim() policy.Slot                     { return c.Oldest() }

func (c *choosy) Hit(s policy.Slot, r *policy.Request) {
	if c.counts(r) {
		c.MoveToNewest(s)
	}
}

func TestCheckFindsEachFault(t *testing.T) {
	hitsOfAllCaches := 0
	for want, counts := range map[string]func(*policy.Request) bool{
		"<nil>":               func(*policy.Request) bool { return true },
		"its Needs leave out": func(r *policy.Request) bool { return r.Host > 3 },
		"out of ideas":        func(*policy.Request) bool { panic("out of ideas") },
		"a second run differs": func(*policy.Request) bool {
			hitsOfAllCaches++
			return hitsOfAllCaches%7 < 3
		},
	} {
		spec, err := policy.Definition{Name: "choosy", New: func(policy.Setup) policy.Policy { return &choosy{counts: counts} }}.Spec()
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(policytest.Check(spec)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
