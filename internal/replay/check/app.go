package check

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/trace/har"
)

// An app is an input's requests, by visit and by file.
type app struct {
	Options
	Setting
	requests []request
	files    []*file
	last     int // the repeat visit, from 0
}

type request struct {
	db.Record
	har.Note
	url   string
	visit int // from 0
	file  *file
	// source is the row of the full response that brought its content. It is its own if there is none.
	source int
	// sameAs is the URL whose copy answers it by No-Vary-Search, or 0.
	sameAs   db.ID
	measured Traffic

	// What the recorded browser showed, and headers don't.
	isValidatorIgnored bool
	isUnexplained      bool // it reached the server, though by the browser's rules it need not have

	isDropped bool // a fix has made it needless
}

func newApp(t *trace.Trace, options Options) (*app, error) {
	switch {
	case t.Len() == 0:
		return nil, errors.New("the input has no request that was answered; see 'replay inspect'")
	case t.Exchange == nil || slices.ContainsFunc(t.Exchange, func(x trace.PackedExchange) bool { return !x.HasHeaders }):
		return nil, errors.New("a check needs response headers: give a HAR file, such as 'capture tour' writes")
	case slices.ContainsFunc(t.Names.Objects, trace.IsStandIn):
		return nil, errors.New("a check needs URLs, which a recording does not keep: give a HAR file, such as 'capture tour' writes")
	}
	a := &app{Options: options, requests: make([]request, t.Len())}
	for row := range a.requests {
		r := &a.requests[row]
		*r = request{Record: t.RecordOf(row), Note: t.NoteOf(row), url: t.Names.Objects[t.Object[row]]}
		if r.Method == db.MethodGet {
			r.sameAs = db.ID(t.ExchangeOf(row).Related[0])
		}
		r.measured = r.recordedTraffic()
	}
	a.cutVisits()
	a.typeWorkersRequests()
	a.restorePreflights()
	a.findSources()
	if a.RecordedVisits == 1 {
		a.predictRepeat()
	}
	a.findFiles()
	a.findRoles()
	return a, a.chooseSetting(t)
}

func (r *request) recordedTraffic() Traffic {
	switch r.ServedBy {
	case db.SourceNetwork:
		return Traffic{r.BodyBytes, 1}
	case db.SourceRevalidated:
		return Traffic{0, 1}
	}
	return Traffic{}
}

// typeWorkersRequests gives what a service worker fetches the type that a page wants it for.
func (a *app) typeWorkersRequests() {
	types := map[db.ID]db.ResourceType{}
	for _, r := range a.requests {
		if r.ServedBy == db.SourceServiceWorker {
			types[r.URL] = r.Type
		}
	}
	for i := range a.requests {
		if r := &a.requests[i]; r.Type == db.TypeFetch || r.Type == db.TypeOther {
			r.Type = cmp.Or(types[r.URL], r.Type)
		}
	}
}

// A resourceKey is what a request asks for.
type resourceKey struct {
	url        db.ID
	method     db.Method
	rangeStart int64
}

func (r *request) key() resourceKey {
	key := resourceKey{url: r.URL, method: r.Method}
	if r.RangeStart > 0 {
		key.rangeStart = r.RangeStart
	}
	return key
}

func (a *app) findSources() {
	latest := map[resourceKey]int{}
	for row := range a.requests {
		r := &a.requests[row]
		r.source = row
		stored := r.key()
		if _, isKnown := latest[stored]; !isKnown {
			stored.url = cmp.Or(r.sameAs, r.URL)
		}
		if before, isKnown := latest[stored]; isKnown && r.ServedBy > db.SourceNetwork {
			r.source = before
		}
		// What a worker hands on is what its own request brings, which may come after this one.
		if r.ServedBy != db.SourceServiceWorker {
			latest[r.key()] = r.source
		}
	}
}

func (r *request) asked(name string) string {
	value, _ := r.Request.Get(name)
	return value
}

func (r *request) answered(name string) string {
	value, _ := r.Response.Get(name)
	return value
}

func (r *request) has(directives db.Directives) bool { return r.Directives&directives != 0 }

func (r *request) isRedirect() bool { return r.Status/100 == 3 && r.Status != http.StatusNotModified }

// cameDespiteValidator reports whether the server sent in full the very version that the browser said it had.
func (r *request) cameDespiteValidator() bool {
	validator, held := headers.Validator(r.Response), r.asked("If-Modified-Since")
	if r.has(db.HasETag) {
		held = r.asked("If-None-Match")
	}
	// Some tools write a 304 as the stored 200, and then only its size on the wire tells.
	isWhole := r.ServedBy == db.SourceNetwork && r.Status == http.StatusOK && r.WireBytes > r.BodyBytes/2
	return isWhole && validator != "" && strings.Contains(held, validator)
}
