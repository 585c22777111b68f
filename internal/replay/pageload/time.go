package pageload

import (
	"cmp"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/trace"
)

// A Link is the network that a page's requests share.
type Link struct {
	RoundTrip     int64 // microseconds
	BitsPerSecond float64
}

// A Need is what a request asks of the network.
type Need struct {
	Asks  bool  // false for a hit
	Bytes int64 // of its body; 0 for a revalidation
}

const (
	headerBytes = 300
	// headBytes is how much of a document must arrive before the browser asks for what it names.
	headBytes = 16_000
	// keepAlive is how long a server keeps an idle connection, in microseconds.
	keepAlive = 60_000_000
	// connectionsPerHost is a browser's limit without HTTP/2, which only HTTPS can have.
	connectionsPerHost = 6
	// sharers is how many bodies a busy link is taken to carry at once, so that a small one does not wait out a large one.
	sharers = 6
	// renderTime is the browser's own work before its first request and after its last.
	renderTime = 30_000
	// parseMicrosPerByte is its work on the document, which goes on beside the network's.
	parseMicrosPerByte = 1.5
)

// A Browser loads one person's pages in turn, and keeps connections between them.
type Browser struct {
	Link
	hosts  map[uint32]*host
	latest *host
	loads  int
	ends   []int64 // of the latest load's steps
}

type host struct {
	id        uint32
	lastAsked int64                     // in the trace's time
	load      int                       // that free is of
	free      [connectionsPerHost]int64 // when each connection can take a request
}

// Time estimates a load's length in microseconds. A request begins once its parent has
// ended and it has a connection, waits a round trip, and then shares the link.
func (b *Browser) Time(t *trace.Trace, rows []int32, steps []Step, need func(place int32) Need) int64 {
	var linkFree, last, parsed int64
	b.ends = slices.Grow(b.ends[:0], len(steps))
	ends, microsPerByte := b.ends[:len(steps)], 8e6/b.BitsPerSecond
	b.loads++
	for i, step := range steps {
		at, row := int64(step.Pause), int(rows[step.Place])
		if step.Parent >= 0 {
			at += ends[step.Parent]
		}
		n := need(step.Place)
		if i == 0 {
			parsed = int64(parseMicrosPerByte * float64(t.SizeOf(row)))
		}
		if !n.Asks {
			ends[i], last = at+cacheTime, max(last, at+cacheTime)
			continue
		}
		isSecure := t.Exchange[row].Flags&db.HTTPS != 0
		connection := b.connection(t.HostOf(row), t.Time[row], at, isSecure)
		at = max(at, *connection) + b.RoundTrip
		transfer := int64(float64(n.Bytes+headerBytes) * microsPerByte)
		linkFree = max(linkFree, at) + transfer
		ends[i], last = min(linkFree, at+sharers*transfer), max(last, linkFree)
		if !isSecure {
			*connection = ends[i]
		}
		if i == 0 {
			ends[i], parsed = min(ends[i], at+int64(headBytes*microsPerByte)), at+parsed
		}
	}
	return max(last, parsed) + renderTime
}

// connection returns the first to be free. A host that has none takes a round trip, and with TLS two.
func (b *Browser) connection(id uint32, now, at int64, isSecure bool) *int64 {
	if b.hosts == nil {
		b.hosts = map[uint32]*host{}
	}
	if b.latest == nil || b.latest.id != id { // a host's requests come in runs
		b.latest = b.hosts[id]
	}
	h, ready := b.latest, int64(0)
	if h == nil || now-h.lastAsked > keepAlive {
		h, ready = &host{id: id}, at+b.RoundTrip
		b.hosts[id], b.latest = h, h
		if isSecure {
			ready += b.RoundTrip
		}
	}
	if h.load != b.loads {
		for i := range h.free {
			h.free[i] = ready
		}
	}
	h.load, h.lastAsked = b.loads, now
	first := &h.free[0]
	for i := range h.free {
		if h.free[i] < *first {
			first = &h.free[i]
		}
	}
	return first
}

// RecordedLink estimates the network on which rows were recorded: the lowest decile of the waits for a first byte, and
// the rate while any body was arriving. It reports false for a server too near to be on a phone's network, or too few timings.
func RecordedLink(t *trace.Trace, rows []int32) (link Link, found bool) {
	const sample, longestTransfer = 20_000, 30_000_000
	type transfer struct{ from, to int64 }
	var (
		waits     []int64
		transfers []transfer
		bytes     int64
	)
	for _, row := range rows[:min(len(rows), sample*min(len(t.Timing), 1))] {
		timing, facts := t.Timing[row], t.FactsOf(int(row))
		if timing.FirstByte < 0 || timing.Total > longestTransfer || t.Exchange[row].Type == db.TypeMedia {
			continue
		}
		waits = append(waits, int64(timing.FirstByte-max(timing.Connect, 0)))
		if facts.ServedBy <= db.SourceNetwork && facts.Status != 304 && timing.Total >= timing.FirstByte {
			transfers = append(transfers, transfer{t.Time[row] + int64(timing.FirstByte), t.Time[row] + int64(timing.Total)})
			bytes += t.SizeOf(int(row))
		}
	}
	slices.Sort(waits)
	slices.SortFunc(transfers, func(a, b transfer) int { return cmp.Compare(a.from, b.from) })
	var busy, until int64
	for _, x := range transfers {
		busy, until = busy+max(x.to-max(x.from, until), 0), max(until, x.to)
	}
	// On loopback a busy browser alone makes a first byte take some milliseconds.
	const nearest = 20_000
	if busy == 0 || bytes == 0 || waits[len(waits)/10] < nearest {
		return Link{}, false
	}
	return Link{waits[len(waits)/10], float64(bytes) * 8e6 / float64(busy)}, true
}
