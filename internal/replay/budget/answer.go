package budget

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"pocketcache/internal/replay/pageload"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// Never is a budget that no size in the grid reaches.
const Never = math.MaxInt64

// An Answer is what an input says to a [Question].
type Answer struct {
	Question
	People     int // whom an unlimited cache saves something
	NoGain     int // the others, who need no cache and are left out of the budgets
	Everyone   int
	MedianDays int
	MedianSpan time.Duration
	PersonDays int64
	Summaries  int // the people who sent only totals
	// Dropouts have far fewer days than the rest, who have at least FullDays.
	Dropouts, FullDays int

	Grid, Tried []int64 // the sizes that could be run, and those that were for someone; ascending
	// Refusal says why the input is too weak for a budget. Then no Need has a size.
	Refusal string
	// Cautions hold for the whole answer, and TargetCautions for the budgets.
	Cautions, TargetCautions []string

	// MeanEntry is the bytes that an entry is taken for where the limit is a count, and otherwise 0.
	// Every size is then run as that many entries: see [Answer.Entries].
	MeanEntry int64

	Recommendation *Recommendation // nil if there is none to give

	Needs     []Need // in the order of the policies
	Best      *Need  // the deployable policy with the lowest budget; nil if there is none
	Own       *Need  // the browser's own policy; nil if it was not run
	Advice    *Advice
	Unlimited *Point
	// OwnDefault is the browser's own policy at its default size; nil if that was not run.
	OwnDefault *Point
	Ranking    *Ranking // nil without Question.Size

	Uncached   PageTimes // with no HTTP cache
	Pages      int64
	OnRecorded bool // page times are on the network that was recorded
}

// A Need is one policy's budget. A size is the smallest at which so many people get the target at that very size.
type Need struct {
	Policy            policy.Spec
	Median, NineInTen Estimate
	AtMedian          *Point  // nil without such a size
	ByPerson          []int64 // the size at which each first gets the target; ascending
	Enough            []int   // by place in the grid, the people who get it
	Dips              int     // people for whom some larger size falls below the target again
}

// An Estimate is a budget with its 95% bootstrap interval, which is 0 to 0 with too few people.
type Estimate struct{ Bytes, Low, High int64 }

// A Point is what one policy does at one size.
type Point struct {
	Bytes int64
	simulation.Counts
	Reached            int     // people who get the target
	HitsKept, DataKept float64 // percent of an unlimited cache's, for the median person in each
	Pages              PageTimes
	Cost
}

// PageTimes are estimated seconds to load a page: the median, and what nine in ten stay within.
type PageTimes struct{ Median, Slow float64 }

// Advice is the size to set: for the browser's own policy, or else for the best one.
type Advice struct {
	*Need
	At    *Point // the smallest size that reaches the target and that the browser's setting takes
	Short bool   // no such size reaches it, and At is the largest
	// FreezesUpTo is the size up to which the cache is apt to stop storing, and so is not advised; 0 for most browsers.
	FreezesUpTo int64
	Both        *Point // the smallest that keeps the target share of the hits and of the data; nil if none does
	// Curve has the policy at each size of the [Curves]; nil without those.
	Curve map[int64]*Point
}

// Daily is what a cache does for one person on a day of browsing. It is 0 if the trace has no times.
type Daily struct {
	BytesSaved, BytesWritten int64
	SecondsSaved             float64
}

// Daily divides savings by everyone's days.
func (a *Answer) Daily(s simulation.Savings) Daily {
	if a.PersonDays == 0 {
		return Daily{}
	}
	return Daily{s.HitBytes / a.PersonDays, s.BytesWritten / a.PersonDays, float64(s.WaitSaved/a.PersonDays) / 1e6}
}

// Curves chooses further policies and sizes to run for everyone, given an answer that is all but final.
type Curves func(*Answer) ([]policy.Spec, []simulation.Size)

