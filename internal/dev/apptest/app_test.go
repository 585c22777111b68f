// Package apptest holds capture tour, replay check and replay model to the log of a real nginx, in front of a synthetic app with planted faults.
package apptest

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"image"
	"image/png"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"
)

// faults are named by the path of their files, the costliest first.
var faults = []struct{ path, kind string }{
	{"/photos/", "changing_url"}, {"/app.js", "changing_validator"}, {"/font.woff2", "no_store"}, {"/theme.css", "vary"},
	{"/chart.js", "no_validator"}, {"/config.json", "changing_url"}, {"/mirror.js", "changing_url"}, {"/icons.css", "short_lifetime"},
}

const password, session = "c0rrect h0rse&", "s3ssion-0f-ann"

// An app has a login, a feed that loads on scrolling and a page behind a link.
type app struct {
	mu      sync.Mutex
	isFixed bool // as the check advises
	broken  bool // vendor.js has turned no-store
	served  int
}

const head = `<!doctype html><meta name=viewport content="width=device-width"><link rel=icon href="data:,">`

const feedPage = head + `<link rel=stylesheet href=/theme.css><link rel=stylesheet href=/icons.css>
<style>@font-face { font-family: own; src: url(/font.woff2) } body { font-family: own } img { display: block; height: 200px }</style>
<script src=/vendor.js></script><script src=/app.js></script><script src="https://%s.test/mirror.js"></script>
<a id=stats href=/stats>Statistics</a><div id=feed></div>
<script>
fetch("/config.json%s").then(r => r.text())
let next = 0, busy = false
async function more() {
	if (busy || next == 3 || feed.getBoundingClientRect().bottom > innerHeight + 100) return
	busy = true
	for (const src of (await (await fetch("/api/feed?page=" + next++)).json()).photos) feed.append(Object.assign(new Image, {src}))
	busy = false
}
onscroll = more; more()
</script>`

func (a *app) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.served++
	w.Header().Set("Cache-Control", "no-store")
	cookie, _ := r.Cookie("session")
	switch path := r.URL.Path; {
	case path == "/login" && r.FormValue("password") == password:
		http.SetCookie(w, &http.Cookie{Name: "session", Value: session})
		http.Redirect(w, r, "/feed", http.StatusSeeOther)
	case path == "/login":
		fmt.Fprint(w, head+`<script src=/vendor.js></script><form method=post><input id=password name=password><button>Log in</button></form>`)
	case filepath.Ext(path) != "":
		a.serveFile(w, r)
	case cookie == nil:
		http.Redirect(w, r, "/login", http.StatusFound)
	case path == "/feed":
		http.SetCookie(w, &http.Cookie{Name: "seen", Value: a.serial()})
		fmt.Fprintf(w, feedPage, "cdn"+a.serial(), strings.TrimSuffix("?t="+a.serial(), "?t="))
	case path == "/api/feed":
		var photos []string
		for n := range 8 {
			photos = append(photos, fmt.Sprintf(`"/photos/%s-%d.png?sig=0%s"`, r.FormValue("page"), n, a.serial()))
		}
		fmt.Fprintf(w, `{"photos": [%s], "likes": "%x"}`, strings.Join(photos, ","), noise(strconv.Itoa(a.served), 2000))
	case path == "/stats":
		fmt.Fprint(w, head+`<script src=/vendor.js></script><script src=/chart.js></script><form action=/stats><input name=q><button>Find</button></form>`)
	default:
		http.NotFound(w, r)
	}
}

// serial returns what differs at each request, or "" once the app is fixed.
func (a *app) serial() string {
	if a.isFixed {
		return ""
	}
	return strconv.Itoa(a.served)
}

func noise(seed string, size int) []byte {
	body := make([]byte, size)
	_, _ = rand.NewChaCha8(sha256.Sum256([]byte(seed))).Read(body) // it never fails
	return body
}

var kilobytes = map[string]int{"/vendor.js": 900, "/app.js": 600, "/font.woff2": 300, "/theme.css": 200, "/chart.js": 120, "/config.json": 90, "/mirror.js": 50, "/icons.css": 20}

func (a *app) serveFile(w http.ResponseWriter, r *http.Request) {
	path, header := r.URL.Path, w.Header()
	body := noise(path, 1000*cmp.Or(kilobytes[path], 60))
	if kind := filepath.Ext(path); kind == ".js" || kind == ".css" || kind == ".json" {
		body = fmt.Appendf(nil, "/*%s*/", base64.RawURLEncoding.EncodeToString(body))
	}
	if filepath.Ext(path) == ".png" {
		var picture bytes.Buffer
		_ = png.Encode(&picture, &image.Gray{Pix: body, Stride: 300, Rect: image.Rect(0, 0, 300, 200)}) // a buffer takes all
		body = picture.Bytes()
	}
	header.Set("Cache-Control", "max-age=31536000, immutable")
	header.Set("ETag", `"1"`)
	var modified time.Time
	switch {
	case a.isFixed && (path == "/app.js" || path == "/font.woff2" || path == "/chart.js"):
		header.Set("Cache-Control", "no-cache")
	case a.isFixed && path == "/icons.css":
	case path == "/app.js":
		header.Set("Cache-Control", "no-cache")
		header.Set("ETag", fmt.Sprintf(`"%d"`, a.served))
	case path == "/font.woff2", path == "/vendor.js" && a.broken:
		header.Set("Cache-Control", "no-store")
	case path == "/theme.css":
		header.Set("Vary", "Cookie")
		header.Del("ETag")
		modified = time.Unix(1_700_000_000, 0)
	case path == "/chart.js":
		header.Set("Cache-Control", "max-age=0")
		header.Del("ETag")
	case path == "/icons.css":
		header.Set("Cache-Control", "no-cache")
	}
	http.ServeContent(w, r, path, modified, bytes.NewReader(body))
}
