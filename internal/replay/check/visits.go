package check

import (
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/urlshape"
)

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
			redirected = r.isRedirect()
		}
		r.visit = a.last
	}
	a.RecordedVisits = a.last + 1
}

// restorePreflights adds those that the repeat visit did not send because the browser still knew their answers. A later visit may have to.
func (a *app) restorePreflights() {
	owed := map[db.ID]request{}
	for _, r := range a.requests {
		switch {
		case r.Type != db.TypePreflight:
		case r.visit < a.last:
			owed[r.URL] = r
		default:
			delete(owed, r.URL)
		}
	}
	var requests []request
	for _, r := range a.requests {
		if preflight, isOwed := owed[r.URL]; isOwed && r.visit == a.last && r.ServedBy != db.SourceServiceWorker {
			preflight.Start, preflight.visit, preflight.measured = r.Start, r.visit, Traffic{}
			requests = append(requests, preflight)
			delete(owed, r.URL)
		}
		requests = append(requests, r)
	}
	a.requests = requests
}

// unknownContent is the source of a response that was only predicted.
const unknownContent = -1

// predictRepeat adds a visit like the only one. In it URLs that look signed have changed, and so have documents and API replies.
func (a *app) predictRepeat() {
	const otherURL = 1 << 32
	a.last = 1
	span := a.requests[len(a.requests)-1].Start - a.requests[0].Start
	for row, r := range a.requests {
		volatile := urlshape.VolatileParameters(r.url, time.UnixMicro(r.Start))
		for _, name := range volatile {
			r.url = strings.Replace(r.url, name+"=", name+"=*", 1)
			r.URL |= otherURL
		}
		if volatile != nil && r.url == a.requests[row].url {
			r.url += "*"
		}
		if !r.isStatic() && !r.isRedirect() && r.Type != db.TypePreflight && volatile == nil {
			r.source = unknownContent
			r.Validator = min(r.Validator, 1) * (r.Validator + otherURL/2)
		}
		r.visit = a.last
		r.delay(time.Duration(span)*time.Microsecond + a.Pause)
		a.requests = append(a.requests, r)
	}
}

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
