package observe

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/target"

	"pocketcache/db"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/chromium"
)

// These tests cover the orders and extremes that a real browser can't be made
// to show on demand. Those of cmd/capture use a real one.

type fixture struct {
	*Observer
	records []db.Record
	missed  Missed
	replies map[cdproto.MethodType]chromium.Reply // the latest awaited
}

func (f *fixture) Add(r *db.Record) { f.records = append(f.records, *r) }

func (f *fixture) Miss(m Missed) {
	f.missed = Missed{Requests: f.missed.Requests + m.Requests, Events: f.missed.Events + m.Events, Gaps: f.missed.Gaps + m.Gaps}
}

func (f *fixture) Tell(string) {}

func (f *fixture) Send(_ target.SessionID, method cdproto.MethodType, _ any, reply chromium.Reply) {
	f.replies[method] = reply
}

// newFixture has one page of a.test, in a tab that has just been opened.
func newFixture() *fixture {
	f := &fixture{replies: map[cdproto.MethodType]chromium.Reply{}}
	f.Observer = New(anon.Key{1}, f)
	f.begin(f, "own", Setup{})
	f.from("", `Target.attachedToTarget {"sessionId":"tab","waitingForDebugger":true,"targetInfo":{"type":"tab","browserContextId":"own"}}`)
	f.from("tab", `Target.attachedToTarget {"sessionId":"page","targetInfo":{"type":"page","targetId":"F","url":"https://a.test/"}}`)
	return f
}

func (f *fixture) from(session target.SessionID, events ...string) {
	for _, event := range events {
		method, params, _ := strings.Cut(event, " ")
		f.Event(&cdproto.Message{SessionID: session, Method: cdproto.MethodType(method), Params: []byte(params)})
	}
}

func (f *fixture) page(events ...string) { f.from("page", events...) }

func (f *fixture) wait(d time.Duration) { f.Tick(f.now.Add(d)) }

func requested(id any, url, more string) string {
	return fmt.Sprintf(`Network.requestWillBeSent {"requestId":"%v","frameId":"F","timestamp":10,"wallTime":1700000000.5,"type":"Image",
		"request":{"url":%q,"method":"GET","headers":{}}%s}`, id, url, more)
}

func responded(id any, url, fields string) string {
	return fmt.Sprintf(`Network.responseReceived {"requestId":"%v","timestamp":11,"hasExtraInfo":true,"response":{"url":%q,"status":200,%s}}`, id, url, fields)
}

func finished(id any) string {
	return fmt.Sprintf(`Network.loadingFinished {"requestId":"%v","timestamp":12,"encodedDataLength":500}`, id)
}

func TestWireEventsMayComeInAnyOrder(t *testing.T) {
	streams := [][]string{{
		requested(1, "https://a.test/old", ""),
		requested(1, "https://b.test/new", `,"redirectHasExtraInfo":true,"redirectResponse":{"status":302,"headers":{"vary":"Cookie"}}`),
		responded(1, "https://b.test/new", `"headers":{"content-length":"77","vary":"Cookie","cache-control":"public\nmax-age=5"}`),
		finished(1),
	}, {
		`Network.requestWillBeSentExtraInfo {"requestId":"1","headers":{"Cookie":"a"}}`,
		`Network.requestWillBeSentExtraInfo {"requestId":"1","headers":{"Cookie":"b","Range":"bytes=5-","If-None-Match":"x"}}`,
	}, {
		`Network.responseReceivedExtraInfo {"requestId":"1","statusCode":302}`,
		`Network.responseReceivedExtraInfo {"requestId":"1","statusCode":304}`,
	}}
	random := rand.New(rand.NewPCG(1, 2))
	var want []db.Record
	for range 300 {
		f, left := newFixture(), slices.Clone(streams)
		for len(left) > 0 {
			i := random.IntN(len(left))
			f.page(left[i][0])
			left[i] = left[i][1:]
			if len(left[i]) == 0 {
				left = slices.Delete(left, i, i+1)
			}
		}
		if want == nil {
			want = f.records
		}
		if !slices.Equal(f.records, want) || len(f.requests) != 0 {
			t.Fatalf("got %+v, want %+v", f.records, want)
		}
	}
	if len(want) != 2 {
		t.Fatalf("got %d records", len(want))
	}
	hop, last := want[0], want[1]
	if hop.Status != 302 || hop.ServedBy != db.SourceNetwork || hop.Variant == 0 || hop.Variant == last.Variant || hop.Start != 1700000000_500000 ||
		last.ServedBy != db.SourceRevalidated || last.BodyBytes != 77 || last.Directives != db.Public|db.Varies || last.MaxAge != 5 || last.Total != 2e6 {
		t.Errorf("got %+v", want)
	}
}

