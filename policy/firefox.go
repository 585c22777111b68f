package policy

import (
	"math"

	"pocketcache/internal/order"
)

var firefoxPolicy = definition{
	name: "firefox",
	idea: "Evicts the lowest frecency, a count of uses that decays with time. " +
		"While audio and video are over half of the bytes, evicts only those.",
	source:     "Firefox's cache2, netwerk/cache2/CacheEntry.cpp and CacheIndex.cpp",
	params:     []param{durationParam("half-life", "6h", "the time in which a use loses half its weight")},
	needs:      NeedsTime | NeedsKind,
	entryBytes: heapBytes + wordBytes,
	build:      func(c *Cache, a args) rule { return &firefox{Cache: c, decay: math.Ln2 / a["half-life"]} },
}

type firefox struct {
	*Cache
	decay        float64 // per microsecond
	objects      order.Column[firefoxObject]
	media, other order.Tournament
	mediaBytes   int64
}

type firefoxObject struct {
	frecency float64 // the logarithm of the decayed count, plus the decay since 1970
	media    bool
}

func (p *firefox) ranks(s slot) *order.Tournament {
	if p.objects[s].media {
		return &p.media
	}
	return &p.other
}

func (p *firefox) hit(s slot, r *Request) {
	o, now := &p.objects[s], float64(float64(r.Time)*p.decay)
	o.frecency = max(now+math.Log(1+math.Exp(o.frecency-now)), o.frecency)
	p.ranks(s).Raise(s, order.FloatKey(o.frecency), p.clock)
}

func (p *firefox) store(r *Request, cost int64) {
	o := firefoxObject{float64(r.Time) * p.decay, r.Kind&Media != 0}
	if o.media {
		p.mediaBytes += cost
	}
	for p.lacks(cost) {
		p.evictBeside(cost)
	}
	s := p.insert(r, cost)
	p.objects.Set(s, o)
	p.ranks(s).Set(s, order.FloatKey(o.frecency), p.clock)
}

func (p *firefox) evict() { p.evictBeside(0) }

// evictBeside counts the bytes of a newcomer, which is being written and so can't be the victim.
func (p *firefox) evictBeside(newcomer int64) {
	s, key := p.other.Min()
	if media, mediaKey := p.media.Min(); media != none && (mediaKey < key || 2*p.mediaBytes > p.used+newcomer) {
		s = media
	}
	p.remove(s)
	p.discard(s)
}

func (p *firefox) remove(s slot) {
	p.ranks(s).Remove(s)
	if p.objects[s].media {
		p.mediaBytes -= p.cost(s)
	}
}
