package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

const (
	// roomyBytes is a cache that no workload fills.
	roomyBytes = 1 << 30
	// settle is time for an engine to write its last entries.
	settle = time.Second
)

// Outcomes are a workload's requests as one cache answered them, or would.
type Outcomes []httpcache.Outcome

// A Score sums up outcomes, in percent.
type Score struct {
	Hits, HitBytes float64
	Agreement      float64 // with the real engine, request by request
}

// A Run is a workload as a real engine played it.
type Run struct {
	*stage
	Truth Outcomes
}

func (r *Run) har() string { return r.path("workload.har") }

// Play runs the workload in an engine, with a new cache in a folder under dir.
func (w *Workload) Play(ctx context.Context, e *engine, size int64, dir string) (*Run, error) {
	s := newServer(w)
	stage, err := newStage(dir, size, w.https, s)
	if err != nil {
		return nil, err
	}
	defer stage.close()
	ctx, cancel := context.WithTimeout(ctx, 3*time.Minute+3*w.length()) // only ends a run that has hung
	defer cancel()
	for next := 0; next < len(w.visits); {
		running, quit := context.WithCancel(ctx)
		ended := make(chan error)
		page := w.visitURL(next)
		go func() { ended <- e.play(running, stage, page) }()
		select {
		case next = <-s.quit:
			time.AfterFunc(settle, quit)
			err = <-ended
		case cause := <-s.failed:
			quit()
			err = errors.Join(fmt.Errorf("%s failed at %s", e.name, cause), <-ended)
		case err = <-ended:
			err = errors.Join(fmt.Errorf("%s did not finish the workload", e.name), err, ctx.Err())
		}
		quit()
		if err != nil {
			return nil, err
		}
	}
	run := &Run{stage, s.outcomes}
	return run, w.writeHAR(run.har(), s.times)
}

// A prediction is how to replay.
type prediction struct {
	profile, policy string
	size            int64
	seed            uint64
}

func (p prediction) run(ctx context.Context, path string, decide func(*trace.Trace, simulation.Decided)) (*simulation.Result, error) {
	input, err := trace.Open(ctx, []string{path}, trace.Options{})
	if err != nil {
		return nil, err
	}
	defer input.Close()
	t, loadErr := input.LoadAll(ctx)
	spec, policyErr := policy.Parse(p.policy)
	profile, profileErr := httpcache.Find(p.profile)
	chain, chainErr := publicShapedChain()
	if err := errors.Join(loadErr, policyErr, profileErr, chainErr); err != nil {
		return nil, err
	}
	size := simulation.Size{Bytes: p.size}
	if profile.CountsEntries() {
		size = simulation.Size{Unlimited: true, Entries: int(p.size)}
	}
	return simulation.Run(ctx, simulation.FromTrace(t), simulation.Config{
		Policies: []policy.Spec{spec}, Sizes: []simulation.Size{size}, Profile: profile, Network: simulation.Mobile4G,
		ProfileOptions: httpcache.Options{CertificateBytes: int64(chain.bytes)}, PolicyOptions: policy.Options{Seed: p.seed},
		Decide: func(d simulation.Decided) error {
			decide(t, d)
			return nil
		},
	})
}

// Predict replays a HAR, recording or export of the workload, and returns the outcomes of the workload's own requests.
func (w *Workload) Predict(ctx context.Context, path string, p prediction) (outcomes Outcomes, err error) {
	result, err := p.run(ctx, path, func(t *trace.Trace, d simulation.Decided) {
		// A recording also has each page's plan and report, which alone are private.
		if x := t.ExchangeOf(d.Row); x.Type == db.TypeFetch && x.Directives&db.Private == 0 {
			outcomes = append(outcomes, d.Outcome)
		}
	})
	if err == nil && len(outcomes) != len(w.requests) {
		err = fmt.Errorf("%s holds %d of the workload's %d requests (skipped: %v)", path, len(outcomes), len(w.requests), result.Tally.Skipped)
	}
	return outcomes, err
}

// Score weighs both sides by the server's own sizes.
func (w *Workload) Score(got, truth Outcomes) Score {
	var hits, agreed, hitBytes, allBytes float64
	sizes := map[int]float64{}
	for n, r := range w.requests {
		if sizes[r.object] == 0 {
			sizes[r.object] = float64(len(w.objects[r.object].body(r.object)))
		}
		allBytes += sizes[r.object]
		if got[n] == httpcache.Hit {
			hits++
		}
		if got[n] != httpcache.Miss {
			hitBytes += sizes[r.object]
		}
		if got[n] == truth[n] {
			agreed++
		}
	}
	n := float64(len(w.requests))
	return Score{100 * hits / n, 100 * hitBytes / allBytes, 100 * agreed / n}
}
