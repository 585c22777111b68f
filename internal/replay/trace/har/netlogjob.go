package har

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/replay/trace/textlog"
)

// A job is one hop of a request in a NetLog.
type job struct {
	params                 // of its start
	annotation             number
	began, answered, ended float64
	status                 int64
	request, response      []field
	raw, filtered          int64 // bytes of the body; raw is counted only if it is encoded

	cached, redirected, ownRedirect, failed bool
	askedCache, private                     bool
	kind                                    db.ResourceType
	wasHit                                  bool // its copy, since it was fetched
}

var jobEvents = map[string]func(*job, *params){
	"REQUEST_ALIVE":                               func(*job, *params) {},
	"URL_REQUEST_START_JOB":                       func(*job, *params) {},
	"HTTP_TRANSACTION_SEND_REQUEST_HEADERS":       (*job).sent,
	"HTTP_TRANSACTION_HTTP2_SEND_REQUEST_HEADERS": (*job).sent,
	"HTTP_TRANSACTION_QUIC_SEND_REQUEST_HEADERS":  (*job).sent,
	"HTTP_TRANSACTION_READ_RESPONSE_HEADERS":      (*job).received,
	"HTTP_CACHE_OPEN_OR_CREATE_ENTRY":             func(*job, *params) {},
	"HTTP_CACHE_OPEN_ENTRY":                       func(*job, *params) {},
	"HTTP_CACHE_CREATE_ENTRY":                     func(*job, *params) {},
	"URL_REQUEST_DELEGATE_SSL_CERTIFICATE_ERROR":  func(*job, *params) {},
	"HTTP_CACHE_READ_INFO":                        func(j *job, _ *params) { j.cached = true },
	"URL_REQUEST_JOB_BYTES_READ":                  func(j *job, p *params) { j.raw += p.ByteCount.whole() },
	"URL_REQUEST_JOB_FILTERED_BYTES_READ":         func(j *job, p *params) { j.filtered += p.ByteCount.whole() },
	"URL_REQUEST_REDIRECTED":                      func(j *job, _ *params) { j.redirected = true },
	"URL_REQUEST_REDIRECT_JOB":                    func(j *job, _ *params) { j.ownRedirect = true },
	"CANCELLED":                                   func(j *job, _ *params) { j.failed = true },
}

func fieldsOf(lines []text) (fields []field) {
	for _, line := range lines {
		name, value, _ := strings.Cut(string(line), ": ")
		fields = append(fields, field{text(name), text(value)})
	}
	return fields
}

func (j *job) sent(p *params) { j.request, j.cached = fieldsOf(p.Headers), false }

func (j *job) received(p *params) {
	if len(p.Headers) > 0 {
		_, rest, _ := strings.Cut(string(p.Headers[0]), " ")
		status, _, _ := strings.Cut(rest, " ")
		j.status, _ = strconv.ParseInt(status, 10, 16) // 0 is a failure
		j.response, j.answered, j.cached = fieldsOf(p.Headers[1:]), j.ended, false
	}
}

// pageAnnotations mark the traffic of pages. Chromium logs a hash of the name by which it accounts for each kind of request.
var pageAnnotations = func() (hashes []float64) {
	for _, name := range []string{
		"navigation_url_loader", "blink_resource_loader", "worker_script_load", "service_worker_script_load", "service_worker_navigation_preload",
		"service_worker_race_network_request", "speculation_rules_prefetch", "predictive_prefetch", "early_hints_preload", "favicon_loader",
	} {
		const base, modulus = 31, 138003713
		hash := 0
		for _, c := range []byte(name) {
			hash = (hash*base + int(c)) % modulus
		}
		hashes = append(hashes, float64(hash))
	}
	return hashes
}()

func (j *job) isDocument() bool { return j.RequestType == "main frame" || j.RequestType == "subframe" }

func (j *job) topSite() string {
	top, _, _ := strings.Cut(string(j.IsolationKey), " ")
	return top
}

func (j *job) isBrowsers() bool {
	if strings.HasPrefix(j.topSite(), "chrome") || strings.HasPrefix(string(j.Initiator), "chrome") && j.RequestType != "main frame" {
		return true
	}
	if j.annotation.known {
		return !slices.Contains(pageAnnotations, j.annotation.value)
	}
	return j.Initiator == "not an origin" && !j.isDocument()
}

// assumedLifetime is for a hit on a copy that is older than the log, which then has none of its headers.
var assumedLifetime = []field{{"Cache-Control", "max-age=86400"}}

