package simulation_test

import (
	"testing"

	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// BenchmarkPolicies times a request under Chrome's rules, on one modelled person's fortnight.
func BenchmarkPolicies(b *testing.B) {
	person, err := (&model.Model{Days: 14, Seed: 1, Sessions: 4, PagesPerSession: 24}).Trace(0, 1, trace.Options{})
	if err != nil {
		b.Fatal(err)
	}
	population := simulation.NewPopulation(simulation.FromTrace(person), simulation.Config{Profile: httpcache.Chrome, Network: simulation.Mobile4G})
	var workload *simulation.Workload
	err = population.Each(b.Context(), simulation.Pass{Visit: func(w *simulation.Workload) error {
		workload = w
		return nil
	}})
	if err != nil {
		b.Fatal(err)
	}
	for _, spec := range policy.All() {
		b.Run(spec.Name(), func(b *testing.B) {
			for b.Loop() {
				if _, err := workload.Run(spec, simulation.Size{Bytes: 8 << 20}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*workload.Len()), "ns/request")
		})
	}
}
