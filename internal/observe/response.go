package observe

import (
	"net/http"
	"strconv"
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

// A body holds the clues to a body's encoded size.
type body struct {
	declared   int64 // Content-Length, or db.Unknown
	compressed bool
	chunked    bool

	decoded     int64 // bytes handed to the page
	lastData    float64
	wireHeaders int64
	wireTotal   int64 // headers, body and framing
	reported    int64 // the encoded size, if the browser says
}

func (o *Observer) readResponse(r *request, h *hop, from *response, hasWire bool) {
	list := headers.List(from.Headers)
	h.responded, h.Status, h.HeaderBytes = true, from.Status, list.Bytes()
	h.internal = from.Status == http.StatusTemporaryRedirect && from.Headers.get("Non-Authoritative-Reason") != ""
	h.Validator = o.hasher.Validator(headers.Validator(list))
	h.addResponseCaching(headers.Caching(nil, list))
	if h.StaleWhileRevalidate > 0 {
		o.refreshable.add(h.URL)
	}
	if h.Directives&db.Varies != 0 {
		names := headers.VaryNames(list)
		for _, name := range names[:min(len(names), maxDigested)] {
			h.vary = append(h.vary, nameFingerprint(name))
		}
	}
	encoding := from.Headers.get("Content-Encoding")
	h.body = body{
		declared: headers.ContentLength(list), wireHeaders: int64(from.WireBytes),
		compressed: encoding != "" && !strings.EqualFold(encoding, "identity"), chunked: from.Headers.get("Transfer-Encoding") != "",
	}

	switch {
	case from.FromServiceWorker:
		h.ServedBy = db.SourceServiceWorker
	case r.memory:
		h.ServedBy = db.SourceMemoryCache
	case from.FromDiskCache:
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

// settle works out the source, the size and whether the request failed. WireStatus is 0 if it was not seen.
func (h *hop) settle(wireStatus int64) {
	if !h.responded {
		if h.outcome != completed {
			h.Flags |= db.Failed
		}
		if wireStatus != 0 { // the page was not allowed to see it
			h.Status, h.ServedBy = wireStatus, db.SourceNetwork
		}
		return
	}
	// Without the wire's word, a body that arrived although only headers were sent shows a 304.
	bodyFromDisk := wireStatus == 0 && h.outcome == completed && h.decoded > 0 &&
		h.FirstByte != db.Unknown && h.wireHeaders > 0 && h.wireTotal == h.wireHeaders
	if h.ServedBy == db.SourceNetwork && (wireStatus == http.StatusNotModified || h.Status == http.StatusNotModified || bodyFromDisk) {
		h.ServedBy = db.SourceRevalidated
	}
	switch {
	case h.Status == http.StatusNotModified: // its headers say nothing of the stored body
	case h.hasNoBody():
		h.BodyBytes = 0
	case h.outcome == completed || h.outcome == redirected || h.arrivedWhole():
		h.BodyBytes = h.size()
	case h.outcome == cancelled && h.Status == http.StatusPartialContent && h.decoded > 0: // a player that has enough
		if h.BodyBytes = h.decoded; h.RangeStart != db.Unknown {
			h.RangeEnd = h.RangeStart + h.decoded - 1
		}
	default:
		h.Flags |= db.Failed
		h.BodyBytes = h.declared
	}
}

func (h *hop) hasNoBody() bool {
	return h.Method == db.MethodHead || h.Status == http.StatusNoContent || h.declared == 0
}

// arrivedWhole tells when a body is complete although the page never reads to its end.
func (h *hop) arrivedWhole() bool {
	return h.responded && (h.hasNoBody() || !h.compressed && h.decoded == h.declared)
}

// size returns the encoded size of a whole body, or db.Unknown.
func (h *hop) size() int64 {
	wire := h.wireTotal - h.wireHeaders
	switch {
	case h.declared != db.Unknown:
		return h.declared
	case h.outcome == redirected: // the browser neither reads nor stores its body
		return 0
	case !h.compressed && h.decoded > 0:
		return h.decoded
	case h.reported > 0:
		return h.reported
	case h.ServedBy != db.SourceNetwork || wire < 0 || h.wireTotal == 0:
		return db.Unknown
	case h.chunked:
		return withoutFraming(wire)
	}
	return wire
}

// withoutFraming takes off the framing of one chunk and of the end. How many more there were can't be seen.
func withoutFraming(wire int64) int64 {
	rest := wire - int64(len("\r\n\r\n"+"0\r\n\r\n"))
	for digits := int64(1); digits < rest; digits++ {
		if int64(len(strconv.FormatInt(rest-digits, 16))) <= digits {
			return rest - digits
		}
	}
	return 0
}
