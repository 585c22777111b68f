package harfile

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/record/observe"
	"pocketcache/internal/urlshape"
)

// BodyCounts say what became of the scripts and style sheets of a log that keeps bodies.
type BodyCounts struct{ Kept, MayBePrivate, TooLarge, Unread int }

var fileEnding = regexp.MustCompile(`^\.(m?js|css|wasm|woff2?|[ot]tf|svg|png|jpe?g|webp|avif|gif|ico|html|webmanifest)$`)

// TakeBody notes what may be written of a response's body. Whether it is, is decided once all secrets are known.
func (l *Log) TakeBody(text *observe.Text, body []byte) {
	text.Digest, text.SHA256 = l.Digest(body), fmt.Sprintf("%x", sha256.Sum256(body))
	if contentType, _ := text.Response.Get("Content-Type"); l.KeepsBodies && headers.IsScriptOrStyle(contentType) {
		text.Body = body
	}
}

func (r *request) isScriptOrStyle() bool {
	contentType, _ := r.text.Response.Get("Content-Type")
	isAskedForAsOne := r.Type == db.TypeScript || r.Type == db.TypeStylesheet
	ending := path.Ext(urlshape.File(r.text.URL))
	return headers.IsScriptOrStyle(contentType) && (isAskedForAsOne || slices.Contains([]string{".js", ".mjs", ".css"}, ending))
}

// isWorkersScript is true of a service worker's own, whose request a tour does not see. It gets a digest, and no body.
func (r *request) isWorkersScript() bool {
	return r.text.ByServiceWorker && r.Type == db.TypeScript && r.Method == db.MethodUnknown
}

// isPublic reports whether a response is surely a file that anyone would get. An API's reply never is.
func (l *Log) isPublic(r *request) bool {
	url := r.text.URL
	isCode := r.isScriptOrStyle() || r.Type == db.TypeFont
	ending := path.Ext(urlshape.File(url))
	isStoredJSON := ending == ".json" && r.LastModified != db.Unknown
	isFile := isCode || r.Type == db.TypeDocument || fileEnding.MatchString(ending) || isStoredJSON
	_, setsCookie := r.text.Response.Get("Set-Cookie")
	switch {
	case !isFile, r.Method != db.MethodGet && !r.isWorkersScript(), r.Status != http.StatusOK, r.Directives&db.Private != 0, setsCookie:
		return false
	case slices.ContainsFunc(headers.VaryNames(r.text.Response), credentialName.MatchString):
		return false
	case l.secrets.holdsAny(url), !isCode && strings.Contains(url, "?"):
		return false
	}
	// A browser sends its cookies with everything, so they don't make a build's own files personal.
	isOfBuild := urlshape.HasHash(url) || urlshape.IsInAssets(url)
	mayHaveCookie := r.Directives&db.NoStore == 0 && r.Type != db.TypeDocument && (isCode && isOfBuild || urlshape.IsInAssets(url))
	return !slices.ContainsFunc(r.text.Request, func(f headers.Field) bool {
		return credentialName.MatchString(f.Name) && (!mayHaveCookie || !strings.EqualFold(f.Name, "Cookie"))
	})
}

// addBodies gives each public file a digest that compares across tours, and with KeepsBodies each script and style sheet its text, once.
func (l *Log) addBodies(entries []entry) {
	sums := map[string]string{} // by URL; "" if its content changes from one load to the next, and so is made for each
	for _, r := range l.requests {
		if before, isKnown := sums[r.text.URL]; r.text.SHA256 != "" && (!isKnown || before == r.text.SHA256) {
			sums[r.text.URL] = r.text.SHA256
		} else if r.text.SHA256 != "" {
			sums[r.text.URL] = ""
		}
	}
	isCounted := map[string]bool{}
	for i := range l.requests {
		r, content := &l.requests[i], &entries[i].Response.Content
		isPublic := sums[r.text.URL] != "" && l.isPublic(r)
		if isPublic {
			content.SHA256 = r.text.SHA256
		}
		isDownload := r.ServedBy == db.SourceNetwork && r.Status == http.StatusOK
		isReadLater := r.text.SHA256 == "" && sums[r.text.URL] != ""
		if l.KeepsBodies && isDownload && r.isScriptOrStyle() && !r.isWorkersScript() && !isCounted[r.text.URL] && !isReadLater {
			isCounted[r.text.URL] = true
			l.addText(content, r, isPublic)
		}
	}
}

func (l *Log) addText(content *content, r *request, isPublic bool) {
	body := r.text.Body
	switch {
	case max(int64(len(body)), content.Size) > headers.LongestKeptBody:
		l.Bodies.TooLarge++
	case body == nil || !utf8.Valid(body):
		l.Bodies.Unread++
	case !isPublic || l.secrets.isInBody(body):
		l.Bodies.MayBePrivate++
		content.SHA256 = ""
	default:
		l.Bodies.Kept++
		content.Text = string(body)
	}
}

// holdsAny reports whether a URL has a part to hide.
func (s *secrets) holdsAny(url string) bool {
	text := url[len(headers.Origin(url)):]
	return slices.Contains(s.find(text, partsOf(text)), true)
}

// isInBody passes over a typed word that is no secret, since any large script has such words.
func (s *secrets) isInBody(body []byte) bool {
	return slices.ContainsFunc(s.needles, func(n needle) bool {
		isPlainWord := !n.isSecret && n.typedAt != 0 && (oneWord.MatchString(n.plain) || len(n.plain) < shortestTyped)
		holds := func(text string) bool { return text != "" && bytes.Contains(body, []byte(text)) }
		return !isPlainWord && (holds(n.plain) || holds(unescape(n.plain)))
	})
}
