package apptest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/nginx"
	"pocketcache/internal/replay/bodydiff"
)

type release struct {
	traffic
	DictionaryBytes int64 `json:"dictionary_bytes"`
	Files           []struct {
		URL, Cause   string
		Bytes        int64
		ChangedBytes int64    `json:"changed_bytes"`
		StartedBy    []string `json:"started_by"`
	}
	Risks []risk
	Fixes []struct {
		Kind  string
		Bytes int64
	}
}

type risk struct {
	Kind        string
	URLs        []string
	ServerLines string `json:"server_lines"`
}

// goodHeaders give hashed files a year, and have all others checked.
const goodHeaders = `gzip_comp_level 6; add_header Cache-Control no-cache;
	location ~ /assets/ { add_header Cache-Control "max-age=31536000, immutable"; }`

// newDeployer serves whichever build was deployed last.
func newDeployer(t *testing.T, lines string) *engineer {
	e := &engineer{T: t, dir: chromiumtest.TempDir(t), opening: "\n"}
	e.serveBuilds(lines)
	return e
}

func (e *engineer) serveBuilds(lines string) {
	e.server = nginx.Serve(e, fmt.Sprintf("root %s/live; %s", e.dir, lines))
}

func (e *engineer) deploy(build string) {
	e.Helper()
	link := filepath.Join(e.dir, "live")
	e.must(os.RemoveAll(link))
	e.must(os.Symlink(build, link))
}

// build writes files with a time of their own, as a deploy does.
func (e *engineer) build(name string, age time.Duration, files map[string]string) string {
	e.Helper()
	for path, text := range files {
		path = filepath.Join(e.dir, name, path)
		e.must(os.MkdirAll(filepath.Dir(path), 0o755))
		e.must(os.WriteFile(path, []byte(text), 0o644))
		e.must(os.Chtimes(path, time.Time{}, time.Now().Add(-age)))
	}
	return filepath.Join(e.dir, name)
}

// returns has a user, whose browser keeps its profile, take the steps once. It returns what that took by the server's log.
func (e *engineer) returns(user, steps string) (sent traffic) {
	e.Helper()
	_, visits := e.browse(0, steps, "record --yes --headless --mobile --tour tour.txt --home "+user)
	for _, visit := range visits {
		sent.add(visit)
	}
	return sent
}

func (e *engineer) releaseOf(har, baseline string) release {
	e.Helper()
	return decode[struct {
		Release release `json:"after_release"`
	}](e, "check "+har+" --baseline "+baseline+" --tolerance 1GiB").Release
}

// ships deploys each build in turn, and holds each release to what one user downloads. The first is nobody's release.
func (e *engineer) ships(name, steps string, builds ...string) (releases []release, total int64) {
	e.Helper()
	for i, build := range builds {
		e.deploy(build)
		e.browse(0, steps, fmt.Sprintf("tour tour.txt --bodies --out %s%d.har", name, i))
		sent := e.returns(name, steps)
		total += sent.Bytes
		if i > 0 {
			r := e.releaseOf(fmt.Sprint(name, i, ".har"), fmt.Sprint(name, i-1, ".har"))
			e.Logf("%s, release %d: %+v; the server sent %+v", name, i, r, sent)
			e.wantNear("the release's bytes", r.Bytes, sent.Bytes, 0.05)
			releases = append(releases, r)
		}
	}
	return releases, total
}

func (r release) causes() (causes []string) {
	for _, f := range r.Files {
		causes = append(causes, filepath.Base(f.URL)+" "+f.Cause)
	}
	slices.Sort(causes)
	return causes
}

// code is a script of many statements, as a library is.
func code(seed string, statements int) string {
	var text strings.Builder
	for i := range statements {
		fmt.Fprintf(&text, "self.v=\"%x\";", noise(fmt.Sprint(seed, i), 16))
	}
	return text.String()
}

func TestAReleaseCostsWhatAReturningBrowserDownloads(t *testing.T) {
	t.Parallel()
	e := newDeployer(t, goodHeaders+" location = /news.json { add_header Cache-Control no-store; }")
	files := func(main, lazy, word string) map[string]string {
		return map[string]string{
			"index.html":     head + `<script type=module src=/assets/` + main + `></script><script src=/lib.js></script><script src=/assets/kept.0a1b2c3d.js></script>`,
			"assets/" + main: `import "./` + lazy + `"; fetch("/news.json").then(r => r.text());` + code("main", 500),
			"assets/" + lazy: code("lazy", 2000) + `self.word="` + word + `";`,
			"lib.js":         code("lib", 300), "assets/kept.0a1b2c3d.js": code("kept", 900), "news.json": `"` + code("news", 200) + `"`,
		}
	}
	before, after := files("main.1a2b3c4d.js", "5e6f7a8b9c.js", "old"), files("main.9f8e7d6c.js", "0d1c2b3a4f.js", "new")
	after["index.html"] += `<link rel=stylesheet href=/assets/more.77aa88bb.css>`
	after["assets/more.77aa88bb.css"] = fmt.Sprintf("/*%x*/", noise("more", 4000))
	releases, _ := e.ships("app", "https://app.test/", e.build("old", time.Hour, before), e.build("new", 0, after))

	r := releases[0]
	want := []string{
		"0d1c2b3a4f.js changed", "app.test changed", "lib.js same_content",
		"main.9f8e7d6c.js only_references_changed", "more.77aa88bb.css new", "news.json every_visit",
	}
	if !slices.Equal(r.causes(), want) || len(r.Risks) > 0 || len(r.Fixes) != 4 {
		t.Errorf("%+v", r)
	}
	if lazy, main := r.Files[0], r.Files[1]; lazy.ChangedBytes != 16 || !slices.Equal(main.StartedBy, []string{lazy.URL}) {
		t.Errorf("%+v, %+v", lazy, main)
	}
	e.wantNoText(e.read("app1.har"), fmt.Sprintf("%x", noise("news0", 16)), "<script")
	e.run(3, "replay", "check", "app1.har", "--baseline", "app0.har", "--max-release", "20KiB")
	e.run(0, "replay", "check", "app1.har", "--baseline", "app0.har", "--max-release", "200KiB")
}

// withDictionaries sends a script as a difference where the build has one, and the browser offers a dictionary.
const withDictionaries = `location ~ \.js$ {
		add_header Cache-Control max-age=31536000; add_header Use-As-Dictionary 'match="%s"'; add_header Vary Available-Dictionary;
		if ($http_available_dictionary) { rewrite ^(.*)$ $1.dcz last; }
	}
	location ~ \.dcz$ {
		gzip off; types { text/javascript dcz; }
		add_header Cache-Control max-age=31536000; add_header Content-Encoding dcz; add_header Vary Available-Dictionary;
	}` + goodHeaders

// dictionaryFlag has a browser take dictionaries from a server whose certificate no public authority signed.
const dictionaryFlag = "--disable-features=CompressionDictionaryTransportRequireKnownRootCert,MemoryCacheStrongReference"

func (e *engineer) addDifference(old, file string) {
	e.Helper()
	before, err := os.ReadFile(old)
	e.must(err)
	after, err := os.ReadFile(file)
	e.must(err)
	difference, err := bodydiff.WithDictionary(before, after)
	e.must(err)
	e.must(os.WriteFile(file+".dcz", difference, 0o644))
}
