package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/dev/testenv"
)

func room272(tb testing.TB) string { return testenv.Data(tb, "bu/bu-1995-272.tar.gz") }

func TestMatchesTheIndependentImplementation(t *testing.T) {
	table, err := os.ReadFile(testenv.Data(t, "bu/expected-272.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows := rowsOf(t, string(table))
	var policies []string
	for _, row := range rows {
		policies = append(policies, row["policy"])
	}
	results := newShell(t).results("run", room272(t), "--policy", strings.Join(policies, ","), "--size", "16KiB,256KiB,1MiB")
	if len(rows) == 0 || len(results) != len(rows) {
		t.Fatalf("%d results for %d rows", len(results), len(rows))
	}
	for i, row := range rows {
		got, want := results[i], result{Policy: row["policy"]}
		numbers := strings.Join([]string{row["size"], row["requests"], row["hits"], row["bytes"], row["hit_bytes"]}, " ")
		if _, err := fmt.Sscan(numbers, &want.Size, &want.Requests, &want.Hits, &want.Bytes, &want.HitBytes); err != nil {
			t.Fatal(err)
		}
		// Only these compare floats, and so may round otherwise.
		floats := strings.Contains(want.Policy, "gds") || want.Policy == "da-irt" || want.Policy == "rert"
		if floats && math.Abs(got.hitPercent()-want.hitPercent()) <= 0.05 && math.Abs(got.bytePercent()-want.bytePercent()) <= 0.05 {
			got.Hits, got.HitBytes = want.Hits, want.HitBytes
		}
		got.Oracle = false
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

// The miss ratios are libCacheSim's, at commit aa0fc40. docs/validation.md explains the gaps.
func TestMatchesLibCacheSim(t *testing.T) {
	testenv.Long(t)
	s := newShell(t)
	for policy, peer := range map[string]struct {
		misses [3]float64
		within float64
	}{
		"lru": {misses: [3]float64{26.29, 22.29, 18.86}}, "fifo": {misses: [3]float64{27.58, 23.02, 19.21}},
		"lfu": {misses: [3]float64{29.59, 24.81, 18.53}}, "size": {misses: [3]float64{27.06, 22.17, 17.60}},
		"gdsf": {misses: [3]float64{24.69, 20.45, 17.17}}, "sieve": {misses: [3]float64{27.31, 22.61, 18.13}},
		"belady":                  {misses: [3]float64{23.12, 19.64, 17.11}},
		"s3-fifo:oversize=refuse": {[3]float64{28.31, 23.04, 17.43}, 0.05}, "arc": {[3]float64{27.45, 23.67, 18.88}, 1.6},
		"hyperbolic": {[3]float64{26.36, 22.20, 18.56}, 0.15}, "lecar": {[3]float64{26.45, 22.40, 18.16}, 0.4},
		"lirs:oversize=refuse": {[3]float64{38.14, 28.55, 17.99}, 0.3}, "lhd": {[3]float64{26.90, 22.06, 17.54}, 3.1},
	} {
		results := s.results("run", room272(t), "--shared", "--policy", policy, "--size", "256KiB,1MiB,16MiB,inf")
		for i, want := range append(peer.misses[:], 15.74) {
			if got := 100 - results[i].hitPercent(); math.Abs(got-want) > cmp.Or(peer.within, 0.005) {
				t.Errorf("%s at %d misses %.2f%%, want %.2f%%", policy, results[i].Size, got, want)
			}
		}
	}
}

func TestMatchesOnPatilAndPawarsSetting(t *testing.T) {
	var got []string
	for _, r := range newShell(t).results("run", room272(t), "--shared", "--skip-cached", "-s", "16MiB", "-p", "lru,gdsf,gdsf-sharp,ipgdsf-sharp") {
		got = append(got, fmt.Sprintf("%d %.2f %.2f", r.Requests, r.hitPercent(), r.bytePercent()))
	}
	if !slices.Equal(got, []string{"29519 31.19 18.41", "29519 37.76 16.98", "29519 37.41 17.99", "29519 38.36 19.77"}) {
		t.Error(got)
	}
}

// The held-out users are the second, fourth and so on: docs/our-policies.md.
func TestPocketLeads(t *testing.T) {
	s := newShell(t)
	args := []string{"run", room272(t), "--size", "16KiB,64KiB,256KiB,1MiB"}
	out := decode[runOutput](s, append(args, "--per-user", "--policy", "pocket,lru,belady-size,all,ipgdsf-sharp:future=history")...)
	heldOut := slices.Clone(out.PerUser[1].Results)
	for user := 3; user < len(out.PerUser); user += 2 {
		for i, r := range out.PerUser[user].Results {
			sum := &heldOut[i]
			sum.Requests, sum.Hits, sum.Bytes, sum.HitBytes = sum.Requests+r.Requests, sum.Hits+r.Hits, sum.Bytes+r.Bytes, sum.HitBytes+r.HitBytes
		}
	}
	for name, results := range map[string][]result{"everyone": out.Results, "held out": heldOut} {
		pocket, lru, oracle, closed := results[:4], results[4:8], results[8:12], 0.0
		for i, r := range results[4:] {
			if !r.Oracle && !r.Resizes && r.Policy != "habit" && r.Hits >= pocket[i%4].Hits {
				t.Errorf("%s: %+v reaches %+v", name, r, pocket[i%4])
			}
		}
		for i, r := range pocket {
			t.Logf("%s at %d: pocket %.2f / %.2f, lru %.2f / %.2f, belady-size %.2f / %.2f", name, r.Size,
				r.hitPercent(), r.bytePercent(), lru[i].hitPercent(), lru[i].bytePercent(), oracle[i].hitPercent(), oracle[i].bytePercent())
			closed += float64(r.Hits-lru[i].Hits) / float64(oracle[i].Hits-lru[i].Hits) / 4
			if r.bytePercent() < lru[i].bytePercent()-1 {
				t.Error("that is over a point of bytes below lru")
			}
		}
		t.Logf("%s: %.1f%% of the gap is closed", name, 100*closed)
		if closed < 0.5 {
			t.Error("that is under half")
		}
	}
	charged := s.results(append(args, "--count-metadata", "--policy", "pocket,lru")...)
	for i, r := range charged[:4] {
		if r.Hits <= charged[4+i].Hits {
			t.Errorf("with its bookkeeping %+v trails %+v", r, charged[4+i])
		}
	}
}

func BenchmarkDefaultRun(b *testing.B) {
	s, trace := newShell(b), room272(b)
	for b.Loop() {
		s.run("run", trace)
	}
}

func BenchmarkEveryPolicyWithReport(b *testing.B) {
	s, trace := newShell(b), room272(b)
	for b.Loop() {
		s.run("run", trace, "--policy", "all", "--html", "report.html")
	}
}

func TestHabitIsLevelWithPocketOnRealUsers(t *testing.T) {
	results := newShell(t).results("run", room272(t), "--count-metadata", "--size", "16KiB..1MiB", "--policy", "pocket,habit")
	pocket, habit := results[:len(results)/2], results[len(results)/2:]
	for i := range pocket {
		if habit[i].hitPercent() < pocket[i].hitPercent()-0.5 {
			t.Errorf("%+v trails %+v", habit[i], pocket[i])
		}
	}
}
