package check

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/dev/testenv"
)

func library(seed uint64, bytes int) string {
	random := rand.New(rand.NewPCG(seed, 1))
	var text strings.Builder
	for text.Len() < bytes {
		fmt.Fprintf(&text, "function f%d(a){return a+%d};", random.Uint32(), random.IntN(100))
	}
	return text.String()
}

func scriptAt(path, headers, text string) exchange {
	return exchange{
		url: "https://app.example/" + path, kind: "script", bytes: len(text), text: text,
		headers: headers + "\nContent-Type: text/javascript",
	}
}

func releaseOf(tb testing.TB, old, build []exchange) *Result {
	tb.Helper()
	in := input(writeHAR(tb, build, build))
	in.Baseline = writeHAR(tb, old, old)
	return run(tb, in)
}

func (r *Release) file(path string) *ReleasedFile {
	if at := slices.IndexFunc(r.Files, func(f *ReleasedFile) bool { return strings.HasSuffix(f.URL, path) }); at >= 0 {
		return r.Files[at]
	}
	return new(ReleasedFile)
}

func TestNamesThatAreOnlyHashesArePairedByTheirBodies(t *testing.T) {
	const files = 40
	var old, build []exchange
	name := func(build, n int) string {
		return fmt.Sprintf("%016x.js", rand.New(rand.NewPCG(uint64(build), uint64(n))).Uint64())
	}
	for n := range files {
		body := library(uint64(n), 5000)
		old, build = append(old, scriptAt(name(1, n), lasting, body)), append(build, scriptAt(name(2, n), lasting, body+"edited();"))
	}
	slices.Reverse(build)
	r := releaseOf(t, old, append(build, scriptAt(name(2, files), lasting, library(files, 5000)))).Release
	for n := range files {
		if f := r.file(name(2, n)); !strings.HasSuffix(f.Predecessor, name(1, n)) || f.Cause != ChangedFile || f.ChangedBytes != int64(len("edited();")) {
			t.Errorf("%d: %+v", n, f)
		}
	}
	if f := r.file(name(2, files)); f.Cause != NewFile {
		t.Errorf("%+v", f)
	}
}

func TestACascadeIsTracedThroughACycle(t *testing.T) {
	build := func(hash, word string) []exchange {
		imports := func(names ...string) (text string) {
			for _, name := range names {
				text += `import"./` + name + "-" + hash + `.js";`
			}
			return text
		}
		return []exchange{
			scriptAt("a-"+hash+".js", lasting, imports("b")+library(1, 9000)),
			scriptAt("b-"+hash+".js", lasting, imports("a", "c")+library(2, 9000)),
			scriptAt("c-"+hash+".js", lasting, `say("`+word+`");`+library(3, 9000)),
			scriptAt("d-"+hash+".js", lasting, imports("unvisited")+library(4, 9000)),
		}
	}
	r := releaseOf(t, build("Bx3_k9aQ", "colourful"), build("C7-pZw2m", "wonderful")).Release
	for path, want := range map[string]string{"a-": "https://app.example/c-C7-pZw2m.js", "d-": "unvisited-C7-pZw2m.js"} {
		if f := r.file(path + "C7-pZw2m.js"); f.Cause != OnlyReferences || !slices.Equal(f.StartedBy, []string{want}) {
			t.Errorf("%+v", f)
		}
	}
	if f := r.file("c-C7-pZw2m.js"); f.Cause != ChangedFile {
		t.Errorf("%+v", f)
	}
}

