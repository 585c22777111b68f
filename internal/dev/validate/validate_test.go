package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"pocketcache/db"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/testenv"
	"pocketcache/internal/record/chromium"
)

// A short scripts/validate. Within seconds most of Chromium's evictions are ties,
// which it breaks by chance, so the tolerances are wider than the script's.
func TestPredictsARealChromium(t *testing.T) {
	testenv.Long(t)
	if _, err := chromium.Find(""); err != nil {
		testenv.Missing(t, err.Error())
	}
	const size = 4 << 20
	w, dir := NewWorkload(1, Shape{Requests: 900, Gap: 15 * time.Millisecond}), chromiumtest.TempDir(t)
	roomy, err := w.Play(t.Context(), chromiumEngine, roomyBytes, dir)
	must(t, err)
	recording := roomy.recording()
	row, err := w.Compare(t.Context(), chromiumEngine, size, 1, recording, dir)
	must(t, err)
	t.Logf("%+v", row)
	if math.Abs(row.Predicted.Hits-row.Real.Hits) > 4 || row.Predicted.Agreement < 93 || row.Predicted.Agreement <= row.Plain.Agreement {
		t.Error("the prediction is too far from the real browser, or no better than plain LRU")
	}

	predict := func(path string, size int64) Outcomes {
		outcomes, err := w.Predict(t.Context(), path, prediction{"chrome", "chrome", size, 0})
		must(t, err)
		return outcomes
	}
	exact, coarse := filepath.Join(dir, "exact.db"), filepath.Join(dir, "coarse.db")
	for path, options := range map[string]db.ExportOptions{exact: {Exact: true}, coarse: {}} {
		if _, err := db.Export(recording, path, options); err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(predict(recording, size), predict(exact, size)) {
		t.Error("an exact export gives other outcomes than its recording")
	}
	if score := w.Score(predict(coarse, size), predict(recording, size)); score.Agreement < 98 {
		t.Errorf("a coarsened export agrees with its recording on %.1f%% of requests", score.Agreement)
	}
}

func TestARealOkHttpKeepsItsProfilesRulesAndEvictsAsPredicted(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	for _, jar := range filepath.SplitList(okHTTPJars) {
		if _, err := os.Stat(jar); err != nil {
			testenv.Missing(t, "OkHttp is not installed")
		}
	}
	tried, differing, err := checkRules(t.Context(), okHTTPEngine, t.TempDir())
	must(t, err)
	if tried < 100 || differing != nil {
		t.Errorf("of %d rules, these differ: %q", tried, differing)
	}
	w := NewWorkload(1, Shape{Requests: 500, Gap: 4 * time.Millisecond, HTTPS: true})
	row, err := w.Compare(t.Context(), okHTTPEngine, 2<<20, 1, "", t.TempDir())
	must(t, err)
	if !row.isWithin(ratioTolerance) || row.Predicted.Agreement < 97 || row.Plain.Agreement > 95 {
		t.Errorf("%+v", row)
	}
}
