package budget

import (
	"cmp"
	"math"
	"slices"

	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// A Recommendation is the size beyond which more cache saves the median person too little, with the trade-off around it.
type Recommendation struct {
	Policy policy.Spec // the browser's own, or else the first that a real cache could run
	*Point             // at the size to set
	// Wanted is the middle of the sizes that suit each person. It differs from Bytes if the setting does not take it.
	Wanted int64
	// Cheapest is the same before those were moved up from a cliff.
	Cheapest int64
	// FreezesUpTo is as in [Advice].
	FreezesUpTo int64
	// SizeRange and DownloadRange are 95% bootstrap intervals; 0 to 0 with too few people.
	SizeRange, DownloadRange [2]int64
	// Light and Heavy are the first and the ninth decile of people; 0 with too few.
	Light, Heavy Use
	Table        []*Point // ascending
	// Rival is the deployable policy that downloads least at this size, of the others; nil if there is none.
	Rival *Rival
}

// A Use is the size that suits someone, and what they then download in a month.
type Use struct{ Bytes, Downloads int64 }

// A Rival is another policy at the recommended size.
type Rival struct {
	Policy policy.Spec
	*Point
}

// A Cost is what a cache takes and leaves, for the median person in each.
type Cost struct {
	Storage, CodeCache int64 // the second is part of the first
	Downloads, Writes  int64 // in a month
	Uncached           int64 // the downloads with no cache
}

// The table's sizes, as multiples of the recommended one.
var (
	briefTable = []float64{0.25, 0.5, 1, 2}
	fullTable  = []float64{0.125, 0.25, 0.5, 0.75, 1, 1.5, 2, 4, 8}
)

// recommend returns nil until its trials have run.
func (c *checker) recommend(a *Answer) *Recommendation {
	if len(c.choices) == 0 || a.Refusal != "" {
		return nil
	}
	var sizes, downloads []int64
	for _, choice := range c.choices {
		sizes, downloads = append(sizes, choice.Bytes), append(downloads, choice.Downloads)
	}
	slices.Sort(sizes)
	slices.Sort(downloads)
	n := len(sizes)
	r := &Recommendation{Policy: c.policies[c.recommended], Wanted: c.nearest(middleSize(sizes))}
	r.Cheapest = c.nearest(middleSize(slices.Sorted(slices.Values(c.cheapest))))
	bytes, t := c.settable(r)
	r.Point = c.point(bytes, t)
	r.Table, r.Rival = c.table(r, bytes, a), c.rival(bytes)
	if r.Point == nil {
		return nil
	}
	if middle := bootstrapRank(n, 50, c.config.PolicyOptions.Seed); middle.hasInterval {
		high := n - 1 - middle.low // the median of an even number lies above its rank
		atSize := t.costs(func(cost Cost) int64 { return cost.Downloads })
		r.SizeRange = [2]int64{sizes[middle.low], sizes[high]}
		r.DownloadRange = [2]int64{atSize[middle.low], atSize[high]}
		light, heavy := nearestRank(n, 10), nearestRank(n, 90)
		r.Light, r.Heavy = Use{sizes[light], downloads[light]}, Use{sizes[heavy], downloads[heavy]}
	}
	return r
}

// median takes ascending values.
func median(values []int64) int64 {
	if len(values) == 0 {
		return 0
	}
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// middleSize is the median of ascending sizes, steadied: of nine or more, it is the geometric mean of the middle third.
func middleSize(sizes []int64) float64 {
	const fewestToSteady = 9
	if len(sizes) < fewestToSteady {
		return float64(sizes[nearestRank(len(sizes), 50)])
	}
	cut := len(sizes) / 3
	var sum float64
	for _, bytes := range sizes[cut : len(sizes)-cut] {
		sum += math.Log2(float64(bytes))
	}
	return math.Exp2(sum / float64(len(sizes)-2*cut))
}

// nearest returns the size in the grid that is nearest to the given bytes.
func (c *checker) nearest(bytes float64) int64 {
	distance := func(size int64) float64 { return math.Abs(math.Log2(float64(size) / bytes)) }
	return slices.MinFunc(c.grid, func(a, b int64) int { return cmp.Compare(distance(a), distance(b)) })
}

// roundUp returns the smallest size in the grid from the given bytes, or else the largest.
func (c *checker) roundUp(bytes int64) int64 {
	place, _ := slices.BinarySearch(c.grid, bytes)
	return c.grid[min(place, len(c.grid)-1)]
}

// settable returns the size nearest to the wanted one that the browser's setting takes, and at which its cache does not freeze.
func (c *checker) settable(r *Recommendation) (int64, *trialResult) {
	setting := c.config.Browser.Setting
	if setting == nil || c.recommended != c.lead {
		return r.Wanted, c.get(r.Policy, r.Wanted, true)
	}
	r.FreezesUpTo = setting.FreezesUpTo
	for {
		bytes := c.roundUp(max(r.Wanted, setting.Least, r.FreezesUpTo+1))
		if bytes > setting.Most && slices.Contains(c.grid, setting.Most) {
			bytes = setting.Most
		}
		t := c.get(r.Policy, bytes, true)
		if t == nil || !t.freezes() || bytes <= r.FreezesUpTo {
			return bytes, t
		}
		r.FreezesUpTo = bytes + bytes/4
	}
}

func (c *checker) table(r *Recommendation, recommended int64, a *Answer) (rows []*Point) {
	multiples := fullTable
	if c.question.Brief {
		multiples = briefTable
	}
	sizes := []int64{recommended}
	for _, multiple := range multiples {
		if multiple != 1 {
			sizes = append(sizes, c.roundUp(int64(multiple*float64(recommended))))
		}
	}
	if shipped := c.config.Browser.DefaultSize; c.recommended == c.lead && slices.Contains(c.grid, shipped) {
		sizes = append(sizes, shipped)
	}
	if shipped := a.ShippedEntries(c.config.Browser); shipped > 0 && c.recommended == c.lead && a.Entries(shipped) != a.Entries(recommended) {
		sizes = a.withOneRowFor(shipped, sizes)
	}
	if c.question.AboutTarget && a.Advice != nil && a.Advice.At != nil && a.Advice.Policy.String() == r.Policy.String() {
		sizes = append(sizes, a.Advice.At.Bytes)
	}
	if a.MeanEntry > 0 {
		sizes = a.withOneRowFor(recommended, sizes)
	}
	slices.Sort(sizes)
	for _, bytes := range slices.Compact(sizes) {
		rows = append(rows, c.point(bytes, c.get(r.Policy, bytes, true)))
	}
	return rows
}

// withOneRowFor puts a size in the place of all that come to the same count of entries.
func (a *Answer) withOneRowFor(bytes int64, sizes []int64) []int64 {
	return append(slices.DeleteFunc(sizes, func(other int64) bool { return a.Entries(other) == a.Entries(bytes) }), bytes)
}

// BriefTable returns the rows of the table that a [Question.Brief] has, and those of the given sizes.
func (r *Recommendation) BriefTable(also ...int64) []*Point {
	for _, multiple := range briefTable {
		if at := slices.IndexFunc(r.Table, func(p *Point) bool { return float64(p.Bytes) >= multiple*float64(r.Bytes) }); at >= 0 {
			also = append(also, r.Table[at].Bytes)
		}
	}
	return slices.DeleteFunc(slices.Clone(r.Table), func(p *Point) bool { return !slices.Contains(also, p.Bytes) })
}

func (c *checker) rival(bytes int64) (best *Rival) {
	for i, spec := range c.policies {
		if i == c.recommended || !simulation.Deployable(spec) {
			continue
		}
		if at := c.point(bytes, c.get(spec, bytes, false)); at != nil && (best == nil || at.Downloads < best.Downloads) {
			best = &Rival{spec, at}
		}
	}
	return best
}

// ShippedEntries returns the size that stands for a library's default count, or 0.
func (a *Answer) ShippedEntries(library *httpcache.Profile) int64 {
	return int64(library.Retention.MaxEntries) * a.MeanEntry
}
