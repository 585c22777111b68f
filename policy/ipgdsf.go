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
			p.period = a.whole("period")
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
	current, previous tally
	countsShare       history
}

func (p *ipgdsf) observe(r *Request) {
	if p.period == 0 {
		p.expected = max(r.Later, 0)
		return
	}
	if r.Time >= p.periodEnd {
		p.previous.reset()
		if r.Time >= p.periodEnd+p.period {
			p.current.reset()
		}
		p.previous, p.current = p.current, p.previous
		p.periodEnd = (r.Time/p.period + 1) * p.period
	}
	p.current.add(r.Object)
	if p.expected = 0; int(r.Object) < len(p.previous.requests) {
		p.expected = int64(p.previous.requests[r.Object])
	}
	p.countsShare.set(p.Cache, int64(len(p.current.objects)+len(p.previous.objects))*indexBytes)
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
