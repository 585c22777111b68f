package policy

import (
	"cmp"
	"slices"

	"pocketcache/internal/order"
)

// Firefox keeps the entries that it has used open, in a pool of memory that it trims now and then.
const (
	firefoxPoolBytes    = 1 << 20
	firefoxPoolTrimmed  = firefoxPoolBytes * 9 / 10
	firefoxTrimDelay    = 1 * microsPerSecond
	firefoxTrimInterval = 4 * microsPerSecond
)

func (p *firefox) Observe(r *Request) {
	if r.Time-p.lastActive >= p.restart {
		p.closeAll()
		p.trimAt = 0
	}
	p.lastActive = r.Time
	if p.trimAt != 0 && p.trimAt <= r.Time {
		if p.trimAt-p.lastTrim >= firefoxTrimInterval {
			p.lastTrim = p.trimAt
			p.trim()
		}
		p.trimAt = 0
	}
}

func (p *firefox) pool(s Slot, r *Request) {
	p.noteGrowth(r)
	p.objects[s].pooled = r.OpenBytes
	p.poolBytes += int64(r.OpenBytes)
	p.open = append(p.open, s)
}

func (p *firefox) noteGrowth(r *Request) {
	if p.trimAt == 0 && p.poolBytes+int64(r.OpenBytes) > firefoxPoolBytes {
		p.trimAt = r.Time + firefoxTrimDelay
	}
}

// trim closes the stale entries and then, if the pool is still too large, those of the lowest frecency.
func (p *firefox) trim() {
	isLetGo := func(s Slot) bool { return p.lastTrim-p.objects[s].lastTime >= p.linger }
	for _, s := range p.open {
		if p.objects[s].expires <= p.lastTrim && isLetGo(s) {
			p.close(s)
		}
	}
	if p.poolBytes > firefoxPoolBytes {
		slices.SortFunc(p.open, func(a, b Slot) int {
			return cmp.Or(cmp.Compare(p.objects[a].frecency, p.objects[b].frecency), cmp.Compare(p.objects[a].lastRequest, p.objects[b].lastRequest))
		})
		p.open = slices.Compact(p.open)
		for _, s := range p.open {
			if p.poolBytes > firefoxPoolTrimmed && isLetGo(s) {
				p.close(s)
			}
		}
	}
	p.open = slices.DeleteFunc(p.open, func(s Slot) bool { return p.objects[s].pooled == 0 })
}

func (p *firefox) closeAll() {
	for _, s := range p.open {
		p.close(s)
	}
	p.open = p.open[:0]
}

func (p *firefox) close(s Slot) {
	if o := &p.objects[s]; o.pooled != 0 {
		p.poolBytes -= int64(o.pooled)
		o.pooled = 0
		p.ranks(s).Set(s, order.FloatKey(o.frecency), o.lastRequest)
	}
}
