package simulation

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// A Workload is the requests of one user, or of all who share a cache, ready to be run under any policy and size.
// Its methods may be called from several goroutines.
type Workload struct {
	*httpcache.Plan
	Part, Index int // its part of the input, and its index among that part's workloads

	ctx      context.Context
	config   *Config
	trace    *trace.Trace
	progress func(requests int)

	firstCounted int // the warm-up ends here
	Period           // of the counted requests
	events       []event
	waits        []wait  // by request; nil unless the network is the recorded one
	asked        Savings // the counted requests, their bytes and their waiting
	usersApart   bool    // keep a shared cache's savings by user
	columns
	groups  groups
	pages   func() *pages
	objects func() []uint32 // by key

	// unlimited is the run of a cache that never evicts, by which every other explains its misses.
	unlimited      *run
	unlimitedCause []httpcache.Reason // by request: why it missed, or NoReason

	mu sync.Mutex
	// neverEvicted has each policy's smallest run that had room for everything: with more it would do the same.
	neverEvicted map[string]*run
}

func newWorkload(ctx context.Context, config *Config, t *trace.Trace, rows []int32, progress func(int)) (*Workload, error) {
	w := &Workload{
		Plan: config.Profile.Plan(t, rows, config.ProfileOptions), ctx: ctx, config: config, trace: t, progress: progress,
		usersApart:   (config.EachPerson != nil || config.ByPerson) && config.Shared && t.User != nil,
		neverEvicted: map[string]*run{},
	}
	w.firstCounted, w.events, w.pages = w.warmupEnd(), w.findEvents(), sync.OnceValue(w.cutPages)
	w.groups, w.objects = w.findGroups(), sync.OnceValue(w.objectsByKey)
	if !t.Timeless {
		w.Period = Period(w.calendarDays(w.firstCounted))
	}
	if config.Network.Recorded && t.Timing != nil {
		w.waits = config.Network.recordedWaits(t, w.Plan)
	}
	for i := w.firstCounted; i < w.Len(); i++ {
		if w.Operations[i].Counted() {
			w.countAsked(&w.asked, i)
		}
	}
	w.unlimitedCause = make([]httpcache.Reason, w.Len())
	w.unlimited = w.newRun(policy.Unlimited(), 0, t.Exchange != nil)
	return w, w.unlimited.serveAll(func(int) {})
}

// counted returns how many of the first n requests reach the HTTP cache or the network.
func (w *Workload) counted(n int) (count int) {
	for _, operation := range w.Operations[:n] {
		if operation.Counted() {
			count++
		}
	}
	return count
}

// Run runs one policy at one size.
func (w *Workload) Run(spec policy.Spec, size Size) (Outcome, error) {
	return w.runOrReuse(spec, size, false)
}

func (w *Workload) runOrReuse(spec policy.Spec, size Size, keepOutcomes bool) (Outcome, error) {
	entries := cmp.Or(size.Entries, w.config.Retention.MaxEntries)
	if size.Unlimited && entries == 0 {
		w.progress(w.Len())
		return w.Unlimited(), nil
	}
	capacity := size.Capacity(w.DistinctBytes)
	if size.Unlimited { // the run is not reused, as its limit is not in bytes
		r, err := w.runPolicy(spec, limits{bytes: bytesize.Max, entries: entries, isStrict: size.Strict}, keepOutcomes, false)
		return r.outcome(false), err
	}
	w.mu.Lock()
	smaller := w.neverEvicted[spec.String()]
	w.mu.Unlock()
	if smaller != nil && smaller.capacity <= capacity && w.config.Decide == nil {
		w.progress(w.Len())
		same := *smaller
		same.outcomes = w.unlimited.outcomes
		return same.outcome(true), nil
	}

	r, err := w.runPolicy(spec, limits{bytes: capacity, entries: entries}, keepOutcomes, false)
	if err != nil {
		return Outcome{}, err
	}
	neverEvicted := r.stats == w.unlimited.stats && r.counts.Savings == w.unlimited.counts.Savings
	w.mu.Lock()
	defer w.mu.Unlock()
	if other := w.neverEvicted[spec.String()]; neverEvicted && (other == nil || capacity < other.capacity) {
		w.neverEvicted[spec.String()] = r
	}
	return r.outcome(neverEvicted), nil
}

// QuarterSmaller returns a size a quarter smaller, which is how near to a cliff a recommendation may come.
func QuarterSmaller(bytes int64) int64 { return bytes - bytes/4 }

// RunWithMargin runs a policy as if the cache were a quarter smaller than the given bytes, or the responses a quarter heavier, whichever is worse.
func (w *Workload) RunWithMargin(spec policy.Spec, bytes int64) (Outcome, error) {
	r, err := w.runPolicy(spec, limits{bytes: QuarterSmaller(bytes), entries: w.config.Retention.MaxEntries}, false, true)
	return r.outcome(false), err
}

// quickTimes has no pause of over a second. Chrome's policy goes by idle time × size, so it then gives up large files much sooner.
func (w *Workload) quickTimes() []int64 {
	times := slices.Clone(w.Time)
	for i := 1; i < len(times); i++ {
		times[i] = times[i-1] + min(w.Time[i]-w.Time[i-1], time.Second.Microseconds())
	}
	return times
}

// runPolicy turns a policy's panic into an error, since it may be anyone's.
func (w *Workload) runPolicy(spec policy.Spec, most limits, keepOutcomes, withMargin bool) (r *run, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("policy %q failed at %s: %v%s", spec, bytesize.Format(most.bytes), fault, panicPlace())
		}
	}()
	w.gather(spec.Needs())
	cache, atCleanings := w.newCache(spec, most)
	r = w.newRun(cache, spec.Needs(), keepOutcomes)
	r.capacity, r.limits = most.bytes, atCleanings
	r.session.LargerResponses = withMargin
	if withMargin && w.config.QuickReturns {
		r.quickTime = w.quickTimes()
	}
	return r, r.serveAll(w.progress)
}

// panicPlace names the innermost line of a panic that is another module's, or is "".
func panicPlace() string {
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers)])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		isOurs := func(prefix string) bool { return strings.HasPrefix(frame.Function, prefix) }
		if !slices.ContainsFunc([]string{"runtime.", "sync.", "pocketcache/policy.", "pocketcache/internal/"}, isOurs) {
			return fmt.Sprintf(" (%s:%d)", frame.File, frame.Line)
		}
	}
	return ""
}

// Requests passes on each request as a policy would get it, and whether an unlimited cache would hold its object then.
func (w *Workload) Requests(needs policy.Needs, visit func(r *policy.Request, isHeld bool)) {
	w.gather(needs)
	cache, r := policy.Unlimited(), new(policy.Request)
	session := w.NewSession(cache)
	for i, key := range w.Key {
		r.Object, r.Size = key, w.Cost[i]
		w.describe(r, i, needs)
		session.Serve(i, r)
		visit(r, w.Operations[i].IsLookup() && cache.Contains(key))
	}
}
