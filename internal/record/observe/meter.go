package observe

import (
	"net/http"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"

	"pocketcache/db"
	"pocketcache/internal/record/anon"
)

// No event gives the encoded size of a compressed body that has no Content-Length. The timing
// entries of its document or worker do, from the cache too, unless another site hides them.

// rereadFragment marks the meter's own requests, which are not recorded. A fragment is never sent.
const rereadFragment = "#pocketcache"

// meterScript gives a function that returns the entries since its last call. The scripts of shared and
// service workers have none, so on request it reads them again from the HTTP cache, never from the network.
const meterScript = `(() => {
	const found = [], unsized = new Set([location.href])
	const keep = entries => { found.push(...entries); found.splice(0, found.length - 2000) }
	const observer = new PerformanceObserver(list => keep(list.getEntries()))
	observer.observe({type: "resource", buffered: true})
	return reread => {
		keep(observer.takeRecords())
		const entries = [...performance.getEntriesByType("navigation"), ...found.splice(0)]
		for (const e of entries) if (e.decodedBodySize && !e.encodedBodySize && unsized.size < 100) unsized.add(e.name)
		if (reread) {
			for (const url of unsized) fetch(url + "` + rereadFragment + `", {cache: "only-if-cached", mode: "same-origin"}).then(r => r.blob()).catch(() => {})
			unsized.clear()
		}
		return entries.filter(e => e.encodedBodySize).map(e => ({url: e.name, body: e.encodedBodySize, decoded: e.decodedBodySize, transferred: e.transferSize}))
	}
})()`

const (
	// meterPatience is how long a request waits for a busy page to answer.
	meterPatience = 5 * time.Second
	// workerRetries are the further readings, a tick apart, that a worker's script gets: its entry comes late.
	workerRetries = 8
	// headerAllowance is what the Resource Timing standard counts for any response's headers.
	headerAllowance = 300
)

// meters find the sizes that only timing entries tell.
type meters struct {
	*channel
	hasher  *anon.Hasher
	filter  *filter
	release func(network.RequestID) // a request no longer waits for its entry

	entries recent[entryKey, entrySizes]
	retries []func() // readings for the next tick
}

func (all *meters) tick() {
	retries := all.retries
	all.retries = nil
	for _, retry := range retries {
		retry()
	}
}

// A meter reads the timing entries of one document or worker, one reading at a time.
type meter struct {
	session *session
	frame   cdp.FrameID            // "" for a worker
	read    runtime.RemoteObjectID // "" until set up
	busy    bool
	queued  []measurement // for the next reading
}

// A measurement is a hop that waits for its entry.
type measurement struct {
	id      network.RequestID
	hop     *hop
	retries int
	reread  bool
}

// An entryKey finds a timing entry. With decoded 0 it finds the URL's latest.
type entryKey struct {
	url     db.ID
	decoded int64
}

type entrySizes struct{ body, decoded, transferred int64 }

// lacksSize reports whether the events will leave the hop's size open, as far as its response shows.
func (h *hop) lacksSize() bool {
	return h.responded && !h.hasNoBody() && (h.Status == http.StatusNotModified || h.declared == db.Unknown && h.compressed)
}

// prepare sets one up while the body arrives, so that a page that is soon left can still be read.
func (all *meters) prepare(s *session, h *hop) {
	isWanted := h.lacksSize() && h.Type != db.TypeDocument && !all.filter.leavesOut(h)
	if m := s.meterFor(h.frame); isWanted && m != nil && m.frame != "" && m.read == "" {
		all.run(m)
	}
}

// needsEntry reports whether a finished hop's timing entry can tell more than its events did.
func (h *hop) needsEntry(r *request) bool {
	switch {
	case h.lacksSize():
		return true
	case h.ServedBy > db.SourceNetwork: // a cache may report no size at all
		return !h.hasNoBody() && h.declared == db.Unknown && h.decoded == 0
	case h.ServedBy == db.SourceNetwork: // with no status from the wire, a 200 may hide a 304
		return len(r.statuses) == 0 && h.mayBeRevalidated()
	}
	return false
}

