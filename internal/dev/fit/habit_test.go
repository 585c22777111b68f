package main

import (
	"testing"

	"pocketcache/internal/dev/testenv"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// This takes the first of the held-out people, and the rivals that come nearest. scripts/findings takes all of both.
func TestHabitLeadsOnTheHeldOutHalf(t *testing.T) {
	testenv.Long(t)
	const people, lru, oracle, habit, forData = 12, 0, 1, 2, 3
	d, err := load(t.Context(), testenv.Data(t, "modern"))
	if err != nil {
		t.Fatal(err)
	}
	m := d.half(1).panel(desktop2014, nil)
	m.People = people
	result := sweep(t, m, "lru,belady-size,habit,habit:goal=data,pocket,gdsf,lhd,lirs,s3-fifo,w-tinylfu")
	config := result.Config
	var closed, written float64
	for size := range config.Sizes {
		of := func(policy int) *simulation.Cell { return &result.Cells[policy*len(config.Sizes)+size] }
		closed += float64(of(habit).Hits-of(lru).Hits) / float64(of(oracle).Hits-of(lru).Hits) / 3
		written += float64(of(habit).BytesWritten) / float64(of(lru).BytesWritten) / 3
		if of(habit).ByteHitRatio() < of(lru).ByteHitRatio()-0.005 {
			t.Errorf("%s: habit saves %.3f of the bytes, and lru %.3f", config.Sizes[size], of(habit).ByteHitRatio(), of(lru).ByteHitRatio())
		}
		for rival := forData + 1; rival < len(config.Policies); rival++ {
			if of(rival).Hits >= of(habit).Hits || of(rival).HitBytes >= of(forData).HitBytes {
				t.Errorf("%s: %s is ahead", config.Sizes[size], config.Policies[rival])
			}
		}
	}
	t.Logf("habit closes %.3f of the gap, and writes %.3f of lru's bytes", closed, written)
	if closed < 2.0/3 || written > 0.5 {
		t.Error("want two thirds, and at most half")
	}
}

func sweep(t *testing.T, m *model.Model, policies string) *simulation.Result {
	t.Helper()
	people, err := input.FromModel(t.Context(), m, trace.Options{}, false)
	if err != nil {
		t.Fatal(err)
	}
	source := people.Source
	config := simulation.Config{
		Sizes: []simulation.Size{{Bytes: 2 << 20}, {Bytes: 8 << 20}, {Bytes: 32 << 20}}, Profile: source.DefaultProfile(), Network: simulation.Mobile4G, Threads: 2,
	}
	config.PolicyOptions.CountMetadata, config.ProfileOptions.CertificateBytes = true, httpcache.DefaultCertificateBytes
	if config.Policies, err = cachespec.ParsePolicies(policies); err != nil {
		t.Fatal(err)
	}
	result, err := simulation.Run(t.Context(), source, config)
	if err != nil {
		t.Fatal(err)
	}
	return result
}
