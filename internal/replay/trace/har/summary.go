package har

import (
	"cmp"
	"math"
	"net/url"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/replay/trace/textlog"
	"pocketcache/internal/timestamp"
)

// A summary is an entry without its response headers, waiting for what only the whole file can tell.
type summary struct {
	Request
	sizes      sizes
	page       string
	top, frame string       // sites
	headers    headers.List // of the request
	vary       []string
	validator  string
	redirectTo string
	declared   bool // the browser itself said that this is a document
	isUntyped  bool // as Chrome leaves a request that no page made

	searchVariance *headers.SearchVariance
}

// skipped stand for all entries that are no request, so that a file of them takes little memory.
var skipped = map[textlog.Verdict]*summary{
	textlog.Broken:      {Request: Request{Verdict: textlog.Broken}},
	textlog.Tunnel:      {Request: Request{Verdict: textlog.Tunnel}},
	textlog.NotFetched:  {Request: Request{Verdict: textlog.NotFetched}},
	textlog.BrowsersOwn: {Request: Request{Verdict: textlog.BrowsersOwn}},
	textlog.Private:     {Request: Request{Verdict: textlog.Private}},
	textlog.Failed:      {Request: Request{Verdict: textlog.Failed}},
}

func (d *document) summarise(e *entry) *summary {
	s := &summary{Request: Request{URL: e.Request.fullURL(), Record: db.NewRecord()}, page: string(e.Pageref)}
	start, err := timestamp.Parse([]byte(e.StartedDateTime), timestamp.UnknownOrder)
	method := strings.TrimSpace(string(e.Request.Method))
	switch status := e.Response.Status.whole(); {
	case err != nil || s.URL == "" || status > 999:
		s.Verdict = textlog.Broken
	case strings.EqualFold(method, "CONNECT"):
		s.Verdict = textlog.Tunnel
	case !isFetched(s.URL):
		s.Verdict = textlog.NotFetched
	case status/100 == 3 && isOwnRedirect(&e.Response):
		s.Verdict = textlog.BrowsersOwn
	case status == 0:
		s.Verdict = textlog.Failed
	}
	if s.Verdict != textlog.Request {
		return skipped[s.Verdict]
	}
	request, response := headerList(e.Request.Headers), headerList(e.Response.Headers)
	r := &s.Record
	r.Start, r.UTCOffset = start.Micros, start.Offset
	r.Method, r.Status, r.Flags = db.ParseMethod(method), e.Response.Status.whole(), headers.URLFlags(s.URL)
	r.URLLength, r.HeaderBytes, r.Caching = int64(len(s.URL)), response.Bytes(), headers.Caching(request, response)
	r.Type, s.declared = resourceType(e, request, response)
	e.setTimes(r)
	s.sizes = sizesOf(e, response)
	r.ServedBy = servedBy(e, &s.sizes)
	s.vary, s.validator = headers.ReadVariance(r, response), headers.Validator(response)
	if headers.ClearsCache(response) && headers.IsSecure(s.URL) {
		r.Directives |= db.ClearsCache
	}
	s.searchVariance, s.isUntyped = headers.NoVarySearch(response), strings.EqualFold(string(e.ResourceType), "other")
	s.IsToured = e.Visit.known
	if d.keepsNotes {
		s.Note = &Note{
			Visit:         int(min(e.Visit.value, math.MaxInt32)),
			Page:          s.page,
			Digest:        string(e.Response.Content.Digest),
			ContentBytes:  max(s.sizes.content.whole(), 0),
			WireBytes:     s.sizes.onTheWire(d.creator),
			IsPreload:     e.IsPreload != "",
			IsUpdateCheck: e.IsUpdateCheck != "",
			ByWorker:      e.ByWorker != "",
			Request:       request,
			Response:      response,
		}
		s.Note.addBody(&e.Response)
	}
	s.top, s.frame = string(e.TopSite), string(e.FrameSite)
	s.setLinks(e, response)
	for i, f := range request {
		request[i] = headers.Field{Name: d.once(f.Name), Value: d.once(f.Value)}
	}
	s.headers = request
	return s
}

// fullURL completes a URL that lacks its host, as some proxies write it, from the request's headers.
func (r *request) fullURL() string {
	address := headers.CacheURL(strings.TrimSpace(string(r.URL)))
	if headers.Host(address) != "" {
		return address
	}
	value := func(name string) string {
		for _, f := range r.Headers {
			if strings.EqualFold(string(f.Name), name) {
				return strings.TrimSpace(string(f.Value))
			}
		}
		return ""
	}
	scheme, path, found := strings.Cut(address, ":///")
	if found && !strings.Contains(scheme, "/") {
		path = "/" + path
	} else {
		scheme, path = cmp.Or(value(":scheme"), "https"), address
	}
	host := strings.ToLower(cmp.Or(value(":authority"), value("Host")))
	if host == "" || !strings.HasPrefix(path, "/") {
		return address
	}
	return scheme + "://" + host + path
}

