package sizing

import (
	"testing"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/trace"
)

// BenchmarkModel is 'replay model' as a table, as JSON and as a page.
func BenchmarkModel(b *testing.B) {
	for depth, name := range []string{Screen: "table", Full: "json", Page: "html"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				data, err := input.FromModel(b.Context(), &model.Model{People: model.DefaultPeople, Days: model.DefaultDays, Seed: 1}, trace.Options{}, false)
				if err == nil {
					_, err = Run(b.Context(), Input{Data: data, Caches: cachespec.Default(), Question: DefaultQuestion, Depth: Depth(depth)})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
