package simulation

import "pocketcache/policy"

// An Outcome is one finished run.
type Outcome struct {
	Totals *Counts
	Period
	// NeverEvicted says that the policy had room for everything, and so does the same at any larger size.
	NeverEvicted bool
	// OnDisk is the most that the entries took of a disk, and ScriptBytes sums the scripts that were served. Not every run measures them.
	OnDisk, ScriptBytes int64

	run *run // nil if only the totals are known
}

// outcome is zero for a run that never began.
func (r *run) outcome(neverEvicted bool) Outcome {
	if r == nil {
		return Outcome{}
	}
	return Outcome{Totals: &r.counts, Period: r.Period, NeverEvicted: neverEvicted, run: r}
}

// Counts returns the run's totals, as for a cache of the given size.
func (o Outcome) Counts(capacity int64) Counts {
	counts := *o.Totals
	counts.caches = min(counts.Requests, 1)
	counts.capacities = wideSum{low: uint64(counts.caches * capacity)}
	return counts
}

// Of returns what the run saved a person of the workload.
func (o Outcome) Of(p *Person) Savings { return o.countsOf(p).Savings }

func (o Outcome) countsOf(p *Person) Counts {
	if o.run != nil && o.run.byUser != nil {
		return o.run.byUser[p.user]
	}
	return *o.Totals
}

// MonthlyDownloads returns the body bytes that come over the network in a month.
func (o Outcome) MonthlyDownloads() int64 { return o.PerMonth(o.Totals.Bytes - o.Totals.HitBytes) }

// A Replayable is one cache that can be tried at any size: a [Workload], or what a summary keeps of one.
type Replayable interface {
	People() []Person
	Extent() (requests int, bytes int64)
	MeanEntry() int64
	Unlimited() Outcome
	Run(policy.Spec, Size) (Outcome, error)
	RunPages(policy.Spec, Size) (Outcome, []int64, error)
	RunWithMargin(spec policy.Spec, bytes int64) (Outcome, error)
	UncachedPages() (times []int64, onRecorded bool)
}

// Detached returns the outcome without its hold on the workload's memory.
func (o Outcome) Detached() Outcome {
	if o.run != nil {
		o.Totals, o.run = new(*o.Totals), &run{byUser: o.run.byUser}
	}
	return o
}
