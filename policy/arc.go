package policy

var arcPolicy = definition{
	name: "arc",
	idea: "Balances objects requested once against those requested again, by which side's ghosts return. " +
		"Stores every newcomer. Lists, ghosts and the balance count bytes; all four lists stay within twice the capacity.",
	source:     "Megiddo and Modha, FAST 2003",
	entryBytes: linkBytes + 1,
	build:      func(c *Cache, _ args) rule { return &arc{segments: segments{Cache: c}} },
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
	target int64 // the bytes that recent should hold
}

func (p *arc) hit(s slot, _ *Request) { p.move(s, frequent) }

func (p *arc) store(r *Request, cost int64) {
	to := recent
	if ghost := p.ghost(r.Object); ghost != none {
		p.adapt(ghost)
		p.dropGhost(ghost)
		to = frequent
	}
	for p.lacks(cost) {
		p.evict()
	}
	p.add(to, r, cost)
	p.trimGhosts()
}

// adapt moves the target by the ghost's size, or more if its list is the shorter.
func (p *arc) adapt(ghost slot) {
	own, other, direction := p.bytes[recentGhosts], p.bytes[frequentGhosts], 1.0
	if p.entry(ghost).Segment == frequentGhosts {
		own, other, direction = other, own, -1
	}
	step := direction * float64(p.cost(ghost)) * max(float64(other)/float64(own), 1)
	p.target = min(max(p.target+int64(step), 0), p.capacity)
}

func (p *arc) evict() {
	if p.oldest(recent) != none && (p.bytes[recent] > p.target || p.oldest(frequent) == none) {
		p.haunt(recent, recentGhosts)
	} else {
		p.haunt(frequent, frequentGhosts)
	}
}

func (p *arc) trimGhosts() {
	p.dropGhosts(recentGhosts, p.bytes[recent]+p.bytes[recentGhosts]-p.capacity)
	for p.ghosts > 0 && (p.used+p.bytes[recentGhosts]+p.bytes[frequentGhosts] > 2*p.capacity || p.ghostsExceed(ghostShare)) {
		s := p.oldest(frequentGhosts)
		if s == none {
			s = p.oldest(recentGhosts)
		}
		p.dropGhost(s)
	}
}
