package harfile

import (
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/netlog"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/observe"
)

// Complete adds from the browser's NetLog what reached a server but was not announced to a debugger: a service worker's
// check for updates, a download, a last beacon, and the bytes of a body that its page never read. It is for a tour that has ended.
func (l *Log) Complete(log io.Reader, hasher *anon.Hasher) error {
	announced := map[string][]int{} // the places in l.requests, by method and URL
	for i, r := range l.requests {
		if r.ServedBy < db.SourceDiskCache {
			announced[r.text.Method+r.text.URL] = append(announced[r.text.Method+r.text.URL], i)
		}
	}
	var unseen []*netlog.Job
	err := netlog.Read(jsontext.NewDecoder(log, jsontext.AllowInvalidUTF8(true)), func(j *netlog.Job) error {
		j.URL = headers.CacheURL(j.URL)
		isForPage := !j.IsBrowsers() || strings.HasPrefix(j.Initiator, "http")
		if j.Cached || j.Status < http.StatusOK || !isForPage || l.stepAt(j.Began.UnixMicro()).visit == 0 {
			return nil
		}
		switch seen := l.takeAnnounced(announced, j); {
		case seen == nil:
			unseen = append(unseen, j)
		case seen.Flags&db.Failed != 0 && seen.text.Error == "" && seen.Status != db.Unknown:
			seen.Flags &^= db.Failed
			seen.BodyBytes = j.BodyBytes()
		}
		return nil
	})
	for _, j := range unseen {
		l.AddText(recordOf(j, hasher))
	}
	return err
}

// takeAnnounced returns a request of the same visit that a job can stand for, or nil. Each is returned once.
func (l *Log) takeAnnounced(announced map[string][]int, j *netlog.Job) *request {
	key := j.Method + j.URL
	best, bestGap := -1, time.Duration(0)
	for n, i := range announced[key] {
		gap := j.Began.Sub(time.UnixMicro(l.requests[i].Start)).Abs()
		if l.requests[i].visit == l.stepAt(j.Began.UnixMicro()).visit && (best < 0 || gap < bestGap) {
			best, bestGap = n, gap
		}
	}
	if best < 0 {
		return nil
	}
	r := &l.requests[announced[key][best]]
	announced[key] = append(announced[key][:best], announced[key][best+1:]...)
	return r
}

func recordOf(j *netlog.Job, hasher *anon.Hasher) (*db.Record, *observe.Text) {
	r, place := db.NewRecord(), hasher.Place(j.URL)
	r.Host, r.TopSite, r.FrameSite = place.Host, place.Site, place.Site
	if len(j.Sites) > 1 {
		r.TopSite, r.FrameSite = hasher.Place(j.Sites[0]).Site, hasher.Place(j.Sites[1]).Site
	}
	r.Start, r.FirstByte, r.Total = j.Began.UnixMicro(), j.Answered.Sub(j.Began).Microseconds(), j.Ended.Sub(j.Began).Microseconds()
	r.Method, r.Status, r.ServedBy = db.ParseMethod(j.Method), j.Status, db.SourceNetwork
	r.BodyBytes, r.HeaderBytes = j.BodyBytes(), j.Response.Bytes()
	if j.Status == http.StatusNotModified {
		r.ServedBy = db.SourceRevalidated
	}
	text := &observe.Text{URL: j.URL, Method: j.Method, Request: j.Request, Response: j.Response}
	if j.IsOneOf("service_worker_update_checker") {
		r.Type, text.IsUpdateCheck = db.TypeScript, true
	}
	return &r, text
}
