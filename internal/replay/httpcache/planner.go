package httpcache

import (
	"math"

	"pocketcache/db"
	"pocketcache/internal/bulk"
	"pocketcache/internal/replay/dense"
	"pocketcache/internal/replay/trace"
)

// A step is one request as a browser's cache sees it: what it asks for, and the copy that it would leave.
type step struct {
	copy        storedCopy
	time        int64
	extra       uint32 // its place in Plan.extras, of which 0 is that of an ordinary request
	recordBytes uint16
	mode        mode
	newToURL    Reason // why it misses if its key was never stored: FirstRequest or Partition
}

// An extra is what only few requests have.
type extra struct {
	maxAge  int64
	slack   int64     // added to a copy's lifetime: max-stale, less min-fresh
	covers  [2]uint32 // for a range: the keys, plus one, of the whole and of a piece that hold it too
	removes []uint32  // the keys that an unsafe request invalidates, or Clear-Site-Data clears
}

const anyAge = 2 * longest

func (e *extra) isOrdinary() bool {
	return e.maxAge == anyAge && e.slack == 0 && e.covers == [2]uint32{} && e.removes == nil
}

// planner builds a plan under a real browser's rules.
type planner struct {
	*Plan
	trace      *trace.Trace
	objects    *dense.Table
	options    Options
	hasRelated bool

	otherKeys map[cacheKey]uint32   // all but each URL's first
	entries   []keyHistory          // by key
	pieces    map[uint32][]cacheKey // by the key of their whole, latest last
	urls      []urlHistory          // by number in objects

	clearable       map[uint32][]uint32 // for each host that ever clears its cache, the keys used since it last did
	preflightExpiry map[preflightKey]int64
}

// A keyHistory has the key's latest response, except that none displaces a success.
type keyHistory struct {
	completed           *response // that response, if it is more than its row says
	row, lastStep       int32
	answered, succeeded bool
	wasHit              bool // in the recording, at lastStep
	stored              bool
}

type urlHistory struct {
	first     wholeKey
	firstKey  uint32
	latestKey uint32 // plus one
}

// refreshWindow is how soon a background refresh follows the stale use that caused it.
const refreshWindow = 60 * second

func newPlanner(plan *Plan, t *trace.Trace, objects *dense.Table, options Options) *planner {
	plan.steps, plan.extras = bulk.Make[step](0, cap(plan.Key)), []extra{{maxAge: anyAge}}
	plan.Body = make([]int64, 0, cap(plan.Key))
	urls := min(cap(plan.Key), len(t.ObjectSize))
	return &planner{
		Plan: plan, trace: t, objects: objects, options: options, hasRelated: t.HasRelated(),
		otherKeys: map[cacheKey]uint32{}, pieces: map[uint32][]cacheKey{}, preflightExpiry: map[preflightKey]int64{},
		entries: make([]keyHistory, 0, urls+urls/8), urls: make([]urlHistory, 0, urls),
	}
}

func (p *planner) addAll(rows []int32) {
	p.findClearingHosts(rows)
	for _, row := range rows {
		operation, kept := p.admit(p.trace, int(row), p.options)
		switch {
		case kept:
			p.addRequest(int(row), operation)
		case p.trace.Exchange[row].Flags&db.BackgroundRefresh != 0:
			p.applyRefresh(int(row))
		}
	}
	p.Keys = len(p.entries)
	p.precompute()
}

// A request is what is known of one while it is being planned.
type request struct {
	row      int
	exchange trace.Exchange
	facts    trace.Facts
	response response
	body     int64

	whole cacheKey // that of the URL's whole response
	key   uint32   // that of the piece, for a range
	url   *urlHistory
	step  step
	extra extra
}

func (p *planner) addRequest(row int, operation Operation) {
	r := request{row: row, exchange: p.trace.ExchangeOf(row), facts: p.trace.FactsOf(row), body: p.trace.SizeOf(row)}
	r.response = responseAt(p.trace, row, &r.exchange)
	r.step.time = p.trace.Time[row]
	r.extra.maxAge = anyAge
	if p.profile.Library == nil {
		r.step.mode, r.extra = p.profile.demandOf(&r.exchange)
	}
	p.findEntry(&r)

	switch {
	case operation != Judge:
	case p.remembersPreflight(&r):
		operation = ServedAbove
		p.LeftOut.Preflights++
	case p.clears(&r):
		operation = Bypass
		r.extra.removes = p.takeClearable(&r)
	case p.profile.bypasses(&r.exchange, r.facts):
		operation = Bypass
		r.extra.removes = p.invalidated(r.whole, &r.exchange, r.facts)
	default:
		p.planLookup(&r)
		p.noteClearable(&r)
	}
	p.addStep(&r, operation)
}

