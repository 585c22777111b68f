package httpcache

import (
	"math"
	"slices"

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
	removes []uint32  // the keys that an unsafe request invalidates
}

const anyAge = 2 * longest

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
}

type cacheKey struct {
	first, last int64 // of a piece; last is -1 for the whole
	wholeKey
}

type wholeKey struct {
	top, frame, object uint32
	document           db.Flags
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
	urls := min(cap(plan.Key), len(t.ObjectSize))
	return &planner{
		Plan: plan, trace: t, objects: objects, options: options, hasRelated: t.HasRelated(),
		otherKeys: map[cacheKey]uint32{}, pieces: map[uint32][]cacheKey{},
		entries: make([]keyHistory, 0, urls+urls/8), urls: make([]urlHistory, 0, urls),
	}
}

func (p *planner) addAll(rows []int32) {
	for _, row := range rows {
		action, kept := p.admit(p.trace, int(row), p.options)
		switch {
		case kept:
			p.addRequest(int(row), action)
		case p.trace.Exchange[row].Flags&db.BackgroundRefresh != 0:
			p.applyRefresh(int(row))
		}
	}
	p.Keys = len(p.entries)
	p.foretell()
}

func (p *planner) addRequest(row int, action Action) {
	x, facts, body := new(p.trace.ExchangeOf(row)), p.trace.FactsOf(row), p.trace.SizeOf(row)
	whole := p.keyOfWhole(p.trace.Object[row], x)
	number, isNew := p.objects.Number(whole.object)
	if isNew {
		p.urls = append(p.urls, urlHistory{first: whole.wholeKey, firstKey: p.firstKey(whole)})
	}
	url := &p.urls[number]
	s := step{time: p.trace.Time[row], newToURL: FirstRequest}
	var more extra
	s.mode, more = p.profile.demandOf(x)
	if url.first != whole.wholeKey {
		s.newToURL = Partition
	}

	key := p.key(whole)
	isRead := facts.Method == db.MethodGet || facts.Method == db.MethodUnknown
	isOpaque := x.Flags&db.OpaqueSite != 0 && p.profile.partition == byTopAndFrameSite
	declines := x.Directives&db.RequestPrecondition != 0 || x.Directives&db.RequestNoStore != 0 && p.profile.has(requestNoStoreBypasses)
	if action == Lookup && (!isRead || isOpaque || declines || isUnknownRange(x, facts)) {
		action, more.removes = Bypass, p.invalidated(whole, x, facts)
	}
	r := responseAt(p.trace, row, x)
	if action == Lookup {
		keyOfWhole := key
		if r.status == 304 && x.RangeStart != db.Unknown {
			r.status, body = 206, rangeLength(x, body)
		}
		if r.status == 206 {
			key, more.covers = p.pieceKey(whole, x, body)
		}
		if r.incomplete() {
			r.completeFrom(new(p.earlierResponse(key, url)))
		}
		r.partial = key != keyOfWhole
		s.copy = p.profile.copyOf(&r, x)
		history := &p.entries[key]
		history.lastStep, history.wasHit = int32(len(p.steps)), r.fromCache
		if r.succeeded() || !history.succeeded {
			history.remember(&r, row)
			url.latestKey = key + 1
		}
	}
	recordBytes := p.profile.recordBytes(x, r.headerBytes, p.options)
	cost := p.profile.cost(body, recordBytes)
	s.recordBytes = uint16(min(recordBytes, math.MaxUint16))
	if more.maxAge != anyAge || more.slack != 0 || more.covers != [2]uint32{} || more.removes != nil {
		s.extra, p.extras = uint32(len(p.extras)), append(p.extras, more)
	}
	if s.copy.storable && !p.entries[key].stored {
		p.entries[key].stored = true
		p.DistinctBytes += cost
	}
	p.add(int32(row), action, key, cost, body)
	p.steps = append(p.steps, s)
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
		s.copy = p.profile.copyOf(&r, x)
		p.Cost[history.lastStep] = p.profile.cost(p.trace.SizeOf(row), p.profile.recordBytes(x, r.headerBytes, p.options))
	}
}

func (p *planner) keyOfWhole(object uint32, x *trace.Exchange) cacheKey {
	key := cacheKey{wholeKey: wholeKey{object: object}, last: -1}
	if p.profile.partition >= byTopSite {
		key.top = x.TopSite
	}
	if p.profile.partition == byTopAndFrameSite {
		key.frame, key.document = x.FrameSite, x.Flags&db.SubframeDocument
		if x.Flags&db.MainFrameDocument != 0 {
			key.document = x.Flags & db.CrossSiteStart
		}
	}
	return key
}

// findKey spares most requests the map: few URLs have more than one key.
func (p *planner) findKey(k cacheKey) (key uint32, known bool) {
	if number, seen := p.objects.Find(k.object); seen && k.last == -1 && p.urls[number].first == k.wholeKey {
		return p.urls[number].firstKey, true
	}
	key, known = p.otherKeys[k]
	return key, known
}

func (p *planner) key(k cacheKey) uint32 {
	key, known := p.findKey(k)
	if !known {
		key = p.newKey()
		p.otherKeys[k] = key
	}
	return key
}

// firstKey is key for a URL's first request. Another request may have invalidated it already.
func (p *planner) firstKey(k cacheKey) uint32 {
	if p.hasRelated {
		if key, known := p.otherKeys[k]; known {
			return key
		}
	}
	return p.newKey()
}

func (p *planner) newKey() uint32 {
	p.entries = append(p.entries, keyHistory{})
	return uint32(len(p.entries) - 1)
}

// invalidated returns the keys that a request removes from the cache.
func (p *planner) invalidated(whole cacheKey, x *trace.Exchange, facts trace.Facts) (keys []uint32) {
	unsafe := slices.Contains([]db.Method{db.MethodPost, db.MethodPut, db.MethodDelete, db.MethodPatch}, facts.Method) ||
		facts.Method == db.MethodOther && p.profile.has(invalidatesOnUnknownMethod) ||
		facts.Method == db.MethodOptions && p.profile.has(invalidatesOnOptions)
	if !unsafe || facts.Status >= 400 && !p.profile.has(invalidatesOnError) {
		return nil
	}
	keys = append(keys, p.key(whole))
	for _, piece := range p.pieces[keys[0]] {
		keys = append(keys, p.key(piece))
	}
	for _, object := range x.Related {
		if object != 0 && p.profile.has(invalidatesLocations) {
			keys = append(keys, p.key(p.keyOfWhole(object-1, x)))
		}
	}
	return keys
}
