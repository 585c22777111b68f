// Package replay feeds traces through cache policies. [Run] returns the counts of one simulation, [Budget] recommends
// a size, and [Check] finds what defeats an app's cache. [Main] is the replay command with policies of your own.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/compare"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// Options say what to simulate. What they leave out is as in "replay run".
type Options struct {
	// Traces are files and folders, in any format that the command reads.
	Traces []string
	// Policies come from [policy.Parse], or from [policy.Definition.Spec] for one that is not registered.
	Policies []policy.Spec
	// Sizes are the caches' capacities in bytes.
	Sizes []int64
	// Browser names the HTTP rules, as --browser does. By default it is ideal without headers, firefox for the add-on's files, and else chrome.
	Browser string
	// Shared gives all users one cache, as in a proxy. Otherwise each has their own.
	Shared bool
	// CountMetadata charges each policy's bookkeeping to the cache.
	CountMetadata bool
	// Seed is for all that is random. Zero means 1, as the command has it.
	Seed uint64
}

// Run replays the traces through every policy at every size, on all processors.
// A policy that panics or breaks its contract ends it with an error. It returns when the context ends, even if a policy hangs.
func Run(ctx context.Context, options Options) (*Report, error) {
	if len(options.Traces) == 0 || len(options.Policies) == 0 || len(options.Sizes) == 0 {
		return nil, errors.New("a simulation needs at least one trace, one policy and one size")
	}
	caches, err := options.caches()
	if err != nil {
		return nil, err
	}
	data, err := input.Open(ctx, options.Traces, trace.Options{Threads: caches.Threads}, options.Shared)
	if err != nil {
		return nil, err
	}
	defer data.Close()
	result, err := untilDone(ctx, func() (*compare.Result, error) {
		return compare.Run(ctx, compare.Input{Data: data, Caches: caches})
	})
	if err != nil {
		return nil, err
	}
	return newReport(result.Result), nil
}

func (o Options) caches() (caches cachespec.Spec, err error) {
	caches = cachespec.Default()
	caches.Shared = o.Shared
	caches.PolicyOptions = policy.Options{Seed: cmp.Or(o.Seed, cachespec.DefaultSeed), CountMetadata: o.CountMetadata}
	for _, spec := range o.Policies {
		isSame := func(other policy.Spec) bool { return other.String() == spec.String() }
		if spec.String() == "" || slices.ContainsFunc(caches.Policies, isSame) {
			return caches, fmt.Errorf("policy %q: each must come from policy.Parse or Definition.Spec, and differ in its name or parameters", spec)
		}
		caches.Policies = append(caches.Policies, spec)
	}
	for _, bytes := range o.Sizes {
		if bytes < 1 || bytes > bytesize.Max {
			return caches, fmt.Errorf("a size must be from 1 byte to %s, not %d", bytesize.Format(bytesize.Max), bytes)
		}
		caches.Sizes = append(caches.Sizes, simulation.Size{Bytes: bytes})
	}
	if o.Browser != "" {
		caches.Profile, err = httpcache.Find(o.Browser)
	}
	return caches, err
}
