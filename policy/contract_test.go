package policy_test

import (
	"testing"

	"pocketcache/policy"
	"pocketcache/policy/policytest"
)

func parse(tb testing.TB, text string) policy.Spec {
	tb.Helper()
	spec, err := policy.Parse(text)
	if err != nil {
		tb.Fatal(err)
	}
	return spec
}

// everySpec is every policy, and the parameters that change how one works.
func everySpec(t *testing.T) []policy.Spec {
	specs := policy.All()
	for _, text := range []string{
		"hp:evict=0:max=1", "hp:evict=100:days=3:idle=skip", "split:large=0", "split:threshold=200", "gds:cost=latency",
		"gdsf:cost=packets", "ipgdsf-sharp:future=history", "s3-fifo:oversize=refuse:small=99", "w-tinylfu:window=50",
		"w-tinylfu:window=0", "pocket:history=0:refuse=none", "dgd-size:error=50", "habit:goal=data", "habit:without=sites",
		"lhd:every=16", "hyperbolic:size=divide", "lirs:oversize=refuse",
	} {
		specs = append(specs, parse(t, text))
	}
	return specs
}

func TestContract(t *testing.T) {
	for _, spec := range everySpec(t) {
		if err := policytest.Check(spec); err != nil {
			t.Error(err)
		}
	}
}

func TestARoomyCacheHitsEveryRepeat(t *testing.T) {
	for _, spec := range policy.All() {
		cache, seen := spec.New(1<<62, policy.Options{}), map[uint32]bool{}
		for i, r := range policytest.Requests(1, 2000) {
			r.Kind &^= policy.Unusable
			if cache.Access(&r) != seen[r.Object] {
				t.Fatalf("%s, request %d: a hit is %v", spec, i, !seen[r.Object])
			}
			seen[r.Object] = true
		}
	}
}

// With objects of one size, so many entries are so many bytes.
func TestACountIsSharedOutAsBytesAre(t *testing.T) {
	const entries, size = 32, 1 << 20
	for _, name := range []string{"lru", "fifo", "lfu", "sieve", "s3-fifo", "arc", "lirs", "hp", "gdsf", "belady"} {
		spec := parse(t, name)
		counted, sized := spec.New(1<<62, policy.Options{MaxEntries: entries}), spec.New(entries*size, policy.Options{})
		for i, r := range policytest.Requests(1, 3000) {
			r.Size = size
			if counted.Access(&r) != sized.Access(&r) || counted.Used() != sized.Used() {
				t.Fatalf("%s differs at request %d", name, i)
			}
		}
		if counted.Stats().Evictions == 0 {
			t.Errorf("%s was never full", name)
		}
	}
}
