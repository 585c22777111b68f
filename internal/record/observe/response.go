package observe

import (
	"net/http"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// An outcome is how a hop ended.
type outcome int

const (
	completed outcome = iota
	redirected
	cancelled // by the page, or by its going away
	broken
)

func (o *Observer) readResponse(r *request, h *hop, from *response, hasWire bool) {
	list := headers.List(from.Headers)
	h.responded, h.Status, h.HeaderBytes = true, from.Status, list.Bytes()
	h.internal = from.Status == http.StatusTemporaryRedirect && from.Headers.get("Non-Authoritative-Reason") != ""
	if h.text != nil {
		h.text.Response, h.text.Protocol = list, from.Protocol
	}
	h.Validator = o.hasher.Validator(headers.Validator(list))
	h.addResponseCaching(headers.Caching(nil, list))
	if h.Flags&db.HTTPS != 0 && strings.HasPrefix(from.Security, "insecure") {
		h.Flags |= db.CertificateError
	}
	if h.StaleWhileRevalidate > 0 {
		o.refreshable.put(h.URL, true)
	}
	if names := headers.ReadVariance(&h.Record, list); h.Directives&(db.Varies|db.PreflightMaxAge) != 0 {
		for _, name := range names[:min(len(names), maxDigested)] {
			h.vary = append(h.vary, nameFingerprint(name))
		}
	}
	encoding := from.Headers.get("Content-Encoding")
	h.body = body{
		declared: headers.ContentLength(list), compressed: encoding != "" && !strings.EqualFold(encoding, "identity"),
		wireSoFar: int64(from.WireBytes), headersOnly: from.Timing == nil && r.session.frames == nil,
	}
	if from.Headers.get("Transfer-Encoding") != "" {
		h.framing = chunked
	} else if from.Protocol != "" && !strings.HasPrefix(from.Protocol, "http/1") {
		h.framing = multiplexed
	}
	if h.headersOnly {
		policies := from.Headers.get("Content-Security-Policy") + from.Headers.get("Content-Security-Policy-Report-Only")
		r.session.reportsViolations = r.session.reportsViolations || strings.Contains(strings.ToLower(policies), "report-")
	}

	switch {
	case from.FromServiceWorker:
		h.ServedBy = db.SourceServiceWorker
	case r.memory:
		h.ServedBy = db.SourceMemoryCache
	case from.FromDiskCache, h.headersOnly && !hasWire && from.WireBytes == 0: // a worker's script is never said to be
		h.ServedBy = db.SourceDiskCache
	case from.FromPrefetchCache && h.Type == db.TypeDocument: // held in memory since its prefetch, which has its own record
		h.ServedBy = db.SourceMemoryCache
	default:
		h.ServedBy, h.hasWire = db.SourceNetwork, hasWire
	}
	if t := from.Timing; t != nil && h.ServedBy != db.SourceMemoryCache { // whose timing is that of the first load
		h.Connect, h.FirstByte = t.connect(), max(0, micros(t.RequestTime-h.began+t.ReceiveHeadersEnd/1e3))
	}
}

// addResponseCaching puts a response's facts beside those of its request.
func (h *hop) addResponseCaching(c db.Caching) {
	c.Directives |= h.Directives
	c.RequestMaxAge, c.MaxStale, c.MinFresh = h.RequestMaxAge, h.MaxStale, h.MinFresh
	if c.RangeStart == db.Unknown {
		c.RangeStart, c.RangeEnd = h.RangeStart, h.RangeEnd
	}
	h.Caching = c
}

// addWireRequest takes the directives that a reload or a fetch mode adds below
// the page. Ranges and conditions are left: on the wire they may be the HTTP cache's own.
func (h *hop) addWireRequest(c db.Caching) {
	h.Directives |= c.Directives & (db.RequestNoCache | db.RequestPragmaNoCache)
	if h.RequestMaxAge == db.Unknown {
		h.RequestMaxAge = c.RequestMaxAge
	}
}

func (t *timing) connect() int64 {
	start := t.ConnectStart
	if t.DNSStart >= 0 {
		start = t.DNSStart
	}
	if t.ConnectStart < 0 || t.ConnectEnd < start {
		return 0
	}
	return micros((t.ConnectEnd - start) / 1e3)
}

// mayBeRevalidated reports whether a body arrived although no more than headers seem to have been sent.
func (h *hop) mayBeRevalidated() bool {
	return h.outcome == completed && h.decoded > 0 && h.Validator != 0 && !h.headersOnly &&
		h.wireTotal > 0 && h.wireTotal == h.wireSoFar && h.wireTotal <= h.mostHeaderBytes()
}

// wasRevalidated goes by the wire's status, or else by the timing entry, or else by the bytes that came.
func (h *hop) wasRevalidated(wireStatus int64) bool {
	switch {
	case wireStatus == http.StatusNotModified || h.Status == http.StatusNotModified:
		return true
	case wireStatus != 0 || !h.mayBeRevalidated():
		return false
	case h.transferred > 0:
		return h.transferred == headerAllowance
	}
	// A small body and packed headers together can be as short as a 304, but can't unpack to much more.
	const bestCompression = 4
	return h.decoded > h.wireTotal*bestCompression || !h.compressed && h.decoded > h.wireTotal || h.framing != multiplexed
}
