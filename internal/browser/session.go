package browser

import "pocketcache/policy"

// A Store holds objects as a [policy.Cache] does.
type Store interface {
	Get(*policy.Request) bool
	Pass(*policy.Request)
	Put(*policy.Request) bool
	Contains(object uint32) bool
	Remove(object uint32)
	Clear()
	Capacity() int64
}

// A Session serves one plan from one store, request by request in order.
type Session struct {
	plan  *Plan
	store Store
	keys  []keyState
	kills int32
}

type keyState struct {
	copyStep int32  // the request that fetched or last revalidated the copy
	kills    int32  // before that request
	gone     Reason // why there is no copy, if there is none; NoReason before the first
}

// NewSession starts with an empty store.
func (p *Plan) NewSession(store Store) *Session {
	return &Session{plan: p, store: store, keys: make([]keyState, p.Keys)}
}

// Kill empties the store, as the end of the browser's process empties a cache in RAM.
func (s *Session) Kill() {
	s.store.Clear()
	s.kills++
}

// Unusable reports whether request i's response could be neither served again nor revalidated.
func (p *Plan) Unusable(i int) bool { return p.steps != nil && p.steps[i].copy.unusable() }

// TooLarge reports whether request i's response exceeds the largest entry of a cache.
func (p *Plan) TooLarge(i int, capacity int64) bool {
	return p.Cost[i] > capacity || p.Body[i] > p.profile.largestEntry(capacity)
}

// Serve decides request i. The caller has filled r with its key, cost and whatever the policy needs.
func (s *Session) Serve(i int, r *policy.Request) Decision {
	switch s.plan.Action(i) {
	case Touch:
		s.store.Get(r)
		return Decision{Outcome: Uncounted}
	case Notice:
		s.store.Pass(r)
		return Decision{Outcome: Uncounted}
	case Bypass:
		s.store.Pass(r)
		s.invalidate(i)
		return Decision{Reason: NotStorable}
	}
	if s.plan.Plain() {
		if s.store.Get(r) {
			return Decision{Outcome: Hit}
		}
		reason := s.whyAbsent(r.Object, FirstRequest)
		s.write(i, r)
		return Decision{Reason: reason, Absent: true}
	}
	return s.lookUp(i, r)
}

func (s *Session) lookUp(i int, r *policy.Request) Decision {
	now := &s.plan.steps[i]
	if now.cover != 0 && !s.store.Contains(r.Object) && s.store.Contains(now.cover-1) {
		if d, served := s.fromCover(now, *r); served {
			return d
		}
	}
	d := Decision{Absent: true}
	key := &s.keys[r.Object]
	if s.store.Get(r) {
		var renews bool
		if d, renews = s.plan.profile.judge(&s.plan.steps[key.copyStep].copy, now); !renews {
			return d
		}
	} else {
		d.Reason = s.whyAbsent(r.Object, now.newToURL)
	}

	switch {
	case !now.copy.storable:
		s.store.Remove(r.Object)
		if key.gone = NotStorable; d.Outcome == Miss {
			d.Reason = NotStorable
		}
	case d.Outcome == Miss || d.Refetched:
		s.write(i, r)
	default:
		key.copyStep = int32(i)
	}
	return d
}

// fromCover answers a range from a larger entry if that needs no body from the network.
func (s *Session) fromCover(now *step, r policy.Request) (d Decision, served bool) {
	r.Object = now.cover - 1
	d, _ = s.plan.profile.judge(&s.plan.steps[s.keys[r.Object].copyStep].copy, now)
	if d.Outcome == Miss {
		return d, false
	}
	s.store.Get(&r)
	return d, true
}

func (s *Session) write(i int, r *policy.Request) {
	s.keys[r.Object] = keyState{int32(i), s.kills, Evicted}
	if s.plan.Body[i] > s.plan.profile.largestEntry(s.store.Capacity()) {
		s.store.Remove(r.Object)
		return
	}
	s.store.Put(r)
}

func (s *Session) whyAbsent(key uint32, ifNeverStored Reason) Reason {
	switch state := s.keys[key]; {
	case state.gone == NoReason:
		return ifNeverStored
	case state.gone == Evicted && state.kills != s.kills:
		return Killed
	default:
		return state.gone
	}
}

func (s *Session) invalidate(i int) {
	if s.plan.Plain() {
		return
	}
	for _, key := range s.plan.steps[i].removes {
		if s.store.Remove(key); s.keys[key].gone == Evicted {
			s.keys[key].gone = Changed
		}
	}
}

// judge decides what a stored copy does for a request, and whether the server is asked, which renews the copy.
func (p *Profile) judge(stored *storedCopy, now *step) (d Decision, renews bool) {
	unchanged := stored.canRevalidate && stored.validator == now.copy.validator
	otherVariant := stored.matchesNothing ||
		stored.varies && stored.variant != now.copy.variant && stored.variant != 0 && now.copy.variant != 0
	age, slack := max(now.time, stored.received)-stored.bornAt, now.slack
	if stored.neverStale {
		slack = min(slack, 0)
	}
	switch {
	case now.mode == mustRefetch:
		return Decision{Reason: Reload}, true
	case otherVariant && (!unchanged || !stored.hasETag || !p.has(revalidatesOnVaryMismatch)):
		return Decision{Reason: Vary}, true
	case otherVariant:
	case now.mode == evenIfStale, now.mode == ifFresh && age < stored.lifetime+slack && age <= now.maxAge:
		return Decision{Outcome: Hit}, false
	case now.mode == ifFresh && stored.lifetime <= age && age < stored.lifetime+stored.staleWindow && age <= now.maxAge:
		return Decision{Outcome: Hit, Refetched: !unchanged}, true
	}
	switch {
	case unchanged:
		return Decision{Outcome: Revalidate}, true
	case stored.canRevalidate:
		return Decision{Reason: Changed}, true
	case now.mode == mustValidate:
		return Decision{Reason: Reload}, true
	}
	return Decision{Reason: Expired}, true
}
