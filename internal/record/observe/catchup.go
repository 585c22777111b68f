package observe

import (
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"

	"pocketcache/db"
)

// The browser can't hold back a link that opens in a new tab until we listen, so
// its first requests may pass unseen. The page's own timing entries still list
// them, with sizes but without headers.

// maxEarly is more requests than a page keeps timing entries for.
const maxEarly = 1024

const timingScript = `new Promise(done => {
	document.readyState == "complete" ? done() : addEventListener("load", done)
	setTimeout(done, 10000)
}).then(() => [...performance.getEntriesByType("navigation"), ...performance.getEntriesByType("resource")].map(e => ({
	url: e.name, kind: e.initiatorType, start: performance.timeOrigin + e.startTime, status: e.responseStatus,
	redirected: e.redirectStart > 0, worker: e.workerStart > 0, transferred: e.transferSize, body: e.encodedBodySize,
})))`

type timingEntry struct {
	URL         string  `json:"url"`
	Kind        string  `json:"kind"`
	Start       float64 `json:"start"` // milliseconds since 1970
	Status      int64   `json:"status"`
	Redirected  bool    `json:"redirected"`
	Worker      bool    `json:"worker"`
	Transferred int64   `json:"transferred"`
	Body        int64   `json:"body"` // 0 also if another site hides it
	Decoded     int64   `json:"decoded"`
}

// timingKinds leaves out frames and workers, whose requests the browser itself reports.
var timingKinds = map[string]network.ResourceType{
	"navigation": network.ResourceTypeDocument, "script": network.ResourceTypeScript, "img": network.ResourceTypeImage,
	"link": network.ResourceTypeOther, "css": network.ResourceTypeOther,
	"fetch": network.ResourceTypeFetch, "xmlhttprequest": network.ResourceTypeXHR,
}

// noteEarly keeps a request that was seen from being added again.
func (s *session) noteEarly(url db.ID) {
	if s.early != nil && len(s.early) < maxEarly {
		s.early[url] = true
	}
}

// catchUp is called for each document of a new tab, and acts on the first from the web.
// Listened says that the document arrived after we began to listen.
func (o *Observer) catchUp(s *session, id cdp.FrameID, url string, listened bool) {
	if s.early == nil || s.catchingUp || !isWeb(url) {
		return
	}
	own := o.hasher.URL(url)
	if listened && s.early[own] {
		s.early = nil
		return
	}
	s.catchingUp = true
	lineage := s.root.lineage()
	finish := func(entries []timingEntry) {
		for _, entry := range entries {
			o.addEntry(s, lineage, entry)
		}
		if entries == nil && !s.early[own] && !o.filter.leavesOut(&hop{lineage: lineage, unwanted: o.filter.rules.Paused}) {
			o.sink.Miss(Missed{Requests: 1})
		}
		s.early = nil
	}
	params := runtime.EvaluateParams{Expression: timingScript, AwaitPromise: new(true), ReturnByValue: new(true)}
	evaluate(o.channel, s, id, params, func(entries *remote[[]timingEntry], _ error) { finish(entries.Value) })
}

func (o *Observer) addEntry(s *session, lineage []*document, entry timingEntry) {
	kind, known := timingKinds[entry.Kind]
	isDocument := kind == network.ResourceTypeDocument
	// A redirected resource has its first URL and its last size.
	if !known || entry.Redirected && !isDocument || s.early[o.hasher.URL(entry.URL)] || len(s.early) >= maxEarly {
		return
	}
	event := requestEvent{Type: kind, WallTime: entry.Start / 1e3}
	event.Request.URL = entry.URL
	h := o.newHop(s, &event)
	h.lineage = lineage
	if entry.Status != 0 {
		h.Status = entry.Status
	}
	if entry.Body > 0 {
		h.BodyBytes = entry.Body
	}
	switch {
	case entry.Worker:
		h.ServedBy = db.SourceServiceWorker
	case entry.Transferred == headerAllowance && entry.Body > 0:
		h.ServedBy = db.SourceRevalidated
	case entry.Transferred > 0:
		h.ServedBy = db.SourceNetwork
	case entry.Body > 0:
		h.ServedBy = db.SourceDiskCache
	}
	o.emit(h)
}
