package httpcache

import "slices"

// A verdict is what a request does with the copy that it finds if nothing is ever evicted.
// Most requests find that copy or none, whatever the size, and so need not be judged again.
type verdict struct {
	copyStep int32 // -1 if there is no such copy
	outcome  Outcome
	reason   Reason
	effect   effect

	// These spare a look at the step.
	storable, hasExtra bool
	newToURL           Reason
}

// precompute comes last in planning, since a background refresh can change an earlier step.
func (p *Plan) precompute() {
	p.verdicts = make([]verdict, len(p.steps))
	copyStep := slices.Repeat([]int32{-1}, p.Keys) // -1 until something may have been stored
	mayBeHeld := func(key uint32) bool { return copyStep[key] >= 0 }
	for i, key := range p.Key {
		s, v := &p.steps[i], &p.verdicts[i]
		*v = verdict{copyStep: copyStep[key], effect: replaces, storable: s.copy.storable, hasExtra: s.extra != 0, newToURL: s.newToURL}
		switch operation, more := &p.Operations[i], &p.extras[s.extra]; {
		case *operation == Bypass && slices.ContainsFunc(more.removes, mayBeHeld):
			*operation = Invalidate
		case *operation != Judge:
		case mayBeHeld(key):
			var d Decision
			d, v.effect = p.profile.judge(&p.steps[v.copyStep].copy, s, more)
			v.outcome, v.reason = d.Outcome, d.Reason
		case v.hasExtra: // another entry may cover its range
		case v.storable:
			*operation = FirstStore
		default:
			*operation = Unstorable
		}
		if v.storable && v.effect != leaves {
			copyStep[key] = int32(i)
		}
	}
}

// judge decides what the copy from an earlier step does for request i.
func (p *Plan) judge(copyStep int32, i int) (Decision, effect) {
	if v := &p.verdicts[i]; v.copyStep == copyStep {
		return Decision{Outcome: v.outcome, Reason: v.reason}, v.effect
	}
	now := &p.steps[i]
	return p.profile.judge(&p.steps[copyStep].copy, now, &p.extras[now.extra])
}
