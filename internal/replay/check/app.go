package check

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/trace/har"
	"pocketcache/internal/replay/urlshape"
)

// An app is an input's requests, by visit and by file.
type app struct {
	Options
	requests []request
	files    []*file
	recorded int // visits
	last     int // the repeat visit, from 0
}

type request struct {
	db.Record
	har.Note
	url   string
	visit int // from 0
	// source is the row of the full response that brought its content. It is its own if there is none.
	source int
}

// A file is the requests for one URL, or for several under which the same content comes.
type file struct {
	rows    []int
	change  urlshape.Change // between those URLs
	isMoved bool            // there are several
	isGuess bool            // they were matched without digests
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
	a := &app{Options: options}
	latest := map[db.ID]int{}
	for row := range t.Len() {
		r := request{Record: t.RecordOf(row), Note: t.NoteOf(row), url: t.Names.Objects[t.Object[row]], source: row}
		if before, seen := latest[r.URL]; seen && r.ServedBy > db.SourceNetwork {
			r.source = before
		}
		latest[r.URL] = r.source
		a.requests = append(a.requests, r)
	}
	a.cutVisits()
	if a.recorded == 1 {
		a.predictRepeat()
	}
	a.findFiles()
	return a, nil
}

// cutVisits follows a tour's own marks. Otherwise a visit begins whenever the first page is opened again.
func (a *app) cutVisits() {
	const relaunch = 30 * time.Second
	isPage := func(r request) bool { return r.Flags&db.MainFrameDocument != 0 }
	first := max(slices.IndexFunc(a.requests, isPage), 0)
	opening := urlshape.WithoutQuery(a.requests[first].url)
	redirected := false // the latest page request was
	for row := range a.requests {
		r := &a.requests[row]
		switch {
		case row == 0:
		case r.Visit != 0 || a.requests[row-1].Visit != 0:
			if r.Visit != a.requests[row-1].Visit {
				a.last++
			}
		case row > first && !redirected && isPage(*r) == isPage(a.requests[first]) && urlshape.WithoutQuery(r.url) == opening:
			// A native app asks for more of a feed under the same path.
			if isPage(*r) || r.URL == a.requests[first].URL || r.Start-a.requests[row-1].Start > relaunch.Microseconds() {
				a.last++
			}
		}
		if isPage(*r) {
			redirected = r.Status/100 == 3 && r.Status != http.StatusNotModified
		}
		r.visit = a.last
	}
	a.recorded = a.last + 1
}

// predictRepeat adds a visit like the only one. In it URLs that look signed have changed, and so have documents and API replies.
func (a *app) predictRepeat() {
	const otherURL = 1 << 32
	a.last = 1
	span := a.requests[len(a.requests)-1].Start - a.requests[0].Start
	for row, r := range a.requests {
		passing := urlshape.Passing(r.url, time.UnixMicro(r.Start))
		for _, name := range passing {
			r.url = strings.Replace(r.url, name+"=", name+"=*", 1)
			r.URL |= otherURL
		}
		if passing != nil && r.url == a.requests[row].url {
			r.url += "*"
		}
		if !r.isStatic() && passing == nil {
			r.source = unknownContent
			r.Validator = min(r.Validator, 1) * (r.Validator + otherURL/2)
		}
		r.visit = a.last
		r.delay(time.Duration(span)*time.Microsecond + a.Pause)
		a.requests = append(a.requests, r)
	}
}

// unknownContent is the source of a response that was only predicted.
const unknownContent = -1

func (r *request) delay(d time.Duration) {
	r.Start += d.Microseconds()
	if r.ServedBy >= db.SourceDiskCache {
		return // its dates are those of the stored copy
	}
	for _, date := range []*int64{&r.Date, &r.Expires} {
		if *date > 0 {
			*date += int64(d.Seconds())
		}
	}
}

// isStatic reports whether the request is for a file, and not for a document or an API's reply.
func (r *request) isStatic() bool {
	return slices.Contains([]db.ResourceType{db.TypeStylesheet, db.TypeScript, db.TypeImage, db.TypeFont, db.TypeMedia, db.TypeManifest}, r.Type)
}

