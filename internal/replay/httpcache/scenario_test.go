package httpcache_test

import (
	"cmp"
	"net/http"
	"strings"
	"testing"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

const epoch = 1_800_000_000

// An exchange is a recorded request. By default it is a GET of URL 1 on site 1, answered by the network with 200 and 1000 bytes.
type exchange struct {
	at              int64 // seconds
	url, top, frame db.ID
	asks, gets      string // headers, separated by "|"
	dated           int64  // seconds before at
	status, size    int64
	method          db.Method
	from            db.Source
	flags           db.Flags
	kind            db.ResourceType
}

func headerList(text string) (list headers.List) {
	for line := range strings.SplitSeq(text, "|") {
		name, value, _ := strings.Cut(line, ":")
		list = append(list, headers.Field{Name: strings.Replace(name, "CC", "Cache-Control", 1), Value: value})
	}
	return list
}

func date(seconds int64) string { return time.Unix(epoch+seconds, 0).UTC().Format(http.TimeFormat) }

func hash(text string) (id db.ID) {
	for _, b := range []byte(text) {
		id = id*131 + db.ID(b)
	}
	return id
}

func (x exchange) record() db.Record {
	r, asks, gets := db.NewRecord(), headerList(x.asks), headerList(x.gets+"|Date:"+date(x.at-x.dated))
	r.Caching, r.Validator = headers.Caching(asks, gets), hash(headers.Validator(gets))
	r.ServedBy = cmp.Or(x.from, db.SourceNetwork)
	if r.ServedBy < db.SourceDiskCache {
		r.Variant = hash(headers.Variant(headers.VaryNames(gets), asks))
	}
	r.URL, r.Host, r.TopSite, r.FrameSite = cmp.Or(x.url, 1), 1, cmp.Or(x.top, 1), cmp.Or(x.frame, x.top, 1)
	r.Start, r.Status, r.BodyBytes = (epoch+x.at)*1e6, cmp.Or(x.status, 200), cmp.Or(x.size, 1000)
	r.Method, r.Flags, r.Type = cmp.Or(x.method, db.MethodGet), x.flags, x.kind
	if r.Status == 304 {
		r.BodyBytes, r.ServedBy = db.Unknown, db.SourceRevalidated
	}
	return r
}

// replay returns each counted request's outcome or, for a miss, its reason.
func replay(t *testing.T, profile string, config simulation.Config, exchanges []exchange) (string, *simulation.Result) {
	t.Helper()
	person := trace.Person{Name: "test"}
	for _, x := range exchanges {
		person.Records = append(person.Records, x.record())
	}
	recorded, err := trace.FromRecords([]trace.Person{person}, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if config.Profile, err = httpcache.Find(profile); err != nil {
		t.Fatal(err)
	}
	lru, err := policy.Parse("lru")
	if err != nil {
		t.Fatal(err)
	}
	var words []string
	config.Policies, config.Network = []policy.Spec{lru}, simulation.Mobile4G
	config.Decide = func(d simulation.Decided) error {
		words = append(words, cmp.Or(d.Reason.String(), d.Outcome.String()))
		return nil
	}
	result, err := simulation.Run(t.Context(), simulation.FromTrace(recorded), config)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(strings.Join(words, " "), "first_request", "first"), result
}

func sized(bytes int64) simulation.Config {
	return simulation.Config{Sizes: []simulation.Size{{Bytes: bytes}}}
}

const (
	long  = "CC:max-age=100000"
	short = "CC:max-age=10|ETag:a"
)

func TestScenarios(t *testing.T) {
	piece := func(span string, size int64) exchange {
		return exchange{status: 206, size: size, asks: "Range:bytes=" + span, gets: long + "|ETag:a|Content-Range:bytes " + span + "/1000"}
	}
	old := "Last-Modified:" + date(-1000*86400)
	for name, test := range map[string]struct {
		size      int64
		exchanges []exchange
		want      map[string]string // by profiles
	}{
		"a 304 stands for the object and renews its lifetime": {0,
			[]exchange{{gets: short}, {at: 20, status: 304}, {at: 25, gets: short}, {at: 31, gets: short}, {at: 50, gets: "ETag:b"}},
			map[string]string{"chrome firefox safari okhttp": "first revalidate hit revalidate changed", "ideal": "first hit hit hit hit"}},
		"a copy fetched where the real browser hit starts its life then": {3000,
			[]exchange{{gets: short}, {at: 1, url: 2, gets: long}, {at: 9, dated: 9, from: db.SourceDiskCache, gets: short}, {at: 15, status: 304}},
			map[string]string{"chrome": "first first evicted hit"}},
		"partitions": {0,
			[]exchange{{gets: long}, {frame: 2, gets: long}, {top: 2, gets: long}, {flags: db.SubframeDocument, gets: long}, {gets: long}},
			map[string]string{
				"chrome": "first other_partition other_partition other_partition hit", "firefox safari": "first hit other_partition hit hit",
				"webview okhttp": "first hit hit hit hit",
			}},
		"an opaque site": {0,
			[]exchange{{flags: db.OpaqueSite, gets: long}, {flags: db.OpaqueSite, gets: long}},
			map[string]string{"chrome": "not_storable not_storable", "webview": "first hit"}},
		"stale-while-revalidate ends": {0,
			[]exchange{{gets: short + "|CC:stale-while-revalidate=10"}, {at: 15, status: 304}, {at: 24, status: 304}, {at: 36, status: 304}},
			map[string]string{"chrome firefox safari": "first hit hit revalidate", "okhttp": "first revalidate hit revalidate"}},
		"a background refresh is no request, and tells the new version": {0,
			[]exchange{
				{gets: short + "|CC:stale-while-revalidate=10"}, {at: 15, dated: 15, from: db.SourceDiskCache, gets: short},
				{at: 15, flags: db.BackgroundRefresh, gets: "CC:max-age=10|ETag:b"}, {at: 40, status: 304},
			},
			map[string]string{"chrome": "first hit revalidate", "okhttp": "first changed revalidate"}},
		"reloads and history": {0,
			[]exchange{
				{gets: short}, {at: 1, flags: db.Reload | db.MainFrameDocument, gets: short}, {at: 2, flags: db.Reload, gets: short},
				{at: 3, asks: "CC:no-cache", gets: short}, {at: 99, flags: db.HistoryNavigation, gets: short},
			},
			map[string]string{
				"chrome": "first revalidate hit reload hit", "firefox safari": "first revalidate hit revalidate hit",
				"okhttp": "first revalidate hit reload revalidate",
			}},
		"vary, where a recorded hit has no request headers": {0,
			[]exchange{
				{asks: "A:1", gets: long + "|Vary:A"}, {from: db.SourceDiskCache, gets: long + "|Vary:A"},
				{asks: "A:2", gets: long + "|Vary:A|ETag:a"}, {asks: "A:3", gets: long + "|Vary:A|ETag:a"},
			},
			map[string]string{"chrome firefox": "first hit vary revalidate", "safari okhttp": "first hit vary vary"}},
		"redirects": {0,
			[]exchange{{status: 301}, {at: 9, status: 301}, {url: 2, at: 9, status: 302}, {url: 2, at: 9, status: 302}},
			map[string]string{"chrome": "first hit first expired", "firefox": "first expired first expired", "safari": "first hit not_storable not_storable"}},
		"ranges": {0,
			[]exchange{piece("0-499", 500), piece("0-499", 500), piece("100-199", 100), piece("500-999", 500)},
			map[string]string{
				"chrome": "first hit hit first", "safari": "first hit first first",
				"firefox okhttp": "not_storable not_storable not_storable not_storable",
			}},
		"a range that is the whole": {0,
			[]exchange{piece("0-999", 1000), piece("0-999", 1000), {gets: long}},
			map[string]string{"chrome firefox": "first hit hit", "safari": "first hit first"}},
		"only Chrome lets must-revalidate stop a guess": {0,
			[]exchange{{gets: old + "|CC:must-revalidate"}, {at: 60, gets: old + "|CC:must-revalidate"}},
			map[string]string{"chrome": "first revalidate", "firefox safari okhttp": "first hit"}},
		"errors": {0,
			[]exchange{{status: 410}, {at: 9, status: 410}, {url: 2, at: 9, status: 500, gets: long}, {url: 2, at: 9, status: 500, gets: long}},
			map[string]string{"chrome": "first hit first hit", "firefox": "first hit first expired", "safari": "first hit not_storable not_storable"}},
		"a request's no-store": {0,
			[]exchange{{gets: long}, {asks: "CC:no-store", gets: long}, {gets: long}},
			map[string]string{"chrome safari": "first hit hit", "firefox okhttp": "first not_storable hit"}},
		"a whole answers a range": {0,
			[]exchange{{gets: long}, piece("10-19", 10)}, map[string]string{"chrome okhttp": "first hit", "safari": "first first"}},
		"a 304 to a range is that range, and renews what covers it": {0,
			[]exchange{
				{gets: short}, {at: 20, status: 304, asks: "Range:bytes=0-9"}, {at: 21, status: 304, asks: "Range:bytes=5-"},
				{url: 2, at: 21, status: 404, gets: long}, {url: 2, at: 21, status: 206, size: 5, gets: long + "|ETag:a|Content-Range:bytes 0-4/9"},
			},
			map[string]string{"chrome": "first revalidate hit first first"}},
		"a POST invalidates pieces, which still cover once the whole has gone": {0,
			[]exchange{{gets: long}, {method: db.MethodPost}, piece("0-499", 500), piece("0-9", 10), {method: db.MethodPost}, piece("0-499", 500)},
			map[string]string{"chrome": "first not_storable first hit not_storable changed", "safari": "first not_storable first first not_storable changed"}},
		"a 304 does not stand for an error": {0,
			[]exchange{{gets: short}, {at: 20, status: 503, gets: "CC:no-store"}, {at: 40, status: 304}, {at: 60, status: 304}},
			map[string]string{"chrome firefox safari okhttp": "first not_storable not_storable revalidate"}},
		"a POST invalidates its own partition": {0,
			[]exchange{{gets: long}, {top: 2, method: db.MethodPost}, {gets: long}, {method: db.MethodPost}, {gets: long}},
			map[string]string{"chrome": "first not_storable hit not_storable changed", "ideal": "first not_storable hit not_storable hit"}},
		"the largest entry": {16 << 20,
			[]exchange{{size: 3 << 20, gets: long}, {size: 3 << 20, gets: long}, {url: 2, size: 6 << 20, gets: long}, {url: 2, size: 6 << 20, gets: long}},
			map[string]string{"chrome": "first hit first too_large", "firefox safari": "first too_large first too_large", "okhttp": "first hit first hit"}},
		"the heuristic's cap, and queries": {0,
			[]exchange{{flags: db.HasQuery, gets: old}, {at: 60, flags: db.HasQuery, gets: old}, {at: 8 * 86400, flags: db.HasQuery, gets: old}},
			map[string]string{"chrome safari": "first hit hit", "firefox": "first hit revalidate", "okhttp": "first revalidate revalidate"}},
		"what can't be reused still takes room in Chrome": {3000,
			[]exchange{{gets: long}, {url: 2}, {url: 2}, {gets: long}}, map[string]string{"chrome": "first first expired evicted"}},
		"Safari refuses that, and media": {0,
			[]exchange{{}, {url: 2, kind: db.TypeMedia, gets: long}, {url: 3, flags: db.MainFrameDocument}},
			map[string]string{"safari": "not_storable not_storable first"}},
		"a memory hit touches Chrome's entry": {4500,
			[]exchange{{gets: long}, {url: 2, gets: long}, {from: db.SourceMemoryCache, gets: long}, {url: 3, gets: long}, {gets: long}},
			map[string]string{"chrome": "first first first hit", "okhttp": "first first first evicted"}},
	} {
		for profiles, want := range test.want {
			for profile := range strings.FieldsSeq(profiles) {
				if got, _ := replay(t, profile, sized(cmp.Or(test.size, 1<<30)), test.exchanges); got != want {
					t.Errorf("%s, %s: got %q, want %q", name, profile, got, want)
				}
			}
		}
	}
}

func TestRequestsAnsweredAboveTheCache(t *testing.T) {
	exchanges := []exchange{{gets: long}, {from: db.SourceMemoryCache}, {from: db.SourceServiceWorker}, {from: db.SourceServiceWorker}}
	config := sized(1 << 20)
	if got, result := replay(t, "chrome", config, exchanges); got != "first" || result.LeftOut != (httpcache.LeftOut{MemoryHits: 1, WorkerHits: 2}) {
		t.Errorf("skipped: %q, %+v", got, result.LeftOut)
	}
	config.ProfileOptions = httpcache.Options{ReplayMemoryHits: true, ReplayWorkerHits: true}
	if got, _ := replay(t, "chrome", config, exchanges); got != "first hit hit hit" {
		t.Errorf("replayed: %q", got)
	}
}

func TestWhatEachOutcomeSaves(t *testing.T) {
	const lenient = short + "|CC:stale-while-revalidate=10"
	_, result := replay(t, "chrome", sized(1<<20), []exchange{
		{size: 1500, gets: lenient}, {at: 1, size: 1500, gets: lenient}, {at: 30, status: 304}, {at: 45, size: 1500, gets: "CC:max-age=10|ETag:b"},
	})
	// The last is a hit whose new body comes in the background. On 4G a round trip is 70 ms, and 1500 bytes 1 ms.
	if c := result.Cells[0]; c.Hits != 2 || c.Revalidated != 1 || c.Bytes != 6000 || c.HitBytes != 3000 || c.Wait != 284_000 || c.WaitSaved != 143_000 {
		t.Errorf("%+v", c.Savings)
	}
}

func TestBytesSavedAreTheCopysOwn(t *testing.T) {
	for want, exchanges := range map[[2]int64][]exchange{
		{5100, 100}: {{size: 100, gets: long}, {size: 5000, gets: long}},
		{20, 10}:    {{status: 206, size: 10, gets: short + "|Content-Range:bytes 0-9/9999"}, {at: 20, status: 304, asks: "Range:bytes=0-9"}},
	} {
		if _, result := replay(t, "chrome", sized(1<<20), exchanges); [2]int64{result.Cells[0].Bytes, result.Cells[0].HitBytes} != want {
			t.Errorf("%+v, want %v", result.Cells[0].Savings, want)
		}
	}
	_, result := replay(t, "ideal", sized(1<<20), []exchange{{status: 302, size: 1}, {size: 5000}})
	if result.Cells[0].HitBytes != 5000 {
		t.Errorf("a redirect gave the object its size: %+v", result.Cells[0].Savings)
	}
}

func TestEntryCosts(t *testing.T) {
	config := sized(1 << 20)
	config.ProfileOptions.CertificateBytes = 3000
	for profile, want := range map[string][2]int64{
		"ideal": {1000, 1000}, "chrome": {2048, 5120}, "firefox": {3072, 11264}, "safari": {12288, 12288}, "okhttp": {1580, 4280},
	} {
		for i, flags := range []db.Flags{0, db.HTTPS} {
			if _, result := replay(t, profile, config, []exchange{{flags: flags, gets: long}}); result.Cells[0].BytesWritten != want[i] {
				t.Errorf("%s, flags %q: %d bytes, want %d", profile, flags, result.Cells[0].BytesWritten, want[i])
			}
		}
	}
}