// Conclude follows the population's first pass, in which each cache was explored. If curves is not nil, its cells go into the population's result.
func (f *Finder) Conclude(ctx context.Context, subjects Subjects, curves Curves) (*Answer, error) {
	f.sortPeople()
	c := &checker{Finder: f, subjects: subjects, done: map[trial]*trialResult{}, wanted: map[trial]*trialResult{}}
	r, base := subjects.Result(), f.describePeople()
	base.Refusal, base.Summaries = refusal(r), len(subjects.Summaries)
	if f.config.Browser.CountsEntries() {
		base.MeanEntry = median(slices.Sorted(slices.Values(f.meanEntries)))
	}
	c.entries = base.Entries
	seed := f.config.PolicyOptions.Seed
	middle, tail := bootstrapRank(base.People, 50, seed), bootstrapRank(base.People, 90, seed)
	for {
		a := base
		c.fill(&a, middle, tail)
		if curves != nil && c.passes == 0 {
			r.MakeCells(curves(&a))
		}
		for i := 0; curves != nil && i < len(r.Cells); i++ {
			if t := c.get(r.Cells[i].Policy, r.Cells[i].Size.Bytes, false); t != nil {
				r.Cells[i].Counts = t.counts
			}
		}
		if len(c.wanted) == 0 {
			c.finish(&a, r)
			if curves != nil && a.Advice != nil {
				a.Advice.Curve = c.curveOf(a.Advice.Policy, r.Sizes)
			}
			return &a, nil
		}
		if err := c.runWanted(ctx); err != nil {
			return nil, err
		}
	}
}

func (c *checker) curveOf(spec policy.Spec, sizes []simulation.Size) map[int64]*Point {
	points := map[int64]*Point{}
	for _, size := range sizes {
		points[size.Bytes] = c.point(size.Bytes, c.done[trial{spec.String(), size.Bytes}])
	}
	return points
}

func (f *Finder) describePeople() Answer {
	a := Answer{Question: f.question, Grid: f.grid, Everyone: len(f.people)}
	var days []int
	var spans []time.Duration
	for _, p := range f.people {
		days, spans = append(days, p.days), append(spans, p.span)
		a.PersonDays += int64(p.days)
		if p.gains {
			a.People++
		}
	}
	slices.Sort(days)
	slices.Sort(spans)
	// The upper quartile stands for the rest, even if most people have dropped out.
	a.FullDays = days[nearestRank(len(days), 75)]/3 + 1
	if days[0] > 0 {
		a.Dropouts, _ = slices.BinarySearch(days, a.FullDays)
	}
	middle := nearestRank(len(days), 50)
	a.NoGain, a.MedianDays, a.MedianSpan = a.Everyone-a.People, days[middle], spans[middle]
	return a
}

// fill answers as far as the trials so far allow, and asks for those that it lacks.
func (c *checker) fill(a *Answer, middle, tail rank) {
	a.Needs = make([]Need, len(c.policies))
	lead := c.lead
	for i, spec := range c.policies {
		need := &a.Needs[i]
		need.Policy = spec
		if a.People > 0 && a.Refusal == "" && len(c.grid) > 0 && !a.Brief {
			need.Median, need.AtMedian = c.estimate(i, middle, !a.MedianOnly)
			if !a.MedianOnly {
				need.NineInTen, _ = c.estimate(i, tail, false)
			}
		}
		if simulation.Deployable(spec) && (a.Best == nil || need.compare(a.Best) < 0) {
			a.Best = need
			if c.lead < 0 {
				lead = i
			}
		}
	}
	if a.MedianOnly {
		return
	}
	if !a.Brief {
		a.Unlimited = c.point(0, c.get(c.policies[0], 0, true))
	}
	if size := c.config.Browser.DefaultSize; c.lead >= 0 {
		a.Own = &a.Needs[c.lead]
		if slices.Contains(c.grid, size) {
			a.OwnDefault = c.point(size, c.get(a.Own.Policy, size, true))
		}
	}
	if lead >= 0 && a.Needs[lead].Median.Bytes != 0 && a.Needs[lead].Median.Bytes != Never {
		a.Advice = c.advise(lead, &a.Needs[lead], middle.at+1)
	}
	if c.question.Size > 0 {
		a.Ranking = c.ranking(a)
	}
	a.Recommendation = c.recommend(a)
}

func (c *checker) estimate(policy int, r rank, withPages bool) (Estimate, *Point) {
	bytes, t := c.stated(policy, demand{people: r.at + 1}, withPages)
	e := Estimate{Bytes: bytes}
	if r.hasInterval {
		e.Low, e.High = c.smallest(policy, demand{people: r.low + 1}), c.smallest(policy, demand{people: r.high + 1})
	}
	return e, c.point(bytes, t)
}

