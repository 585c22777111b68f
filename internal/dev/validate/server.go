package main

import (
	"cmp"
	_ "embed"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"pocketcache/internal/replay/httpcache"
)

// A request's number travels in its Accept header, which needs no preflight and is not part of the cache key.
const numberPrefix = "*/*;n="

// The page and clients/OkHttp.java speak alike. GET /plan/N gives the next page's address, and then a line for each
// request: number, time, method, URL and a header. POST /plan/N takes a line for each: number, time, and the
// number that its response carried. That last alone tells a revalidation from a background refresh.
//
//go:embed clients/page.html
var page []byte

// A server plays a workload once, and keeps the truth of it.
type server struct {
	*Workload
	http.ServeMux
	quit   chan int    // gets the next visit whenever the engine is to quit
	failed chan string // gets the error that stopped a page's script

	mu       sync.Mutex
	start    time.Time
	outcomes Outcomes
	times    []time.Time // of the requests, by the client's word
}

func newServer(w *Workload) *server {
	s := &server{
		Workload: w, quit: make(chan int, len(w.visits)), failed: make(chan string, len(w.visits)),
		outcomes: slices.Repeat(Outcomes{httpcache.Hit}, len(w.requests)), times: make([]time.Time, len(w.requests)),
	}
	s.HandleFunc("GET /visit/", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		_, _ = w.Write(page)
	})
	for n := range w.visits {
		s.HandleFunc("GET /plan/"+strconv.Itoa(n), func(w http.ResponseWriter, _ *http.Request) { s.servePlan(w, n) })
		s.HandleFunc("POST /plan/"+strconv.Itoa(n), func(w http.ResponseWriter, r *http.Request) { s.takeReport(w, r, n) })
	}
	s.HandleFunc("POST /failed", func(_ http.ResponseWriter, r *http.Request) {
		cause, _ := io.ReadAll(r.Body)
		s.failed <- string(cause)
	})
	s.HandleFunc("/object/", s.serveObject)
	serveWorkbox(&s.ServeMux)
	return s
}

func (s *server) isLast(visit int) bool { return s.visits[visit].restarts || visit == len(s.visits)-1 }

func (s *server) servePlan(w http.ResponseWriter, visit int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if visit == 0 {
		s.start = time.Now()
	}
	w.Header().Set("Cache-Control", "no-store, private")
	w.Header().Set("Content-Type", "text/plain")
	if !s.isLast(visit) {
		fmt.Fprint(w, s.visitURL(visit+1))
	}
	for n := s.visits[visit].from; n < s.visits[visit].to; n++ {
		r := s.requests[n]
		fmt.Fprintf(w, "\n%d\t%d\t%s\t%s\t%s", n, s.start.Add(r.at).UnixMilli(), cmp.Or(r.method, http.MethodGet), s.objectURL(r.object), r.header)
	}
}

func (s *server) takeReport(w http.ResponseWriter, r *http.Request, visit int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	w.Header().Set("Cache-Control", "no-store, private")
	for n := s.visits[visit].from; n < s.visits[visit].to; n++ {
		var at int64
		var asked, carried int
		if _, err := fmt.Fscan(r.Body, &asked, &at, &carried); err != nil || asked != n {
			http.Error(w, "a line of the report is missing", http.StatusBadRequest)
			return
		}
		s.times[n] = time.UnixMilli(at)
		if carried != n && strings.Contains(s.objects[s.requests[n].object].cacheControl, "stale-while-revalidate") {
			s.outcomes[n] = httpcache.Hit
		}
	}
	if s.isLast(visit) {
		s.quit <- visit + 1
	}
}

func (s *server) serveObject(w http.ResponseWriter, r *http.Request) {
	n, err := strconv.Atoi(strings.TrimPrefix(r.Header.Get("Accept"), numberPrefix))
	if err != nil || n < 0 || n >= len(s.requests) {
		http.Error(w, "no request number", http.StatusBadRequest)
		return
	}
	s.answer(&watched{ResponseWriter: w, began: func(status int) {
		s.mu.Lock()
		defer s.mu.Unlock()
		switch {
		case !s.times[n].IsZero(): // a background refresh, after its page's report
		case status == http.StatusNotModified:
			s.outcomes[n] = httpcache.Revalidate
		default:
			s.outcomes[n] = httpcache.Miss
		}
	}}, r, n)
}

func (w *Workload) answer(to http.ResponseWriter, r *http.Request, n int) {
	to.Header().Set("Access-Control-Allow-Origin", "*")
	to.Header().Set("Access-Control-Expose-Headers", "X-Number")
	to.Header().Set("X-Number", strconv.Itoa(n))
	index := w.requests[n].object
	w.objects[index].serve(to, r, w.objects[index].body(index), n)
}
