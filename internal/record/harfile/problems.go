package harfile

import (
	"fmt"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/urlshape"
)

// A Problem is something that went wrong in a tour.
type Problem struct {
	Line int
	Text string // in which %s stands for the URL
	URL  string // may be ""
	// IsFailure says that the app did not work, so that the tour's figures are not the app's.
	IsFailure bool
}

// Report passes on a problem once, and keeps it for the file.
func (l *Log) Report(p Problem) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.report(p)
}

// Tell is [Log.Report] for a sentence about the whole tour.
func (l *Log) Tell(sentence string) { l.Report(Problem{Text: sentence}) }

func (l *Log) report(p Problem) {
	p.IsFailure = p.IsFailure && (p.URL == "" || !l.allowed.Match(p.URL))
	message := l.message(p)
	if !slices.ContainsFunc(l.problems, func(other Problem) bool {
		return other.Text == p.Text && other.IsFailure == p.IsFailure && l.message(other) == message
	}) {
		l.problems = append(l.problems, p)
		l.notify(message)
	}
}

// Describe writes what is no problem as one is written: with its line, and with no secret in its URL.
func (l *Log) Describe(line int, text, url string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.message(Problem{Line: line, Text: text, URL: url})
}

func (l *Log) message(p Problem) string {
	message := strings.Replace(p.Text, "%s", urlshape.WithoutQuery(l.address(p.URL)), 1)
	if p.Line == 0 {
		return message
	}
	return fmt.Sprintf("tour line %d: %s", p.Line, message)
}

// Failures counts the problems that show that the app did not work.
func (l *Log) Failures() (n int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, p := range l.problems {
		if p.IsFailure {
			n++
		}
	}
	return n
}

// problem is a failure if the app can't work without the file.
func (r *request) problem() (p Problem, found bool) {
	isCode := r.Type == db.TypeScript || r.Type == db.TypeStylesheet
	isOwn := r.isOfPagesSite() || isCode && urlshape.HasHash(r.text.URL) // as on the app's CDN
	p = Problem{Line: r.line, URL: r.text.URL, IsFailure: isOwn && (isCode || r.Type == db.TypeDocument)}
	contentType, _ := r.text.Response.Get("Content-Type")
	switch name := urlshape.File(r.text.URL); {
	case name == "favicon.ico":
	case r.Status >= http.StatusBadRequest:
		p.Text = "%s has the status " + strconv.FormatInt(r.Status, 10)
	case r.text.Error != "":
		p.Text = "%s failed with " + r.text.Error
	case isCode && r.Status == http.StatusOK && strings.HasPrefix(contentType, "text/html") && slices.Contains(codeEndings, path.Ext(name)):
		p.Text = "%s was answered with a page"
	}
	return p, p.Text != ""
}

var codeEndings = []string{".js", ".mjs", ".css"}

func (r *request) isOfPagesSite() bool { return anon.DomainOf(r.Host) == anon.DomainOf(r.TopSite) }
