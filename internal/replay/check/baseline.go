package check

import (
	"cmp"
	"slices"
	"strings"

	"pocketcache/internal/replay/urlshape"
)

// A Tolerance is how much a repeat visit may grow: a percentage of the baseline's, or bytes.
type Tolerance struct {
	Percent float64
	Bytes   int64
}

// leastGrowth keeps a few bytes in a document from failing an app that downloads next to nothing.
const leastGrowth = 2 << 10

// A Comparison sets a repeat visit beside a baseline's.
type Comparison struct {
	Before, After int64 // bytes
	IsLater       bool  // they are those after the pause, where only that has grown too much
	Allowed       int64 // the growth
	Grown         []Growth
}

// A Growth is the bytes of one path, with any query.
type Growth struct {
	URL           string
	Before, After int64
}

// Failed reports whether the visit grew by more than is allowed.
func (c *Comparison) Failed() bool { return c.After-c.Before > c.Allowed }

// Compare lists the URLs that grew most first.
func Compare(baseline, now *Result, tolerance Tolerance) *Comparison {
	repeat := compare(baseline, now, tolerance, func(v Visits) int64 { return v.Repeat.Bytes })
	later := compare(baseline, now, tolerance, func(v Visits) int64 { return v.Later.Bytes })
	later.IsLater = true
	if later.Failed() && !repeat.Failed() {
		return later
	}
	return repeat
}

func compare(baseline, now *Result, tolerance Tolerance, bytes func(Visits) int64) *Comparison {
	c := &Comparison{Before: bytes(baseline.Visits), After: bytes(now.Visits), Allowed: tolerance.Bytes}
	if tolerance.Percent > 0 {
		c.Allowed = max(int64(float64(c.Before)*tolerance.Percent/100), leastGrowth)
	}
	// The baseline may be of another port or host, as a test server's is.
	pathOf := func(url string) string {
		_, rest, _ := strings.Cut(urlshape.WithoutQuery(url), "://")
		_, path, _ := strings.Cut(rest, "/")
		return path
	}
	byPath := map[string]Growth{}
	for _, r := range now.Resources {
		byPath[pathOf(r.URL)] = Growth{URL: urlshape.WithoutQuery(r.URL), After: byPath[pathOf(r.URL)].After + bytes(r.Visits)}
	}
	for _, r := range baseline.Resources {
		g := byPath[pathOf(r.URL)]
		g.Before += bytes(r.Visits)
		byPath[pathOf(r.URL)] = g
	}
	for _, g := range byPath {
		if g.After-g.Before > max(c.After-c.Before, 0)/100 { // less than a hundredth of the growth did not cause it
			c.Grown = append(c.Grown, g)
		}
	}
	slices.SortFunc(c.Grown, func(a, b Growth) int {
		return cmp.Or(cmp.Compare(b.After-b.Before, a.After-a.Before), cmp.Compare(a.URL, b.URL))
	})
	return c
}
