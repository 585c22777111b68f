package policytest

import (
	"math/rand/v2"
	"time"

	"pocketcache/policy"
)

const objectCount = 120

// Requests returns a synthetic trace with every field set. It has skewed popularity, repeated and zero
// sizes of up to 1,000 bytes, equal times, and gaps of days. The same seed gives the same trace.
func Requests(seed uint64, n int) []policy.Request {
	random := rand.New(rand.NewPCG(seed, 0))
	objects := make([]policy.Request, objectCount)
	for i := range objects {
		sizes := []int64{0, 100, 100, random.Int64N(50), random.Int64N(300), random.Int64N(1000)}
		objects[i] = policy.Request{Object: uint32(i), Size: sizes[random.IntN(len(sizes))], Host: random.Uint32N(12)}
		if random.IntN(4) == 0 {
			objects[i].Kind = 1 << random.IntN(3)
		}
		objects[i].Site = objects[i].Host / 2
		objects[i].Lifetime = time.Duration(i*i) * time.Minute
		objects[i].Response = policy.Response{
			Type: policy.Type(i % 4), CanRevalidate: i%3 == 0, Body: objects[i].Size / 2, Usable: time.Duration(1+i*i) * time.Minute,
		}
	}
	requests, now := make([]policy.Request, n), int64(1e15)
	for i := range requests {
		r := objects[random.IntN(1+random.IntN(objectCount))]
		now += []int64{0, 1e5, 1e6, random.Int64N(1e8)}[random.IntN(4)]
		if random.IntN(80) == 0 {
			now += random.Int64N(3 * 86400e6)
		}
		r.Time, r.Day, r.Latency = now, int32(now/86400e6), time.Duration(1+random.IntN(900))*time.Millisecond
		if random.IntN(5) == 0 {
			r.Connect, r.Transfer = time.Duration(random.IntN(3))*r.Latency, r.Latency
		}
		requests[i] = r
	}
	next := map[uint32]int{}
	for i := n - 1; i >= 0; i-- {
		if at, found := next[requests[i].Object]; found {
			requests[i].NextIn, requests[i].Later = int64(at-i), requests[at].Later+1
		}
		next[requests[i].Object] = i
	}
	return requests
}

// onlyNeeded clears the fields that the simulator leaves out for a policy with these needs.
func onlyNeeded(r policy.Request, needs policy.Needs) policy.Request {
	needed := policy.Request{Object: r.Object, Size: r.Size}
	if needs&policy.NeedsTime != 0 {
		needed.Time = r.Time
	}
	if needs&policy.NeedsHost != 0 {
		needed.Host, needed.Day = r.Host, r.Day
	}
	if needs&policy.NeedsTiming != 0 {
		needed.Connect, needed.Transfer, needed.Latency = r.Connect, r.Transfer, r.Latency
	}
	if needs&policy.NeedsKind != 0 {
		needed.Kind = r.Kind
	}
	if needs&policy.NeedsResponse != 0 {
		needed.Response, needed.Lifetime = r.Response, r.Lifetime
	}
	if needs&policy.NeedsSite != 0 {
		needed.Site = r.Site
	}
	if needs&policy.NeedsFuture != 0 {
		needed.NextIn, needed.Later = r.NextIn, r.Later
	}
	return needed
}
