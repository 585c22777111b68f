//go:build unix

package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"pocketcache/internal/replay/experiment"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// policyShare is the part of the trace's length at which every policy is timed.
const policyShare = 4

// policies times the simulator in this process, where loading does not blur the figures.
func (b *bench) policies() error {
	people, err := b.savePeople(3, busyMonth...)
	if err != nil {
		return err
	}
	zipf, err := b.trace(max(b.requests/policyShare, requestsPerObject))
	if err != nil {
		return err
	}
	if err := timePolicies("three modelled people", people, 2<<20, 8<<20, 32<<20); err != nil {
		return err
	}
	return timePolicies("the bare trace", zipf, 1<<20, 16<<20, 256<<20)
}

func timePolicies(name, path string, sizes ...int64) error {
	caches, err := cachesOf(path)
	if err != nil {
		return err
	}
	specs, err := experiment.ParsePolicies("lru,all")
	if err != nil {
		return err
	}
	fmt.Printf("Nanoseconds a request (times lru's) on %s, one thread\n%-14s", name, "")
	for _, size := range sizes {
		fmt.Printf(" %13s", simulation.Size{Bytes: size})
	}
	lru := make([]float64, len(sizes))
	for _, spec := range specs {
		fmt.Printf("\n%-14s", spec)
		for i, size := range sizes {
			nanos, err := fastest(caches, spec, size)
			if err != nil {
				return err
			}
			lru[i] = cmp.Or(lru[i], nanos)
			fmt.Printf(" %6.0f (%4.1f)", nanos, nanos/lru[i])
		}
	}
	fmt.Println()
	return nil
}

func cachesOf(path string) (caches []*simulation.Workload, err error) {
	ctx := context.Background()
	input, err := trace.Open(ctx, []string{path}, trace.Options{})
	if err != nil {
		return nil, err
	}
	defer input.Close()
	source, err := simulation.Open(ctx, input, false)
	if err != nil {
		return nil, err
	}
	config := simulation.Config{Browser: source.DefaultBrowser(), Network: simulation.Mobile4G}
	config.BrowserOptions.CertificateBytes = httpcache.DefaultCertificateBytes
	err = simulation.NewPopulation(source, config).Each(ctx, simulation.Pass{Visit: func(c *simulation.Workload) error {
		caches = append(caches, c)
		return nil
	}})
	return caches, err
}

// fastest returns the nanoseconds a request of the best round, which leaves out what a cache works out only once.
func fastest(caches []*simulation.Workload, spec policy.Spec, size int64) (float64, error) {
	least := math.Inf(1)
	for range repeats {
		requests, start := 0, time.Now()
		for _, c := range caches {
			if _, err := c.Run(spec, simulation.Size{Bytes: size}); err != nil {
				return 0, err
			}
			requests += c.Len()
		}
		least = min(least, float64(time.Since(start))/float64(requests))
	}
	return least, nil
}
