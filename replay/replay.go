// Package replay feeds traces through cache policies. [Run] returns the counts of one
// simulation, and [Main] is the replay command with policies of your own.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/experiment"
	"pocketcache/internal/replay/httpcache"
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
	// Browser names the HTTP rules, as --browser does. By default it is chrome if the traces have headers, and else ideal.
	Browser string
	// Shared gives all users one cache, as in a proxy. Otherwise each has their own.
	Shared bool
	// CountMetadata charges each policy's bookkeeping to the cache.
	CountMetadata bool
	// Seed is for all that is random. Zero means 1, as the command has it.
	Seed uint64
}

// Run replays the traces through every policy at every size, on all processors.
// A policy that panics or breaks its contract ends it with an error.
func Run(ctx context.Context, options Options) (*Report, error) {
	request, err := options.request()
	if err != nil {
		return nil, err
	}
	input, err := trace.Open(ctx, options.Traces, trace.Options{Threads: request.Threads})
	if err != nil {
		return nil, err
	}
	defer input.Close()
	source, err := simulation.Open(ctx, input, options.Shared)
	if err != nil {
		return nil, err
	}
	if err := request.Settle(source); err != nil {
		return nil, err
	}
	study, _, err := request.Run(ctx, source)
	if err != nil {
		return nil, err
	}
	return newReport(study.Result), nil
}

func (o Options) request() (r *experiment.Request, err error) {
	if len(o.Traces) == 0 || len(o.Policies) == 0 || len(o.Sizes) == 0 {
		return nil, errors.New("a simulation needs at least one trace, one policy and one size")
	}
	r = &experiment.Request{Config: simulation.Config{
		Policies:       o.Policies,
		Shared:         o.Shared,
		BrowserOptions: httpcache.Options{CertificateBytes: httpcache.DefaultCertificateBytes},
		PolicyOptions:  policy.Options{Seed: cmp.Or(o.Seed, 1), CountMetadata: o.CountMetadata},
		Threads:        runtime.GOMAXPROCS(0),
	}}
	names := map[string]bool{}
	for _, spec := range o.Policies {
		if spec.String() == "" || names[spec.String()] {
			return nil, fmt.Errorf("policy %q: each must come from policy.Parse or Definition.Spec, and differ in its name or parameters", spec)
		}
		names[spec.String()] = true
	}
	for _, bytes := range o.Sizes {
		if bytes < 1 || bytes > bytesize.Max {
			return nil, fmt.Errorf("a size must be from 1 byte to %s, not %d", bytesize.Format(bytesize.Max), bytes)
		}
		r.Sizes = append(r.Sizes, simulation.Size{Bytes: bytes})
	}
	if o.Browser != "" {
		r.Browser, err = httpcache.Find(o.Browser)
	}
	return r, err
}