// measure has a hop that has just finished wait for its timing entry, if it needs one.
func (all *meters) measure(s *session, id network.RequestID, r *request, h *hop) {
	if !h.needsEntry(r) || all.filter.leavesOut(h) {
		return
	}
	if h.ServedBy != db.SourceNetwork && all.takeEntry(h) {
		return // an earlier load of the same copy was measured
	}
	wait := measurement{id: id, hop: h}
	switch {
	case s.kind == kindSharedWorker || s.kind == kindServiceWorker:
		isOwnScript := h.headersOnly || h.ServedBy == db.SourceNetwork && h.wireTotal == 0
		if isOwnScript {
			wait.retries = workerRetries
			wait.reread = h.lacksSize() && !s.reportsViolations && h.ServedBy != db.SourceServiceWorker
		}
	case h.headersOnly && s.frames == nil: // a dedicated worker's script, whose entry its owner has
		wait.retries = workerRetries
		s = s.parent
	}
	m := s.meterFor(h.frame)
	if m == nil {
		return
	}
	h.measuring = true
	m.queued = append(m.queued, wait)
	all.run(m)
}

// meterFor returns nil if the frame is gone.
func (s *session) meterFor(id cdp.FrameID) *meter {
	holder := &s.meter
	if s.frames == nil {
		id = ""
	} else if f := s.frames[id]; f != nil {
		holder = &f.doc.meter
	} else {
		return nil
	}
	if *holder == nil {
		*holder = &meter{session: s, frame: id}
	}
	return *holder
}

func (all *meters) run(m *meter) {
	switch {
	case m.busy:
	case m.read == "":
		m.busy = true
		evaluate(all.channel, m.session, m.frame, runtime.EvaluateParams{Expression: meterScript}, func(made *remote[struct{}], err error) {
			m.busy, m.read = false, made.ObjectID
			if err == nil && m.read != "" {
				all.run(m)
				return
			}
			batch := m.queued
			m.queued = nil
			all.conclude(m, batch)
		})
	case len(m.queued) > 0:
		all.takeReading(m)
	}
}

func (all *meters) takeReading(m *meter) {
	batch, call := m.queued, "function() { return this(false) }"
	m.busy, m.queued = true, nil
	for _, wait := range batch {
		if wait.reread {
			call = "function() { return this(true) }"
		}
	}
	params := runtime.CallFunctionOnParams{ObjectID: m.read, FunctionDeclaration: call, ReturnByValue: new(true)}
	ask(all.channel, m.session, cdproto.CommandRuntimeCallFunctionOn, params, func(answer *evaluation[[]timingEntry], err error) {
		m.busy = false
		if err != nil { // its document is gone, or its worker has restarted
			m.read = ""
		}
		for _, entry := range answer.Result.Value {
			url, sizes := all.hasher.URL(entry.URL), entrySizes{entry.Body, entry.Decoded, entry.Transferred}
			all.entries.put(entryKey{url, entry.Decoded}, sizes)
			all.entries.put(entryKey{url: url}, sizes)
		}
		all.conclude(m, batch)
		if len(m.queued) > 0 {
			all.run(m)
		}
	})
}

// conclude lets hops go after a reading, except those that get another.
func (all *meters) conclude(m *meter, batch []measurement) {
	for _, wait := range batch {
		if !all.takeEntry(wait.hop) && wait.retries > 0 && !m.session.gone {
			wait.retries--
			all.retries = append(all.retries, func() {
				m.queued = append(m.queued, wait)
				all.run(m)
			})
			continue
		}
		wait.hop.measuring = false
		all.release(wait.id)
	}
}

func (all *meters) takeEntry(h *hop) bool {
	sizes, found := all.entries.get(entryKey{h.entryURL, h.decoded})
	if !found || sizes.body <= 0 {
		return false
	}
	h.reported, h.transferred = sizes.body, sizes.transferred
	if h.compressed {
		h.DecodedBytes = max(sizes.decoded, 0)
	}
	return true
}