// isOwnRedirect knows one that no server sent, as for HSTS or from an extension.
func isOwnRedirect(r *response) bool {
	return strings.EqualFold(string(r.StatusText), "Internal Redirect") ||
		slices.ContainsFunc(r.Headers, func(f field) bool { return strings.EqualFold(string(f.Name), "Non-Authoritative-Reason") })
}

func (d *document) once(text string) string {
	if kept, ok := d.texts[text]; ok {
		return kept
	}
	d.texts[text] = text
	return text
}

// isFetched reports whether a URL is http, https or has no scheme.
func isFetched(address string) bool {
	end := strings.IndexAny(address, ":/?")
	return end < 0 || address[end] != ':' || strings.EqualFold(address[:end], "http") || strings.EqualFold(address[:end], "https")
}

func (s *summary) setLinks(e *entry, response headers.List) {
	location, _ := response.Get("Location")
	if s.Record.Status/100 == 3 && s.Record.Status != 304 {
		s.redirectTo = resolve(s.URL, location)
		if s.redirectTo == "" {
			s.redirectTo = resolve(s.URL, string(e.Response.RedirectURL))
		}
	}
	switch s.Record.Method {
	case db.MethodUnknown, db.MethodGet, db.MethodHead, db.MethodOptions:
		return
	}
	contentLocation, _ := response.Get("Content-Location")
	for i, link := range []string{location, contentLocation} {
		if target := resolve(s.URL, link); target != "" && headers.Host(target) == headers.Host(s.URL) {
			s.Related[i] = target
		}
	}
}

// resolve returns the URL that a link names, or "".
func resolve(base, link string) string {
	if headers.Host(link) != "" {
		if strings.Count(link, "/") == len("//") && !strings.ContainsAny(link, "?#") {
			link += "/" // as a browser asks for it
		}
		return headers.CacheURL(link)
	}
	from, err := url.Parse(base)
	if err != nil || link == "" {
		return ""
	}
	target, err := from.Parse(link)
	if err != nil {
		return ""
	}
	return headers.CacheURL(target.String())
}

// typeNames are Chrome's resource types and the values of Sec-Fetch-Dest.
var typeNames = map[string]db.ResourceType{
	"document": db.TypeDocument, "iframe": db.TypeDocument, "frame": db.TypeDocument,
	"stylesheet": db.TypeStylesheet, "style": db.TypeStylesheet,
	"script": db.TypeScript, "worker": db.TypeScript, "sharedworker": db.TypeScript, "serviceworker": db.TypeScript,
	"image": db.TypeImage, "font": db.TypeFont, "manifest": db.TypeManifest,
	"media": db.TypeMedia, "audio": db.TypeMedia, "video": db.TypeMedia, "track": db.TypeMedia, "texttrack": db.TypeMedia,
	"xhr": db.TypeFetch, "fetch": db.TypeFetch, "eventsource": db.TypeFetch, "empty": db.TypeFetch,
	"prefetch": db.TypePrefetch, "ping": db.TypePing, "report": db.TypePing, "preflight": db.TypePreflight,
}

// mediaTypes are looked for, in this order, inside a Content-Type.
var mediaTypes = []struct {
	word string
	kind db.ResourceType
}{
	{"image/", db.TypeImage}, {"css", db.TypeStylesheet}, {"script", db.TypeScript}, {"font", db.TypeFont},
	{"video/", db.TypeMedia}, {"audio/", db.TypeMedia}, {"html", db.TypeDocument}, {"json", db.TypeFetch},
}

// resourceType trusts the browser's word, then the response's type, then what the request accepts.
func resourceType(e *entry, request, response headers.List) (kind db.ResourceType, declared bool) {
	if _, asksLeave := request.Get("Access-Control-Request-Method"); asksLeave {
		return db.TypePreflight, true
	}
	destination, _ := request.Get("Sec-Fetch-Dest")
	for _, name := range []string{string(e.ResourceType), destination} {
		if kind, ok := typeNames[strings.ToLower(name)]; ok {
			return kind, true
		}
	}
	mediaType, found := response.Get("Content-Type")
	if !found {
		mediaType = string(e.Response.Content.MimeType)
	}
	accept, _ := request.Get("Accept")
	accept, _, _ = strings.Cut(accept, ",")
	if status := e.Response.Status.whole(); status/100 != 2 && status != 304 {
		mediaType = "" // that of a notice, not of what was asked for
	}
	kind = typeOf(mediaType)
	if accept != "" && (kind == db.TypeOther || kind == db.TypeDocument) {
		wanted := typeOf(accept)
		if wanted == db.TypeOther && kind == db.TypeDocument {
			return db.TypeFetch, false // navigations ask for HTML first
		}
		return wanted, false
	}
	return kind, false
}

func typeOf(mediaType string) db.ResourceType {
	mediaType = strings.ToLower(mediaType)
	for _, t := range mediaTypes {
		if strings.Contains(mediaType, t.word) {
			return t.kind
		}
	}
	return db.TypeOther
}
