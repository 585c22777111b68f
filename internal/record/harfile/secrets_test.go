package harfile

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"html"
	"math/rand/v2"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/record/observe"
)

// A tour is a log that a test fills by hand.
type tour struct {
	*Log
	messages strings.Builder
}

func newTour() *tour {
	t := new(tour)
	t.Log = New([]byte("key"), nil, func(message string) { t.messages.WriteString(message + "\n") })
	t.Step(1, 1)
	return t
}

// get adds a request that fails, so that its URL is also in a message. As a browser does, it leaves out the fragment.
func (t *tour) get(address string, kind db.ResourceType) {
	r := db.NewRecord()
	r.Start, r.Type, r.Status = time.Now().UnixMicro(), kind, 404
	address = headers.CacheURL(address)
	t.AddText(&r, &observe.Text{
		URL: address, Request: headers.List{{Name: "Referer", Value: address}}, Response: headers.List{{Name: "Location", Value: address}},
	})
	time.Sleep(2 * time.Microsecond) // what follows is later
}

func (t *tour) outputs(tb testing.TB) string {
	var file strings.Builder
	if err := t.Write(&file); err != nil {
		tb.Fatal(err)
	}
	return file.String() + t.messages.String()
}

func eachRune(spell func(rune) string) func(string) string {
	return func(text string) (spelled string) {
		for _, r := range text {
			spelled += spell(r)
		}
		return spelled
	}
}

func beyondASCII(format string) func(string) string {
	return eachRune(func(r rune) string {
		if r < 0x80 {
			return string(r)
		}
		return fmt.Sprintf(format, r)
	})
}

var spellings = map[string]func(string) string{
	"as it is":      func(s string) string { return s },
	"by a browser":  func(s string) string { return strings.NewReplacer(" ", "%20", `"`, "%22", `\`, "/").Replace(s) },
	"by a form":     url.QueryEscape,
	"for a path":    url.PathEscape,
	"twice":         func(s string) string { return url.QueryEscape(url.QueryEscape(s)) },
	"in upper case": func(s string) string { return url.QueryEscape(strings.ToUpper(s)) },
	"every byte":    func(s string) string { return strings.ReplaceAll(fmt.Sprintf(" % x", s), " ", "%") },
	"by escape()": func(s string) string {
		return strings.ReplaceAll(url.QueryEscape(beyondASCII("\x01u%04X")(s)), "%01", "%")
	},
	"as entities": func(s string) string { return url.QueryEscape(beyondASCII("&#%d;")(html.EscapeString(s))) },
	"in JSON": func(s string) string {
		quoted, _ := json.Marshal(map[string]string{"password": s})
		return url.QueryEscape(beyondASCII(`\u%04x`)(string(quoted)))
	},
	"as a slug":      func(s string) string { return regexp.MustCompile(`[^\pL\d]+`).ReplaceAllString(s, "-") },
	"in hexadecimal": func(s string) string { return hex.EncodeToString([]byte(s)) },
	"in base64":      func(s string) string { return url.QueryEscape(base64.StdEncoding.EncodeToString([]byte("ann:" + s))) },
	"in base64url":   func(s string) string { return base64.RawURLEncoding.EncodeToString([]byte("ab" + s)) },
}

// A secret is words of letters that the rest of the file lacks, with marks between them. No three of those letters may be left in a row.
func TestNoSpellingOfASecretIsWritten(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	letters, marks := []rune("QZXJqzjжé"), []rune(` +&#?/=%;:@\"'<>.,~!$*`)
	leak := regexp.MustCompile(`[QZXJqzjжéЖÉ]{3}`)
	for range 150 {
		var secret []rune
		for range 1 + random.IntN(3) {
			for range 3 + random.IntN(6) {
				secret = append(secret, letters[random.IntN(len(letters))])
			}
			for range random.IntN(3) {
				secret = append(secret, marks[random.IntN(len(marks))])
			}
		}
		for name, spell := range spellings {
			if len(secret) < 8 && strings.HasPrefix(name, "in ") {
				continue // too little is left of it to be known again
			}
			tr, spelled := newTour(), spell(string(secret))
			tr.Typing(string(secret), true)
			tr.Step(1, 2)
			for _, place := range []string{"/find?q=%s&page=2", "/find?%s", "/people/%s/a.js", "/log?text=said+%s."} {
				tr.get("https://app.example"+strings.Replace(place, "%s", spelled, 1), db.TypeScript)
			}
			out := tr.outputs(t)
			if piece := headers.CacheURL(spelled); leak.MatchString(unescape(out)) || len(piece) > 7 && strings.Contains(out, piece) {
				t.Fatalf("%q %s is %q, and the file has:\n%s", string(secret), name, spelled, regexp.MustCompile(`"url".*`).FindAllString(out, -1))
			}
		}
	}
}

func TestTypingRenamesNoFileOfTheApps(t *testing.T) {
	tr := newTour()
	tr.get("https://app.example/admin/login/", db.TypeDocument)
	tr.Typing("admin", true)
	tr.Typing("test", false)
	tr.Typing("ann", false)
	tr.Typing("1", false)
	tr.Step(1, 2)
	want := map[string]string{
		"/static/admin/core.js":    "/static/admin/core.js",
		"/assets/test/latest.js":   "/assets/test/latest.js",
		"/photos/1/banner.png":     "/photos/1/banner.png",
		"/in?user=admin&pw=admin":  "/in?user=hidden-1&pw=hidden-1",
		"/find?q=test&sort=latest": "/find?q=hidden-1&sort=latest",
		"/find?who=ann":            "/find?who=hidden-1",
	}
	for path := range want {
		tr.get("https://app.example"+path, db.TypeImage)
	}
	for path, written := range want {
		if got := tr.address("https://app.example" + path); got != "https://app.example"+written {
			t.Errorf("%s is written as %s", path, got)
		}
	}
}

func TestHiddenValuesStayEqualOrDifferent(t *testing.T) {
	tr := newTour()
	var got []string
	for _, query := range []string{"a?key=k&token=x", "b?key=k&token=y", "a?key=k&token=z", "a?key=k&token=x"} {
		got = append(got, tr.address("/"+query))
	}
	const want = "[/a?key=hidden-1&token=hidden-1 /b?key=hidden-1&token=hidden-1 /a?key=hidden-1&token=hidden-2 /a?key=hidden-1&token=hidden-1]"
	if fmt.Sprint(got) != want {
		t.Errorf("got %s", got)
	}
}
