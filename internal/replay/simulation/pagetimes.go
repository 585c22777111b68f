package simulation

import (
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/pageload"
	"pocketcache/policy"
)

// RunPages is [Workload.RunOnDisk] that also estimates each page's load time, in microseconds. There are none without headers.
func (w *Workload) RunPages(spec policy.Spec, size Size) (Outcome, []int64, error) {
	hasPages := len(w.pages().starts) > 0
	outcome, err := w.RunOnDisk(spec, size)
	if err != nil || !hasPages {
		return outcome, nil, err
	}
	return outcome, w.loadTimes(outcome.run.outcomes), nil
}

// UncachedPages estimates each page's load time with no HTTP cache. It reports whether that is on the network that they were recorded on.
func (w *Workload) UncachedPages() (times []int64, onRecorded bool) {
	return w.loadTimes(nil), w.pages().recorded
}

// pages are a workload's page loads, each as the steps that it waits for.
type pages struct {
	steps    []pageload.Step
	starts   []int // of each load's steps
	link     pageload.Link
	recorded bool
}

func (w *Workload) cutPages() *pages {
	p, network := new(pages), w.config.Network
	if w.trace.Exchange == nil {
		return p
	}
	if network.Recorded {
		p.link, p.recorded = pageload.RecordedLink(w.trace, w.Rows)
	}
	if !p.recorded {
		p.link = pageload.Link{RoundTrip: network.RoundTrip.Microseconds(), BitsPerSecond: network.BitsPerSecond}
	}
	for _, load := range pageload.Cut(w.trace, w.Rows) {
		if int(load[0]) >= w.firstCounted {
			p.starts = append(p.starts, len(p.steps))
			p.steps = pageload.Chain(p.steps, w.trace, w.Rows, load)
		}
	}
	return p
}

// loadTimes takes nil outcomes for no cache.
func (w *Workload) loadTimes(outcomes []httpcache.Outcome) []int64 {
	need := func(i int32) pageload.Need {
		switch {
		case !w.Operations[i].Counted(), outcomes != nil && outcomes[i] == httpcache.Hit:
			return pageload.Need{}
		case outcomes != nil && outcomes[i] == httpcache.Revalidate:
			return pageload.Need{Asks: true}
		}
		return pageload.Need{Asks: true, Bytes: w.trace.SizeOf(w.Row(int(i)))}
	}
	p := w.pages()
	times, browser := make([]int64, len(p.starts)), pageload.Browser{Link: p.link}
	for n, from := range p.starts {
		to := len(p.steps)
		if n+1 < len(p.starts) {
			to = p.starts[n+1]
		}
		times[n] = browser.Time(w.trace, w.Rows, p.steps[from:to], need)
	}
	return times
}
