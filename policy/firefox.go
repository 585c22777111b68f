package policy

import (
	"math"

	"pocketcache/internal/order"
)

var firefoxPolicy = Definition{
	Name: "firefox",
	Idea: "Evicts the lowest frecency, a count of uses that decays with time. " +
		"While audio and video are over half of the bytes, evicts only those. " +
		"Under the firefox profile it can't evict what it has open, so a small cache overflows by 5% and then stores nothing.",
	Source: "Firefox's cache2, netwerk/cache2/CacheEntry.cpp, CacheIndex.cpp and CacheStorageService.cpp",
	Params: []Parameter{
		DurationParam("half-life", "24h", "the time in which a use loses half its weight"),
		DurationParam("linger", "10s", "how long a page holds on to an entry that it has used; measured, and varies with garbage collection"),
		DurationParam("restart", "30m", "the rest after which the browser is taken to start anew, with nothing open"),
	},
	Needs:              NeedsTime | NeedsKind | NeedsResponse,
	EvictsAfterStoring: true, // and before, as far as it can
	EntryBytes:         heapBytes + wordBytes,
	New: func(setup Setup) Policy {
		return &firefox{Cache: setup.cache, decay: math.Ln2 / setup.Float("half-life"), restart: setup.Int("restart"), linger: setup.Int("linger")}
	},
}

// firefoxExcessDivisor gives how far a cache may overflow before its writes fail.
const firefoxExcessDivisor = 20

type firefox struct {
	*Cache
	decay        float64 // per microsecond
	objects      Column[firefoxObject]
	media, other order.Tournament // of the entries that are not open
	mediaBytes   int64
	excess       int64 // added to the limit, for want of anything to evict

	open                []Slot // may repeat a slot, or name one that has closed
	poolBytes           int64
	trimAt, lastTrim    int64 // 0 for none
	linger              int64
	restart, lastActive int64
}

type firefoxObject struct {
	frecency          float64 // the logarithm of the decayed count, plus the decay since 1970
	lastRequest       uint64
	lastTime, expires int64
	pooled            int32 // its bytes in the pool; 0 unless it is open
	media             bool
}

func (p *firefox) ranks(s Slot) *order.Tournament {
	if p.objects[s].media {
		return &p.media
	}
	return &p.other
}

func (p *firefox) Hit(s Slot, r *Request) {
	o, now := &p.objects[s], float64(float64(r.Time)*p.decay)
	o.frecency = max(now+math.Log(1+math.Exp(o.frecency-now)), o.frecency)
	o.lastRequest, o.lastTime = p.clock, r.Time
	if o.expires <= r.Time {
		o.expires = r.Time + r.Lifetime.Microseconds()
	}
	switch {
	case o.pooled != 0:
	case r.OpenBytes == 0:
		p.ranks(s).Raise(s, order.FloatKey(o.frecency), p.clock)
	default:
		p.ranks(s).Remove(s)
		p.pool(s, r)
	}
}

// Admit evicts what it can, and refuses the newcomer only if the cache has overflowed too far.
func (p *firefox) Admit(r *Request) bool {
	cost := p.costOf(r)
	p.exceedBy(0)
	for p.needsEviction(cost) {
		s := p.victimBeside(cost, r.Kind&Media != 0)
		if s == None {
			break
		}
		p.evict(s)
	}
	if p.used <= p.limit+p.limit/firefoxExcessDivisor {
		return true
	}
	p.noteGrowth(r)
	p.stats.Frozen++
	p.exceedBy(p.used - p.limit)
	return false
}

func (p *firefox) Insert(s Slot, r *Request) {
	o := firefoxObject{
		frecency: float64(r.Time) * p.decay, lastRequest: p.clock, lastTime: r.Time, expires: r.Time + r.Lifetime.Microseconds(), media: r.Kind&Media != 0,
	}
	p.objects.Set(s, o)
	if o.media {
		p.mediaBytes += p.cost(s)
	}
	if r.OpenBytes == 0 {
		p.ranks(s).Set(s, order.FloatKey(o.frecency), p.clock)
	} else {
		p.pool(s, r)
	}
	p.exceedBy(max(p.used-p.limit, 0))
}

func (p *firefox) exceedBy(bytes int64) {
	p.limit += bytes - p.excess
	p.excess = bytes
}

func (p *firefox) Victim() Slot {
	if p.victimBeside(0, false) == None {
		p.closeAll()
	}
	return p.victimBeside(0, false)
}

// victimBeside counts the bytes of a newcomer, which is being written and so can't be the victim. It returns None if all entries are open.
func (p *firefox) victimBeside(newcomer int64, isMedia bool) Slot {
	mediaBytes := p.mediaBytes
	if isMedia {
		mediaBytes += newcomer
	}
	s, key := p.other.Min()
	if media, mediaKey := p.media.Min(); media != None && (mediaKey < key || 2*mediaBytes > p.used+newcomer) {
		return media
	}
	return s
}

func (p *firefox) Remove(s Slot) {
	o := &p.objects[s]
	if o.pooled == 0 {
		p.ranks(s).Remove(s)
	}
	p.poolBytes -= int64(o.pooled)
	o.pooled = 0
	if o.media {
		p.mediaBytes -= p.cost(s)
	}
}
