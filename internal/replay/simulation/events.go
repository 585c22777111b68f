package simulation

import (
	"cmp"
	"math"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/policy"
)

// An event befalls a cache between two requests. When it does depends on no policy or size.
type event struct {
	before int // the request
	kind   eventKind
	key    uint32 // that expires
	recent int    // keys that a cleaning may not remove
}

type eventKind uint8

const (
	kill eventKind = iota
	expiry
	cleaning
)

// A use is a request for a key.
type use struct {
	key  uint32
	time int64
}

// A window holds the keys that were used since some time.
type window struct {
	uses   []use // oldest first
	latest map[uint32]int
	passed int // uses that have left
}

func (w *window) add(u use) {
	w.latest[u.key] = w.passed + len(w.uses)
	w.uses = append(w.uses, u)
}

// moveTo returns the keys whose last use is now too early.
func (w *window) moveTo(since int64) (left []uint32) {
	for len(w.uses) > 0 && w.uses[0].time < since {
		if key := w.uses[0].key; w.latest[key] == w.passed {
			left = append(left, key)
			delete(w.latest, key)
		}
		w.uses = w.uses[1:]
		w.passed++
	}
	return left
}

func (w *Workload) findEvents() (events []event) {
	rules, killedAfter := &w.config.Retention, w.config.KilledAfter.Microseconds()
	if killedAfter == 0 && rules.ExpireAfter == 0 && rules.CleansAfter == 0 {
		return nil
	}
	unexpired, recent := &window{latest: map[uint32]int{}}, &window{latest: map[uint32]int{}}
	for i, now := range w.Time {
		before := w.Time[max(i-1, 0)]
		if killedAfter > 0 && now-before >= killedAfter {
			events = append(events, event{before: i, kind: kill})
		}
		cleans := rules.CleansAfter > 0 && now-before >= rules.CleansAfter.Microseconds()
		if rules.ExpireAfter > 0 && (cleans || !rules.ServesExpired) {
			at := now
			if rules.ServesExpired {
				at = before
			}
			for _, key := range unexpired.moveTo(at - rules.ExpireAfter.Microseconds()) {
				events = append(events, event{before: i, kind: expiry, key: key})
			}
		}
		if cleans {
			recent.moveTo(before - rules.KeepsRecent.Microseconds())
			events = append(events, event{before: i, kind: cleaning, recent: len(recent.latest)})
		}
		if operation := w.Operations[i]; !operation.IsLookup() && operation != httpcache.Touch {
			continue
		}
		if rules.ExpireAfter > 0 {
			if _, isHeld := unexpired.latest[w.Key[i]]; !isHeld {
				w.NoteExpired(i)
			}
			unexpired.add(use{w.Key[i], now})
		}
		if rules.KeepsRecent > 0 {
			recent.add(use{w.Key[i], now})
		}
	}
	return events
}

// limits are the most that a cache may hold. Each is 0 for none.
type limits struct {
	bytes    int64
	entries  int
	isStrict bool // they hold at all times
}

// newCache also returns the limits that the cache itself does not hold to.
func (w *Workload) newCache(spec policy.Spec, most limits) (*policy.Cache, limits) {
	rules, options := &w.config.Retention, w.config.PolicyOptions
	options.Objects = w.Keys
	switch isOwn := IsPlain(spec, w.config.Profile.Policy); {
	case isOwn && rules.CleansAfter > 0 && !most.isStrict:
		return spec.New(bytesize.Max, options), most
	case isOwn && rules.TrimPercent > 0:
		options.Headroom = most.bytes * (100 - rules.TrimPercent) / 100
	}
	options.MaxEntries = most.entries
	return spec.New(most.bytes, options), limits{}
}

func (r *run) undergo(e event) {
	switch e.kind {
	case kill:
		r.session.Kill(e.before)
	case expiry:
		r.session.Expire(e.key)
	case cleaning:
		if most := r.limits.bytes; most > 0 && r.cache.Used() > most {
			r.cache.Trim(most*cmp.Or(r.config.Retention.TrimPercent, 100)/100, math.MaxInt)
		}
		if r.limits.entries > 0 {
			r.cache.Trim(math.MaxInt64, r.limits.entries+e.recent)
		}
	}
}
