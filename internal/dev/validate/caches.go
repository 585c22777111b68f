package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/simulation"
)

// ratioTolerance is the target in points, unless an engine's own runs differ by more.
const ratioTolerance = 2

// A Row compares an engine at one size with what was predicted for it. Each score is a mean over runs.
type Row struct {
	Real, Predicted Score
	Plain           Score // the papers' model with lru
	Spread          Score // between the highest and lowest of the real runs
}

func (r Row) isWithin(points float64) bool {
	return math.Abs(r.Predicted.Hits-r.Real.Hits) <= max(points, r.Spread.Hits) && math.Abs(r.Predicted.HitBytes-r.Real.HitBytes) <= max(points, r.Spread.HitBytes)
}

// draws is how many seeds the prediction of a random policy is averaged over.
const draws = 8

// Compare runs one size and predicts it: from the recording, or if that is "" from a HAR of the workload.
func (w *Workload) Compare(ctx context.Context, e *engine, size int64, runs int, recording, dir string) (Row, error) {
	var actual, predicted, plain []Score
	for range runs {
		run, err := w.Play(ctx, e, size, dir)
		if err == nil {
			err = os.WriteFile(run.path("truth"), fmt.Append(nil, run.Truth), 0o600)
		}
		score := func(into *[]Score, p prediction) {
			if err == nil {
				var outcomes Outcomes
				if outcomes, err = w.Predict(ctx, cmp.Or(recording, run.har()), p); err == nil {
					*into = append(*into, w.Score(outcomes, run.Truth))
				}
			}
		}
		if e != workboxEngine { // whose size is a count
			score(&plain, prediction{"ideal", "lru", size, 0})
		}
		for seed := uint64(0); seed == 0 || e == webKitEngine && seed < draws; seed++ {
			score(&predicted, prediction{e.profile, e.policy, size, seed})
		}
		if err != nil {
			return Row{}, err
		}
		actual = append(actual, w.Score(run.Truth, run.Truth))
	}
	return Row{mean(actual), mean(predicted), mean(plain), spread(actual)}, nil
}

func mean(scores []Score) (m Score) {
	n := float64(len(scores))
	for _, s := range scores {
		m = Score{m.Hits + s.Hits/n, m.HitBytes + s.HitBytes/n, m.Agreement + s.Agreement/n}
	}
	return m
}

func spread(scores []Score) (widest Score) {
	for _, a := range scores {
		for _, b := range scores {
			widest.Hits, widest.HitBytes = max(widest.Hits, a.Hits-b.Hits), max(widest.HitBytes, a.HitBytes-b.HitBytes)
		}
	}
	return widest
}

func parseBytes(text string) (sizes []int64, err error) {
	parsed, err := simulation.ParseSizes(text)
	for _, size := range parsed {
		sizes = append(sizes, size.Bytes)
	}
	if slices.Contains(sizes, 0) {
		err = errors.New("give sizes in bytes")
	}
	return sizes, err
}

const rowLayout = "%-9v %4v %9v %11v %10v %18v %18v\n"

func caches(c *cli.Context, dir string) error {
	shape := Shape{Requests: c.Int("requests"), Gap: c.Duration("gap"), Pause: c.Duration("pause"), Restarts: c.Int("restarts"), HTTPS: c.Bool("https")}
	if shape.Requests < 1 || c.Int("runs") < 1 {
		return errors.New("give at least one request and one run")
	}
	fmt.Println("Synthetic workloads in real engines. Hit % / byte hit % (% of requests on which the outcome agrees with the real one)")
	fmt.Printf(rowLayout, "engine", "seed", "size", "real", "spread", "predicted", "plain lru")
	return eachEngine(c, len(engines), func(e *engine) (missed error) {
		sizes, err := parseBytes(cmp.Or(c.String("size"), e.sizes))
		if err != nil {
			return err
		}
		shape := shape
		if e == webKitEngine || e == privateEngine { // their caches are larger, and end with them
			shape.Scale, shape.Restarts, shape.OneSite = 4, 0, e == webKitEngine
		}
		tolerance, format := ratioTolerance, bytesize.Format
		if e == workboxEngine { // a worker serves one site, and its limit is a count
			shape.Restarts, shape.OneSite = 0, true
			tolerance, format = 1, func(entries int64) string { return fmt.Sprint(entries) }
		}
		for _, seed := range c.Uint64Slice("seed") {
			w, recording := NewWorkload(seed, shape), ""
			if e == chromiumEngine {
				roomy, err := w.Play(c.Context, e, roomyBytes, dir)
				if err != nil {
					return err
				}
				recording = roomy.recording()
			}
			for _, size := range sizes {
				row, err := w.Compare(c.Context, e, size, c.Int("runs"), recording, dir)
				if err != nil {
					return err
				}
				fmt.Printf(rowLayout, e.name, seed, format(size), ratios(row.Real), ratios(row.Spread), scored(row.Predicted), scored(row.Plain))
				if !row.isWithin(float64(tolerance)) {
					missed = fmt.Errorf("%s is off by more than %d points, and more than its spread", e.name, tolerance)
				}
			}
		}
		return missed
	})
}

func ratios(s Score) string { return fmt.Sprintf("%.1f/%.1f", s.Hits, s.HitBytes) }

func scored(s Score) string {
	if s == (Score{}) {
		return "-"
	}
	return fmt.Sprintf("%s (%.1f)", ratios(s), s.Agreement)
}
