package apptest

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/record/chromium"
)

// A site serves a small synthetic app under two sites, localhost and 127.0.0.1, and keeps a log.
type site struct {
	*engineer
	origin, other string

	mu        sync.Mutex
	answer    func(*call) reply
	firstPage string // each request for it begins a visit
	isFixed   bool
	overrides map[string]map[string]*string // response headers, by path
	visits    []traffic                     // from 1
	timed     map[int]int64                 // by visit, the checks for a new worker, which come on a timer
	urls      []string
	serial    int
}

// A call is a request, with what an app may know beside it.
type call struct {
	*http.Request
	path, other   string
	visit, serial int
	isFixed       bool
}

type reply struct {
	status           int // 0 for 200
	headers          map[string]string
	body             string
	ignoresValidator bool
}

const aYear = "Cache-Control: max-age=31536000, immutable"

// respond takes headers as lines, of which a later one replaces an earlier.
func respond(body string, lines ...string) reply {
	r := reply{headers: map[string]string{}, body: body}
	for _, line := range lines {
		if name, value, found := strings.Cut(line, ": "); found {
			r.headers[name] = value
		}
	}
	return r
}

func page(html string, lines ...string) reply {
	return respond(head+html, append([]string{"Content-Type: text/html; charset=utf-8", "Cache-Control: no-store"}, lines...)...)
}

func script(code string, size int, lines ...string) reply {
	return respond(fmt.Sprintf("%s//%x", code, noise(code, size/2)), append(lines, "Content-Type: text/javascript")...)
}

func picture(name string, size int, lines ...string) reply {
	body := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><!--%x--></svg>`, noise(name, size/2))
	return respond(body, append(lines, "Content-Type: image/svg+xml")...)
}

func data(name string, size int, lines ...string) reply {
	return respond(fmt.Sprintf(`"%x"`, noise(name, size/2)), append(lines, "Content-Type: application/json")...)
}

func (r reply) withStatus(status int) reply {
	r.status = status
	return r
}

// choose returns the second once the app is fixed.
func (c *call) choose(faulty, fixed string) string {
	if c.isFixed {
		return fixed
	}
	return faulty
}

func newSite(t *testing.T, answer func(*call) reply) *site {
	t.Parallel()
	chromiumtest.Path(t)
	s := &site{engineer: &engineer{T: t, dir: chromiumtest.TempDir(t)}, answer: answer, firstPage: "/", overrides: map[string]map[string]*string{}}
	server := httptest.NewServer(s)
	t.Cleanup(server.Close)
	s.other, s.origin = server.URL, strings.Replace(server.URL, "127.0.0.1", "localhost", 1)
	return s
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	if r.URL.Path == s.firstPage {
		s.visits = append(s.visits, traffic{})
	}
	s.serial++
	answer := s.answer(&call{r, r.URL.Path, s.other, len(s.visits) - 1, 1000 + s.serial, s.isFixed})
	for name, value := range answer.headers {
		w.Header().Set(name, value)
	}
	for name, value := range s.overrides[r.URL.Path] {
		w.Header().Del(name)
		if value != nil {
			w.Header().Set(name, *value)
		}
	}
	if tag := w.Header().Get("ETag"); answer.status == 0 && !answer.ignoresValidator && tag != "" && tag == r.Header.Get("If-None-Match") {
		answer = reply{status: http.StatusNotModified}
	}
	s.visits[len(s.visits)-1].add(traffic{int64(len(answer.body)), 1})
	if r.URL.Path == "/sw.js" && answer.status == http.StatusNotModified {
		s.timed[len(s.visits)-1]++
	}
	s.urls = append(s.urls, r.RequestURI)
	s.mu.Unlock()
	if answer.body != "" {
		w.Header().Set("Content-Length", fmt.Sprint(len(answer.body)))
	}
	w.WriteHeader(cmp.Or(answer.status, http.StatusOK))
	_, _ = w.Write([]byte(answer.body)) // the browser may have gone
}

// prepare writes a tour, in which ORIGIN stands for the site's, and returns the arguments of a command that takes it.
func (s *site) prepare(steps string, args ...string) []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.visits, s.urls, s.timed = []traffic{{}}, nil, map[int]int64{}
	s.must(os.WriteFile(filepath.Join(s.dir, "tour.txt"), []byte(strings.ReplaceAll(steps, "ORIGIN", s.origin)), 0o600))
	return slices.Concat(args, []string{"--browser-path", chromiumtest.Path(s), "--"}, chromium.QuietFlags())
}

// tour writes a HAR file, and returns the messages.
func (s *site) tour(exit int, steps, har string, flags ...string) string {
	s.Helper()
	_, messages := s.run(exit, "capture", s.prepare(steps, append([]string{"tour", "tour.txt", "--out", har}, flags...)...)...)
	return messages
}

// sent returns what a visit of the latest tour took by the server's log.
func (s *site) sent(visit int) traffic {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.visits[visit]
}

// sentEachTime is sent without what only some tours see.
func (s *site) sentEachTime(visit int) traffic {
	s.mu.Lock()
	defer s.mu.Unlock()
	return traffic{s.visits[visit].Bytes, s.visits[visit].RoundTrips - s.timed[visit]}
}

func (s *site) asked() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return strings.Join(s.urls, "\n")
}

// follow sets the headers that the fixes name, and lets the app make its other changes.
func (s *site) follow(fixes []fix) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.isFixed = true
	for _, f := range fixes {
		for _, url := range f.URLs {
			path, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(url, s.origin), s.other), "?")
			if s.overrides[path] == nil {
				s.overrides[path] = map[string]*string{}
			}
			maps.Copy(s.overrides[path], f.SetHeaders)
		}
	}
}

func (e *engineer) read(name string) string {
	e.Helper()
	text, err := os.ReadFile(filepath.Join(e.dir, name))
	e.must(err)
	return string(text)
}

func (e *engineer) wantNoText(text string, parts ...string) {
	e.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			e.Errorf("%q is in:\n%s", part, text)
		}
	}
}

// wantTraffic allows for a page whose text changes by a few bytes.
func (e *engineer) wantTraffic(what string, got, truth traffic) {
	e.Helper()
	const slack = 150
	if got.RoundTrips != truth.RoundTrips || max(got.Bytes-truth.Bytes, truth.Bytes-got.Bytes) > slack {
		e.Errorf("%s: %+v, but %+v by the server's log", what, got, truth)
	}
}