func (l *netLog) finish(j *job) {
	switch {
	case j.URL == "":
	case j.ownRedirect || j.isBrowsers():
		l.entries = append(l.entries, skipped[textlog.BrowsersOwn])
	case l.leavesOut(j):
		l.leftOut++
		l.entries = append(l.entries, skipped[textlog.Private])
	default:
		l.entries = append(l.entries, l.summariseJob(j))
	}
}

func (l *netLog) summariseJob(j *job) *summary {
	url := headers.CacheURL(string(j.URL))
	earlier := l.earlier[url]
	e := entry{StartedDateTime: text(time.UnixMilli(int64(l.TickOffset.value + j.began)).UTC().Format(time.RFC3339Nano)), Time: measured(max(j.ended-j.began, 0))}
	switch {
	case !j.cached:
		e.Timings.Wait = measured(max(j.answered-j.began, 0))
	case earlier != nil && j.redirected == (earlier.status/100 == 3):
		j.status, j.response = earlier.status, earlier.response
	case j.redirected:
		j.status, j.response = 301, assumedLifetime
	default:
		j.status, j.response = 200, assumedLifetime
	}
	if j.cached {
		e.FromCache = "disk"
	}
	if j.isDocument() {
		e.ResourceType = "document"
	}
	e.Request = request{j.Method, j.URL, j.request}
	e.Response.Status, e.Response.Headers = measured(float64(j.status)), j.response
	s := l.summarise(&e)
	if s.Verdict == textlog.Request {
		j.settleSize(s)
	}
	if s.Verdict != textlog.Request {
		return skipped[s.Verdict]
	}
	l.place(j, s, earlier)
	switch {
	case j.cached && earlier != nil:
		s.Record.Type, earlier.wasHit = earlier.kind, true
	case j.status == 304 && earlier != nil:
		s.Record.Type, earlier.wasHit = earlier.kind, false
	case !j.cached && j.status != 304 && s.Record.Method == db.MethodGet:
		l.earlier[url] = &job{status: j.status, response: j.response, kind: s.Record.Type}
	}
	return s
}

// settleSize fails a response that was cut short. A 304 and a hit read their bodies from the cache, as they are stored.
func (j *job) settleSize(s *summary) {
	r, read := &s.Record, j.raw
	if read == 0 {
		read = j.filtered
	}
	s.Estimate = db.Unknown
	switch declared := s.sizes.declared; {
	case r.Method == db.MethodHead, r.Status == 204:
		r.BodyBytes = 0
	case j.redirected:
		r.BodyBytes = max(declared, 0)
	case r.Status == 304 && read == 0:
	case j.failed && read != declared:
		s.keepWhatCame(read)
	default:
		r.BodyBytes = read
	}
}

// place takes the sites from the true key of the cache.
func (l *netLog) place(j *job, s *summary, earlier *job) {
	r, sites := &s.Record, strings.Fields(string(j.IsolationKey))
	s.top, s.frame = headers.Site(s.URL), headers.Site(s.URL)
	if len(sites) > 0 {
		s.top, s.frame = sites[0], sites[min(1, len(sites)-1)]
	}
	has := func(flag string) bool { return int(j.LoadFlags.whole())&l.LoadFlags[flag] != 0 }
	from := headers.Site(string(j.Initiator))
	isRefresh := !j.cached && !j.isDocument() && !has("SUPPORT_ASYNC_REVALIDATION") && !has("VALIDATE_CACHE") && !has("BYPASS_CACHE") &&
		earlier != nil && earlier.wasHit && headers.Caching(nil, headerList(earlier.response)).StaleWhileRevalidate != db.Unknown
	for flag, applies := range map[db.Flags]bool{
		db.MainFrameDocument: j.RequestType == "main frame",
		db.SubframeDocument:  j.RequestType == "subframe",
		db.CrossSiteStart:    j.isDocument() && strings.HasPrefix(string(j.Initiator), "http") && from != headers.Site(s.URL),
		db.OpaqueSite:        slices.Contains(sites, "null") || slices.Contains(sites, "nonce"),
		db.HistoryNavigation: has("SKIP_CACHE_VALIDATION"),
		db.BackgroundRefresh: isRefresh,
		db.CertificateError:  !j.cached && r.Flags&db.HTTPS != 0 && l.isBad[headers.Host(s.URL)],
	} {
		if applies {
			r.Flags |= flag
		}
	}
}
