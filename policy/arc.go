package policy

var arcPolicy = Definition{
	Name: "arc",
	Idea: "Balances objects requested once against those requested again, by which side's ghosts return. " +
		"Stores every newcomer. Lists, ghosts and the balance count bytes; all four lists stay within twice the capacity.",
	Source:     "Megiddo and Modha, FAST 2003",
	EntryBytes: linkBytes + 1,
	New:        func(setup Setup) Policy { return &arc{segments: segments{Cache: setup.cache}} },
}

// T1, T2, B1 and B2 of the paper.
const (
	recent segment = iota
	frequent
	recentGhosts
	frequentGhosts
)

type arc struct {
	segments
	target     int64 // the bytes that recent should hold
	newcomerTo segment
}

func (p *arc) Hit(s Slot, _ *Request) { p.move(s, frequent) }

// Admit refuses nothing, but learns from a ghost before room is made.
func (p *arc) Admit(r *Request) bool {
	p.newcomerTo = recent
	if ghost := p.ghost(r.Object); ghost != None {
		p.adapt(ghost)
		p.dropGhost(ghost)
		p.newcomerTo = frequent
	}
	return true
}

func (p *arc) Insert(s Slot, _ *Request) {
	p.push(s, p.newcomerTo)
	p.boundGhosts()
}

// adapt moves the target by the ghost's size, or more if its list is the shorter.
func (p *arc) adapt(ghost Slot) {
	own, other, direction := p.bytes[recentGhosts], p.bytes[frequentGhosts], 1.0
	if p.entry(ghost).Segment == frequentGhosts {
		own, other, direction = other, own, -1
	}
	step := direction * float64(p.cost(ghost)) * max(float64(other)/float64(own), 1)
	p.target = min(max(p.target+int64(step), 0), p.capacity)
}

// Victim is the paper's REPLACE.
func (p *arc) Victim() Slot {
	if p.oldest(recent) != None && (p.bytes[recent] > p.target || p.oldest(frequent) == None) {
		return p.oldest(recent)
	}
	return p.oldest(frequent)
}

func (p *arc) remember(ghost Slot, wasEvicted bool) {
	switch {
	case !wasEvicted:
		p.forget(ghost)
	case p.entry(ghost).Segment == recent:
		p.pushGhost(ghost, recentGhosts)
	default:
		p.pushGhost(ghost, frequentGhosts)
	}
}

func (p *arc) boundGhosts() {
	p.trimGhosts(recentGhosts, p.capacity-p.bytes[recent])
	for p.ghosts > 0 && (p.used+p.bytes[recentGhosts]+p.bytes[frequentGhosts] > 2*p.capacity || p.ghostsExceed(ghostShare)) {
		s := p.oldest(frequentGhosts)
		if s == None {
			s = p.oldest(recentGhosts)
		}
		p.dropGhost(s)
	}
}
