package policy

import (
	"math/bits"

	"pocketcache/hostlist"
	"pocketcache/internal/order"
)

// The paper's insertion flowchart was not available. Our reading: the bonus is
// 1, a hit also lists its host, days are calendar days, and of objects with
// equal points the less recently requested goes first.
var hpPolicy = definition{
	name: "hp",
	idea: "Hit-point LRU. Hits earn points, and so does a host visited on an earlier day. " +
		"A full cache evicts a batch, fewest points first, and every survivor loses a point.",
	source: "Jarukasemratana and Murata, Improved Web Cache Replacement Policy Using Web Usage Data",
	params: []param{
		wholeParam("max", 5, 1, 1000, "the most points an object can have"),
		wholeParam("evict", 50, 0, 100, "percent of the capacity that a pass leaves free"),
		wholeParam("bonus", 1, 0, 1000, "extra points for a new object from a host of an earlier day"),
		wholeParam("days", 1, 0, 3660, "earlier days' host lists kept"),
		choiceParam("idle", "whether a day without requests counts as a day", "count", "skip"),
	},
	needs:      NeedsHost,
	entryBytes: linkBytes + 2*wordBytes, // host and points
	build: func(c *Cache, a args) rule {
		return &hp{
			Cache: c, maxPoints: a.whole("max"), evictPercent: a.whole("evict"), bonus: a.whole("bonus"),
			hosts:   hostlist.New(int(a.whole("days")), a.whole("idle") == 1),
			buckets: make([]order.Queue, 1<<bits.Len64(uint64(a.whole("max")))),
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

	passes  int64
	objects order.Column[hpObject]
	buckets []order.Queue    // objects with points, in a ring by hpObject.spentAt
	spent   order.Tournament // objects without, by last request
}

type hpObject struct {
	spentAt     int64
	lastRequest uint64
}

func (p *hp) bucket(spentAt int64) *order.Queue { return &p.buckets[int(spentAt)&(len(p.buckets)-1)] }

func (p *hp) observe(r *Request) {
	p.hosts.Visit(r.Host, int(r.Day))
	p.hostsShare.set(p.Cache, int64(p.hosts.Len())*hostBytes)
}

func (p *hp) hit(s slot, _ *Request) {
	points := max(p.objects[s].spentAt-p.passes, 0)
	p.remove(s)
	p.place(s, points+1)
}

func (p *hp) store(r *Request, cost int64) {
	if p.lacks(cost) {
		p.runPass(cost)
	}
	points := int64(1)
	if p.hosts.VisitedEarlier(r.Host) {
		points += p.bonus
	}
	p.place(p.insert(r, cost), points)
}

func (p *hp) place(s slot, points int64) {
	spentAt := p.passes + min(points, p.maxPoints)
	p.objects.Set(s, hpObject{spentAt, p.clock})
	p.table.Push(p.bucket(spentAt), s)
}

func (p *hp) evict() { p.runPass(0) }

func (p *hp) runPass(cost int64) {
	room := max(cost, (p.limit*p.evictPercent+99)/100)
	for points := int64(0); p.lacks(room); {
		s := p.bucket(p.passes + points).Oldest()
		if points == 0 {
			s, _ = p.spent.Min()
		}
		if s == none {
			points++
			continue
		}
		p.remove(s)
		p.discard(s)
	}
	p.passes++
	lastPoint := p.bucket(p.passes)
	for s := lastPoint.Oldest(); s != none; s = p.table.Newer(s) {
		p.spent.Set(s, p.objects[s].lastRequest, 0)
	}
	*lastPoint = order.Queue{}
}

func (p *hp) remove(s slot) {
	if spentAt := p.objects[s].spentAt; spentAt > p.passes {
		p.table.Unlink(p.bucket(spentAt), s)
	} else {
		p.spent.Remove(s)
	}
}
