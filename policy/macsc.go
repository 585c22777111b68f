package policy

import (
	"math"
	"slices"

	"pocketcache/internal/bytesize"
)

// The paper does not define the axis of its popularity profile. Our reading: a
// window's objects stand at 1, 2, 3 …, the most requested in the middle and the
// others by rank on alternating sides, and each request is a sample of its object's place.
var (
	dgdSizePolicy = Definition{
		Name:       "dgd-size",
		Idea:       "GreedyDual-Size in a cache that grows and shrinks with the spread of recent popularity.",
		Source:     "Wong, Wong, Lin and Dillon, ICE-B 2007",
		Params:     macscParams,
		Resizes:    true,
		EntryBytes: gdsPolicy.EntryBytes,
		New:        func(setup Setup) Policy { return newMACSC(setup, newGreedyDual(setup.cache, costOne, 0, 1)) },
	}
	macscLRUPolicy = Definition{
		Name:       "macsc-lru",
		Idea:       "LRU in a cache that grows and shrinks with the spread of recent popularity.",
		Source:     "Wong, Ip and Wu, Computer Communications 2003",
		Params:     macscParams,
		Resizes:    true,
		EntryBytes: lruPolicy.EntryBytes,
		New:        func(setup Setup) Policy { return newMACSC(setup, new(lru)) },
	}

	macscParams = []Parameter{
		IntParam("min", 25, 1, 100, "the least capacity, in percent of the first"),
		IntParam("max", 400, 100, 100000, "the greatest capacity, in percent of the first"),
		FloatParam("error", 5, 0.1, 100, "E of the window's equation, in percent"),
		FloatParam("k", 2, 0.1, 10, "k of the window's equation, in standard deviations"),
	}
)

// macscMinWindow is the paper's least sample.
const macscMinWindow = 10

type macsc struct {
	Policy
	cache       *Cache
	least, most float64 // capacity
	precision   float64 // k / E

	left       int               // requests until the window ends
	counts     map[uint32]uint32 // the window's requests by object
	share      history
	sorted     []uint32
	lastSpread float64
}

func newMACSC(setup Setup, inner Policy) *macsc {
	percent := float64(setup.Capacity) / 100
	p := &macsc{
		Policy: inner, cache: setup.cache, counts: map[uint32]uint32{}, precision: setup.Float("k") / (setup.Float("error") / 100),
		least: percent * setup.Float("min"), most: min(percent*setup.Float("max"), bytesize.Max),
	}
	p.left = p.window(1 / math.Sqrt(3)) // a flat profile's spread over its mean
	return p
}

// window solves E × mean = k × spread / √N for N.
func (p *macsc) window(spreadOverMean float64) int {
	root := p.precision * spreadOverMean
	return max(int(math.Ceil(root*root)), macscMinWindow)
}

func (p *macsc) Observe(r *Request) {
	p.counts[r.Object]++
	p.left--
	if p.left == 0 {
		mean, spread := p.profile()
		if spread > 0 {
			if p.lastSpread > 0 {
				p.cache.resize(int64(min(max(float64(p.cache.capacity)*spread/p.lastSpread, p.least), p.most)))
			}
			p.lastSpread = spread
		}
		p.left = p.window(spread / mean)
		clear(p.counts)
	}
	p.share.set(p.cache, int64(len(p.counts))*indexBytes)
}

// profile returns the mean and standard deviation of the window's samples.
func (p *macsc) profile() (mean, spread float64) {
	p.sorted = p.sorted[:0]
	for _, n := range p.counts {
		if n > 1 { // most have one request, and need no sorting
			p.sorted = append(p.sorted, n)
		}
	}
	slices.Sort(p.sorted)
	var samples, sum, squares int64
	for rank := range len(p.counts) {
		n, offset := int64(1), int64(rank+1)/2*int64(rank%2*2-1)
		if rank < len(p.sorted) {
			n = int64(p.sorted[len(p.sorted)-1-rank])
		}
		samples, sum, squares = samples+n, sum+n*offset, squares+n*offset*offset
	}
	centre := float64(sum) / float64(samples)
	middle := (len(p.counts) + 1) / 2
	return float64(middle) + centre, math.Sqrt(max(float64(squares)/float64(samples)-float64(centre*centre), 0))
}
