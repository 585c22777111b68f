package check

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/urlshape"
)

func TestGates(t *testing.T) {
	app := func(headers string, bytes int, more func(n int) []exchange) string {
		return twice(t, func(n int) []exchange {
			visit := more(n)
			for i := range 10 {
				visit = append(visit, exchange{url: fmt.Sprint("https://app.example/", i, ".js"), kind: "script", bytes: bytes, headers: headers, content: fmt.Sprint(i)})
			}
			return visit
		})
	}
	nothing := func(int) []exchange { return nil }
	image := func(format string, inFirstVisit bool) func(int) []exchange {
		return func(n int) []exchange {
			if n == 1 && !inFirstVisit {
				return nil
			}
			return []exchange{{url: fmt.Sprintf("https://app.example"+format, n), kind: "image", bytes: 50_000, headers: lasting, content: fmt.Sprint("new", n)}}
		}
	}
	good, asking, heavier := app(lasting, 9000, nothing), app("Cache-Control: no-cache\nETag: a", 9000, nothing), app(lasting, 12_000, nothing)
	broken := app(lasting, 9000, func(int) []exchange {
		return []exchange{{url: "https://app.example/gone.js", kind: "script", bytes: 10, status: 404}}
	})
	busted := app(lasting, 9000, image("/hero.png?t=%d", true))
	fivePercent := &Tolerance{Percent: 5}
	for name, c := range map[string]struct {
		path         string
		limits       Limits
		ignore, want string
	}{
		"more round trips":            {asking, Limits{}, "", "Passed: the repeat visit downloads 900 B, against 900 B"},
		"and a word on them":          {asking, Limits{}, "", "round trips grew from 1 to 11"},
		"a gate on round trips":       {asking, Limits{RoundTrips: &Tolerance{Amount: 2}}, "", "FAILED: the repeat visit takes 11 round trips. It grew from 1, and 2 more"},
		"a limit on round trips":      {asking, Limits{MaxRoundTrips: new(int64(11))}, "", "Passed: the repeat visit takes 11 round trips, and the limit is 11"},
		"a gate on the first visit":   {heavier, Limits{FirstVisit: fivePercent}, "", "FAILED: the first visit downloads 118 KiB"},
		"a limit on the first visit":  {good, Limits{MaxFirstVisit: new(int64(90_000))}, "", "FAILED: the first visit downloads 88.8 KiB"},
		"a limit on bytes":            {good, Limits{MaxBytes: new(int64(899))}, "", "FAILED: the repeat visit downloads 900 B"},
		"an icon in one visit":        {app(lasting, 9000, image("/icon%d.png", false)), Limits{}, "", "Passed"},
		"a new query in each visit":   {busted, Limits{}, "", "FAILED: the repeat visit downloads 49.7 KiB"},
		"a new name in each visit":    {app(lasting, 9000, image("/hero-%d.png", true)), Limits{}, "", "FAILED: the repeat visit downloads 49.7 KiB"},
		"what is ignored":             {busted, Limits{}, "/hero.png", "Passed"},
		"a script that does not load": {broken, Limits{}, "", "FAILED: the app did not work"},
	} {
		in := input(c.path)
		in.Baseline, in.Limits = good, c.limits
		in.Bytes = fivePercent
		in.Ignored, _ = urlshape.ParsePatterns(strings.Fields(c.ignore))
		r := run(t, in)
		text := strings.Join(strings.Fields(r.Document().Text()), " ")
		hasFailed := r.IsRegression() || len(r.Failures) > 0
		if !strings.Contains(text, c.want) || hasFailed != strings.HasPrefix(c.want, "FAILED") || hasFailed == strings.Contains(text, "Passed") {
			t.Errorf("%s: want %q in: %s", name, c.want, text)
		}
		if slices.ContainsFunc(r.Gates, func(g Gate) bool { return g.Failed() && len(g.Grown) == 0 }) {
			t.Errorf("%s: no URL is named", name)
		}
	}
}
