package observe

import (
	"net/http"
	"strconv"

	"pocketcache/db"
)

// A body holds the clues to a body's encoded size.
type body struct {
	declared   int64 // Content-Length, or db.Unknown
	compressed bool
	framing    framing

	decoded  int64 // bytes handed to the page
	lastData float64
	reported int64 // the encoded size, if the browser or the page's timing entry says

	wireSoFar   int64 // when the response was announced: its headers, and any part of its body
	wireTotal   int64 // headers, body and framing
	wireHeaders int64 // what the network service saw of them: exact for HTTP/1, unpacked otherwise
	headersOnly bool  // a worker's own script, whose wireTotal leaves out the body
}

type framing uint8

const (
	unframed framing = iota
	chunked
	multiplexed // HTTP/2 and HTTP/3, which also pack the headers
)

const (
	frameBytes, frameHeaderBytes = 16 << 10, 9
	statusLineBytes              = int64(len("HTTP/1.1 200 OK\r\n\r\n"))
	// usualHeaderShare is about what HTTP/2 leaves of headers that it can't refer back to.
	usualHeaderShare = 0.55
	// doubtfulRatio is the body, as a multiple of its headers, below which guessing those can put it off by 2%.
	doubtfulRatio = 25
)

func (h *hop) hasNoBody() bool {
	return h.Method == db.MethodHead || h.Status == http.StatusNoContent || h.declared == 0
}

// arrivedWhole tells when a body is complete although the page never reads to its end.
func (h *hop) arrivedWhole() bool {
	return h.responded && (h.hasNoBody() || !h.compressed && h.decoded == h.declared)
}

// mostHeaderBytes bounds what the headers took on the wire. The page is not shown cookies.
func (h *hop) mostHeaderBytes() int64 { return max(h.HeaderBytes+statusLineBytes, h.wireHeaders) }

// headersApart reports whether wireSoFar is the headers alone.
func (h *hop) headersApart() bool {
	return h.wireSoFar > 0 && h.wireSoFar < h.wireTotal && (h.framing != multiplexed || h.wireSoFar <= h.mostHeaderBytes())
}

// A sizer works out a body's encoded size from its clues.
type sizer struct {
	headerShares recent[db.ID, float64] // by host, how well HTTP/2 last packed its headers
}

// classify works out the source, the size and whether the request failed. WireStatus is 0 if it was not seen.
func (z *sizer) classify(h *hop, wireStatus int64) {
	if !h.responded {
		if h.outcome != completed {
			h.Flags |= db.Failed
		}
		if wireStatus != 0 { // the page was not allowed to see it
			h.Status, h.ServedBy = wireStatus, db.SourceNetwork
		}
		return
	}
	if h.ServedBy == db.SourceNetwork && h.wasRevalidated(wireStatus) {
		h.ServedBy = db.SourceRevalidated
	}
	switch {
	case h.Status == http.StatusNotModified: // its headers say nothing of the stored body
		if h.reported > 0 {
			h.BodyBytes = h.reported
		}
	case h.hasNoBody():
		h.BodyBytes = 0
	case h.outcome == completed || h.outcome == redirected || h.arrivedWhole():
		h.BodyBytes = z.size(h)
		if h.compressed && h.decoded > 0 {
			h.DecodedBytes = h.decoded
		}
	case h.outcome == cancelled && h.Status == http.StatusPartialContent && h.decoded > 0: // a player that has enough
		h.BodyBytes = h.decoded
		if h.RangeStart != db.Unknown {
			h.RangeEnd = h.RangeStart + h.decoded - 1
		}
	default:
		h.Flags |= db.Failed
		h.BodyBytes = h.declared
	}
	h.HideFetchTime()
}

// size returns the encoded size of a whole body, or db.Unknown.
func (z *sizer) size(h *hop) int64 {
	if h.framing == multiplexed && h.headersApart() && h.HeaderBytes > 0 {
		z.headerShares.put(h.Host, float64(h.wireSoFar)/float64(h.HeaderBytes))
	}
	switch {
	case h.declared != db.Unknown:
		return h.declared
	case h.outcome == redirected: // the browser neither reads nor stores its body
		return 0
	case !h.compressed && h.decoded > 0:
		return h.decoded
	case h.reported > 0:
		return h.reported
	case h.ServedBy != db.SourceNetwork || h.wireTotal == 0 || h.headersOnly:
		return db.Unknown
	case h.headersApart():
		return h.withoutFraming(h.wireTotal - h.wireSoFar)
	case h.decoded == 0 && h.wireTotal <= h.mostHeaderBytes():
		return 0
	}
	return z.sizeByGuessedHeaders(h)
}

// sizeByGuessedHeaders serves a body that arrived together with its headers.
func (z *sizer) sizeByGuessedHeaders(h *hop) int64 {
	headerBytes, exact := h.mostHeaderBytes(), h.framing != multiplexed && h.wireHeaders > 0
	if h.framing == multiplexed {
		share, learned := z.headerShares.get(h.Host)
		if !learned {
			share = usualHeaderShare
		}
		headerBytes = int64(share * float64(h.HeaderBytes))
	}
	size := h.withoutFraming(h.wireTotal - headerBytes)
	if size <= 0 {
		return db.Unknown
	}
	if !exact && size < doubtfulRatio*h.HeaderBytes {
		h.Flags |= db.SizeEstimated
	}
	return size
}

// withoutFraming takes off the least framing that the bytes can hold. How much more there was can't be seen.
func (b *body) withoutFraming(wire int64) int64 {
	switch b.framing {
	case multiplexed:
		return max(wire-frameHeaderBytes*(wire/frameBytes+1), 0)
	case chunked:
		return withoutOneChunk(wire)
	}
	return wire
}

func withoutOneChunk(wire int64) int64 {
	rest := wire - int64(len("\r\n\r\n"+"0\r\n\r\n"))
	for digits := int64(1); digits < rest; digits++ {
		if int64(len(strconv.FormatInt(rest-digits, 16))) <= digits {
			return rest - digits
		}
	}
	return 0
}
