// Package inspect answers 'replay inspect': what does an input hold, and what became of each of its records?
package inspect

import (
	"context"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/simulation"
)

// Input is what to describe, and under whose rules.
type Input struct {
	Data   *input.Data
	Caches cachespec.Spec
}

// A Result describes an input.
type Result struct{ provenance.Record }

// Run replays the data through an unlimited cache only.
func Run(ctx context.Context, in Input) (*Result, error) {
	config, err := in.Data.Resolve(in.Caches, "")
	if err != nil {
		return nil, err
	}
	config.Describe = true
	result, err := simulation.Run(ctx, in.Data.Source, config)
	if err != nil {
		return nil, err
	}
	in.Data.Summaries.Join(result)
	return &Result{in.Data.Record(result, in.Caches)}, nil
}
