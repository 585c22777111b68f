package sizing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
)

// firstChoiceDivisor gives the size that is likely to be worth its storage from the bytes of all that a cache could store.
const firstChoiceDivisor = 8

// A Recommendation is the size beyond which more cache saves the median person too little, with the trade-off around it.
// Its policy is the profile's own, or else the first that a real cache could run.
type Recommendation struct {
	Choice
	// Wanted is the middle of the sizes that suit each person. It differs from Bytes if the setting does not take it.
	Wanted int64
	// Cheapest is the same before those were moved up from a cliff.
	Cheapest int64
	// SizeRange and DownloadRange are 95% bootstrap intervals; 0 to 0 with too few people.
	SizeRange, DownloadRange [2]int64
	// Light and Heavy are the first and the ninth decile of people; 0 with too few.
	Light, Heavy Use
	// Rival is the deployable policy that downloads least at this size, of the others; nil if there is none.
	Rival *Choice
	// Sways are the sizes that would be recommended without one person, where that is over a quarter off.
	Sways []Sway

	rows []row // ascending
}

// A Use is the size that suits someone, and what they then download in a month.
type Use struct {
	Bytes     int64 `json:"size"`
	Downloads int64 `json:"download_per_month"`
}

// A worthSearch finds the size that is worth its storage to each cache.
type worthSearch struct {
	*sizer
	policy   int                // the index of the one to recommend a size for, or -1
	round    []int              // the indexes in the grid that a cache may choose
	choices  []Use              // of each cache that can save data
	choosers map[int64][]string // by the size of a choice
	cheapest []int64            // the same, before they were moved from a cliff
}

func newWorthSearch(s *sizer) *worthSearch {
	search := &worthSearch{sizer: s, policy: s.own, round: roundIndexes(s.Grid), choosers: map[int64][]string{}}
	if s.own < 0 {
		search.policy = slices.IndexFunc(s.config.Policies, simulation.Deployable)
	}
	return search
}

func (s *worthSearch) explore(_ context.Context, c *cache) error {
	if s.policy < 0 || !savesData(c) {
		return nil
	}
	spec, meanEntry := s.config.Policies[s.policy], c.MeanEntry()
	t := tradeOff{worth: s.Worth, runs: c.curves[s.policy], indexes: s.round, least: c.Unlimited().MonthlyDownloads()}
	t.withMargin = func(bytes int64) (simulation.Outcome, error) { return c.RunWithMargin(spec, bytes) }
	if s.config.Profile.CountsEntries() {
		// The count is strict, since a library's grace for recent entries helps only those who come back every day.
		byCount := func(bytes int64) (simulation.Outcome, error) {
			return c.Run(spec, simulation.Size{Unlimited: true, Entries: int((bytes-1)/meanEntry + 1), Strict: true})
		}
		t.runs = s.newCurve(c, byCount)
		t.withMargin = func(bytes int64) (simulation.Outcome, error) { return byCount(simulation.QuarterSmaller(bytes)) }
	}
	cheapest, choice := t.choose(t.runs.everything / firstChoiceDivisor)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.choices = append(s.choices, choice)
	s.choosers[choice.Bytes] = append(s.choosers[choice.Bytes], c.people[0].Name)
	s.meanEntries = append(s.meanEntries, meanEntry)
	s.cheapest = append(s.cheapest, cheapest)
	return t.runs.err
}

// recommend answers as far as the trials so far allow, and asks for those that it lacks.
func (s *worthSearch) recommend(result *Result, depth Depth) *Recommendation {
	if len(s.choices) == 0 {
		return nil
	}
	var sizes, downloads []int64
	for _, choice := range s.choices {
		sizes, downloads = append(sizes, choice.Bytes), append(downloads, choice.Downloads)
	}
	slices.Sort(sizes)
	slices.Sort(downloads)
	slices.Sort(s.cheapest)
	r := &Recommendation{Wanted: s.nearest(middleSize(sizes)), Cheapest: s.nearest(middleSize(s.cheapest))}
	r.Policy = s.config.Policies[s.policy]
	bytes := s.settable(r)
	r.Point, r.Rival = s.timed(bytes), s.rival(bytes)

	r.Sways = s.sways(sizes, r, bytes)

	n := len(sizes)
	if middle := bootstrapRank(n, 50, s.config.PolicyOptions.Seed); middle.hasInterval {
		high := n - 1 - middle.low // the median of an even number lies above its rank
		light, heavy := nearestRank(n, 10), nearestRank(n, 90)
		r.SizeRange = [2]int64{sizes[middle.low], sizes[high]}
		r.Light, r.Heavy = Use{sizes[light], downloads[light]}, Use{sizes[heavy], downloads[heavy]}
		if r.Point != nil {
			atSize := r.each(func(cost Cost) int64 { return cost.Downloads })
			r.DownloadRange = [2]int64{atSize[middle.low], atSize[high]}
		}
	}
	r.rows = s.table(r, bytes, result, depth)
	return r
}

func (s *worthSearch) timed(bytes int64) *Point {
	return s.trials.timed(s.config.Policies[s.policy], bytes).point()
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
func (s Scale) nearest(bytes float64) int64 {
	distance := func(size int64) float64 { return math.Abs(math.Log2(float64(size) / bytes)) }
	return slices.MinFunc(s.Grid, func(a, b int64) int { return cmp.Compare(distance(a), distance(b)) })
}

// setting is nil unless the size is for the profile's own policy.
func (s *worthSearch) setting() *httpcache.Setting {
	if s.policy != s.own {
		return nil
	}
	return s.config.Profile.Setting
}

// withinSetting returns the nearest size that the setting takes, above those that are known to freeze.
func (s *worthSearch) withinSetting(wanted int64, r *Recommendation) int64 {
	setting := s.setting()
	if setting == nil {
		return wanted
	}
	bytes := s.roundUp(max(wanted, setting.Least, r.FreezesUpTo+1))
	if bytes > setting.Most && slices.Contains(s.Grid, setting.Most) {
		return setting.Most
	}
	return bytes
}

// settable returns the size nearest to the wanted one that the profile's setting takes, and at which its cache does not freeze.
func (s *worthSearch) settable(r *Recommendation) int64 {
	if s.setting() == nil {
		return r.Wanted
	}
	r.FreezesUpTo = s.setting().FreezesUpTo
	for {
		bytes := s.withinSetting(r.Wanted, r)
		if !s.timed(bytes).freezes() || bytes <= r.FreezesUpTo {
			return bytes
		}
		r.FreezesUpTo = withFreezeMargin(bytes)
	}
}

func (s *worthSearch) rival(bytes int64) (best *Choice) {
	for i, spec := range s.config.Policies {
		if i == s.policy || !simulation.Deployable(spec) {
			continue
		}
		if at := s.trials.get(spec, bytes).point(); at != nil && (best == nil || at.Downloads < best.Downloads) {
			best = &Choice{Policy: spec, Point: at}
		}
	}
	return best
}
