package harfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/command"
	"pocketcache/internal/headers"
)

// Contents says what a file holds and what it does not.
func (l *Log) Contents() string {
	const secrets = "no value of a cookie, a credential or anything typed."
	if !l.KeepsBodies {
		return "It holds your app's URLs. It holds no body, and " + secrets
	}
	return fmt.Sprintf("It holds your app's URLs, and the bodies of %d public scripts and style sheets. It holds no other body, and %s "+
		"Bodies left out: %d that may be private, %d over %s, %d that the browser did not give.", l.Bodies.Kept, secrets,
		l.Bodies.MayBePrivate, l.Bodies.TooLarge, bytesize.Format(headers.LongestKeptBody), l.Bodies.Unread)
}

// These are HAR 1.2. Names that start with _ are Chrome's, or ours: docs/your-app.md lists those.
type (
	archive struct {
		Version  string    `json:"version"`
		Creator  creator   `json:"creator"`
		Comment  string    `json:"comment"`
		Problems []string  `json:"_problems,omitempty"`
		Failures []failure `json:"_failures"`
		Pages    []page    `json:"pages"`
		Entries  []entry   `json:"entries"`
	}
	failure struct {
		URL     string `json:"url"`
		Message string `json:"message"`
	}
	creator struct {
		Name    string `json:"name"`
		Version string `json:"version"`
	}
	page struct {
		Started string   `json:"startedDateTime"`
		ID      string   `json:"id"`
		Title   string   `json:"title"`
		Timings struct{} `json:"pageTimings"`
	}
	entry struct {
		Page          string     `json:"pageref,omitempty"`
		Started       string     `json:"startedDateTime"`
		Time          float64    `json:"time"`
		Request       harRequest `json:"request"`
		Response      response   `json:"response"`
		Cache         struct{}   `json:"cache"`
		Timings       timings    `json:"timings"`
		Type          string     `json:"_resourceType"`
		FromCache     string     `json:"_fromCache,omitempty"`
		Visit         int        `json:"_visit"`
		Line          int        `json:"_line"`
		TopSite       string     `json:"_topSite"`
		FrameSite     string     `json:"_frameSite"`
		IsPreload     bool       `json:"_isLinkPreload,omitempty"`
		ByWorker      bool       `json:"_byServiceWorker,omitempty"`
		IsUpdateCheck bool       `json:"_isUpdateCheck,omitempty"`
	}
	message struct {
		Version     string  `json:"httpVersion"`
		Cookies     []field `json:"cookies"`
		Headers     []field `json:"headers"`
		HeadersSize int64   `json:"headersSize"`
		BodySize    int64   `json:"bodySize"`
	}
	harRequest struct {
		Method string  `json:"method"`
		URL    string  `json:"url"`
		Query  []field `json:"queryString"`
		message
	}
	response struct {
		Status     int64  `json:"status"`
		StatusText string `json:"statusText"`
		message
		Content          content `json:"content"`
		RedirectURL      string  `json:"redirectURL"`
		TransferSize     int64   `json:"_transferSize"`
		Error            string  `json:"_error,omitempty"`
		ViaServiceWorker bool    `json:"_fetchedViaServiceWorker,omitempty"`
	}
	content struct {
		Size     int64  `json:"size"`
		MimeType string `json:"mimeType"`
		Digest   string `json:"_digest,omitempty"`
		SHA256   string `json:"_sha256,omitempty"`
		Text     string `json:"text,omitempty"`
	}
	timings struct {
		Connect float64 `json:"connect"`
		Send    float64 `json:"send"`
		Wait    float64 `json:"wait"`
		Receive float64 `json:"receive"`
	}
	field struct {
		Name  string `json:"name"`
		Value string `json:"value"`
	}
)

