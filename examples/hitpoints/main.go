// Hitpoints is the replay command with the built-in policy hp written again, from the public packages alone.
// Both give the same counts. Try: go run . demo -p hitpoints,hp -s 2MiB
package main

import (
	"pocketcache/hostlist"
	"pocketcache/policy"
	"pocketcache/replay"
)

func main() { replay.Main(hitPointPolicy) }

var hitPointPolicy = policy.Definition{
	Name:   "hitpoints",
	Idea:   "Hits and yesterday's hosts earn points. A full cache evicts a batch, and the survivors lose a point.",
	Source: "Jarukasemratana and Murata, 2012",
	Params: []policy.Parameter{
		policy.IntParam("max", 5, 1, 1000, "the most points an object can have"),
		policy.IntParam("evict", 50, 0, 100, "percent of the capacity that a batch leaves free"),
		policy.IntParam("bonus", 1, 0, 1000, "points for a host of the day before"),
	},
	Needs:      policy.NeedsHost,
	EntryBytes: 16, // two neighbours, the host and the points
	New: func(setup policy.Setup) policy.Policy {
		return &hitPoints{
			cache:       setup.Contents(),
			mostPoints:  setup.Float("max"),
			freePercent: setup.Int("evict"),
			bonus:       setup.Float("bonus"),
			hosts:       hostlist.New(1, false),
		}
	},
}

const bytesPerHost = 8

type hitPoints struct {
	cache             policy.Contents
	mostPoints, bonus float64
	freePercent       int64
	hosts             *hostlist.Lists

	batches, requests float64
	// An object with points is ranked by the batch that takes its last, so that a batch need not visit the survivors.
	withPoints policy.Heap
	// One without is ranked by its last request.
	withoutPoints policy.Heap
	lastRequest   policy.Column[float64]
}

// Observe puts every request's host on the day's list.
func (p *hitPoints) Observe(r *policy.Request) {
	p.requests++
	listed := p.hosts.Len()
	p.hosts.Visit(r.Host, int(r.Day))
	p.cache.ChargeHistory(int64(p.hosts.Len()-listed) * bytesPerHost)
}

// Admit makes all the room that a newcomer needs, in one batch.
func (p *hitPoints) Admit(r *policy.Request) bool {
	if bytes := p.cache.CostOf(r); p.cache.NeedsEviction(bytes) {
		p.evictBatch(bytes)
	}
	return true
}

// Victim is called only for other causes, such as a limit on the number of objects.
func (p *hitPoints) Victim() policy.Slot {
	p.evictBatch(0)
	return policy.None
}

func (p *hitPoints) evictBatch(leastBytes int64) {
	share := (p.cache.Capacity()*p.freePercent + 99) / 100
	for p.cache.NeedsEviction(max(share, leastBytes)) {
		victim, _ := p.withoutPoints.Min()
		if victim == policy.None {
			victim, _ = p.withPoints.Min()
		}
		p.cache.Evict(victim)
	}
	p.batches++
	for {
		s, lastBatch := p.withPoints.Min()
		if s == policy.None || lastBatch > p.batches {
			return
		}
		p.withPoints.Remove(s)
		p.withoutPoints.Set(s, p.lastRequest[s])
	}
}

func (p *hitPoints) Insert(s policy.Slot, r *policy.Request) {
	points := 1.0
	if p.hosts.VisitedEarlier(r.Host) {
		points += p.bonus
	}
	p.give(s, points)
}

func (p *hitPoints) Hit(s policy.Slot, _ *policy.Request) {
	points := 1.0
	if lastBatch, hasPoints := p.withPoints.Rank(s); hasPoints {
		points += lastBatch - p.batches
	}
	p.withoutPoints.Remove(s)
	p.give(s, points)
}

func (p *hitPoints) give(s policy.Slot, points float64) {
	p.withPoints.Set(s, p.batches+min(points, p.mostPoints))
	p.lastRequest.Set(s, p.requests)
}

func (p *hitPoints) Remove(s policy.Slot) {
	p.withPoints.Remove(s)
	p.withoutPoints.Remove(s)
}
