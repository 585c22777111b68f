package policy

import (
	"math/bits"

	"pocketcache/hostlist"
	"pocketcache/internal/order"
)

// The paper's insertion flowchart was not available. Our reading: the bonus is
// 1, a hit also lists its host, days are calendar days, and of objects with
// equal points the less recently requested goes first.
var hpPolicy = Definition{
	Name: "hp",
	Idea: "Hit-point LRU. Hits earn points, and so does a host visited on an earlier day. " +
		"A full cache evicts a batch, fewest points first, and every survivor loses a point.",
	Source: "Jarukasemratana and Murata, Improved Web Cache Replacement Policy Using Web Usage Data",
	Params: []Parameter{
		IntParam("max", 5, 1, 1000, "the most points an object can have"),
		IntParam("evict", 50, 0, 100, "percent of the capacity that a pass leaves free"),
		IntParam("bonus", 1, 0, 1000, "extra points for a new object from a host of an earlier day"),
		IntParam("days", 1, 0, 3660, "earlier days' host lists kept"),
		ChoiceParam("idle", "whether a day without requests counts as a day", "count", "skip"),
		ChoiceParam("listed", "what puts a host on the day's list: any request, or only a newcomer", "requests", "newcomers"),
	},
	Needs:      NeedsHost,
	EntryBytes: linkBytes + 2*wordBytes, // host and points
	New: func(setup Setup) Policy {
		return &hp{
			Cache: setup.cache, maxPoints: setup.Int("max"), evictPercent: setup.Int("evict"), bonus: setup.Int("bonus"),
			listsAll: setup.Int("listed") == 0,
			hosts:    hostlist.New(int(setup.Int("days")), setup.Int("idle") == 1),
			buckets:  make([]order.Queue, 1<<bits.Len64(uint64(setup.Int("max")))),
		}
	},
}

const hostBytes = 8 // a 64-bit hash on a list

// Points are kept as the pass after which they run out, so a pass need not visit the survivors.
type hp struct {
	*Cache
	maxPoints, evictPercent, bonus int64

	hosts      *hostlist.Lists
	hostsShare history
	listsAll   bool

	passes  int64
	objects Column[hpObject]
	links   order.Links
	buckets []order.Queue    // objects with points, in a ring by hpObject.spentAt
	spent   order.Tournament // objects without, by last request
}

type hpObject struct {
	spentAt     int64
	lastRequest uint64
}

func (p *hp) bucket(spentAt int64) *order.Queue { return &p.buckets[int(spentAt)&(len(p.buckets)-1)] }

func (p *hp) Observe(r *Request) {
	if p.listsAll {
		p.list(r)
	}
}

func (p *hp) list(r *Request) {
	p.hosts.Visit(r.Host, int(r.Day))
	p.hostsShare.set(p.Cache, int64(p.hosts.Len())*hostBytes)
}

func (p *hp) Hit(s Slot, _ *Request) {
	points := max(p.objects[s].spentAt-p.passes, 0)
	p.Remove(s)
	p.place(s, points+1)
}

// Admit refuses nothing. If room is needed, it makes that in one pass.
func (p *hp) Admit(r *Request) bool {
	if !p.listsAll {
		p.list(r)
	}
	if cost := p.costOf(r); p.needsEviction(cost) {
		p.runPass(cost)
	}
	return true
}

func (p *hp) Insert(s Slot, r *Request) {
	points := int64(1)
	if p.hosts.VisitedEarlier(r.Host) {
		points += p.bonus
	}
	p.place(s, points)
}

func (p *hp) place(s Slot, points int64) {
	spentAt := p.passes + min(points, p.maxPoints)
	p.objects.Set(s, hpObject{spentAt, p.clock})
	p.links.Push(p.bucket(spentAt), s)
}

func (p *hp) Victim() Slot {
	p.runPass(0)
	return None
}

func (p *hp) runPass(cost int64) {
	room := max(cost, (p.limit*p.evictPercent+99)/100)
	for points := int64(0); p.needsEviction(room); {
		s := p.bucket(p.passes + points).Oldest()
		if points == 0 {
			s, _ = p.spent.Min()
		}
		if s == None {
			points++
			continue
		}
		p.evict(s)
	}
	p.passes++
	lastPoint := p.bucket(p.passes)
	for s := lastPoint.Oldest(); s != None; s = p.links.Newer(s) {
		p.spent.Set(s, p.objects[s].lastRequest, 0)
	}
	*lastPoint = order.Queue{}
}

func (p *hp) Remove(s Slot) {
	if spentAt := p.objects[s].spentAt; spentAt > p.passes {
		p.links.Unlink(p.bucket(spentAt), s)
	} else {
		p.spent.Remove(s)
	}
}