// Write is for a tour that has ended.
func (l *Log) Write(w io.Writer) error {
	slices.SortStableFunc(l.requests, func(a, b request) int { return cmp.Compare(a.Start, b.Start) })
	log := archive{Version: "1.2", Creator: creator{"pocketcache", command.Version()}, Failures: []failure{}, Pages: []page{}, Entries: []entry{}}
	clear(l.secrets.numbers) // messages have used some, in another order than that of the requests
	redirected := false
	for i := range l.requests {
		r := &l.requests[i]
		e := l.entryOf(r)
		if r.Flags&db.MainFrameDocument != 0 {
			if !redirected {
				log.Pages = append(log.Pages, page{Started: e.Started, ID: fmt.Sprint("page_", len(log.Pages)+1), Title: e.Request.URL})
			}
			redirected = e.Response.RedirectURL != ""
		}
		if len(log.Pages) > 0 {
			e.Page = log.Pages[len(log.Pages)-1].ID
		}
		log.Entries = append(log.Entries, e)
	}
	l.addBodies(log.Entries)
	log.Comment = "Two visits by 'capture tour'. " + l.Contents()
	for _, p := range l.problems {
		log.Problems = append(log.Problems, l.message(p))
		if p.IsFailure {
			log.Failures = append(log.Failures, failure{l.address(p.URL), l.message(p)})
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(map[string]archive{"log": log})
}

func (l *Log) entryOf(r *request) entry {
	millis := func(micros int64) float64 { return float64(max(micros, 0)) / 1000 }
	connect := max(r.Connect, 0)
	firstByte := max(r.FirstByte, connect)
	total := max(r.Total, firstByte)
	e := entry{
		Started: time.UnixMicro(r.Start).UTC().Format("2006-01-02T15:04:05.000000Z"), Time: millis(total),
		Timings:  timings{Connect: millis(connect), Wait: millis(firstByte - connect), Receive: millis(total - firstByte)},
		Request:  harRequest{Method: r.text.Method, URL: l.address(r.text.URL), Query: []field{}, message: l.messageOf(r, r.text.Request)},
		Response: l.responseOf(r),
		Type:     r.Type.String(), Visit: r.visit, Line: r.line, TopSite: fmt.Sprintf("%x", uint64(r.TopSite)), FrameSite: fmt.Sprintf("%x", uint64(r.FrameSite)),
		IsPreload: r.text.IsPreload, ByWorker: r.text.ByServiceWorker, IsUpdateCheck: r.text.IsUpdateCheck,
	}
	if r.ServedBy == db.SourceDiskCache || r.ServedBy == db.SourceMemoryCache {
		e.FromCache = r.ServedBy.String()
	}
	if _, query, found := strings.Cut(e.Request.URL, "?"); found {
		for pair := range strings.SplitSeq(query, "&") {
			name, value, _ := strings.Cut(pair, "=")
			e.Request.Query = append(e.Request.Query, field{name, value})
		}
	}
	return e
}

func (l *Log) messageOf(r *request, list headers.List) message {
	return message{Version: r.text.Protocol, Cookies: []field{}, Headers: l.fields(list), HeadersSize: -1, BodySize: -1}
}

func (l *Log) responseOf(r *request) response {
	out := response{Status: max(r.Status, 0), message: l.messageOf(r, r.text.Response), ViaServiceWorker: r.ServedBy == db.SourceServiceWorker}
	out.Content.MimeType, _ = r.text.Response.Get("Content-Type")
	out.Content.Size = max(r.DecodedBytes, r.BodyBytes, 0)
	switch {
	case r.Flags&db.Failed != 0 && r.Status < http.StatusBadRequest: // a browser stops reading an error's body, but it was sent
		out.Error, out.Content.Size = cmp.Or(r.text.Error, "net::ERR_ABORTED"), 0
	case r.ServedBy == db.SourceRevalidated:
		out.Status, out.BodySize, out.TransferSize = http.StatusNotModified, 0, max(r.HeaderBytes, 0)
	case r.ServedBy > db.SourceRevalidated:
		out.BodySize = 0
	case r.BodyBytes != db.Unknown:
		out.BodySize, out.TransferSize = r.BodyBytes, r.BodyBytes+max(r.HeaderBytes, 1)
		out.Content.Size, out.Content.Digest = cmp.Or(max(r.DecodedBytes, 0), r.BodyBytes), r.text.Digest
	}
	out.StatusText = http.StatusText(int(out.Status))
	if location, _ := r.text.Response.Get("Location"); out.Status/100 == 3 {
		out.RedirectURL = l.address(location)
	}
	return out
}
