package httpcache

import (
	"time"

	"pocketcache/db"
	"pocketcache/internal/bulk"
	"pocketcache/internal/replay/dense"
	"pocketcache/internal/replay/trace"
)

// Options are the choices that a trace leaves open.
type Options struct {
	// ReplayMemoryHits and ReplayWorkerHits send to the HTTP cache the requests
	// that the renderer's memory cache, or a service worker, answered.
	ReplayMemoryHits, ReplayWorkerHits bool
	// CertificateBytes is the assumed size of an HTTPS server's certificate chain.
	CertificateBytes int64
	// FreshFor is how long after its Date a library that reads no other header serves a copy; 0 for ever.
	FreshFor time.Duration
}

// DefaultCertificateBytes is about a leaf, an intermediate and a root of today's public web.
const DefaultCertificateBytes = 3500

// A Plan is one cache's requests with all that does not depend on policy or size worked out.
type Plan struct {
	// Per request.
	Rows       []int32  // its place in the trace
	Time       []int64  // as in the trace
	Key        []uint32 // dense, from 0
	Cost       []int64  // bytes in the cache
	Body       []int64  // bytes on the network
	Operations []Operation

	Keys          int
	DistinctBytes int64 // the cost of one copy of everything storable
	LeftOut       LeftOut

	profile *Profile
	// Under Ideal any copy answers, and this is why a cache that never evicts would have none.
	whyAbsent []Reason
	// Under the other profiles.
	steps    []step
	verdicts []verdict // beside steps
	extras   []extra
}

// LeftOut counts the requests that a plan does not count.
type LeftOut struct{ MemoryHits, WorkerHits, BackgroundRefreshes, Preflights int64 }

// Len returns the number of requests, counted or not.
func (p *Plan) Len() int { return len(p.Key) }

// Row returns request i's place in the trace.
func (p *Plan) Row(i int) int { return int(p.Rows[i]) }

// Plan prepares the given rows of a trace. Unless the profile ignores headers, every one of them must have some.
func (p *Profile) Plan(t *trace.Trace, rows []int32, options Options) *Plan {
	n := len(rows)
	plan := &Plan{
		profile: p, Rows: bulk.Make[int32](0, n), Key: bulk.Make[uint32](0, n), Cost: bulk.Make[int64](0, n), Operations: make([]Operation, 0, n),
	}
	objects := dense.New(len(t.ObjectSize))
	defer objects.Release()
	if p.isIdeal || t.Exchange == nil {
		plan.addIdeal(t, rows, objects, options)
	} else {
		newPlanner(plan, t, objects, options).addAll(rows)
	}
	plan.Time = timesOf(t, plan.Rows)
	return plan
}

func timesOf(t *trace.Trace, rows []int32) []int64 {
	if len(rows) == t.Len() {
		return t.Time
	}
	times := make([]int64, len(rows))
	for i, row := range rows {
		times[i] = t.Time[row]
	}
	return times
}

func (p *Plan) addIdeal(t *trace.Trace, rows []int32, objects *dense.Table, options Options) {
	p.whyAbsent = make([]Reason, 0, len(rows))
	stored := make([]bool, min(len(rows), len(t.ObjectSize))) // by key
	for _, row := range rows {
		operation, kept := p.admit(t, int(row), options)
		if !kept {
			continue
		}
		key, _ := objects.Number(t.Object[row])
		size, whyAbsent := t.ObjectSize[t.Object[row]], Killed
		switch {
		case operation != Judge:
		case !t.FactsOf(int(row)).Storable():
			operation, size = Bypass, t.SizeOf(int(row))
		case stored[key]:
			operation = Access
		default:
			operation, whyAbsent, stored[key] = Access, FirstRequest, true
			p.DistinctBytes += size
		}
		p.add(row, operation, key, size)
		p.whyAbsent = append(p.whyAbsent, whyAbsent)
	}
	p.Keys, p.Body = objects.Len(), p.Cost
}

func (p *Plan) add(row int32, operation Operation, key uint32, cost int64) {
	p.Rows = append(p.Rows, row)
	p.Operations = append(p.Operations, operation)
	p.Key = append(p.Key, key)
	p.Cost = append(p.Cost, cost)
}

// admit sorts out the requests that never reached the recorded browser's HTTP cache, or that it made itself.
func (p *Plan) admit(t *trace.Trace, row int, options Options) (operation Operation, kept bool) {
	switch source := t.FactsOf(row).ServedBy; {
	case t.Exchange != nil && t.Exchange[row].Flags&db.BackgroundRefresh != 0:
		p.LeftOut.BackgroundRefreshes++
		return ServedAbove, false
	case source == db.SourceServiceWorker && !options.ReplayWorkerHits:
		p.LeftOut.WorkerHits++
		return ServedAbove, false
	case source == db.SourceMemoryCache && !options.ReplayMemoryHits:
		p.LeftOut.MemoryHits++
		if p.profile.has(touchedByMemoryCache) {
			return Touch, true
		}
		return ServedAbove, true
	}
	return Judge, true
}

// NoteExpired tells the plan that request i's copy will have been let go for its age.
func (p *Plan) NoteExpired(i int) {
	if p.whyAbsent != nil && p.whyAbsent[i] != FirstRequest {
		p.whyAbsent[i] = Expired
	}
}

// Add counts another plan's requests too.
func (l *LeftOut) Add(other LeftOut) {
	l.MemoryHits += other.MemoryHits
	l.Preflights += other.Preflights
	l.WorkerHits += other.WorkerHits
	l.BackgroundRefreshes += other.BackgroundRefreshes
}
