package netlog

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/headers"
)

// A Job is one hop of a request.
type Job struct {
	URL, Method, Initiator string
	Sites                  []string // of its cache key: the top one, and the frame's
	IsMainFrame            bool
	IsSubframe             bool
	Began, Answered, Ended time.Time
	Status                 int64 // 0 without an answer from the network
	Request, Response      headers.List

	Cached, Redirected, Failed bool
	IsOwnRedirect              bool // as for HSTS
	IsPrivate                  bool // of a private tab
	HasBadCertificate          bool

	annotation    *number
	loadFlags     int
	loadFlagCodes map[string]int
	raw, filtered int64 // bytes of the body; raw is counted only if it is encoded
	askedCache    bool
}

// params are those of all the events that are read.
type params struct {
	URL          string   `json:"url"`
	Method       string   `json:"method"`
	Initiator    string   `json:"initiator"`
	IsolationKey string   `json:"network_isolation_key"`
	RequestType  string   `json:"request_type"`
	LoadFlags    number   `json:"load_flags"`
	Annotation   *number  `json:"traffic_annotation"`
	Headers      []string `json:"headers"`
	ByteCount    number   `json:"byte_count"`
	Host         string   `json:"host"`
	NetError     int      `json:"net_error"`
}

var jobEvents = map[string]func(*Job, *params){
	"REQUEST_ALIVE":                               func(*Job, *params) {},
	"URL_REQUEST_START_JOB":                       func(*Job, *params) {},
	"HTTP_TRANSACTION_SEND_REQUEST_HEADERS":       (*Job).sent,
	"HTTP_TRANSACTION_HTTP2_SEND_REQUEST_HEADERS": (*Job).sent,
	"HTTP_TRANSACTION_QUIC_SEND_REQUEST_HEADERS":  (*Job).sent,
	"HTTP_TRANSACTION_READ_RESPONSE_HEADERS":      (*Job).received,
	"HTTP_CACHE_OPEN_OR_CREATE_ENTRY":             func(*Job, *params) {},
	"HTTP_CACHE_OPEN_ENTRY":                       func(*Job, *params) {},
	"HTTP_CACHE_CREATE_ENTRY":                     func(*Job, *params) {},
	"URL_REQUEST_DELEGATE_SSL_CERTIFICATE_ERROR":  func(*Job, *params) {},
	"HTTP_CACHE_READ_INFO":                        func(j *Job, _ *params) { j.Cached = true },
	"URL_REQUEST_JOB_BYTES_READ":                  func(j *Job, p *params) { j.raw += int64(p.ByteCount) },
	"URL_REQUEST_JOB_FILTERED_BYTES_READ":         func(j *Job, p *params) { j.filtered += int64(p.ByteCount) },
	"URL_REQUEST_REDIRECTED":                      func(j *Job, _ *params) { j.Redirected = true },
	"URL_REQUEST_REDIRECT_JOB":                    func(j *Job, _ *params) { j.IsOwnRedirect = true },
	"CANCELLED":                                   func(j *Job, _ *params) { j.Failed = true },
}

func (l *reader) followRequest(name string, e *event) {
	p, now := e.params(), time.UnixMilli(int64(l.TickOffset+e.Time))
	j, begins, ends := l.open[e.Source.ID], e.Phase == l.Phases["PHASE_BEGIN"], e.Phase == l.Phases["PHASE_END"]
	switch {
	case name == "REQUEST_ALIVE" && begins:
		l.open[e.Source.ID] = &Job{annotation: p.Annotation}
		return
	case name == "URL_REQUEST_START_JOB" && begins && p.URL != "":
		next := &Job{
			URL: p.URL, Method: p.Method, Initiator: p.Initiator, Sites: strings.Fields(p.IsolationKey),
			IsMainFrame: p.RequestType == "main frame", IsSubframe: p.RequestType == "subframe",
			Began: now, Answered: now, Ended: now, loadFlags: int(p.LoadFlags), loadFlagCodes: l.LoadFlags,
		}
		if j != nil {
			l.finish(j)
			next.annotation = j.annotation
		}
		l.open[e.Source.ID] = next
		return
	case j == nil: // it began before the log did
		return
	}
	j.Ended = now
	if !strings.HasPrefix(name, "HTTP_CACHE_") { // whose errors say only that there is no copy
		j.Failed = j.Failed || p.NetError < 0
	}
	jobEvents[name](j, &p)
	switch {
	case strings.HasPrefix(name, "HTTP_CACHE_") && begins:
		j.askedCache, l.askingCache = true, j
	case name == "URL_REQUEST_DELEGATE_SSL_CERTIFICATE_ERROR":
		l.isBad[headers.Host(j.URL)] = true
	case name == "REQUEST_ALIVE" && ends:
		l.finish(j)
		delete(l.open, e.Source.ID)
	}
}

func (l *reader) finish(j *Job) {
	if j.URL != "" && l.err == nil {
		j.IsPrivate, j.HasBadCertificate = l.isPrivate(j), l.isBad[headers.Host(j.URL)]
		l.err = l.each(j)
	}
}

func listOf(lines []string) (list headers.List) {
	for _, line := range lines {
		name, value, _ := strings.Cut(line, ": ")
		list = append(list, headers.Field{Name: name, Value: value})
	}
	return list
}

func (j *Job) sent(p *params) { j.Request, j.Cached = listOf(p.Headers), false }

func (j *Job) received(p *params) {
	if len(p.Headers) > 0 {
		_, rest, _ := strings.Cut(p.Headers[0], " ")
		status, _, _ := strings.Cut(rest, " ")
		j.Status, _ = strconv.ParseInt(status, 10, 16) // 0 is a failure
		j.Response, j.Answered, j.Cached = listOf(p.Headers[1:]), j.Ended, false
	}
}

// BodyBytes returns how much of the body was read, as it was encoded. For a 304 and a hit, that came from the cache.
func (j *Job) BodyBytes() int64 { return cmp.Or(j.raw, j.filtered) }

// HasLoadFlag takes a name such as BYPASS_CACHE.
func (j *Job) HasLoadFlag(name string) bool { return j.loadFlags&j.loadFlagCodes[name] != 0 }

// IsDocument reports whether it loads a page or a frame.
func (j *Job) IsDocument() bool { return j.IsMainFrame || j.IsSubframe }

// IsOneOf takes the names by which Chromium accounts for kinds of requests. It logs their hashes.
func (j *Job) IsOneOf(annotations ...string) bool {
	return j.annotation != nil && slices.ContainsFunc(annotations, func(name string) bool {
		const base, modulus = 31, 138003713
		hash := 0
		for _, c := range []byte(name) {
			hash = (hash*base + int(c)) % modulus
		}
		return number(hash) == *j.annotation
	})
}

var pageAnnotations = []string{
	"navigation_url_loader", "blink_resource_loader", "worker_script_load", "service_worker_script_load", "service_worker_navigation_preload",
	"service_worker_race_network_request", "speculation_rules_prefetch", "predictive_prefetch", "early_hints_preload", "favicon_loader",
}

// IsBrowsers reports whether the browser made the request for itself, and not for a page.
func (j *Job) IsBrowsers() bool {
	if strings.HasPrefix(j.topSite(), "chrome") || strings.HasPrefix(j.Initiator, "chrome") && !j.IsMainFrame {
		return true
	}
	if j.annotation != nil {
		return !j.IsOneOf(pageAnnotations...)
	}
	return j.Initiator == "not an origin" && !j.IsDocument()
}

func (j *Job) topSite() string {
	if len(j.Sites) == 0 {
		return ""
	}
	return j.Sites[0]
}