// findEntry gives the request its key and its URL's history.
func (p *planner) findEntry(r *request) {
	r.whole = p.keyOfWhole(p.trace.Object[r.row], &r.exchange)
	if sameAs := r.exchange.Related[0]; sameAs != 0 && r.facts.Method == db.MethodGet && p.profile.has(obeysNoVarySearch) {
		r.whole.object = sameAs - 1
	}
	number, isNew := p.objects.Number(r.whole.object)
	if isNew {
		p.urls = append(p.urls, urlHistory{first: r.whole.wholeKey, firstKey: p.firstKey(r.whole)})
	}
	r.url, r.key = &p.urls[number], p.key(r.whole)
	r.step.newToURL = FirstRequest
	if r.url.first != r.whole.wholeKey {
		r.step.newToURL = Partition
	}
}

// bypasses reports whether the browser neither looks in its cache for a request nor stores the response.
func (p *Profile) bypasses(x *trace.Exchange, facts trace.Facts) bool {
	isRead := facts.Method == db.MethodGet || facts.Method == db.MethodUnknown
	if p.Library != nil {
		return !isRead || x.HasHeaders && !p.Library.Takes(x.Type, x.Flags) || facts.Status == 206
	}
	isOpaque := x.Flags&db.OpaqueSite != 0 && p.partition == byTopAndFrameSite
	declines := x.Directives&db.RequestPrecondition != 0 || x.Directives&db.RequestNoStore != 0 && p.has(requestNoStoreBypasses)
	return !isRead || isOpaque || declines || isUnknownRange(x, facts)
}

// planLookup works out the copy that the request would leave in the cache.
func (p *planner) planLookup(r *request) {
	keyOfWhole, response := r.key, &r.response
	if response.status == 304 && r.exchange.RangeStart != db.Unknown {
		response.status, r.body = 206, rangeLength(&r.exchange, r.body)
	}
	if response.status == 206 {
		r.key, r.extra.covers = p.pieceKey(r.whole, &r.exchange, r.body)
	}
	if response.incomplete() {
		response.completeFrom(new(p.earlierResponse(r.key, r.url)))
	}
	response.partial = r.key != keyOfWhole
	r.step.copy = p.copyOf(response, &r.exchange)

	history := &p.entries[r.key]
	history.lastStep, history.wasHit = int32(len(p.steps)), response.fromCache
	if response.succeeded() || !history.succeeded {
		history.remember(response, r.row)
		r.url.latestKey = r.key + 1
	}
}

func (p *planner) copyOf(r *response, x *trace.Exchange) storedCopy {
	if library := p.profile.Library; library != nil {
		return library.copyOf(r, p.profile.stored, p.options.FreshFor)
	}
	return p.profile.copyOf(r, x)
}

func (p *planner) addStep(r *request, operation Operation) {
	recordBytes := p.profile.recordBytes(&r.exchange, r.response.headerBytes, p.options)
	cost := p.profile.cost(r.body, recordBytes)
	r.step.recordBytes = uint16(min(recordBytes, math.MaxUint16))
	if !r.extra.isOrdinary() {
		r.step.extra = uint32(len(p.extras))
		p.extras = append(p.extras, r.extra)
	}
	if history := &p.entries[r.key]; r.step.copy.storable && !history.stored {
		history.stored = true
		p.DistinctBytes += cost
	}
	p.add(int32(r.row), operation, r.key, cost)
	p.Body = append(p.Body, r.body)
	p.steps = append(p.steps, r.step)
}

func (h *keyHistory) remember(r *response, row int) {
	h.row, h.answered, h.succeeded = int32(row), true, r.succeeded()
	switch {
	case !r.incomplete():
		h.completed = nil
	case h.completed == nil:
		h.completed = new(*r)
	default:
		*h.completed = *r
	}
}

// latestResponse has the status 0 if there was none.
func (p *planner) latestResponse(key uint32) response {
	switch h := &p.entries[key]; {
	case h.completed != nil:
		return *h.completed
	case h.answered:
		return responseAt(p.trace, int(h.row), new(p.trace.ExchangeOf(int(h.row))))
	}
	return response{}
}

// earlierResponse returns the key's latest response, or else the URL's in any partition.
func (p *planner) earlierResponse(key uint32, url *urlHistory) response {
	if !p.entries[key].answered && url.latestKey != 0 {
		key = url.latestKey - 1
	}
	return p.latestResponse(key)
}

// applyRefresh hands the answer to a background refresh to the stale use that
// caused it: that is what the server would have sent, had the emulated browser asked.
func (p *planner) applyRefresh(row int) {
	x := new(p.trace.ExchangeOf(row))
	key, known := p.findKey(p.keyOfWhole(p.trace.Object[row], x))
	if !known || !p.entries[key].wasHit {
		return
	}
	history := &p.entries[key]
	r := responseAt(p.trace, row, x)
	r.completeFrom(new(p.latestResponse(key)))
	history.remember(&r, row)
	if s := &p.steps[history.lastStep]; p.trace.Time[row]-s.time <= refreshWindow {
		s.copy = p.copyOf(&r, x)
		p.Cost[history.lastStep] = p.profile.cost(p.trace.SizeOf(row), p.profile.recordBytes(x, r.headerBytes, p.options))
	}
}
