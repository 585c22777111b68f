package har

import (
	"cmp"
	"strconv"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/replay/trace/textlog"
)

// sizes are the fields that may hold a body's size.
type sizes struct {
	declared                   int64 // Content-Length, or db.Unknown
	body, header, transfer     number
	content, compression       number // content is the decoded size
	encoded, hasHeaders, quick bool   // quick: it took no time at all
	isExact                    bool   // a tour measured what came, whether or not that was all
	aborted                    bool   // the tool says that it failed
	open                       bool   // its headers were timed, and its end was not
}

func sizesOf(e *entry, response headers.List) sizes {
	encoding, _ := response.Get("Content-Encoding")
	r := &e.Response
	if r.Content.Size.value == 0 && r.textBytes() > 0 {
		r.Content.Size = measured(float64(r.textBytes()))
	}
	return sizes{
		declared: headers.ContentLength(response),
		body:     r.BodySize, header: r.HeadersSize, transfer: r.TransferSize,
		content: r.Content.Size, compression: r.Content.Compression,
		encoded: encoding != "" && !strings.EqualFold(encoding, "identity"), hasHeaders: len(response) > 0, quick: e.Time.isZero(),
		isExact: e.Visit.known && r.BodySize.value > 0 && r.Error == "",
		aborted: r.Error+r.FailureText != "", open: e.Timings.Wait.known && (e.Timings.Receive.denied || e.Time.denied),
	}
}

// servedBy reads each tool's signs of a cache hit, but for Firefox's.
func servedBy(e *entry, s *sizes) db.Source {
	said := strings.ToLower(string(e.FromCache + e.FetchType))
	switch {
	case e.Response.ViaServiceWorker != "", strings.Contains(said, "service"):
		return db.SourceServiceWorker
	case e.Response.Status.whole() == 304:
		return db.SourceRevalidated
	case strings.Contains(said, "memory"):
		return db.SourceMemoryCache
	case e.FromCache != "", strings.Contains(said, "disk"):
		return db.SourceDiskCache
	case s.body.value > 0, s.transfer.value > 0:
		return db.SourceNetwork
	case s.transfer.isZero() && (s.content.value > 0 || s.declared > 0), s.body.isZero() && e.Cache.BeforeRequest != "":
		return db.SourceDiskCache
	}
	return db.SourceNetwork
}

// countsHeaders reports whether bodySize includes the headers. In Firefox 43 it does not, and from 57 it does.
func (c creator) countsHeaders() bool {
	major, _, _ := strings.Cut(string(c.Version), ".")
	n, _ := strconv.Atoi(major)
	return c.isFirefox() && n >= 57
}

func (c creator) isFirefox() bool { return strings.EqualFold(string(c.Name), "Firefox") }

// packsContent reports whether the tool gives the size as sent for the content's too.
func (c creator) packsContent() bool {
	return strings.HasPrefix(strings.ToLower(string(c.Name)), "webpagetest")
}

// fillSize sets the body's encoded size or, failing that, an estimate of it. It fails a response whose body was cut short.
// MeasuresContent says that the tool gives the content's size for some entry of the file.
func (s *summary) fillSize(by creator, measuresContent bool) {
	r, z := &s.Record, &s.sizes
	if by.isFirefox() && r.ServedBy == db.SourceNetwork && z.quick && z.header.value == 0 {
		r.ServedBy = db.SourceDiskCache
	}
	wire, content := z.onTheWire(by), z.content.whole()
	fromCache := r.ServedBy != db.SourceNetwork
	s.Estimate = db.Unknown
	switch {
	case r.Method == db.MethodHead, r.Status == 204, r.Status == 205, r.Status < 200:
		r.BodyBytes = 0
	case r.Status == 304 && by.countsHeaders() && wire > 0:
		s.Estimate = wire // Firefox repeats the stored copy's
	case r.Status == 304:
		s.estimate(content, true)
	case r.Status/100 == 3:
		r.BodyBytes = max(z.declared, 0) // a browser reads no further, and some tools give the target's size
	case z.isExact && r.Status != 206:
		r.BodyBytes = z.body.whole()
	case z.aborted, !fromCache && z.isUnfinished(measuresContent):
		s.keepWhatCame(cmp.Or(wire, content))
	case z.declared > 0, z.declared == 0 && content == 0:
		r.BodyBytes = z.declared
	case wire > 0 && (!fromCache || z.body.value > 0):
		r.BodyBytes = wire
	case fromCache, z.encoded:
		s.estimate(content, z.encoded || !z.hasHeaders)
	case content > 0:
		r.BodyBytes = content
	case r.Status >= 400 && z.body.isZero(), z.body.isZero() && z.content.isZero() && z.header.value > 0 && z.transfer == z.header:
		r.BodyBytes = 0
	}
}

// isUnfinished reports whether less came than Content-Length promised, though no error is named.
func (z *sizes) isUnfinished(measuresContent bool) bool {
	const bytesPerCharacter = 3 // at the most, where a tool counts a text's characters
	seen := max(z.body.whole(), z.transfer.whole())
	switch content := z.content.whole(); {
	case z.declared <= 0:
		return false
	case seen > 0:
		return max(seen, content) < z.declared
	case content > 0:
		return content*bytesPerCharacter < z.declared
	}
	return z.open || z.content.denied && measuresContent
}

// keepWhatCame is for a body that was cut short. Only a piece of a range is then of use to a cache.
func (s *summary) keepWhatCame(bytes int64) {
	r := &s.Record
	switch {
	case r.Status != 200 && s.sizes.declared >= 0 && bytes >= s.sizes.declared:
		r.BodyBytes = s.sizes.declared
	case r.Status == 206 && bytes > 0 && r.RangeStart != db.Unknown:
		r.BodyBytes, r.RangeEnd, r.RangeTotal = bytes, r.RangeStart+bytes-1, db.Unknown
	default:
		s.Verdict = textlog.Failed
	}
}

func (s *summary) estimate(content int64, decoded bool) {
	if content > 0 {
		s.Estimate, s.Decoded = content, decoded
	}
}

// onTheWire returns the body bytes that the tool saw arrive, or 0.
func (z *sizes) onTheWire(by creator) int64 {
	body, content := z.body, z.content.whole()
	wasPacked := z.encoded && !by.packsContent() || z.compression.value > 0 || z.transfer.value > 0 && z.transfer.value < body.value
	if wasPacked && content > 0 && body.whole() == content {
		body = number{} // it only repeats the unpacked size
	}
	var withHeaders int64
	switch {
	case body.value > 0 && !by.countsHeaders() && body != z.transfer:
		return body.whole()
	case body.value > 0:
		withHeaders = body.whole()
	case z.compression.value > 0 && z.content.value > z.compression.value:
		return content - z.compression.whole()
	case !body.known:
		withHeaders = z.transfer.whole()
	}
	// HTTP/2 packs headers to a size that is not given, so an unpacked body's own size is nearer.
	if !z.encoded && content > 0 && content <= withHeaders {
		return content
	}
	return max(withHeaders-z.header.whole(), 0)
}
