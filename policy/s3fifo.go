package policy

// Unlike the authors' code, this by default stores an object larger than the small queue,
// which stretches to hold it: in a small cache that is an ordinary object.
var s3FIFOPolicy = definition{
	name: "s3-fifo",
	idea: "Newcomers pass through a small FIFO; those hit there, or returning as ghosts, enter a main FIFO with second chances. " +
		"Stores every newcomer. Ghosts cover as many bytes as the main queue.",
	source: "Yang, Zhang, Qiu, Yue and Rashmi, SOSP 2023",
	params: []param{
		wholeParam("small", 10, 1, 99, "percent of the capacity for the small queue"),
		wholeParam("promote", 2, 1, s3MaxHits, "hits in the small queue that earn a place in the main one"),
		choiceParam("oversize", "what happens to a newcomer that fills the whole small queue", "store", "refuse"),
	},
	entryBytes: linkBytes + 1,
	build: func(c *Cache, a args) rule {
		mainQuota := c.capacity - c.capacity*a.whole("small")/100
		return &s3FIFO{segments: segments{Cache: c}, mainQuota: mainQuota, promote: uint8(a.whole("promote")), refuses: a.whole("oversize") == 1}
	},
}

const s3MaxHits = 3

const (
	smallQueue segment = iota
	mainQueue
	ghostQueue
)

// An entry's marks count its hits.
type s3FIFO struct {
	segments
	mainQuota int64
	promote   uint8
	refuses   bool
}

func (p *s3FIFO) hit(s slot, _ *Request) { p.entry(s).Marks = min(p.entry(s).Marks+1, s3MaxHits) }

func (p *s3FIFO) store(r *Request, cost int64) {
	to := smallQueue
	if ghost := p.ghost(r.Object); ghost != none {
		p.dropGhost(ghost)
		to = mainQueue
	} else if p.refuses && cost >= p.capacity-p.mainQuota {
		return
	}
	p.makeRoom(cost)
	p.add(to, r, cost)
	p.dropGhosts(ghostQueue, p.bytes[ghostQueue]-p.mainQuota)
	for p.ghostsExceed(ghostShare) {
		p.dropGhost(p.oldest(ghostQueue))
	}
}

func (p *s3FIFO) evict() { p.makeRoom(0) }

func (p *s3FIFO) makeRoom(cost int64) {
	for p.lacks(cost) {
		switch s := p.oldest(smallQueue); {
		case s == none || p.bytes[mainQueue] > p.mainQuota:
			p.evictMain()
		case p.entry(s).Marks < p.promote:
			p.haunt(smallQueue, ghostQueue)
		default:
			p.entry(s).Marks = 0
			p.move(s, mainQueue)
		}
	}
}

func (p *s3FIFO) evictMain() {
	s := p.oldest(mainQueue)
	for ; p.entry(s).Marks > 0; s = p.oldest(mainQueue) {
		p.entry(s).Marks--
		p.move(s, mainQueue)
	}
	p.drop(s)
}