// Below these sizes a response is likely a beacon, or a reply that costs no more than asking whether it has changed.
const leastFile, leastReply = 100, 2 << 10

// mayBeMended leaves out documents, which must stay fresh, and all that no cache should answer.
func (r *request) mayBeMended() bool {
	isContent := r.Status == http.StatusOK || r.Status == http.StatusPartialContent || r.Status == http.StatusNotModified
	isRead := r.Method == db.MethodGet && r.Type != db.TypeDocument && r.Type != db.TypePing
	return isContent && isRead && (r.BodyBytes >= leastReply || r.isStatic() && r.BodyBytes >= leastFile)
}

// contentSize prefers the decoded size, because framing and compression vary that on the wire.
func (r *request) contentSize() int64 { return cmp.Or(r.ContentBytes, r.BodyBytes) }

// sameContent compares two requests' bodies: by digests where they are of one tour, and else by their size, which is a guess.
func (a *app) sameContent(row, other int) (same, isGuess bool) {
	row, other = a.requests[row].source, a.requests[other].source
	if row == unknownContent || other == unknownContent {
		return false, false
	}
	if row == other {
		return true, a.recorded == 1
	}
	r, o := &a.requests[row], &a.requests[other]
	if key := digestKey(r.Digest); key != "" && key == digestKey(o.Digest) {
		return r.Digest == o.Digest, false
	}
	sameValidator := r.Validator != 0 && r.Validator == o.Validator
	if r.contentSize() != o.contentSize() || !r.isStatic() && !sameValidator { // a reply's numbers change more often than its length
		return false, false
	}
	return true, !sameValidator || r.URL != o.URL
}

func digestKey(digest string) string { return digest[:strings.LastIndexByte(digest, '-')+1] }

// findFiles gathers requests by URL. A URL that only one visit has joins an earlier such URL with the same content.
func (a *app) findFiles() {
	visits := map[db.ID]map[int]bool{}
	for _, r := range a.requests {
		if visits[r.URL] == nil {
			visits[r.URL] = map[int]bool{}
		}
		visits[r.URL][r.visit] = true
	}
	byURL, bySize := map[db.ID]*file{}, map[int64][]*file{}
	for row := range a.requests {
		r := &a.requests[row]
		f := byURL[r.URL]
		mayMove := f == nil && len(visits[r.URL]) < a.last+1 && r.mayBeMended()
		if mayMove {
			f = a.movedFrom(row, bySize[r.contentSize()])
		}
		if f == nil {
			f = new(file)
			a.files = append(a.files, f)
			if mayMove {
				bySize[r.contentSize()] = append(bySize[r.contentSize()], f)
			}
		}
		byURL[r.URL] = f
		f.rows = append(f.rows, row)
	}
}

// movedFrom returns the file that a new URL stands for, or nil. That has the same name or, if digests prove it, is of an earlier visit.
func (a *app) movedFrom(row int, candidates []*file) *file {
	const samePath, sameName, otherName = 0, 1, 2
	r := &a.requests[row]
	for likeness := samePath; likeness <= otherName; likeness++ {
		for _, f := range candidates {
			earlier := &a.requests[f.rows[len(f.rows)-1]]
			same, isGuess := a.sameContent(row, f.rows[0])
			change := urlshape.Between(earlier.url, r.url)
			switch {
			case !same, likeness == samePath && change.Path:
			case likeness == samePath && earlier.visit == r.visit && !looksPassing(r, change):
			case likeness > samePath && earlier.visit == r.visit:
			case likeness == sameName && urlshape.File(earlier.url) != urlshape.File(r.url):
			case likeness == otherName && (isGuess || r.BodyBytes < leastReply):
			default:
				f.change, f.isMoved, f.isGuess = change, true, f.isGuess || isGuess
				return f
			}
		}
	}
	return nil
}

// looksPassing tells a signature or the time from a parameter that names one of several like files, within one visit.
func looksPassing(r *request, change urlshape.Change) bool {
	passing := urlshape.Passing(r.url, time.UnixMicro(r.Start))
	return !slices.ContainsFunc(change.Parameters, func(name string) bool { return !slices.Contains(passing, name) })
}
