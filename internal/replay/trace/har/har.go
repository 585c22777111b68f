// Package har reads HTTP Archives as a stream, and evens out how tools fill them in. It reads Chrome's NetLog and OkHttp's log as the entries that they amount to.
package har

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/replay/trace/textlog"
)

// A Request is one entry.
type Request struct {
	Verdict textlog.Verdict // the rest is set only for a textlog.Request
	URL     string
	Record  db.Record // without its URL and Host
	// Related are the URLs that an unsafe request's response names on its own host, or "".
	// For a GET, the first is an earlier URL whose copy answers it by No-Vary-Search.
	Related [2]string

	// Estimate is a size to use if no entry gives the URL's real one, or db.Unknown.
	Estimate int64
	Decoded  bool // the estimate may be of the body unpacked
	// CacheDisabled says that the file was saved so, and that the request headers which did it have been taken off.
	CacheDisabled bool
	IsToured      bool  // 'capture tour' made it
	Note          *Note // nil unless the reader keeps them
}

// A Note is what an entry says beyond what a cache acts on, for finding an app's faults.
type Note struct {
	Visit             int    // of a tour, from 1; 0 if the file does not say
	Page              string // the id of its page in the file
	Digest            string // of the body, within one tour; "" if there is none
	SHA256            string // of the body, in hexadecimal; "" if it is not known
	Body              []byte // of a script or a style sheet; nil if the file lacks it
	ContentBytes      int64  // of the body once it is decoded; 0 if the file does not say
	WireBytes         int64  // of the body, as the tool saw it arrive; 0 if the file does not say
	IsPreload         bool
	IsUpdateCheck     bool // the browser asked whether a service worker's script had changed
	ByWorker          bool // a service worker made the request
	Request, Response headers.List
}

var logKey = regexp.MustCompile(`(?i)"log"\s*:\s*\{`)

// IsJSON reports whether the text starts as a JSON object, or a list of them, does.
func IsJSON(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(head, "[ \t\r\n"), []byte("{"))
}

// Holds reports whether the start of a HAR file is anywhere in the text.
func Holds(head []byte) bool { return logKey.Match(head) }

// Is reports whether the text starts as a HAR file does.
func Is(head []byte) bool {
	line, rest, _ := bytes.Cut(head, []byte("\n"))
	isLogLine := IsJSON(rest) && jsontext.Value(line).IsValid() && !bytes.Contains(line, []byte(`"entries"`)) // with a field of that name
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) && Holds(head) && !isLogLine
}

// A Reader reads files whose ids have to agree. The zero value is ready.
type Reader struct {
	KeepPrivate bool // read the requests of a NetLog's private tabs too
	KeepNotes   bool
	// Failures are those of all files so far, if it keeps notes.
	Failures []Failure

	ids    map[string]db.ID
	last   map[string]variant // by URL, where it varies
	search searchClasses

	guessedVariants int
	hiddenHeader    string // that one of them varies on
}

func (r *Reader) start() {
	if r.ids == nil {
		r.ids, r.last = map[string]db.ID{"": 0}, map[string]variant{}
	}
}

// Read visits a file's entries in their order. Each warning is "", or goes on from the file's name.
func (r *Reader) Read(file io.Reader, visit func(*Request) error) (warnings []string, err error) {
	r.start()
	err = decode(file, r.KeepNotes, func(d *document) error {
		warnings = append(warnings, r.complete(d)...)
		for _, s := range d.entries {
			if err := visit(&s.Request); err != nil {
				return err
			}
		}
		return nil
	})
	return warnings, err
}

func (r *Reader) complete(d *document) (warnings []string) {
	inOrder := slices.DeleteFunc(slices.Clone(d.entries), func(s *summary) bool { return s.Verdict != textlog.Request })
	slices.SortStableFunc(inOrder, func(a, b *summary) int { return cmp.Compare(a.Record.Start, b.Record.Start) })
	enableCache(inOrder)
	markRefreshes(inOrder)
	r.search.relate(inOrder)
	tabs := map[string]*tab{}
	for _, p := range d.pages {
		tabs[string(p.ID)] = &tab{isPage: p.ID != "", titleSite: headers.Site(string(p.Title))}
	}
	siteNames := map[string]string{} // by the marks that a tour gives them, which are surer than any Referer
	measuresContent := slices.ContainsFunc(inOrder, func(s *summary) bool { return s.sizes.content.value > 0 })
	for _, s := range inOrder {
		if tabs[s.page] == nil {
			tabs[s.page] = &tab{isPage: s.page != ""}
		}
		s.fillSize(d.creator, measuresContent)
		top, frame := tabs[s.page].place(s)
		if s.Record.Type == db.TypeDocument && s.frame != "" {
			siteNames[s.frame] = headers.Site(s.URL)
		}
		s.top, s.frame = cmp.Or(siteNames[s.top], top), cmp.Or(siteNames[s.frame], frame)
		r.number(s)
	}
	if r.KeepNotes {
		r.Failures = append(r.Failures, d.findFailures(inOrder)...)
	}
	for _, problem := range d.problems {
		warnings = append(warnings, fmt.Sprintf("is of a tour that had a problem: %.300q.", problem))
	}
	return append(warnings, setClock(inOrder), missingHits(d.creator, inOrder), missingHosts(inOrder), r.hiddenVariants())
}

// number gives a request's texts their ids.
func (r *Reader) number(s *summary) {
	if s.Verdict == textlog.Request {
		s.Record.TopSite, s.Record.FrameSite = r.id(s.top), r.id(s.frame)
		s.Record.Validator, s.Record.Variant = r.id(s.validator), r.variant(s)
	}
}

// enableCache undoes a browser's "Disable cache", which it recognises by two headers on nearly every request.
func enableCache(requests []*summary) {
	const added, leastPercent = db.RequestNoCache | db.RequestPragmaNoCache, 90
	marked := 0
	for _, s := range requests {
		if s.Record.Directives&added == added {
			marked++
		}
	}
	if marked < 2 || marked*100 < len(requests)*leastPercent {
		return
	}
	for _, s := range requests {
		s.Record.Directives &^= added
		s.CacheDisabled = true
	}
}

func (r *Reader) id(text string) db.ID {
	id, known := r.ids[text]
	if !known {
		id = db.ID(len(r.ids))
		r.ids[text] = id
	}
	return id
}
