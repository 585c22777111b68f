package simulation

import (
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/trace"
)

// Decided is one request and its outcome in one cell.
type Decided struct {
	Trace *trace.Trace // its part of the input
	Row   int
	Cell  int
	Bytes int64
	httpcache.Decision
	// Victims are the objects that were evicted for it, or since the counted request before it.
	Victims []uint32
}

// A decisionLog is what one run did with each request.
type decisionLog struct {
	decisions  []httpcache.Decision // by request
	victims    []uint32             // objects
	victimsEnd []int32              // by request: where its victims end, and the next one's begin
}

func (r *run) logDecisions() {
	log := &decisionLog{decisions: make([]httpcache.Decision, r.Len()), victimsEnd: make([]int32, r.Len())}
	r.cache.OnEvict(func(key uint32) { log.victims = append(log.victims, r.objects()[key]) })
	r.log = log
}

func (l *decisionLog) add(i int, d httpcache.Decision) {
	l.decisions[i] = d
	l.victimsEnd[i] = int32(len(l.victims))
	if d.Outcome == httpcache.Uncounted {
		l.victimsEnd[i] = l.victimsStart(i)
	}
}

func (l *decisionLog) victimsStart(i int) int32 {
	if i == 0 {
		return 0
	}
	return l.victimsEnd[i-1]
}

// objectsByKey undoes the plan's numbering. Several keys can be copies of one object.
func (w *Workload) objectsByKey() []uint32 {
	objects := make([]uint32, w.Keys)
	for i, key := range w.Key {
		objects[key] = w.trace.Object[w.Row(i)]
	}
	return objects
}

// partDecisions bring the logs of a part's workloads back into the order of its trace.
type partDecisions struct {
	trace *trace.Trace
	byRow []loggedRequest
}

type loggedRequest struct {
	logs    *[]*decisionLog // by cell; nil if the request is not counted
	request int
	bytes   int64
}

func (p *partDecisions) add(w *Workload, outcomes []Outcome) {
	if p.trace == nil {
		p.trace, p.byRow = w.trace, make([]loggedRequest, w.trace.Len())
	}
	var logs []*decisionLog
	for _, outcome := range outcomes {
		logs = append(logs, outcome.run.log)
	}
	for i := w.firstCounted; i < w.Len(); i++ {
		if w.Operations[i].Counted() {
			p.byRow[w.Row(i)] = loggedRequest{&logs, i, w.Body[i]}
		}
	}
}

func (p *partDecisions) each(decide func(Decided) error) error {
	for row, logged := range p.byRow {
		if logged.logs == nil {
			continue
		}
		for cell, log := range *logged.logs {
			i := logged.request
			victims := log.victims[log.victimsStart(i):log.victimsEnd[i]]
			if err := decide(Decided{p.trace, row, cell, logged.bytes, log.decisions[i], victims}); err != nil {
				return err
			}
		}
	}
	return nil
}
