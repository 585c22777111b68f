// Package harfile writes a tour of one's own app as a HAR file: with URLs, but with no secret and no private body.
package harfile

import (
	"sort"
	"sync"
	"time"

	"pocketcache/db"
	"pocketcache/internal/record/observe"
	"pocketcache/internal/urlshape"
)

// A Log gathers a tour's requests. It is an [observe.TextSink].
type Log struct {
	KeepsBodies bool       // of public scripts and style sheets
	Bodies      BodyCounts // set by Write

	key     []byte
	allowed urlshape.Patterns
	notify  func(string)

	mu       sync.Mutex
	secrets  secrets
	steps    []step
	requests []request // of the visits
	login    []request // of the steps above start
	problems []Problem
	lost     int64
}

type step struct {
	visit, line int
	began       int64 // microseconds since 1970
	typed       string
}

type request struct {
	db.Record
	text *observe.Text
	step
}

// New takes the key of the digests, which is never written, the URLs that may fail, and where to tell of problems.
func New(key []byte, allowed urlshape.Patterns, notify func(string)) *Log {
	return &Log{key: key, allowed: allowed, notify: notify, secrets: newSecrets()}
}

// Step notes that the requests from now on are of a line of the tour. Those of visit 0 are not written.
func (l *Log) Step(visit, line int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.steps = append(l.steps, step{visit: visit, line: line, began: time.Now().UnixMicro()})
}

// Typing notes a text that the current step is about to type. One that is no secret may also be a word of the app's own.
func (l *Log) Typing(text string, isSecret bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.steps[len(l.steps)-1].typed = text
	for _, earlier := range l.steps[:len(l.steps)-1] {
		if earlier.typed == text {
			return // or what the page made of it then would now count as the app's own
		}
	}
	l.secrets.addTyped(text, isSecret, time.Now().UnixMicro())
}

// HideCredential keeps a stored value out of the file.
func (l *Log) HideCredential(value string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.secrets.addCredential(value)
}

// Add is never called on a TextSink.
func (l *Log) Add(*db.Record) {}

// AddText keeps a request, and tells if it failed.
func (l *Log) AddText(r *db.Record, text *observe.Text) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.steps) == 0 {
		return
	}
	added := request{Record: *r, text: text, step: l.stepAt(r.Start)}
	l.secrets.learn(r, text.URL, text.Request)
	if added.typed != "" {
		l.secrets.learnPartial(text.URL, added.typed)
	}
	if added.visit == 0 {
		l.login = append(l.login, added)
		return
	}
	l.requests = append(l.requests, added)
	if problem, found := added.problem(); found {
		l.report(problem)
	}
}

func (l *Log) stepAt(micros int64) step {
	later := sort.Search(len(l.steps), func(i int) bool { return l.steps[i].began > micros })
	return l.steps[max(later-1, 0)]
}

// A Submission is a request by which a page sent something to a server.
type Submission struct {
	URL    string
	Status int64
}

// SubmittedSince lists those that the steps above start made from a line on, to the site of their page.
func (l *Log) SubmittedSince(line int) (all []Submission) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, r := range l.login {
		if r.line >= line && r.Method == db.MethodPost && r.Type != db.TypePing && r.isOfPagesSite() {
			all = append(all, Submission{r.text.URL, r.Status})
		}
	}
	return all
}

// Miss counts and names what could not be recorded.
func (l *Log) Miss(missed observe.Missed) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.steps) == 0 || l.steps[len(l.steps)-1].visit == 0 {
		return
	}
	l.lost += missed.Requests + missed.Events + missed.Gaps
	problem := Problem{Line: l.steps[len(l.steps)-1].line, URL: missed.URL}
	switch {
	case missed.URL != "":
		problem.Text = "lost the request for %s"
	case missed.Gaps > 0:
		problem.Text = "a page crashed, and its last requests are lost"
	case missed.Events > 0:
		problem.Text = "lost an event that the browser sent in an unknown form"
	default:
		problem.Text = "lost a request that no page announced"
	}
	l.report(problem)
}

// Counts returns the requests that were kept, and those or their events that were lost.
func (l *Log) Counts() (requests int, lost int64) { return len(l.requests), l.lost }
