package policy

// Unlike the authors' code, this by default stores an object larger than the small queue,
// which stretches to hold it: in a small cache that is an ordinary object.
var s3FIFOPolicy = Definition{
	Name: "s3-fifo",
	Idea: "Newcomers pass through a small FIFO; those hit there, or returning as ghosts, enter a main FIFO with second chances. " +
		"Stores every newcomer. Ghosts cover as many bytes as the main queue.",
	Source: "Yang, Zhang, Qiu, Yue and Rashmi, SOSP 2023",
	Params: []Parameter{
		IntParam("small", 10, 1, 99, "percent of the capacity for the small queue"),
		IntParam("promote", 2, 1, s3MaxHits, "hits in the small queue that earn a place in the main one"),
		ChoiceParam("oversize", "what happens to a newcomer that fills the whole small queue", "store", "refuse"),
	},
	EntryBytes: linkBytes + 1,
	New: func(setup Setup) Policy {
		mainQuota := setup.Capacity - setup.Capacity*setup.Int("small")/100
		return &s3FIFO{segments: segments{Cache: setup.cache}, mainQuota: mainQuota, promote: uint8(setup.Int("promote")), refuses: setup.Int("oversize") == 1}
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
	mainQuota  int64
	promote    uint8
	refuses    bool
	newcomerTo segment
}

func (p *s3FIFO) Hit(s Slot, _ *Request) { p.entry(s).Marks = min(p.entry(s).Marks+1, s3MaxHits) }

func (p *s3FIFO) Admit(r *Request) bool {
	if ghost := p.ghost(r.Object); ghost != None {
		p.dropGhost(ghost)
		p.newcomerTo = mainQueue
		return true
	}
	p.newcomerTo = smallQueue
	return !p.refuses || p.costOf(r) < p.capacity-p.mainQuota
}

func (p *s3FIFO) Insert(s Slot, _ *Request) {
	p.push(s, p.newcomerTo)
	p.trimGhosts(ghostQueue, p.mainQuota)
	for p.ghostsExceed(ghostShare) {
		p.dropGhost(p.oldest(ghostQueue))
	}
}

func (p *s3FIFO) Victim() Slot {
	for {
		s := p.oldest(smallQueue)
		if s == None || p.bytes[mainQueue] > p.mainQuota {
			return p.mainVictim()
		}
		if p.entry(s).Marks < p.promote {
			return s
		}
		p.entry(s).Marks = 0
		p.move(s, mainQueue)
	}
}

func (p *s3FIFO) remember(ghost Slot, wasEvicted bool) {
	if wasEvicted && p.entry(ghost).Segment == smallQueue {
		p.pushGhost(ghost, ghostQueue)
	} else {
		p.forget(ghost)
	}
}

func (p *s3FIFO) mainVictim() Slot {
	s := p.oldest(mainQueue)
	for ; p.entry(s).Marks > 0; s = p.oldest(mainQueue) {
		p.entry(s).Marks--
		p.move(s, mainQueue)
	}
	return s
}
