package policy

var ipgdsfSharpPolicy = Definition{
	Name: "ipgdsf-sharp",
	Idea: "GDSF# with an object's future requests added to its past ones. " +
		"future=history is the form that can be deployed: it expects as many as in the previous period.",
	Source: "Patil and Pawar, IPGDSF#",
	Params: []Parameter{
		ChoiceParam("future", "where future requests come from", "oracle", "history"),
		DurationParam("period", "24h", "with future=history, the length of a period, counted from 1970 UTC"),
		lambdaParam, deltaParam, costParam,
	},
	NeedsFor: func(setup Setup) Needs {
		if setup.Int("future") == futureFromHistory {
			return costNeeds(setup) | NeedsTime
		}
		return costNeeds(setup) | NeedsFuture
	},
	EntryBytes: heapBytes + 2*wordBytes,
	New: func(setup Setup) Policy {
		p := &ipgdsf{greedyDual: newGreedyDual(setup.cache, setup.Int("cost"), setup.Float("lambda"), setup.Float("delta"))}
		if setup.Int("future") == futureFromHistory {
			p.period, p.current, p.previous = setup.Int("period"), map[uint32]uint32{}, map[uint32]uint32{}
		}
		return p
	},
}

const futureFromHistory = 1

type ipgdsf struct {
	*greedyDual
	expected int64 // future requests for the latest request's object

	period            int64 // 0 for the oracle
	periodEnd         int64
	current, previous map[uint32]uint32 // requests by object
	countsShare       history
}

func (p *ipgdsf) Observe(r *Request) {
	if p.period == 0 {
		p.expected = max(r.Later, 0)
		return
	}
	if r.Time >= p.periodEnd {
		clear(p.previous)
		if r.Time >= p.periodEnd+p.period {
			clear(p.current)
		}
		p.previous, p.current = p.current, p.previous
		p.periodEnd = (r.Time/p.period + 1) * p.period
	}
	p.current[r.Object]++
	p.expected = int64(p.previous[r.Object])
	p.countsShare.set(p.Cache, int64(len(p.current)+len(p.previous))*indexBytes)
}

// Hit ranks at once, since fewer expected requests may lower the rank.
func (p *ipgdsf) Hit(s Slot, _ *Request) {
	o := &p.objects[s]
	o.requests, o.inflation = o.requests+1, p.inflation
	p.ranks.Set(s, p.key(o, p.expected), p.clock)
}

func (p *ipgdsf) Insert(s Slot, r *Request) { p.insertWeighted(s, r, p.frequency.of(1+p.expected)) }