func (c *checker) advise(policy int, need *Need, people int) *Advice {
	advice, d := &Advice{Need: need}, demand{people: people}
	if setting := c.config.Browser.Setting; policy == c.lead && setting != nil {
		advice.FreezesUpTo = setting.FreezesUpTo
		d.allowed = func(size int64) bool { return setting.Takes(size) && size > advice.FreezesUpTo }
	}
	bytes, t := c.stated(policy, d, true)
	for d.allowed != nil && t != nil && t.freezes() {
		advice.FreezesUpTo = bytes + bytes/4 // a margin, which also spares passes
		bytes, t = c.stated(policy, d, true)
	}
	if bytes == Never {
		for _, size := range c.grid {
			if d.allowed(size) {
				bytes, advice.Short = size, true
			}
		}
		if !advice.Short { // none of the sizes that were run can be set
			bytes, d.allowed = need.Median.Bytes, nil
		}
		t = c.get(need.Policy, bytes, true)
	}
	advice.At = c.point(bytes, t)
	// The size that keeps both is given whether or not the setting takes it, but is never below the one to set.
	advice.Both = c.point(c.stated(policy, demand{people: people, both: true, allowed: func(size int64) bool { return size >= bytes }}, false))
	return advice
}

// point returns nil for a trial that has yet to run.
func (c *checker) point(bytes int64, t *trialResult) *Point {
	if t == nil {
		return nil
	}
	var hits, data []float64
	for _, s := range t.people {
		if s.gains {
			hits, data = append(hits, s.hits), append(data, s.data)
		}
	}
	return &Point{bytes, t.counts, t.reached, medianShare(hits), medianShare(data), pageTimes(&t.pages), t.medianCost()}
}

// medianShare is what at least half of the people get.
func medianShare(shares []float64) float64 {
	if len(shares) == 0 {
		return 0
	}
	slices.Sort(shares)
	return shares[len(shares)-1-nearestRank(len(shares), 50)]
}

func pageTimes(t *pageload.Times) PageTimes { return PageTimes{t.Seconds(50), t.Seconds(90)} }

func (c *checker) finish(a *Answer, r *simulation.Result) {
	a.Uncached, a.Pages, a.OnRecorded = pageTimes(&c.uncached), c.uncached.Count, c.onRecorded
	for name := range c.done {
		if place, found := slices.BinarySearch(c.grid, name.bytes); found {
			c.tried[place] = true
		}
	}
	a.Tried = []int64{}
	for place, bytes := range c.grid {
		if c.tried[place] || !c.searched { // beyond a size that never evicts, the result is known without a run
			a.Tried = append(a.Tried, bytes)
		}
	}
	for i := range a.Needs {
		need, counts, count := &a.Needs[i], &c.targetCounts[i], 0
		need.ByPerson, need.Dips = slices.Sorted(slices.Values(counts.firsts)), counts.dips
		for _, change := range counts.target {
			count += int(change)
			need.Enough = append(need.Enough, count)
		}
	}
	if a.Ranking != nil {
		c.judge(a.Ranking, a.People)
	}
	a.addCautions(r)
}

// compare ranks by the median budget, then by that for nine in ten, then by the data saved.
func (n *Need) compare(other *Need) int {
	saved := func(n *Need) int64 {
		if n.AtMedian == nil {
			return 0
		}
		return n.AtMedian.HitBytes
	}
	return cmp.Or(cmp.Compare(n.Median.Bytes, other.Median.Bytes), cmp.Compare(n.NineInTen.Bytes, other.NineInTen.Bytes),
		cmp.Compare(saved(other), saved(n)))
}

// Size returns the point's bytes, or 0 for nil.
func (p *Point) Size() int64 {
	if p == nil {
		return 0
	}
	return p.Bytes
}

// Entries returns the count that stands for a size, to two digits. It is 0 where the limit is in bytes.
func (a *Answer) Entries(bytes int64) int {
	if a.MeanEntry == 0 || bytes == 0 {
		return 0
	}
	count := math.Ceil(float64(bytes) / float64(a.MeanEntry))
	unit := math.Pow(10, max(math.Floor(math.Log10(count))-1, 0))
	return int(math.Ceil(count/unit) * unit)
}
