package policy

var ipgdsfSharpPolicy = definition{
	name: "ipgdsf-sharp",
	idea: "GDSF# with an object's future requests added to its past ones. " +
		"future=history is the form that can be deployed: it expects as many as in the previous period.",
	source: "Patil and Pawar, IPGDSF#",
	params: []param{
		choiceParam("future", "where future requests come from", "oracle", "history"),
		durationParam("period", "24h", "with future=history, the length of a period, counted from 1970 UTC"),
		lambdaParam, deltaParam, costParam,
	},
	needsFor: func(a args) Needs {
		if a.whole("future") == futureFromHistory {
			return costNeeds(a) | NeedsTime
		}
		return costNeeds(a) | NeedsFuture
	},
	entryBytes: heapBytes + 2*wordBytes,
	build: func(c *Cache, a args) rule {
		p := &ipgdsf{greedyDual: newGreedyDual(c, a.whole("cost"), a["lambda"], a["delta"])}
		if a.whole("future") == futureFromHistory {
			p.period, p.current, p.previous = a.whole("period"), map[uint32]uint32{}, map[uint32]uint32{}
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

func (p *ipgdsf) observe(r *Request) {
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

// hit ranks at once, since fewer expected requests may lower the rank.
func (p *ipgdsf) hit(s slot, _ *Request) {
	o := &p.objects[s]
	o.requests, o.inflation = o.requests+1, p.inflation
	p.ranks.Set(s, p.key(o, p.expected), p.clock)
}

func (p *ipgdsf) store(r *Request, cost int64) {
	p.storeWeighted(r, cost, p.frequency.of(1+p.expected))
}
