package observe

import (
	"cmp"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/cdp/jsonv2"
	"github.com/chromedp/cdproto/network"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// maxQueued bounds the lists of one request. Chromium follows at most 20 redirects.
const maxQueued = 24

// A request gathers the events of one request id, which may come through several
// sessions. The network service's events name no hop, so they are matched by their order.
type request struct {
	hops     []*hop // not yet written
	sent     []wireRequest
	statuses []wireResponse
	// rawHeaders are the latest response's, kept only for a request that the browser makes for a page or a worker.
	rawHeaders jsonv2.Value

	session *session // of the latest event
	touched time.Time
	memory  bool // the renderer's cache serves it
}

type wireRequest struct {
	digest  digest
	caching db.Caching
	text    headerList // only for a TextSink
}

// A wireResponse is what the server sent.
type wireResponse struct {
	status, headerBytes int64
	clearSiteData       headers.List // that header, which a page is not shown
}

// A hop is one record in the making.
type hop struct {
	db.Record
	text     *Text // only for a TextSink
	lineage  []*document
	began    float64 // on the browser's monotonic clock
	unwanted bool    // it began in a pause, or is not for the web
	isSecure bool    // its origin may clear the cache
	internal bool    // a redirect that the browser made up, as for HSTS
	via      []db.ID // the hosts that redirected here

	responded bool
	hasWire   bool // the network service's events are due
	vary      []uint64
	body

	frame       cdp.FrameID
	load        *load // that it is part of, if any
	entryURL    db.ID // that names its timing entry
	measuring   bool  // it waits for that entry
	transferred int64 // as that entry says

	ended   time.Time // zero until then
	outcome outcome
}

// request returns the state of a request id, which it creates if need be.
func (o *Observer) request(s *session, id network.RequestID) *request {
	r := o.requests[id]
	if r == nil {
		o.makeRoom()
		r = &request{}
		o.requests[id] = r
	}
	r.session, r.touched = s, o.now
	return r
}

// unfinished is request for an event that can't begin anything: it gives nil for one that was written.
func (o *Observer) unfinished(s *session, id network.RequestID) *request {
	if o.requests[id] == nil && o.finished.has(id) {
		return nil
	}
	return o.request(s, id)
}

// current returns the hop that is under way, or nil.
func (r *request) current() *hop {
	if r == nil || len(r.hops) == 0 || !r.hops[len(r.hops)-1].ended.IsZero() {
		return nil
	}
	return r.hops[len(r.hops)-1]
}

func (o *Observer) requested(s *session, event *requestEvent) {
	if event.RequestID == "" || event.Request.URL == "" || event.WallTime <= 0 || s.root == nil {
		o.Unreadable()
		return
	}
	o.clockOffset = event.WallTime - event.Timestamp
	if !isWeb(event.Request.URL) && event.Redirect == nil || event.Request.Fragment == rereadFragment && s.frames == nil {
		o.finished.put(event.RequestID, true)
		return
	}
	r := o.request(s, event.RequestID)
	before := r.current()
	if before == nil && event.Redirect != nil {
		before = o.joinLate(s, r, event.FrameID, event.Type, event.Redirect, event.Timestamp)
	}
	h := o.newHop(s, event)
	switch {
	case event.Redirect != nil:
		o.readResponse(r, before, event.Redirect, event.RedirectHasWire)
		o.end(before, redirected, event.Timestamp)
		h.follow(before)
	case before != nil && before.URL == h.URL && !before.responded:
		return // announced twice, by a worker and by its owner
	case before != nil:
		o.end(before, cancelled, event.Timestamp)
	}
	r.hops = append(r.hops, h)
	o.drain(event.RequestID, r, len(r.hops) > maxQueued)
}

// follow passes on to a hop what the one before it knew.
func (h *hop) follow(before *hop) {
	h.unwanted = h.unwanted || before.unwanted
	if h.Type != db.TypeDocument {
		h.entryURL = before.entryURL
	}
	if h.Flags&db.MainFrameDocument == 0 && len(before.via) < maxQueued {
		h.via = append(append(h.via, before.via...), before.Host)
	}
}

var resourceTypes = map[network.ResourceType]db.ResourceType{
	network.ResourceTypeDocument: db.TypeDocument, network.ResourceTypeStylesheet: db.TypeStylesheet,
	network.ResourceTypeScript: db.TypeScript, network.ResourceTypeImage: db.TypeImage, network.ResourceTypeFont: db.TypeFont,
	network.ResourceTypeMedia: db.TypeMedia, network.ResourceTypeTextTrack: db.TypeMedia,
	network.ResourceTypeFetch: db.TypeFetch, network.ResourceTypeXHR: db.TypeFetch,
	network.ResourceTypePrefetch: db.TypePrefetch, network.ResourceTypePing: db.TypePing,
	network.ResourceTypeCSPViolationReport: db.TypePing,
	network.ResourceTypePreflight:          db.TypePreflight, network.ResourceTypeManifest: db.TypeManifest,
}

func (o *Observer) newHop(s *session, event *requestEvent) *hop {
	url := event.Request.URL
	place := o.hasher.Place(url)
	h := &hop{Record: db.NewRecord(), began: event.Timestamp, frame: event.FrameID}
	h.Start = micros(event.WallTime)
	h.URL = o.hasher.URL(url)
	h.Host = place.Host
	h.URLLength = int64(len(headers.CacheURL(url)))
	h.Flags = headers.URLFlags(url)
	h.Method = db.ParseMethod(event.Request.Method)
	h.Type = resourceTypes[event.Type]
	h.Caching = event.Request.Headers.caching()
	h.entryURL = h.URL
	h.isSecure = headers.IsSecure(url)
	h.unwanted = o.muted || o.filter.inPause(h.Start, o.now) || !isWeb(url)
	if o.textSink != nil {
		h.text = &Text{
			URL: headers.CacheURL(url), Method: cmp.Or(event.Request.Method, http.MethodGet), Request: headers.List(event.Request.Headers),
			IsPreload: event.Request.IsPreload, ByServiceWorker: s.kind == kindServiceWorker,
		}
	}
	o.begun++
	s.noteEarly(h.URL)
	o.attributeHop(s, h, event, place.Site)
	return h
}

// attributeHop finds the documents under which a request for a URL of this site was made.
func (o *Observer) attributeHop(s *session, h *hop, event *requestEvent, site db.ID) {
	inPage, isOwnDocument := s.frames != nil, event.DocumentURL == event.Request.URL
	f := s.frame(event.FrameID, "")
	switch {
	case inPage && h.Type == db.TypeDocument:
		o.attributeDocument(h, f, site, event.Request.Headers.get("Referer"))
		return
	case isOwnDocument && h.Type == db.TypePrefetch:
		// A page fetched ahead of a visit is keyed as that visit will be.
		h.lineage = []*document{{site: site}}
		for _, doc := range f.lineage() {
			h.via = append(h.via, doc.site)
		}
		return
	case inPage && isOwnDocument && h.Type == db.TypeScript && event.FrameID == "":
		f = s.guessFrame(site) // a shared worker's script
	case inPage && event.FrameID != "" && h.Type != db.TypeOther && event.Initiator.Type != network.InitiatorTypePreflight:
		// The frame's own word covers a document whose arrival was missed.
		if stated := o.siteOf(event.DocumentURL); stated != 0 && f.doc.site == 0 {
			f.doc = &document{site: stated}
		}
	}
	o.refineType(h, event)
	h.lineage = f.lineage()
	if inPage && h.Flags&db.BackgroundRefresh == 0 {
		h.load = f.doc.loading
	}
}

// refineType tells apart the requests that the browser makes on its own, and has no type for.
func (o *Observer) refineType(h *hop, event *requestEvent) {
	inBackground := h.Type == db.TypeOther && event.Request.Priority == network.ResourcePriorityVeryLow
	switch {
	case event.Initiator.Type == network.InitiatorTypePreflight:
		h.Type = db.TypePreflight
	case inBackground && strings.HasPrefix(event.Request.Headers.get("Sec-Purpose"), "prefetch"):
		h.Type = db.TypePrefetch
	case inBackground && o.refreshable.has(h.URL):
		h.Flags |= db.BackgroundRefresh
	}
}

func (o *Observer) attributeDocument(h *hop, f *frame, site db.ID, referrer string) {
	h.lineage = append([]*document{{site: site}}, f.parent.lineage()...)
	if f.navigation == nil {
		f.navigation = f.unannouncedLoad()
	}
	h.load = f.navigation
	if f.parent != nil {
		h.Flags |= db.SubframeDocument
		return
	}
	h.Flags |= db.MainFrameDocument
	if starter := cmp.Or(f.startedBy, o.siteOf(referrer)); starter != 0 && starter != site {
		h.Flags |= db.CrossSiteStart
	}
}

// joinLate makes the hop of a response whose request went by before its tab was reached.
func (o *Observer) joinLate(s *session, r *request, frame cdp.FrameID, kind network.ResourceType, from *response, now float64) *hop {
	event := requestEvent{FrameID: frame, Type: kind, Timestamp: now, WallTime: now + o.clockOffset}
	event.Request.URL = from.URL
	if o.clockOffset == 0 {
		event.WallTime = float64(time.Now().UnixMicro()) / 1e6
	}
	if from.Timing != nil && !r.memory && from.Timing.RequestTime > 0 && from.Timing.RequestTime < now {
		event.WallTime -= now - from.Timing.RequestTime
		event.Timestamp = from.Timing.RequestTime
	}
	h := o.newHop(s, &event)
	r.hops = append(r.hops, h)
	return h
}

func (o *Observer) responded(s *session, event *responseEvent) {
	if event.RequestID == "" || s.root == nil {
		o.Unreadable()
		return
	}
	r := o.unfinished(s, event.RequestID)
	if r == nil {
		return
	}
	h := r.current()
	if len(r.hops) == 0 {
		h = o.joinLate(s, r, event.FrameID, event.Type, &event.Response, event.Timestamp)
	}
	if h != nil && !h.responded {
		if h.Type == db.TypeOther && h.Flags&db.BackgroundRefresh == 0 {
			h.Type = resourceTypes[event.Type]
		}
		o.readResponse(r, h, &event.Response, event.HasWire)
		if h.headersOnly {
			h.FirstByte = max(0, micros(event.Timestamp-h.began))
		}
		o.meters.prepare(s, h)
	}
}

func (o *Observer) servedFromMemory(s *session, event *progressEvent) {
	if r := o.unfinished(s, event.RequestID); r != nil {
		r.memory = true
	}
}

func (o *Observer) sentOnWire(s *session, event *wireRequestEvent) {
	if r := o.unfinished(s, event.RequestID); r != nil && len(r.sent) < maxQueued {
		sent := wireRequest{digest: event.Headers.digest(), caching: event.Headers.caching()}
		if o.textSink != nil {
			sent.text = event.Headers
		}
		r.sent = append(r.sent, sent)
		o.drain(event.RequestID, r, false)
	}
}

func (o *Observer) answeredOnWire(s *session, event *wireResponseEvent) {
	if r := o.unfinished(s, event.RequestID); r != nil && len(r.statuses) < maxQueued {
		r.statuses = append(r.statuses, wireResponse{event.Status, int64(cmp.Or(len(event.HeadersText), len(event.Headers))), event.clearSiteData()})
		if !strings.Contains(string(event.RequestID), ".") { // a renderer's ids have a dot
			r.rawHeaders = event.Headers
		}
		o.drain(event.RequestID, r, false)
	}
}

// progress returns the hop that an event after the response is about, or nil.
func (o *Observer) progress(s *session, event *progressEvent) (*request, *hop) {
	r := o.requests[event.RequestID]
	if r != nil {
		r.session, r.touched = s, o.now
	}
	return r, r.current()
}

func (o *Observer) dataReceived(s *session, event *progressEvent) {
	if _, h := o.progress(s, event); h != nil {
		h.decoded += max(event.DecodedBytes, 0)
		h.lastData = event.Timestamp
	}
}

func (o *Observer) loadingFinished(s *session, event *progressEvent) {
	if s.kind == kindSharedWorker {
		o.completeWorkerScript(s, event)
	}
	if r, h := o.progress(s, event); h != nil {
		h.wireTotal, h.reported = int64(event.WireBytes), int64(event.BodyBytes)
		o.end(h, completed, event.Timestamp)
		o.readBody(s, event.RequestID, h)
		o.meters.measure(s, event.RequestID, r, h)
		o.drain(event.RequestID, r, false)
	}
}

func (o *Observer) loadingFailed(s *session, event *progressEvent) {
	if r, h := o.progress(s, event); h != nil {
		how := broken
		if event.Canceled {
			how = cancelled
		} else if h.text != nil {
			h.text.Error = event.Error
		}
		o.end(h, how, event.Timestamp)
		o.drain(event.RequestID, r, false)
	}
}

func micros(seconds float64) int64 { return int64(math.Round(seconds * 1e6)) }
