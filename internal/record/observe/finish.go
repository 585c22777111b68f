package observe

import (
	"maps"
	"slices"
	"time"

	"github.com/chromedp/cdproto/network"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

const (
	// linger is how long an ended request waits for events that may never come.
	linger = 500 * time.Millisecond
	// unclaimed is how long the network service's events wait for a busy page to announce their request.
	unclaimed = time.Minute
	// silence ends a request that neither finishes nor fails.
	silence = 10 * time.Minute
	// maxRequests is several times what Chromium lets one page have under way.
	maxRequests = 8192
)

// end closes a hop. The time is on the browser's monotonic clock, or 0 if it is not known.
func (o *Observer) end(h *hop, how outcome, at float64) {
	h.ended, h.outcome = o.now, how
	if at > 0 {
		h.Total = max(0, h.FirstByte, micros(at-h.began))
	}
}

// drain writes the hops that are complete, or with force all that have ended.
func (o *Observer) drain(id network.RequestID, r *request, force bool) {
	if len(r.hops) == 0 {
		return
	}
	for len(r.hops) > 0 && !r.hops[0].ended.IsZero() {
		h := r.hops[0]
		if !force && o.awaitsMore(r, h) {
			return
		}
		r.hops = r.hops[1:]
		o.write(r, h)
	}
	if len(r.hops) == 0 {
		o.forget(id)
	}
}

func (o *Observer) release(id network.RequestID) {
	if r := o.requests[id]; r != nil {
		o.drain(id, r, false)
	}
}

// awaitsMore reports whether an ended hop is still due events, or the answer to a question.
func (o *Observer) awaitsMore(r *request, h *hop) bool {
	waited := o.now.Sub(h.ended)
	if h.awaitsAnswer() {
		return waited < meterPatience
	}
	return h.hasWire && (len(r.sent) == 0 || len(r.statuses) == 0) && waited < linger
}

func (h *hop) awaitsAnswer() bool {
	return h.measuring || h.load != nil && h.load.asking || slices.ContainsFunc(h.lineage, func(doc *document) bool { return doc.asking })
}

// Asking reports whether a request waits for an answer from its page, which closing the browser would cut off.
func (o *Observer) Asking() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, r := range o.requests {
		if slices.ContainsFunc(r.hops, (*hop).awaitsAnswer) {
			return true
		}
	}
	return false
}

func (o *Observer) forget(id network.RequestID) {
	delete(o.requests, id)
	o.finished.put(id, true)
}

func (o *Observer) write(r *request, h *hop) {
	var wire wireResponse
	last := len(r.hops) == 0
	if h.hasWire || last && (h.ServedBy == db.SourceNetwork || !h.responded) {
		if sent, found := take(&r.sent, last); found {
			h.addWireRequest(sent.caching)
			if h.text != nil {
				h.text.Request = headers.List(sent.text)
			}
			if h.vary != nil {
				h.Variant = o.hasher.Variant(sent.digest.variant(h.vary))
			}
		}
		wire, _ = take(&r.statuses, last)
	}
	h.wireHeaders = wire.headerBytes
	if h.isSecure && headers.ClearsCache(wire.clearSiteData) {
		h.Directives |= db.ClearsCache
	}
	if h.text != nil {
		h.text.Response = append(h.text.Response, wire.clearSiteData...)
	}
	o.sizer.classify(h, wire.status)
	o.emit(h)
}

func (o *Observer) emit(h *hop) {
	if h.internal || o.filter.leavesOut(h) {
		return
	}
	if h.load != nil {
		h.Flags |= h.load.flags
	}
	h.TopSite, h.FrameSite = sitesOf(h.lineage)
	if h.lineage[0].opaque || h.lineage[len(h.lineage)-1].opaque {
		h.Flags |= db.OpaqueSite
	}
	if h.text != nil {
		o.textSink.AddText(&h.Record, h.text)
		return
	}
	o.sink.Add(&h.Record)
}

// take pops a queue. The last hop takes the latest entry, as a retry leaves extra ones before it.
func take[T any](queue *[]T, last bool) (item T, found bool) {
	if len(*queue) == 0 {
		return item, false
	}
	if last {
		return (*queue)[len(*queue)-1], true
	}
	item, *queue = (*queue)[0], (*queue)[1:]
	return item, true
}

// Tick ends the requests that have waited long enough. Call it a few times a second.
func (o *Observer) Tick(now time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.now = now
	o.meters.tick()
	for id, r := range o.requests {
		idle := now.Sub(r.touched)
		switch h := r.current(); {
		case len(r.hops) == 0 && (idle > unclaimed || idle > linger && r.session.gone):
			o.giveUp(id, r)
		case h != nil && (idle > silence || idle > linger && (h.arrivedWhole() || r.isOrphan(h))):
			o.end(h, cancelled, h.lastData)
			if h.arrivedWhole() {
				o.readBody(r.session, id, h)
			}
			o.drain(id, r, true)
		default:
			o.drain(id, r, false)
		}
	}
}

// isOrphan reports whether what asked for the hop is gone, so that no more events will come.
func (r *request) isOrphan(h *hop) bool {
	return r.session.gone || slices.ContainsFunc(h.lineage, func(doc *document) bool { return doc.gone })
}

// giveUp drops a request that can't be completed, and counts it.
func (o *Observer) giveUp(id network.RequestID, r *request) {
	o.drain(id, r, true)
	if h := r.current(); h != nil && !o.filter.leavesOut(h) || h == nil && o.requests[id] != nil && len(r.sent) > 0 && !o.filter.rules.Paused {
		missed := Missed{Requests: 1}
		if h != nil && h.text != nil {
			missed.URL = h.text.URL
		}
		o.sink.Miss(missed)
	}
	o.forget(id)
}

// makeRoom drops the longest-silent quarter of the requests once there are too many.
func (o *Observer) makeRoom() {
	if len(o.requests) < maxRequests {
		return
	}
	ids := slices.SortedFunc(maps.Keys(o.requests), func(a, b network.RequestID) int {
		return o.requests[a].touched.Compare(o.requests[b].touched)
	})
	for _, id := range ids[:maxRequests/4] {
		o.giveUp(id, o.requests[id])
	}
}

// Close writes the requests that were under way when the connection ended.
func (o *Observer) Close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	for id, r := range o.requests {
		if h := r.current(); h != nil {
			o.end(h, cancelled, h.lastData)
		}
		o.giveUp(id, r)
	}
}
