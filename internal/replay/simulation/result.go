package simulation

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/tracestats"
	"pocketcache/policy"
)

// Savings are what was asked for and what a cache saved of it.
type Savings struct {
	Requests, Hits, Revalidated int64
	Bytes, HitBytes             int64
	Wait, WaitSaved             int64 // microseconds, summed over requests
	BytesWritten                int64

	unsavedBytes int64 // of hits that saved the waiting for them but not the data, as when a refresh follows
}

// HitRatio returns hits over requests.
func (s Savings) HitRatio() float64 { return ratio(s.Hits, s.Requests) }

// ByteHitRatio returns the body bytes saved over those requested.
func (s Savings) ByteHitRatio() float64 { return ratio(s.HitBytes, s.Bytes) }

// WaitRatio returns the waiting saved over the waiting with no cache.
func (s Savings) WaitRatio() float64 { return ratio(s.WaitSaved, s.Wait) }

func ratio(part, whole int64) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}

func (s *Savings) add(other Savings) {
	s.Requests += other.Requests
	s.Hits += other.Hits
	s.Revalidated += other.Revalidated
	s.Bytes += other.Bytes
	s.HitBytes += other.HitBytes
	s.Wait += other.Wait
	s.WaitSaved += other.WaitSaved
	s.BytesWritten += other.BytesWritten
}

// Counts are the sums for one policy and size over one or more caches.
type Counts struct {
	Savings
	Misses            [httpcache.Reasons]int64
	Passes, Evictions int64
	Unstored          int64 // responses that a frozen Firefox cache could not store, warm-up included
	PeakHeld          int64 // the most bytes that any one cache held

	caches                int64
	capacities, meansHeld wideSum
}

// Capacity returns the mean of the caches' nominal sizes, which differ only if given as a percentage.
func (c Counts) Capacity() int64 { return c.capacities.over(c.caches) }

// MeanHeld returns the bytes held, averaged over each cache's requests and then over the caches.
func (c Counts) MeanHeld() int64 { return c.meansHeld.over(c.caches) }

// Add is commutative, so the order in which caches finish does not show.
func (c *Counts) Add(other *Counts) {
	c.add(other.Savings)
	for reason, n := range other.Misses {
		c.Misses[reason] += n
	}
	c.Passes += other.Passes
	c.Evictions += other.Evictions
	c.Unstored += other.Unstored
	c.PeakHeld = max(c.PeakHeld, other.PeakHeld)
	c.caches += other.caches
	c.capacities.add(other.capacities)
	c.meansHeld.add(other.meansHeld)
}

// A wideSum has 128 bits, since a few thousand caches of the largest size pass 64.
type wideSum struct{ high, low uint64 }

func (s *wideSum) add(other wideSum) {
	var carry uint64
	s.low, carry = bits.Add64(s.low, other.low, 0)
	s.high += other.high + carry
}

// over returns the mean of so many terms.
func (s wideSum) over(terms int64) int64 {
	mean, _ := bits.Div64(s.high, s.low, uint64(max(terms, 1)))
	return int64(mean)
}

// A Cell is one policy at one size.
type Cell struct {
	Policy policy.Spec
	Size   Size
	Counts
	Groups Groups // empty without Config.GroupBy
}

// A Person is one user's share of a result.
type Person struct {
	Name          string
	Order         int64         // sorts people as the input has them
	Days          int           // calendar days with a counted request
	Span          time.Duration // from the first counted request to the last
	Synthetic     bool
	DistinctBytes int64 // of the cache that the person used
	Unlimited     Savings
	Cells         []Counts // in the order of Result.Cells

	user int // in its cache
}

// A Result is a finished experiment.
type Result struct {
	Config
	Cells     []Cell // by policy, then by size
	Unlimited Counts
	Workload  tracestats.Summary
	Losses    Losses

	Users     int
	Tally     trace.Tally
	LeftOut   httpcache.LeftOut
	StoresAny bool  // the profile would store some response
	Refetched int64 // hits of the unlimited cache that the recorded browser fetched again in full
	WarmedUp  int64 // requests not counted for the warm-up
	Synthetic bool
	Warnings  []string

	Senders []trace.Sender // of the recordings and summaries
	// These count those who were left out by Config.MinDays, Config.RecordedOn and Config.LeavesOut.
	TooFewDays, OtherDevice, OtherHalf Excluded
}

