package summary_test

import (
	"strings"
	"testing"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/inspect"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/summary"
	"pocketcache/internal/replay/trace"
)

func TestASummaryHoldsItsRecordingsTotals(t *testing.T) {
	dir := t.TempDir()
	if err := (&model.Model{People: 1, Days: 2, Seed: 1}).Save(t.Context(), dir, 1); err != nil {
		t.Fatal(err)
	}
	data, err := input.Open(t.Context(), []string{dir}, trace.Options{}, false)
	if err != nil {
		t.Fatal(err)
	}
	defer data.Close()
	file, err := summary.Run(t.Context(), data.Source, func(float64) {})
	if err != nil {
		t.Fatal(err)
	}
	described, err := inspect.Run(t.Context(), inspect.Input{Data: data, Caches: cachespec.Default()})
	if err != nil {
		t.Fatal(err)
	}
	if first := file.Profiles[0]; first.Name != "chrome" || first.Requests != described.Unlimited.Requests || file.Requests != described.Tally.Requests {
		t.Errorf("%s counts %d of %d requests, and the recording %+v", first.Name, first.Requests, file.Requests, described.Unlimited)
	}
	if text := file.Document().Text(); !strings.Contains(text, prose.Count(file.Requests, "request")) {
		t.Error(text)
	}
}
