package simulation

import (
	"fmt"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/trace"
)

// A Network says how long a request waits: one round trip, and its body at a
// steady rate. With Recorded, that is only for objects that were never timed.
type Network struct {
	Name          string
	RoundTrip     time.Duration
	BitsPerSecond float64
	Recorded      bool
}

// The networks. Their figures are assumptions.
var (
	Mobile4G = Network{Name: "4g", RoundTrip: 70 * time.Millisecond, BitsPerSecond: 12e6}
	Recorded = Network{Name: "recorded", RoundTrip: Mobile4G.RoundTrip, BitsPerSecond: Mobile4G.BitsPerSecond, Recorded: true}

	networks = []Network{
		{Name: "3g", RoundTrip: 300 * time.Millisecond, BitsPerSecond: 1.6e6},
		Mobile4G,
		{Name: "wifi", RoundTrip: 20 * time.Millisecond, BitsPerSecond: 50e6},
		Recorded,
	}
)

// FindNetwork returns the named network.
func FindNetwork(name string) (Network, error) {
	for _, n := range networks {
		if strings.EqualFold(n.Name, name) {
			return n, nil
		}
	}
	return Network{}, fmt.Errorf("unknown network %q: choose from 3g, 4g, wifi, recorded", name)
}

// About states the network's assumptions.
func (n Network) About() string {
	if n.Recorded {
		return "recorded timings"
	}
	return fmt.Sprintf("%s, %d ms and %g Mbit/s", n.Name, n.RoundTrip.Milliseconds(), n.BitsPerSecond/1e6)
}

// micros returns the wait for some round trips and body bytes.
func (n Network) micros(roundTrips, bytes int64) int64 {
	return roundTrips*n.RoundTrip.Microseconds() + int64(float64(bytes)*8e6/n.BitsPerSecond)
}

// estimate sets the waiting from the other counts, in which the model is linear.
func (n Network) estimate(s *Savings) {
	s.Wait, s.WaitSaved = n.micros(s.Requests, s.Bytes), n.micros(s.Hits, s.HitBytes+s.unsavedBytes)
}

// A wait is how long a miss takes, and the part of that which a revalidation avoids, in microseconds.
type wait struct{ total, body int64 }

// recordedWaits gives each request its own timing if it was a full fetch, else
// its key's latest, else its key's first, else the model's.
func (n Network) recordedWaits(t *trace.Trace, plan *httpcache.Plan) []wait {
	waits, known := make([]wait, plan.Len()), make([]wait, plan.Keys)
	for i := plan.Len() - 1; i >= 0; i-- {
		row := plan.Row(i)
		timing, facts := t.Timing[row], t.FactsOf(row)
		if timing.Total <= 0 || facts.Status == 304 || facts.ServedBy > db.SourceNetwork {
			continue
		}
		waits[i] = wait{int64(timing.Total), min(n.micros(0, plan.Body[i]), int64(timing.Total))}
		if timing.FirstByte >= 0 {
			waits[i].body = int64(max(timing.Total-timing.FirstByte, 0))
		}
		if plan.Operations[i].IsLookup() {
			known[plan.Key[i]] = waits[i]
		}
	}
	for i, key := range plan.Key {
		switch {
		case waits[i].total > 0 && plan.Operations[i].IsLookup():
			known[key] = waits[i]
		case waits[i].total > 0:
		case known[key].total > 0:
			waits[i] = known[key]
		default:
			waits[i] = wait{n.micros(1, plan.Body[i]), n.micros(0, plan.Body[i])}
		}
	}
	return waits
}
