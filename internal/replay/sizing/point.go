package sizing

import (
	"slices"

	"pocketcache/internal/replay/pageload"
	"pocketcache/internal/replay/simulation"
)

// A Point is what one policy does at one size, for everyone.
type Point struct {
	Bytes int64
	simulation.Counts
	Reached            int     // people who get the target
	HitsKept, DataKept float64 // percent of an unlimited cache's, for the median person in each
	Pages              PageTimes
	Cost               // the median of each figure

	caches []cacheCost // of those that can save data, in their order
}

// A Cost is what a cache takes, and what it leaves to the network.
type Cost struct {
	Storage, CodeCache int64 // the second is part of the first
	Downloads, Writes  int64 // in a month
	Uncached           int64 // the downloads with no cache
}

type cacheCost struct {
	order int64
	Cost
}

// PageTimes are estimated seconds to load a page: the median, and what nine in ten stay within.
type PageTimes struct {
	Median float64 `json:"median"`
	Slow   float64 `json:"ninth_decile"`
}

// PageLoads describes the page loads that were timed.
type PageLoads struct {
	Count      int64
	Uncached   PageTimes // with no HTTP cache
	OnRecorded bool      // the network is the one that was recorded
}

func pageTimes(t *pageload.Times) PageTimes { return PageTimes{t.Seconds(50), t.Seconds(90)} }

// point is nil for a trial that has yet to run.
func (t *trialResult) point() *Point {
	if t == nil {
		return nil
	}
	var hits, data []float64
	for _, s := range t.people {
		if s.gains {
			hits, data = append(hits, s.hits), append(data, s.data)
		}
	}
	p := &Point{Bytes: t.bytes, Counts: t.counts, Reached: t.reached, Pages: pageTimes(&t.pages), caches: t.caches}
	p.HitsKept, p.DataKept = medianShare(hits), medianShare(data)
	p.Cost = Cost{
		Storage:   median(p.each(func(c Cost) int64 { return c.Storage })),
		CodeCache: median(p.each(func(c Cost) int64 { return c.CodeCache })),
		Downloads: median(p.each(func(c Cost) int64 { return c.Downloads })),
		Writes:    median(p.each(func(c Cost) int64 { return c.Writes })),
		Uncached:  median(p.each(func(c Cost) int64 { return c.Uncached })),
	}
	return p
}

// each returns one figure of each cache, ascending.
func (p *Point) each(figure func(Cost) int64) (values []int64) {
	for _, c := range p.caches {
		values = append(values, figure(c.Cost))
	}
	slices.Sort(values)
	return values
}

// savedPerByte is the bytes of downloads a month that each byte up to a larger size saves the median person.
// The recommendation goes by this. It is not the difference of the two medians, which may be of two people.
func (p *Point) savedPerByte(larger *Point) float64 {
	saved := make([]int64, len(p.caches))
	for i, c := range p.caches {
		saved[i] = c.Downloads - larger.caches[i].Downloads
	}
	slices.Sort(saved)
	return float64(median(saved)) / float64(larger.Bytes-p.Bytes)
}

// freezes reports whether so many requests could not be stored that the size is unfit to advise. It is false for nil.
func (p *Point) freezes() bool { return p != nil && exceeds(p.Unstored, p.Requests, 1) }

// size is 0 for nil.
func (p *Point) size() int64 {
	if p == nil {
		return 0
	}
	return p.Bytes
}

// median takes ascending values.
func median(values []int64) int64 {
	if len(values) == 0 {
		return 0
	}
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// medianShare is what at least half of the people get.
func medianShare(shares []float64) float64 {
	if len(shares) == 0 {
		return 0
	}
	slices.Sort(shares)
	return shares[len(shares)-1-nearestRank(len(shares), 50)]
}
