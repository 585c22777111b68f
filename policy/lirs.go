package policy

// The paper's stack is implicit: an object is on it if it was requested later than the least recent of the protected.
var lirsPolicy = Definition{
	Name: "lirs",
	Idea: "Protects the objects whose last two requests were closest together. The others pass through a queue of 1% of the capacity, " +
		"and are protected if they come back sooner than the least recent protected one. Ghosts stay within twice the capacity.",
	Source:     "Jiang and Zhang, SIGMETRICS 2002",
	Params:     []Parameter{ChoiceParam("oversize", "what to do with a newcomer larger than the queue", "stretch", "refuse")},
	EntryBytes: 2*linkBytes + 1,
	New: func(setup Setup) Policy {
		return &lirs{segments: segments{Cache: setup.cache}, queueBytes: max(setup.Capacity/100, 1), refuses: setup.Int("oversize") == 1}
	},
}

// The paper's LIR blocks, and its resident and non-resident HIR blocks.
const (
	lirsProtected segment = iota
	lirsPassing
	lirsGhosts
)

type lirs struct {
	segments
	queueBytes int64
	refuses    bool
	newcomerTo segment
	last       Column[uint64]
}

func (p *lirs) isOnStack(s Slot) bool {
	bottom := p.oldest(lirsProtected)
	return bottom == None || p.last[s] >= p.last[bottom]
}

func (p *lirs) Hit(s Slot, _ *Request) {
	to := lirsPassing
	if p.isOnStack(s) {
		to = lirsProtected
	}
	p.move(s, to)
	p.last[s] = p.clock
	p.demote()
}

func (p *lirs) demote() {
	for p.bytes[lirsProtected] > p.limit-p.queueBytes && p.oldest(lirsProtected) != None {
		p.move(p.oldest(lirsProtected), lirsPassing)
	}
}

func (p *lirs) Admit(r *Request) bool {
	cost := p.costOf(r)
	if p.refuses && cost > p.queueBytes {
		return false
	}
	p.newcomerTo = lirsPassing
	if p.bytes[lirsProtected]+cost <= p.limit-p.queueBytes {
		p.newcomerTo = lirsProtected
	}
	if ghost := p.ghost(r.Object); ghost != None {
		if p.isOnStack(ghost) {
			p.newcomerTo = lirsProtected
		}
		p.dropGhost(ghost)
	}
	return true
}

func (p *lirs) Insert(s Slot, _ *Request) {
	p.push(s, p.newcomerTo)
	p.last.Set(s, p.clock)
	p.demote()
	p.prune()
}

// prune forgets the ghosts that have left the stack, or take too much room.
func (p *lirs) prune() {
	for ghost := p.oldest(lirsGhosts); ghost != None; ghost = p.oldest(lirsGhosts) {
		if p.isOnStack(ghost) && p.bytes[lirsGhosts] <= 2*p.capacity && !p.ghostsExceed(ghostShare) {
			return
		}
		p.dropGhost(ghost)
	}
}

func (p *lirs) Victim() Slot {
	if s := p.oldest(lirsPassing); s != None {
		return s
	}
	return p.oldest(lirsProtected)
}

func (p *lirs) remember(ghost Slot, wasEvicted bool) {
	if wasEvicted && p.entry(ghost).Segment == lirsPassing && p.isOnStack(ghost) {
		p.pushGhost(ghost, lirsGhosts)
	} else {
		p.forget(ghost)
	}
}
