package addontest

import (
	"encoding/hex"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/studyfile"
)

var updateVectors = flag.Bool("update-vectors", false, "fill in the results of addon/testdata/vectors.json from the Go code")

type vectors struct {
	Key       string `json:"key"`
	Start     int64  `json:"start_us"`
	Volunteer string `json:"volunteer"`
	Sites     []site `json:"sites"`

	Exchanges []exchange `json:"exchanges"`
}

type site struct {
	Text   string      `json:"text"`
	Domain anon.Domain `json:"domain"` // 0 if the text is refused
}

type exchange struct {
	URL      string          `json:"url"`
	Method   string          `json:"method"`
	Type     db.ResourceType `json:"type"`
	ServedBy db.Source       `json:"served_by"`
	Request  [][2]string     `json:"request,omitempty"`
	Response [][2]string     `json:"response,omitempty"`
	Row      string          `json:"row"`
}

func listOf(pairs [][2]string) (list headers.List) {
	for _, pair := range pairs {
		list = append(list, headers.Field{Name: pair[0], Value: pair[1]})
	}
	return list
}

func (e *exchange) rowByGo(hasher *anon.Hasher, start int64) string {
	request, response, url := listOf(e.Request), listOf(e.Response), headers.CacheURL(e.URL)
	r := db.Record{Start: start, Type: e.Type, ServedBy: e.ServedBy, Caching: headers.Caching(request, response)}
	names := headers.ReadVariance(&r, response)
	if r.ServedBy != db.SourceDiskCache && headers.ClearsCache(response) && headers.IsSecure(url) {
		r.Directives |= db.ClearsCache
	}
	r.HideFetchTime()
	place := hasher.Place(e.URL)
	columns := map[string]int64{
		"url": int64(hasher.URL(e.URL)), "host": int64(place.Host), "top_site": int64(place.Site), "url_length": int64(len(url)),
		"method": int64(db.ParseMethod(e.Method)), "flags": int64(headers.URLFlags(url)), "directives": int64(r.Directives),
		"max_age": r.MaxAge, "last_max_age": r.LastMaxAge, "stale_while_revalidate": r.StaleWhileRevalidate, "age": r.Age,
		"date": r.Date, "expires": r.Expires, "last_modified": r.LastModified,
		"request_max_age": r.RequestMaxAge, "max_stale": r.MaxStale, "min_fresh": r.MinFresh,
		"range_start": r.RangeStart, "range_end": r.RangeEnd, "range_total": r.RangeTotal,
	}
	if id := hasher.Validator(headers.Validator(response)); id != 0 {
		columns["validator"] = int64(id)
	}
	if r.Directives&(db.Varies|db.PreflightMaxAge) != 0 {
		columns["variant"] = int64(hasher.Variant(headers.Variant(names, request)))
	}
	var known []string
	for name, value := range columns {
		if value != db.Unknown {
			known = append(known, fmt.Sprint(name, "=", value))
		}
	}
	slices.Sort(known)
	return strings.Join(known, " ")
}

func (v vectors) byGo(tb testing.TB) vectors {
	var key anon.Key
	_, err := hex.Decode(key[:], []byte(v.Key))
	must(tb, err)
	hasher := anon.New(key)
	v.Volunteer, v.Sites, v.Exchanges = key.Volunteer(), slices.Clone(v.Sites), slices.Clone(v.Exchanges)
	for i, s := range v.Sites {
		v.Sites[i].Domain, _ = hasher.ParseSite(s.Text) // 0 with an error
	}
	for i, e := range v.Exchanges {
		v.Exchanges[i].Row = e.rowByGo(hasher, v.Start)
	}
	return v
}

func node(tb testing.TB, script string, arguments ...string) []byte {
	cmd := exec.Command("node", append([]string{filepath.Join(Source(), script)}, arguments...)...)
	cmd.Stderr = tb.Output()
	out, err := cmd.Output()
	must(tb, err)
	return out
}

