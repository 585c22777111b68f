package httpcache

import (
	"slices"
	"sync"

	"pocketcache/policy"
)

// A Session serves one plan from one cache, request by request in order.
type Session struct {
	plan     *Plan
	cache    *policy.Cache
	keys     []keyState // nil under Ideal
	killedAt int32      // the request before which the cache was last emptied
	// LargerResponses stands for responses and a cache that are both a quarter larger. That changes only what is too large to store.
	LargerResponses bool
}

type keyState struct {
	bodyStep int32  // the request that fetched the copy
	copyStep int32  // that one, or the last to revalidate it
	gone     Reason // why there is no copy, if there is none; NoReason before the first
}

// spareKeys pass from one session to the next, since a budget runs hundreds.
var spareKeys = sync.Pool{New: func() any { return new([]keyState) }}

// NewSession starts with an empty cache.
func (p *Plan) NewSession(cache *policy.Cache) *Session {
	s := &Session{plan: p, cache: cache}
	if p.steps != nil {
		s.keys = slices.Grow(*spareKeys.Get().(*[]keyState), p.Keys)[:p.Keys]
		clear(s.keys)
	}
	return s
}

// Close ends the session.
func (s *Session) Close() {
	if s.keys != nil {
		spareKeys.Put(new(s.keys[:0]))
	}
}

// Kill empties the cache before request i, as the end of the browser's process empties a cache in RAM.
func (s *Session) Kill(i int) {
	s.cache.Clear()
	s.killedAt = int32(i)
}

// Expire lets a key's copy go for its age.
func (s *Session) Expire(key uint32) {
	s.cache.Remove(key)
	if s.keys != nil && s.keys[key].gone == Evicted {
		s.keys[key].gone = Expired
	}
}

// Unusable reports whether request i's response could be neither served again nor revalidated.
func (p *Plan) Unusable(i int) bool { return p.steps != nil && p.steps[i].copy.unusable() }

// TooLarge reports whether request i's response exceeds the largest entry that the browser allows in the cache.
func (s *Session) TooLarge(i int) bool {
	body, capacity := s.plan.Body[i], s.cache.Capacity()
	if s.LargerResponses {
		body += body / 4
		capacity += capacity / 4
	}
	return body > s.plan.profile.largestEntry.of(capacity)
}

// Serve decides request i. The caller has filled r with its key, cost and whatever the policy needs.
func (s *Session) Serve(i int, r *policy.Request) Decision {
	switch s.plan.Operations[i] {
	case Judge:
		return s.lookUp(i, r)
	case Access:
		if s.cache.Access(r) {
			return Decision{Outcome: Hit, SavedBytes: r.Size}
		}
		return Decision{Reason: s.plan.whyAbsent[i], Copy: Absent}
	case FirstStore:
		reason := s.whyAbsent(r.Object, s.plan.verdicts[i].newToURL)
		s.cache.Pass(r)
		s.write(i, r)
		return Decision{Reason: reason, Copy: Absent}
	case Unstorable:
		s.keys[r.Object].gone = NotStorable
		s.cache.Pass(r)
	case Bypass:
		s.cache.Pass(r)
	case Invalidate:
		s.cache.Pass(r)
		s.invalidate(i)
	case ServedAbove:
		s.cache.Pass(r)
		return Decision{Outcome: Uncounted}
	case Touch:
		s.cache.Get(r)
		return Decision{Outcome: Uncounted}
	}
	return Decision{Reason: NotStorable}
}

func (s *Session) lookUp(i int, r *policy.Request) Decision {
	now := &s.plan.verdicts[i]
	if now.hasExtra {
		if d, served := s.fromCovers(i, r); served {
			return d
		}
	}
	d, effect, key := Decision{Copy: Absent}, replaces, &s.keys[r.Object]
	if s.cache.Get(r) {
		d, effect = s.decide(i, key)
	} else {
		d.Reason = s.whyAbsent(r.Object, now.newToURL)
	}

	switch {
	case effect == leaves:
	case !now.storable:
		s.cache.Remove(r.Object)
		key.gone = NotStorable
		if d.Outcome == Miss {
			d.Reason = NotStorable
		}
	case effect == replaces:
		s.write(i, r)
	default:
		key.copyStep = int32(i)
	}
	return d
}

// decide credits a copy with no more than its own size, whatever the recorded browser went on to fetch.
func (s *Session) decide(i int, key *keyState) (Decision, effect) {
	d, effect := s.plan.judge(key.copyStep, i)
	if d.Outcome == Hit && effect != leaves {
		d.Copy = Refreshed
	}
	if effect != replaces {
		d.SavedBytes = min(s.plan.Body[i], s.plan.Body[key.bodyStep])
	}
	return d, effect
}

func (s *Session) fromCovers(i int, r *policy.Request) (d Decision, served bool) {
	for _, cover := range s.plan.extras[s.plan.steps[i].extra].covers {
		if cover != 0 && !served && !s.cache.Contains(r.Object) && s.cache.Contains(cover-1) {
			d, served = s.fromCover(i, cover-1, *r)
		}
	}
	return d, served
}

// fromCover answers a range from a larger entry if that needs no body from the network.
func (s *Session) fromCover(i int, cover uint32, r policy.Request) (d Decision, served bool) {
	key := &s.keys[cover]
	d, effect := s.decide(i, key)
	if effect == replaces || !s.plan.steps[key.copyStep].copy.isContent {
		return d, false
	}
	if effect == renews {
		key.copyStep = int32(i)
	}
	r.Object = cover
	s.cache.Get(&r)
	return d, true
}

func (s *Session) write(i int, r *policy.Request) {
	s.keys[r.Object] = keyState{int32(i), int32(i), Evicted}
	if s.TooLarge(i) {
		s.keys[r.Object].gone = TooLarge
		s.cache.Remove(r.Object)
		return
	}
	s.cache.Put(r)
}

func (s *Session) whyAbsent(key uint32, ifNeverStored Reason) Reason {
	switch state := s.keys[key]; {
	case state.gone == NoReason:
		return ifNeverStored
	case state.gone == Evicted && state.bodyStep < s.killedAt:
		return Killed
	default:
		return state.gone
	}
}

func (s *Session) invalidate(i int) {
	for _, key := range s.plan.extras[s.plan.steps[i].extra].removes {
		s.cache.Remove(key)
		if s.keys[key].gone == Evicted {
			s.keys[key].gone = Changed
		}
	}
}
