package har

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/netlog"
	"pocketcache/internal/replay/trace/stream"
	"pocketcache/internal/replay/trace/textlog"
)

var netLogStart = regexp.MustCompile(`^\s*\{\s*("type"\s*:\s*"constants"\s*,\s*)?"constants"\s*:`)

// IsNetLog reports whether the text starts as Chrome's NetLog does.
func IsNetLog(head []byte) bool { return netLogStart.Match(head) }

// A netLog turns each hop of each of a file's requests into an entry.
type netLog struct {
	document
	earlier map[string]*storedResponse // by URL
}

// A storedResponse is the last that the server sent in full.
type storedResponse struct {
	status  int64
	headers headers.List
	kind    db.ResourceType
	wasHit  bool // since it was fetched
}

// ReadNetLog visits a file's requests in the order in which they ended. It returns warnings as [Reader.Read] does.
func (r *Reader) ReadNetLog(file io.Reader, visit func(*Request) error) (warnings []string, err error) {
	r.start()
	source := stream.NewJSON(file, maxValueBytes, errLongValue)
	l := &netLog{document{keepsNotes: r.KeepNotes, texts: map[string]string{}}, map[string]*storedResponse{}}
	private := 0
	err = netlog.Read(source.Decoder, func(j *netlog.Job) error {
		switch {
		case j.IsOwnRedirect || j.IsBrowsers():
			return visit(&skipped[textlog.BrowsersOwn].Request)
		case j.IsPrivate && !r.KeepPrivate:
			private++
			return visit(&skipped[textlog.Private].Request)
		}
		s := l.summariseJob(j)
		r.number(s)
		return visit(&s.Request)
	})
	switch {
	case source.Err != nil:
		return nil, source.Err
	case errors.Is(err, netlog.ErrCutOff):
		warnings = append(warnings, err.Error()+". It is read as far as it goes.")
	case err != nil:
		return nil, explain(err, 0)
	}
	if private > 0 {
		warnings = append(warnings, fmt.Sprintf("has %d requests of private tabs, which are left out. "+
			"A scripted browser may use no other kind: --keep-private keeps them.", private))
	}
	return append(warnings, r.hiddenVariants()), nil
}

// assumedLifetime is for a hit on a copy that is older than the log, which then has none of its headers.
var assumedLifetime = headers.List{{Name: "Cache-Control", Value: "max-age=86400"}}

func (l *netLog) summariseJob(j *netlog.Job) *summary {
	url := headers.CacheURL(j.URL)
	earlier := l.earlier[url]
	sinceStart := func(t time.Time) number { return measured(float64(max(t.Sub(j.Began).Milliseconds(), 0))) }
	e := entry{StartedDateTime: text(j.Began.UTC().Format(time.RFC3339Nano)), Time: sinceStart(j.Ended)}
	switch {
	case !j.Cached:
		e.Timings.Wait = sinceStart(j.Answered)
	case earlier != nil && j.Redirected == (earlier.status/100 == 3):
		j.Status, j.Response = earlier.status, earlier.headers
	case j.Redirected:
		j.Status, j.Response = 301, assumedLifetime
	default:
		j.Status, j.Response = 200, assumedLifetime
	}
	if j.Cached {
		e.FromCache = "disk"
	}
	if j.IsDocument() {
		e.ResourceType = "document"
	}
	e.Request = request{text(j.Method), text(j.URL), fieldsOf(j.Request)}
	e.Response.Status, e.Response.Headers = measured(float64(j.Status)), fieldsOf(j.Response)
	s := l.summarise(&e)
	if s.Verdict == textlog.Request {
		s.takeSize(j)
	}
	if s.Verdict != textlog.Request {
		return skipped[s.Verdict]
	}
	s.takePlace(j, earlier)
	switch {
	case earlier != nil && (j.Cached || j.Status == 304):
		s.Record.Type, earlier.wasHit = earlier.kind, j.Cached
	case !j.Cached && j.Status != 304 && s.Record.Method == db.MethodGet:
		l.earlier[url] = &storedResponse{status: j.Status, headers: j.Response, kind: s.Record.Type}
	}
	return s
}

func fieldsOf(list headers.List) (fields []field) {
	for _, f := range list {
		fields = append(fields, field{text(f.Name), text(f.Value)})
	}
	return fields
}

// takeSize fails a response that was cut short.
func (s *summary) takeSize(j *netlog.Job) {
	r, read := &s.Record, j.BodyBytes()
	s.Estimate = db.Unknown
	switch declared := s.sizes.declared; {
	case r.Method == db.MethodHead, r.Status == 204:
		r.BodyBytes = 0
	case j.Redirected:
		r.BodyBytes = max(declared, 0)
	case r.Status == 304 && read == 0:
	case j.Failed && read != declared:
		s.keepWhatCame(read)
	default:
		r.BodyBytes = read
	}
}

// takePlace has the sites from the true key of the cache.
func (s *summary) takePlace(j *netlog.Job, earlier *storedResponse) {
	r := &s.Record
	s.top, s.frame = headers.Site(s.URL), headers.Site(s.URL)
	if len(j.Sites) > 0 {
		s.top, s.frame = j.Sites[0], j.Sites[min(1, len(j.Sites)-1)]
	}
	isPagesOwn := j.IsDocument() || slices.ContainsFunc([]string{"SUPPORT_ASYNC_REVALIDATION", "VALIDATE_CACHE", "BYPASS_CACHE"}, j.HasLoadFlag)
	isRefresh := !j.Cached && !isPagesOwn && earlier != nil && earlier.wasHit &&
		headers.Caching(nil, earlier.headers).StaleWhileRevalidate != db.Unknown
	for flag, applies := range map[db.Flags]bool{
		db.MainFrameDocument: j.IsMainFrame,
		db.SubframeDocument:  j.IsSubframe,
		db.CrossSiteStart:    j.IsDocument() && strings.HasPrefix(j.Initiator, "http") && headers.Site(j.Initiator) != headers.Site(s.URL),
		db.OpaqueSite:        slices.Contains(j.Sites, "null") || slices.Contains(j.Sites, "nonce"),
		db.HistoryNavigation: j.HasLoadFlag("SKIP_CACHE_VALIDATION"),
		db.BackgroundRefresh: isRefresh,
		db.CertificateError:  !j.Cached && r.Flags&db.HTTPS != 0 && j.HasBadCertificate,
	} {
		if applies {
			r.Flags |= flag
		}
	}
}
