// Package harfile writes a tour of one's own app as a HAR file: with URLs, but with no body and no secret.
package harfile

import (
	"fmt"
	"net/http"
	"slices"
	"sort"
	"strings"
	"sync"
	"time"

	"pocketcache/db"
	"pocketcache/internal/record/observe"
)

// A Log gathers a tour's requests. It is an [observe.TextSink].
type Log struct {
	secrets
	notify func(string)

	mu       sync.Mutex
	steps    []step
	requests []request
	problems []string
	lost     int64
}

type step struct {
	visit, line int
	began       int64 // microseconds since 1970
}

type request struct {
	db.Record
	text *observe.Text
	step
}

// New takes the key of the digests, which is never written, and where to tell of problems.
func New(key []byte, notify func(string)) *Log {
	return &Log{secrets: secrets{key: key}, notify: notify}
}

// Step notes that the requests from now on are of a line of the tour.
func (l *Log) Step(visit, line int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.steps = append(l.steps, step{visit, line, time.Now().UnixMicro()})
}

// Add is never called on a TextSink.
func (l *Log) Add(*db.Record) {}

// AddText keeps a request, and tells of an error's status.
func (l *Log) AddText(r *db.Record, text *observe.Text) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.steps) == 0 {
		return
	}
	later := sort.Search(len(l.steps), func(i int) bool { return l.steps[i].began > r.Start })
	during := l.steps[max(later-1, 0)]
	l.requests = append(l.requests, request{*r, text, during})
	l.learn(text.Request)
	if address, _, _ := strings.Cut(text.URL, "?"); r.Status >= http.StatusBadRequest && !strings.HasSuffix(address, "/favicon.ico") {
		l.tell(fmt.Sprintf("tour line %d: %s has the status %d", during.line, address, r.Status))
	}
}

// Miss counts what could not be recorded.
func (l *Log) Miss(missed observe.Missed) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lost += missed.Requests + missed.Events + missed.Gaps
}

// Tell passes on a problem once, and keeps it for the file.
func (l *Log) Tell(problem string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.tell(problem)
}

func (l *Log) tell(problem string) {
	problem = l.scrub(problem)
	if !slices.Contains(l.problems, problem) {
		l.problems = append(l.problems, problem)
		l.notify(problem)
	}
}

// Counts returns the requests that were kept, and those or their events that were lost.
func (l *Log) Counts() (requests int, lost int64) { return len(l.requests), l.lost }