func TestRequestsThatNeverEnd(t *testing.T) {
	f := newFixture()
	f.page(requested("no wire", "https://a.test/1", ""), responded("no wire", "", `"headers":{"Vary":"Cookie"}`), finished("no wire"))
	f.page(requested("silent", "https://a.test/2", ""))
	f.page(`Network.requestWillBeSentExtraInfo {"requestId":"unannounced","headers":{}}`)
	f.wait(time.Second)
	if len(f.records) != 1 || f.records[0].Variant != 0 || f.records[0].Flags&db.Failed != 0 {
		t.Fatalf("after a second: %+v", f.records)
	}
	f.wait(silence)
	f.page(responded("silent", "https://a.test/2", `"headers":{}`), finished("silent"))
	f.Close()
	if len(f.records) != 2 || f.records[1].Flags&db.Failed == 0 || f.records[1].BodyBytes != db.Unknown || f.missed != (Missed{Requests: 1}) {
		t.Errorf("got %+v, and missed %+v", f.records, f.missed)
	}
}

func TestUndecodableEventsAreCounted(t *testing.T) {
	f := newFixture()
	bad := []string{
		`Network.requestWillBeSent {"requestId":7}`, `Network.requestWillBeSent {}`, `Network.responseReceived [`,
		`Network.requestWillBeSentExtraInfo {"requestId":"1","headers":{"a":1}}`, `Target.attachedToTarget {}`,
	}
	f.page(bad...)
	f.page(`Future.event {"a":1}`, requested(2, "https://a.test/", `,"documentURL":"\ud800"`), finished(2))
	if f.missed != (Missed{Events: int64(len(bad))}) || len(f.records) != 1 {
		t.Errorf("missed %+v, and got %d records", f.missed, len(f.records))
	}
}

func TestAFloodIsBoundedAndAccountedFor(t *testing.T) {
	const requests = 2 * maxRequests
	huge := strings.Repeat("x", 2000)
	f := newFixture()
	heap := func() uint64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	before := heap()
	for i := range requests {
		f.page(requested(i, fmt.Sprintf("https://h%d.test/%s", i, huge), ""),
			fmt.Sprintf(`Network.requestWillBeSentExtraInfo {"requestId":"%d","headers":{"Cookie":%q}}`, i, huge))
	}
	if grown := int64(heap() - before); grown > 16<<20 {
		t.Errorf("the heap grew by %d MiB", grown>>20)
	}
	f.Close()
	if f.missed.Requests == 0 || int64(len(f.records))+f.missed.Requests != requests {
		t.Errorf("%d stored and %d lost, of %d", len(f.records), f.missed.Requests, requests)
	}
}

func TestRulesApplyToRequestsUnderWay(t *testing.T) {
	f := newFixture()
	f.page(requested("before", "https://b.test/", ""), requested("excluded", "https://cdn.c.test/", ""))
	f.SetRules(Rules{Paused: true})
	f.page(requested("during", "https://b.test/during", ""))
	f.SetRules(Rules{Excluded: []anon.Domain{anon.DomainOf(f.hasher.Place("http://c.test").Site)}})
	late := fmt.Sprintf(`"wallTime":%.6f`, float64(f.filter.paused.UnixMicro())/1e6)
	f.filter.resumed = f.filter.resumed.Add(time.Millisecond) // the pause may have taken no time at all
	f.page(strings.Replace(requested("reported late", "https://b.test/late", ""), `"wallTime":1700000000.5`, late, 1))
	f.page(finished("before"), finished("excluded"), responded("during", "https://b.test/during", `"headers":{}`), finished("during"))
	f.Close()
	if len(f.records) != 1 || f.records[0].URL != f.hasher.URL("https://b.test/") || f.missed != (Missed{}) {
		t.Errorf("got %+v, and missed %+v", f.records, f.missed)
	}
}

