package policy

import "pocketcache/internal/order"

// The window is fixed, and stretches to hold its newest object: 1% of a small cache is less than an ordinary one.
var wTinyLFUPolicy = definition{
	name: "w-tinylfu",
	idea: "Every newcomer enters a small LRU window. On leaving it, an object is refused by the segmented main LRU " +
		"unless a frequency sketch rates it above the main LRU's victim.",
	source:     "Einziger, Friedman and Manes, ACM Transactions on Storage 2017",
	params:     []param{wholeParam("window", 1, 0, 99, "percent of the capacity for the window")},
	entryBytes: linkBytes + 1,
	build: func(c *Cache, a args) rule {
		windowQuota := c.capacity * a.whole("window") / 100
		return &wTinyLFU{
			segments: segments{Cache: c}, windowQuota: windowQuota,
			protectedQuota: (c.capacity - windowQuota) * protectedPercent / 100,
		}
	},
}

const protectedPercent = 80

const (
	window segment = iota
	probation
	protected
)

type wTinyLFU struct {
	segments
	windowQuota, protectedQuota int64
	sketch                      order.Sketch
	sketchShare                 history
}

func (p *wTinyLFU) observe(r *Request) {
	p.sketch.Fit(p.held)
	p.sketch.Add(r.Object)
	p.sketchShare.set(p.Cache, p.sketch.Bytes())
}

func (p *wTinyLFU) hit(s slot, _ *Request) {
	if p.entry(s).Segment == window {
		p.move(s, window)
		return
	}
	p.move(s, protected)
	for p.bytes[protected] > p.protectedQuota {
		p.move(p.oldest(protected), probation)
	}
}

func (p *wTinyLFU) store(r *Request, cost int64) {
	for p.bytes[window]+cost > p.windowQuota && p.oldest(window) != none {
		p.leaveWindow(p.oldest(window), cost)
	}
	for p.lacks(cost) {
		p.evict()
	}
	p.add(window, r, cost)
}

// leaveWindow lets the candidate displace victims, one duel each, until the newcomer's cost fits or it loses.
func (p *wTinyLFU) leaveWindow(candidate slot, cost int64) {
	for p.lacks(cost) {
		victim := p.victim()
		if p.entry(victim).Segment == window || p.frequency(candidate) <= p.frequency(victim) {
			p.drop(candidate)
			return
		}
		p.drop(victim)
	}
	p.move(candidate, probation)
}

func (p *wTinyLFU) frequency(s slot) int { return p.sketch.Estimate(p.entry(s).Object) }

func (p *wTinyLFU) victim() slot {
	if s := p.oldest(probation); s != none {
		return s
	}
	if s := p.oldest(protected); s != none {
		return s
	}
	return p.oldest(window)
}

func (p *wTinyLFU) evict() { p.drop(p.victim()) }