func TestWhatEachKindOfCopyCosts(t *testing.T) {
	a, b := library(1, 3000), library(2, 4000)
	for name, c := range map[string]struct {
		old, build exchange
		cause      ReleaseCause
		risk       string
	}{
		"kept":             {scriptAt("a.js", lasting, a), scriptAt("a.js", lasting, a), "", ""},
		"checked":          {scriptAt("a.js", "Cache-Control: no-cache\nETag: 1", a), scriptAt("a.js", "Cache-Control: no-cache\nETag: 1", a), "", ""},
		"deployed again":   {scriptAt("a.js", "Cache-Control: no-cache\nETag: 1", a), scriptAt("a.js", "Cache-Control: no-cache\nETag: 2", a), SameContent, ""},
		"moved":            {scriptAt("v1/a.js", lasting, a), scriptAt("v2/a.js", lasting, a), SameContent, ""},
		"never stored":     {scriptAt("a.js", "Cache-Control: no-store", a), scriptAt("a.js", "Cache-Control: no-store", a), EveryVisit, ""},
		"still fresh":      {scriptAt("a.js", lasting, a), scriptAt("a.js", lasting, b), "", MixedBuilds},
		"soon stale":       {scriptAt("a.js", "Cache-Control: max-age=600\nETag: 1", a), scriptAt("a.js", "Cache-Control: max-age=600\nETag: 2", b), ChangedFile, MixedBuilds},
		"with a new query": {scriptAt("a.js?v=1", lasting, a), scriptAt("a.js?v=2", lasting, b), ChangedFile, ""},
	} {
		r := releaseOf(t, []exchange{c.old}, []exchange{c.build})
		f, risks, want := r.Release.file(c.build.url), "", int64(frontPage.bytes)
		for _, risk := range r.Risks {
			risks += risk.Kind
		}
		if c.cause != "" {
			want += int64(c.build.bytes)
		}
		if f.Cause != c.cause || risks != c.risk || r.Release.Bytes != want {
			t.Errorf("%s: %d bytes, %+v, and the risks %q", name, r.Release.Bytes, f, risks)
		}
	}
}

func TestWithoutBodiesTheReportSaysWhatItCannotTell(t *testing.T) {
	build := func(hash string) []exchange {
		x := scriptAt("main."+hash+".js", lasting, library(1, 90_000))
		x.text = ""
		return []exchange{x}
	}
	r := releaseOf(t, build("1a2b3c4d"), build("9f8e7d6c"))
	if f := r.Release.Files[0]; f.Cause != ChangedFile || r.Release.DictionaryBytes != nil || !strings.Contains(r.Document().Text(), "--bodies") {
		t.Errorf("%+v\n%s", f, r.Document().Text())
	}
}

func BenchmarkReleaseOfTenMegabytes(b *testing.B) {
	for _, files := range []int{1, 100, 2000} {
		var old, build []exchange
		for n := range files {
			body := library(uint64(n), 10e6/files)
			old = append(old, scriptAt(fmt.Sprintf("a1%06x.js", n), lasting, body))
			build = append(build, scriptAt(fmt.Sprintf("b2%06x.js", n), lasting, "edited();"+body))
		}
		in := input(writeHAR(b, build))
		in.Baseline = writeHAR(b, old)
		b.Run(fmt.Sprint(files, " files"), func(b *testing.B) {
			for b.Loop() {
				if r := run(b, in).Release; *r.DictionaryBytes > r.Bytes/10 {
					b.Fatalf("%d of %d bytes with a dictionary", *r.DictionaryBytes, r.Bytes)
				}
			}
		})
	}
}

func TestABuildIsNoReleaseOfItself(t *testing.T) {
	files, err := filepath.Glob(testenv.Data(t, "har") + "/*-warm.har")
	if err != nil || len(files) == 0 {
		t.Fatal(files, err)
	}
	for _, path := range files {
		in := input(path)
		in.Baseline = path
		for _, f := range run(t, in).Release.Files {
			if f.Cause != EveryVisit {
				t.Errorf("%s: %+v", filepath.Base(path), f)
			}
		}
	}
}

// The file is a tour of a synthetic page, from before tours had digests that compare.
func TestATourOfTheFirstFormatOpensAndServesAsABaseline(t *testing.T) {
	const old = "testdata/tour-format1.har"
	if r := run(t, input(old)); !r.IsMeasured || r.First != (Traffic{85 + 5003, 2}) || r.Repeat != (Traffic{0, 1}) {
		t.Errorf("%+v", r.Visits)
	}
	kept := scriptAt("assets/main.1a2b3c4d.js", lasting, "//"+strings.Repeat("synthetic ", 500)+"\n")
	in := input(twice(t, func(int) []exchange { return []exchange{kept} }))
	in.Baseline = old
	if r := run(t, in).Release; r.Bytes != int64(frontPage.bytes) {
		t.Errorf("%+v", r)
	}
}
