package check

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pocketcache/internal/replay/cachespec"
)

// An exchange is an entry of a made-up HAR file. Its headers are lines, and those of the request start with ">".
type exchange struct {
	url, kind string
	bytes     int
	headers   string
	content   string // equal for equal bodies; "" for no digest
	status    int    // 0 for 200
	text      string // its body, as other tools keep it
}

const lasting = "Cache-Control: max-age=31536000\nETag: a"

var frontPage = exchange{url: "https://app.example/", kind: "document", bytes: 900, headers: "Cache-Control: no-store"}

// writeHAR gives each visit an hour, and opens it with the front page. Like a proxy's file, it has no cache hits.
func writeHAR(tb testing.TB, visits ...[]exchange) string {
	type field struct{ Name, Value string }
	var entries []string
	for n, visit := range visits {
		for i, x := range append([]exchange{frontPage}, visit...) {
			var asked, answered []field
			for line := range strings.Lines(x.headers) {
				name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
				if name, isAsked := strings.CutPrefix(name, ">"); isAsked {
					asked = append(asked, field{name, value})
				} else {
					answered = append(answered, field{name, value})
				}
			}
			request, _ := json.Marshal(asked)
			response, _ := json.Marshal(answered)
			started := time.Date(2026, 1, 5, 10+n, 0, 0, i*1e6, time.UTC).Format(time.RFC3339Nano)
			entries = append(entries, fmt.Sprintf(`{"startedDateTime": %q, "time": 50, "_resourceType": %q,
				"request": {"method": "GET", "url": %q, "headers": %s},
				"response": {"status": %d, "headers": %s, "bodySize": %d, "content": {"_digest": %q, "text": %q, "mimeType": "text/javascript"}}}`,
				started, x.kind, x.url, request, max(x.status, 200), response, x.bytes, strings.TrimSuffix("key-"+x.content, "key-"), x.text))
		}
	}
	path := filepath.Join(tb.TempDir(), "app.har")
	if err := os.WriteFile(path, []byte(`{"log": {"entries": [`+strings.Join(entries, ",")+"]}}"), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func input(visits ...string) Input {
	return Input{Paths: visits, Options: Options{Caches: cachespec.Default(), Pause: DefaultPause}}
}

func run(tb testing.TB, in Input) *Result {
	tb.Helper()
	r, err := Run(tb.Context(), in)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

// twice is two visits, each of which is told its number.
func twice(tb testing.TB, visit func(n int) []exchange) string {
	return writeHAR(tb, visit(1), visit(2))
}
