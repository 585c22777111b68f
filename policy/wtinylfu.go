package policy

import "pocketcache/internal/order"

// The window is fixed, and stretches to hold its newest object: 1% of a small cache is less than an ordinary one.
var wTinyLFUPolicy = Definition{
	Name: "w-tinylfu",
	Idea: "Every newcomer enters a small LRU window. On leaving it, an object is refused by the segmented main LRU " +
		"unless a frequency sketch rates it above the main LRU's victim.",
	Source:     "Einziger, Friedman and Manes, ACM Transactions on Storage 2017",
	Params:     []Parameter{IntParam("window", 1, 0, 99, "percent of the capacity for the window")},
	EntryBytes: linkBytes + 1,
	New: func(setup Setup) Policy {
		windowQuota := setup.Capacity * setup.Int("window") / 100
		return &wTinyLFU{
			segments: segments{Cache: setup.cache}, windowQuota: windowQuota,
			protectedQuota: (setup.Capacity - windowQuota) * protectedPercent / 100,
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

func (p *wTinyLFU) Observe(r *Request) {
	p.sketch.Fit(p.held)
	p.sketch.Add(r.Object)
	p.sketchShare.set(p.Cache, p.sketch.Bytes())
}

func (p *wTinyLFU) Hit(s Slot, _ *Request) {
	if p.entry(s).Segment == window {
		p.move(s, window)
		return
	}
	p.move(s, protected)
	for p.bytes[protected] > p.protectedQuota {
		p.move(p.oldest(protected), probation)
	}
}

// Admit lets every newcomer into the window, and first has those that it pushes out compete.
func (p *wTinyLFU) Admit(r *Request) bool {
	cost := p.costOf(r)
	for p.bytes[window]+cost > p.windowQuota && p.oldest(window) != None {
		p.leaveWindow(p.oldest(window), cost)
	}
	return true
}

func (p *wTinyLFU) Insert(s Slot, _ *Request) { p.push(s, window) }

// leaveWindow lets the candidate displace victims, one duel each, until the newcomer's cost fits or it loses.
func (p *wTinyLFU) leaveWindow(candidate Slot, cost int64) {
	for p.needsEviction(cost) {
		victim := p.Victim()
		if p.entry(victim).Segment == window || p.frequency(candidate) <= p.frequency(victim) {
			p.evict(candidate)
			return
		}
		p.evict(victim)
	}
	p.move(candidate, probation)
}

func (p *wTinyLFU) frequency(s Slot) int { return p.sketch.Estimate(p.entry(s).Object) }

func (p *wTinyLFU) Victim() Slot {
	if s := p.oldest(probation); s != None {
		return s
	}
	if s := p.oldest(protected); s != None {
		return s
	}
	return p.oldest(window)
}
