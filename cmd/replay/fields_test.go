package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// keyedByData are the JSON objects whose keys come from the input.
var keyedByData = []string{"set_headers", "skipped", "first_skipped", "not_counted", "used", "served_by"}

// addFields adds the path of every field in a JSON value, at every depth.
func addFields(fields map[string]bool, path string, value json.RawMessage) {
	var list []json.RawMessage
	if json.Unmarshal(value, &list) == nil {
		for _, item := range list {
			addFields(fields, path+"[]", item)
		}
	}
	var object map[string]json.RawMessage
	if json.Unmarshal(value, &object) != nil {
		return
	}
	for name, field := range object {
		fields[path+"."+name] = true
		if !slices.Contains(keyedByData, name) {
			addFields(fields, path+"."+name, field)
		}
	}
}

// buildHAR is one load of a page that may be used unchecked, with a script that names another.
func buildHAR(hash string) string {
	entry := func(path, mimeType, text string) string {
		return fmt.Sprintf(`{"startedDateTime": "2026-01-05T10:00:00Z", "request": {"method": "GET", "url": "https://app.example/%s"},
			"response": {"status": 200, "bodySize": 9000, "content": {"mimeType": %q, "text": %q}, "headers": [{"name": "Server", "value": "nginx"},
			{"name": "Content-Type", "value": %[2]q}, {"name": "Cache-Control", "value": "max-age=86400"}]}}`, path, mimeType, text)
	}
	return `{"log": {"entries": [` + entry("", "text/html", hash) + "," + entry("lazy."+hash+".js", "text/javascript", "release "+hash) + "," +
		entry("main."+hash[4:]+hash[:4]+".js", "text/javascript", "import './lazy."+hash+".js'") + "]}}"
}

// outputFields runs commands that between them print every field.
func outputFields(s shell) map[string]bool {
	s.study(6, 3)
	s.putOnDevices()
	s.write("t.csv", "time,url,size,colour\n1700000000,/a,100,red\n1700000001,/b,many,red\n1700000002,/a,100,red\n")
	har, err := filepath.Abs("testdata/cases/hits-left-out.har")
	if err != nil {
		s.Fatal(err)
	}
	visit := []exchange{frontPage, {"https://app.example/a.js", "script", 1000, "Cache-Control: no-store"}}
	faulty := []exchange{
		frontPage, {"https://app.example/a.7c1e09ab.js", "script", 2000, "Server: nginx"},
		{"https://ads.example/a.js", "script", 3000, ""}, {"https://app.example/gone.js", "script", 0, ""},
	}
	s.write("faulty.har", strings.Replace(panelHAR(10, faulty, faulty), `gone.js", "headers": []}, "response": {"status": 200`, `gone.js"}, "response": {"status": 404`, 1))
	s.write("old.har", panelHAR(10, visit[:1], visit[:1]))
	s.write("app.har", panelHAR(10, visit, visit))
	s.write("dropout.csv", "user,time,url,size\nb,2026-01-01,/a,100\na,2026-01-01,/a,100\na,2026-01-02,/a,100\n"+strings.Repeat("a,2026-01-03,/a,100\n", 5))
	s.write("sway.csv", swayCSV(map[string]int{"a": 1, "b": 8}))
	s.write("native.har", nativeHAR())
	s.write("v1.har", buildHAR("1a2b3c4d"))
	s.write("v2.har", buildHAR("9f8e7d6c"))
	fields := map[string]bool{}
	for _, args := range [][]string{
		{"run", "t.csv", "--per-user"},
		strings.Fields("run study -p hp:evict=1/50 -s 1MiB --tune --against lru --seeds 2 --by type"),
		{"inspect", "t.csv"},
		{"inspect", "study"},
		{"policies"},
		{"check", "app.har", "--baseline", "old.har"},
		{"check", "faulty.har"},
		{"check", "v2.har", "--baseline", "v1.har"},
		{"check", "native.har", "--client", "glide"},
		{"model", "--pages", "app.har", "--browser", "ideal"},
		{"model", "--pages", "native.har", "--client", "workbox", "--days", "3"},
		{"budget", "t.csv"},
		{"budget", "dropout.csv"},
		{"budget", "sway.csv"},
		{"budget", har, "--names"},
		{"budget", strings.Replace(har, "hits-left-out", "never-cached", 1)},
		{"budget", "study", "--size", "4MiB", "-p", "lru,gdsf,chrome"},
		{"model", "--people", "2", "--days", "2", "-p", "chrome"},
	} {
		addFields(fields, strings.Replace(args[0], "model", "budget", 1), decode[json.RawMessage](s, args...))
	}
	s.run("run", "t.csv", "-p", "lru", "-s", "1KiB", "--decisions", "d.csv")
	for name, table := range map[string]string{
		"run":           s.run("run", "t.csv", "-o", "csv"),
		"per-user":      s.run("run", "t.csv", "-o", "csv", "--per-user"),
		"groups":        s.run("run", "t.csv", "-o", "csv", "--by", "host"),
		"against-seeds": s.run("run", "t.csv", "-o", "csv", "--against", "lru", "--seeds", "2"),
		"decisions":     s.read("d.csv"),
		"convert":       s.run("convert", "study", "--to", "csv"),
	} {
		header, _, _ := strings.Cut(table, "\n")
		for place, column := range strings.Split(header, ",") {
			fields[fmt.Sprintf("%s.csv:%02d:%s", name, place+1, column)] = true
		}
	}
	return fields
}

// Scripts rely on every line of testdata/fields.txt. Add to it, and never take one out.
func TestEveryFieldNameStays(t *testing.T) {
	text, err := os.ReadFile("testdata/fields.txt")
	if err != nil {
		t.Fatal(err)
	}
	fields := outputFields(newShell(t))
	for promised := range strings.FieldsSeq(string(text)) {
		if !fields[promised] {
			t.Errorf("gone: %s", promised)
		}
		delete(fields, promised)
	}
	for _, field := range slices.Sorted(maps.Keys(fields)) {
		t.Errorf("not listed: %s", field)
	}

	// A field that the commands above never print would be pinned by nothing.
	sources, _ := filepath.Glob("../../internal/replay/*/*json.go")
	sizing, _ := filepath.Glob("../../internal/replay/sizing/*.go")
	check, _ := filepath.Glob("../../internal/replay/check/r*.go")
	for _, path := range slices.Concat(sources, sizing, check) {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, tag := range regexp.MustCompile(`json:"(\w+)`).FindAllSubmatch(source, -1) {
			if !bytes.Contains(text, fmt.Appendf(nil, ".%s\n", tag[1])) {
				t.Errorf("%s: no command of this test prints %s", path, tag[1])
			}
		}
	}
}
