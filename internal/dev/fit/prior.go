package main

import (
	"context"
	"math"
	"path/filepath"

	"pocketcache/internal/forecast"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// fitPrior counts how soon objects came back to the people that policies are tuned on.
func (d *data) fitPrior(ctx context.Context, dir string, fitted *model.Fitted) (*forecast.Fitted, error) {
	f := &forecast.Fitted{Sources: append([]string{"Logs: room 272, 1995 (Cunha, Bestavros and Crovella, Boston University)."}, sources...)}
	for n := range panelNames {
		people, err := input.FromModel(ctx, d.half(0).panel(n, fitted), trace.Options{}, false)
		if err == nil {
			err = addReturns(ctx, &f.Browsers, people.Source, 1)
		}
		if err != nil {
			return nil, err
		}
	}
	requests, err := readTrace(ctx, filepath.Join(dir, "bu", "bu-1995-272.tar.gz"))
	if err != nil {
		return nil, err
	}
	return f, addReturns(ctx, &f.Logs, simulation.FromTrace(requests), 2)
}

// addReturns takes every so many of the source's people.
func addReturns(ctx context.Context, sum *forecast.Tally, source *simulation.Source, every int) error {
	const capacity = 64 << 20 // whose history is long enough for every age
	config := simulation.Config{Profile: source.DefaultProfile(), Network: simulation.Mobile4G}
	config.ProfileOptions.CertificateBytes = httpcache.DefaultCertificateBytes
	return simulation.NewPopulation(source, config).Each(ctx, simulation.Pass{Visit: func(c *simulation.Workload) error {
		if c.Index%every != 0 {
			return nil
		}
		f := forecast.New(capacity, forecast.ToNothing)
		c.Requests(policy.NeedsResponse|policy.NeedsSite, func(r *policy.Request, isHeld bool) {
			f.Tick(r.Time)
			if isHeld {
				f.Use(r.Object, r.Site, forecast.Type(r.Response.Type), forecast.Memory{})
			}
		})
		for class, outcomes := range f.Tally() {
			for age := range forecast.Ages {
				sum[class].Returned[age] += float32(math.Round(float64(outcomes.Returned[age])))
				sum[class].Lost[age] += float32(math.Round(float64(outcomes.Lost[age])))
			}
		}
		return nil
	}})
}