func TestRedirectsThatTheBrowserMakesUpAreLeftOut(t *testing.T) {
	f := newFixture()
	f.page(requested(1, "http://b.test/", ""),
		requested(1, "https://b.test/", `,"redirectResponse":{"status":307,"headers":{"Non-Authoritative-Reason":"HSTS"}}`), finished(1))
	if len(f.records) != 1 || f.records[0].Flags != db.HTTPS {
		t.Errorf("got %+v", f.records)
	}
}

func TestANewTabCatchesUp(t *testing.T) {
	f := newFixture()
	f.replies[cdproto.CommandPageGetFrameTree]([]byte(`{"frameTree":{"frame":{"id":"F","url":"https://a.test/"}}}`), nil)
	f.page(responded("late", "https://a.test/late", `"headers":{"Content-Length":"5"}`), finished("late"))
	f.replies[cdproto.CommandPageCreateIsolatedWorld]([]byte(`{"executionContextId":2}`), nil)
	f.replies[cdproto.CommandRuntimeEvaluate]([]byte(`{"result":{"value":[
		{"url":"https://a.test/","kind":"navigation","start":1700000000000,"status":200,"transferred":400,"body":100},
		{"url":"https://a.test/late","kind":"img","start":1700000000001,"status":200,"transferred":305,"body":5},
		{"url":"https://b.test/hidden","kind":"script","start":1700000000002}]}}`), nil)
	f.Close()
	if len(f.records) != 3 || f.missed != (Missed{}) {
		t.Fatalf("got %+v, and missed %+v", f.records, f.missed)
	}
	page, hidden := f.records[0], f.records[1]
	if page.Flags != db.HTTPS|db.MainFrameDocument || page.BodyBytes != 100 || page.ServedBy != db.SourceNetwork ||
		hidden.BodyBytes != db.Unknown || hidden.TopSite != page.TopSite {
		t.Errorf("got %+v", f.records)
	}
}

func TestWithoutFraming(t *testing.T) {
	for size := int64(1); size < 70_000; size++ {
		wire := int64(len(fmt.Sprintf("%x\r\n\r\n0\r\n\r\n", size))) + size
		if got := withoutOneChunk(wire); got != size {
			t.Fatalf("one chunk of %d reads as %d", size, got)
		}
	}
}

// Each case is a gzipped body with no Content-Length, on a page that gives no timing entry, and with no word from the wire.
func TestSizesFromEventsAlone(t *testing.T) {
	const headers = `"headers":{"content-encoding":"gzip","etag":"x","x":"` + "0123456789012345678901234567890123456789012345678901234567890123456789" + `"}` // 108 bytes
	for name, c := range map[string]struct {
		protocol              string
		soFar, total, decoded int64
		source                db.Source
		bytes                 int64
		flags                 db.Flags
	}{
		"headers apart":              {"h2", 60, 104_146, 289_782, db.SourceNetwork, 104_023, 0},
		"part of the body with them": {"h2", 40_000, 104_146, 289_782, db.SourceNetwork, 104_024, 0},
		"all of it, as in a new tab": {"h2", 5068, 5068, 20_000, db.SourceNetwork, 5000, 0},
		"a small body with them":     {"h2", 368, 368, 500, db.SourceNetwork, 300, db.SizeEstimated},
		"a 304":                      {"h2", 70, 70, 20_000, db.SourceRevalidated, db.Unknown, 0},
		"nothing told":               {"h2", 0, 0, 20_000, db.SourceNetwork, db.Unknown, 0},
		"empty":                      {"h2", 60, 60, 0, db.SourceNetwork, 0, 0},
		"importScripts":              {"http/1.1", 9127, 9127, 20_000, db.SourceNetwork, 9000, 0},
	} {
		f := newFixture()
		f.page(requested(1, "https://a.test/", ""),
			responded(1, "https://a.test/", fmt.Sprintf(`%s,"protocol":%q,"encodedDataLength":%d`, headers, c.protocol, c.soFar)),
			fmt.Sprintf(`Network.dataReceived {"requestId":"1","dataLength":%d}`, c.decoded),
			fmt.Sprintf(`Network.loadingFinished {"requestId":"1","encodedDataLength":%d}`, c.total))
		f.wait(meterPatience)
		if r := f.records[0]; r.ServedBy != c.source || r.BodyBytes != c.bytes || r.DecodedBytes != c.decoded || r.Flags != db.HTTPS|c.flags {
			t.Errorf("%s: %s, %d bytes, %d decoded, %s", name, r.ServedBy, r.BodyBytes, r.DecodedBytes, r.Flags)
		}
	}
}
