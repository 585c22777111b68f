package main

import (
	"fmt"
	"math"
	"testing"
	"time"

	"pocketcache/internal/dev/addontest"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/record/studyfile"
	"pocketcache/internal/replay/httpcache"
)

// downloads returns the percentage of requests that are fetched in full.
func (outcomes Outcomes) downloads() (percent float64) {
	for _, outcome := range outcomes {
		if outcome == httpcache.Miss {
			percent += 100 / float64(len(outcomes))
		}
	}
	return percent
}

func TestTheAddonsFilePredictsItsOwnFirefox(t *testing.T) {
	t.Parallel()
	w := NewWorkload(1, Shape{Requests: 700, Gap: 15 * time.Millisecond})
	for _, size := range []int64{2 << 20, 8 << 20} {
		t.Run(fmt.Sprint(size>>20, "MiB"), func(t *testing.T) {
			t.Parallel()
			server := newServer(w)
			stage, err := newStage(chromiumtest.TempDir(t), size, false, server)
			must(t, err)
			t.Cleanup(stage.close)
			v := addontest.Start(t, stage.firefox())
			v.Joins(studyfile.Study{})
			v.Visits(w.visitURL(0), "")
			select {
			case <-server.quit:
			case cause := <-server.failed:
				t.Fatal(cause)
			case <-time.After(3 * chromiumtest.Patience):
				t.Fatal("Firefox did not finish the workload")
			}
			predicted, err := w.Predict(t.Context(), v.Finishes(), prediction{"firefox", "firefox", size, 0})
			must(t, err)
			truth := server.outcomes
			got, want := w.Score(predicted, truth), w.Score(truth, truth)
			t.Logf("full downloads: %.1f%% of requests and %.1f%% of bytes, predicted %.1f%% and %.1f%%; %.1f%% of outcomes agree",
				truth.downloads(), 100-want.HitBytes, predicted.downloads(), 100-got.HitBytes, got.Agreement)
			if math.Abs(predicted.downloads()-truth.downloads()) > ratioTolerance || math.Abs(got.HitBytes-want.HitBytes) > ratioTolerance {
				t.Error("the prediction is too far from the real browser")
			}
		})
	}
}