func (v vectors) byAddon(tb testing.TB) (results vectors) {
	dir, files := tb.TempDir(), Files(tb, studyfile.Study{})
	text, err := json.Marshal(v)
	must(tb, err)
	files["rules/vectors.json"], files["rules/package.json"] = text, []byte(`{"type": "module"}`)
	must(tb, os.Mkdir(filepath.Join(dir, "rules"), 0o700))
	for name, content := range files {
		if strings.HasPrefix(name, "rules/") {
			must(tb, os.WriteFile(filepath.Join(dir, name), content, 0o600))
		}
	}
	must(tb, json.Unmarshal(node(tb, "test/vectors.js", dir, filepath.Join(dir, "rules/vectors.json")), &results))
	return results
}

func (v vectors) check(tb testing.TB, whose string, got vectors) {
	tb.Helper()
	if got.Volunteer != v.Volunteer || !slices.Equal(got.Sites, v.Sites) {
		tb.Errorf("%s gives\n%s %v, want\n%s %v", whose, got.Volunteer, got.Sites, v.Volunteer, v.Sites)
	}
	for i, want := range v.Exchanges {
		if got.Exchanges[i].Row != want.Row {
			tb.Fatalf("%s makes of %s %q %q\n%s, want\n%s", whose, want.URL, want.Request, want.Response, got.Exchanges[i].Row, want.Row)
		}
	}
}

func keptVectors(tb testing.TB) (kept vectors) {
	path := filepath.Join(Source(), "testdata/vectors.json")
	text, err := os.ReadFile(path)
	must(tb, err)
	must(tb, json.Unmarshal(text, &kept))
	if *updateVectors {
		kept = kept.byGo(tb)
		text, err = json.Marshal(kept)
		must(tb, err)
		oneALine := strings.NewReplacer(`{"url"`, "\n"+`{"url"`, `{"text"`, "\n"+`{"text"`)
		must(tb, os.WriteFile(path, []byte(oneALine.Replace(string(text))+"\n"), 0o600))
	}
	return kept
}

func TestTheGoCodeKeepsToTheVectors(t *testing.T) {
	kept := keptVectors(t)
	kept.check(t, "Go", kept.byGo(t))
}

func TestTheAddonKeepsToTheVectors(t *testing.T) {
	kept := keptVectors(t)
	kept.check(t, "the add-on", kept.byAddon(t))
}

// mutated splices a piece of one text into another.
func mutated(random *rand.Rand, text, other string) string {
	from, otherFrom := random.IntN(len(text)+1), random.IntN(len(other)+1)
	to, otherTo := min(from+random.IntN(4), len(text)), min(otherFrom+random.IntN(6), len(other))
	return text[:from] + other[otherFrom:otherTo] + text[to:]
}

func TestBothReadDamagedHeadersAlike(t *testing.T) {
	v, random := keptVectors(t), rand.New(rand.NewPCG(1, 2))
	kept, values := v.Exchanges, map[string][]string{}
	for _, e := range kept {
		for _, field := range slices.Concat(e.Request, e.Response) {
			values[field[0]] = append(values[field[0]], field[1])
		}
	}
	damaged := func(fields [][2]string) [][2]string {
		fields = slices.Clone(fields)
		for i, field := range fields {
			kin := values[field[0]]
			for range random.IntN(3) {
				fields[i][1] = mutated(random, fields[i][1], kin[random.IntN(len(kin))])
			}
		}
		return fields
	}
	v.Exchanges = nil
	for n := range 8000 {
		e := kept[n%len(kept)]
		e.Request, e.Response, e.ServedBy = damaged(e.Request), damaged(e.Response), db.SourceNetwork+db.Source(random.IntN(3))
		v.Exchanges = append(v.Exchanges, e)
	}
	v.byGo(t).check(t, "the add-on", v.byAddon(t))
}

func TestFirefoxForAndroidHasAllThatTheAddonUses(t *testing.T) {
	Files(t, studyfile.Study{})
	t.Parallel()
	verdicts := string(node(t, "test/compatibility.js"))
	for line := range strings.Lines(verdicts) {
		if !strings.HasPrefix(line, "ok ") {
			t.Error(line)
		}
	}
	for _, feature := range []string{"api.webRequest.onCompleted", "manifest.incognito.not_allowed", "api.IDBObjectStore.getAll", "builtins.Object.groupBy"} {
		if !strings.Contains(verdicts, feature+"\n") {
			t.Errorf("the check has overlooked %s", feature)
		}
	}
}