// Excluded counts people who are left out.
type Excluded struct{ People, Requests int64 }

// Admit reports whether a user is to be replayed, and otherwise counts them.
func (r *Result) Admit(user string, device db.Device, days int, requests int64) bool {
	var excluded *Excluded
	switch {
	case r.RecordedOn != 0 && device != r.RecordedOn:
		excluded = &r.OtherDevice
	case r.LeavesOut != nil && r.LeavesOut(user):
		excluded = &r.OtherHalf
	case days < r.MinDays:
		excluded = &r.TooFewDays
	default:
		return true
	}
	r.Users--
	excluded.People++
	excluded.Requests += requests
	return false
}

// Index returns the place in Cells of a policy and a size, each by its place in the Config.
func (r *Result) Index(policy, size int) int { return policy*len(r.Sizes) + size }

// Cell returns the cell of a policy and a size, each by its place in the Config.
func (r *Result) Cell(policy, size int) *Cell { return &r.Cells[r.Index(policy, size)] }

// Deployable reports whether a real cache of a fixed size could run the policy, so that it may be named a winner.
func Deployable(spec policy.Spec) bool { return !spec.Oracle() && !spec.Resizes() }

// AscendingSizes returns the places in the Config of the limited sizes, the smallest first.
func (r *Result) AscendingSizes() []int {
	var places []int
	for place, size := range r.Sizes {
		if !size.Unlimited {
			places = append(places, place)
		}
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(r.Cell(0, a).Capacity(), r.Cell(0, b).Capacity()) })
	return places
}

// MakeCells gives the result empty cells for these policies and sizes.
func (r *Result) MakeCells(policies []policy.Spec, sizes []Size) {
	r.Policies, r.Sizes, r.Cells = policies, sizes, nil
	for _, spec := range policies {
		for _, size := range sizes {
			r.Cells = append(r.Cells, Cell{Policy: spec, Size: size, Groups: Groups{}})
		}
	}
}

// First returns the result as if only its first policies and sizes had run.
func (r *Result) First(policies, sizes int) *Result {
	cut := *r
	cut.Policies, cut.Sizes, cut.Cells = r.Policies[:policies], r.Sizes[:sizes], FirstCells(r.Cells, len(r.Sizes), policies, sizes)
	return &cut
}

// FirstCells does the same for any list in the order of cells, which has perPolicy sizes.
func FirstCells[T any](cells []T, perPolicy, policies, sizes int) (first []T) {
	for policy := range policies {
		first = append(first, cells[policy*perPolicy:][:sizes]...)
	}
	return first
}

// Avoidable returns the cell's misses that a larger cache would not have had.
func (r *Result) Avoidable(c *Counts) int64 {
	return c.Misses[httpcache.Evicted] + c.Misses[httpcache.TooLarge] - r.Unlimited.Misses[httpcache.TooLarge]
}

// IsPlain reports whether the user asked for the named policy with no parameters, in any letter case.
func IsPlain(spec policy.Spec, name string) bool { return strings.EqualFold(spec.String(), name) }

// CheckCounted returns an error that says where the records went, if none was counted as a request.
func (r *Result) CheckCounted() error {
	if r.Unlimited.Requests > 0 {
		return nil
	}
	fates, fate := []string{}, r.NotCounted()
	maps.Copy(fate, r.Tally.Skipped)
	for _, reason := range slices.Sorted(maps.Keys(fate)) {
		fates = append(fates, fmt.Sprintf("%s: %d", reason, fate[reason]))
	}
	if len(fates) == 0 {
		fates = append(fates, "the input has no records")
	}
	return fmt.Errorf("no request is left to replay (%s); see 'replay inspect'", strings.Join(fates, ", "))
}

// NotCounted returns, by reason, the input's requests that the settings kept out of the counts.
func (r *Result) NotCounted() map[string]int64 {
	counts := map[string]int64{
		"memory cache": r.LeftOut.MemoryHits, "service worker": r.LeftOut.WorkerHits,
		"background refresh": r.LeftOut.BackgroundRefreshes, "preflight cache": r.LeftOut.Preflights,
		"warm-up": r.WarmedUp, "too few days": r.TooFewDays.Requests, "another device": r.OtherDevice.Requests,
		"tuning": r.OtherHalf.Requests,
	}
	maps.DeleteFunc(counts, func(_ string, n int64) bool { return n == 0 })
	return counts
}
