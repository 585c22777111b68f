package policy

import "pocketcache/internal/order"

var hybridPolicy = Definition{
	Name: "hybrid",
	Idea: "Evicts the lowest (host's connection time + 8 KiB / host's bandwidth) × requests^0.9 / size, " +
		"so it keeps small, popular objects from slow hosts.",
	Source:     "Wooster and Abrams, WWW 1997",
	Needs:      NeedsHost | NeedsTiming,
	EntryBytes: heapBytes + 3*wordBytes, // host, count and last request
	New:        func(setup Setup) Policy { return &hybrid{Cache: setup.cache, frequency: power{exponent: 0.9}} },
}

const (
	hybridBytes        = 8 << 10
	hybridSampleWeight = 1.0 / 8
	hybridHostBytes    = hostBytes + 2*wordBytes
	// A host's figures until its first sample, which replaces them.
	assumedConnectSeconds = 0.1
	assumedBytesPerSecond = 200_000
)

// A sample changes the worth of all of a host's objects by one factor. So each
// host ranks its own objects, and only the hosts' lowest compete.
type hybrid struct {
	*Cache
	frequency power
	objects   Column[hybridObject]
	hosts     []*hybridHost
	lowest    order.Tournament // by host + 1
}

type hybridObject struct {
	host        uint32
	place       Slot // in its host's ranks
	requests    int64
	lastRequest uint64
}

type hybridHost struct {
	connect, bandwidth runningMean
	ranks              order.Tournament
	slots              Column[Slot] // by place
	vacant             []Slot
	entered            Slot // the object that stands for the host in hybrid.lowest
}

type runningMean struct {
	value   float64
	sampled bool
}

func (m *runningMean) add(sample float64) {
	if !m.sampled {
		m.value, m.sampled = sample, true
	}
	m.value += float64((sample - m.value) * hybridSampleWeight)
}

func (p *hybrid) host(id uint32) *hybridHost {
	if int(id) >= len(p.hosts) {
		p.hosts = append(p.hosts, make([]*hybridHost, int(id)+1-len(p.hosts))...)
	}
	if p.hosts[id] == nil {
		p.hosts[id] = &hybridHost{
			connect: runningMean{value: assumedConnectSeconds}, bandwidth: runningMean{value: assumedBytesPerSecond},
			slots: Column[Slot]{None},
		}
		p.chargeHistory(hybridHostBytes)
	}
	return p.hosts[id]
}

func (p *hybrid) Observe(r *Request) {
	if r.Connect <= 0 && r.Transfer <= 0 {
		return
	}
	h := p.host(r.Host)
	if r.Connect > 0 {
		h.connect.add(r.Connect.Seconds())
	}
	if r.Transfer > 0 && r.Size > 0 {
		h.bandwidth.add(float64(r.Size) / r.Transfer.Seconds())
	}
	p.rerank(r.Host)
}

func (p *hybrid) Hit(s Slot, _ *Request) {
	o := &p.objects[s]
	o.requests++
	o.lastRequest = p.clock
	h := p.hosts[o.host]
	h.ranks.Raise(o.place, p.key(s), p.clock)
	if h.entered == s {
		p.rerank(o.host)
	}
}

// Admit refuses nothing, but charges for a new host before room is made.
func (p *hybrid) Admit(r *Request) bool {
	p.host(r.Host)
	return true
}

func (p *hybrid) Insert(s Slot, r *Request) {
	h := p.hosts[r.Host]
	place := Slot(len(h.slots))
	if last := len(h.vacant) - 1; last >= 0 {
		place, h.vacant = h.vacant[last], h.vacant[:last]
	}
	h.slots.Set(place, s)
	p.objects.Set(s, hybridObject{r.Host, place, 1, p.clock})
	h.ranks.Set(place, p.key(s), p.clock)
	if lowest, _ := h.ranks.Min(); lowest == place {
		p.rerank(r.Host)
	}
}

func (p *hybrid) key(s Slot) uint64 {
	return order.FloatKey(p.frequency.of(p.objects[s].requests) / float64(max(p.cost(s), 1)))
}

func (p *hybrid) rerank(id uint32) {
	h := p.hosts[id]
	place, key := h.ranks.Min()
	switch s := h.slots[place]; {
	case s != None:
		delay := h.connect.value + hybridBytes/h.bandwidth.value
		p.lowest.Set(Slot(id+1), order.FloatKey(delay*order.KeyFloat(key)), p.objects[s].lastRequest)
	case h.entered != None:
		p.lowest.Remove(Slot(id + 1))
	}
	h.entered = h.slots[place]
}

func (p *hybrid) Victim() Slot {
	host, _ := p.lowest.Min()
	return p.hosts[host-1].entered
}

func (p *hybrid) Remove(s Slot) {
	o := p.objects[s]
	h := p.hosts[o.host]
	h.ranks.Remove(o.place)
	h.vacant = append(h.vacant, o.place)
	p.rerank(o.host)
}
