package harfile

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/record/observe"
)

// download adds a response. Its headers are lines, and those of the request start with ">".
func (t *tour) download(path string, kind db.ResourceType, lines, body string) {
	text := &observe.Text{URL: "https://app.example" + path, Method: "GET"}
	for line := range strings.Lines(lines + "\nContent-Type: text/javascript") {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		if name, isAsked := strings.CutPrefix(name, ">"); isAsked {
			text.Request = append(text.Request, headers.Field{Name: name, Value: value})
		} else {
			text.Response = append(text.Response, headers.Field{Name: name, Value: value})
		}
	}
	r := db.NewRecord()
	r.Start, r.Type, r.Method, r.Status, r.ServedBy = time.Now().UnixMicro(), kind, db.MethodGet, 200, db.SourceNetwork
	r.BodyBytes, r.Caching = int64(len(body)), headers.Caching(text.Request, text.Response)
	t.TakeBody(text, []byte(body))
	t.AddText(&r, text)
}

func TestOnlyPublicFilesAreKeptOrComparable(t *testing.T) {
	const cookie, hashed = ">Cookie: id=s3ssion-0f-ann", "/main.7c1e09ab.js"
	for _, c := range []struct {
		path, headers, holds string
		kind                 db.ResourceType
		isPublic, isKept     bool
	}{
		{"/app.js", "", "", db.TypeScript, true, true},
		{hashed, cookie, "", db.TypeScript, true, true},
		{hashed, "", "", db.TypeFetch, true, true},
		{"/", "", "", db.TypeDocument, true, false},
		{"/", cookie, "", db.TypeDocument, false, false},
		{"/?user=ann", "", "", db.TypeDocument, false, false},
		{"/api/me", "", "", db.TypeFetch, false, false},
		{"/me.json", "", "", db.TypeFetch, false, false},
		{"/words.json", "Last-Modified: Mon, 05 Jan 2026 10:00:00 GMT", "", db.TypeFetch, true, false},
		{"/config.js", cookie, "", db.TypeScript, false, false},
		{"/avatar.png", cookie, "", db.TypeImage, false, false},
		{hashed, ">Authorization: Bearer abc", "", db.TypeScript, false, false},
		{hashed, "Cache-Control: private", "", db.TypeScript, false, false},
		{hashed, "Vary: Cookie", "", db.TypeScript, false, false},
		{hashed, "Set-Cookie: a=b", "", db.TypeScript, false, false},
		{hashed, cookie, "s3ssion-0f-ann", db.TypeScript, false, false},
		{hashed, "", "hunter2", db.TypeScript, false, false},
		{hashed, "", "ann@mail.example", db.TypeScript, false, false},
		{hashed, "", strings.Repeat(" ", headers.LongestKeptBody), db.TypeScript, true, false},
	} {
		tour, body := newTour(), "the body "+c.holds
		tour.KeepsBodies = true
		tour.Typing("hunter2", true)
		tour.Typing("ann@mail.example", false)
		tour.download(c.path, c.kind, c.headers, body)
		var file strings.Builder
		if err := tour.Write(&file); err != nil {
			t.Fatal(err)
		}
		isPublic, isKept := strings.Contains(file.String(), fmt.Sprintf("%x", sha256.Sum256([]byte(body)))), strings.Contains(file.String(), "the body ")
		leftOut := tour.Bodies.MayBePrivate + tour.Bodies.TooLarge
		if isPublic != c.isPublic || isKept != c.isKept || c.kind == db.TypeScript && !isKept && leftOut != 1 {
			t.Errorf("%s with %q and %.20q: public %v, kept %v, %+v", c.path, c.headers, c.holds, isPublic, isKept, tour.Bodies)
		}
	}
}
