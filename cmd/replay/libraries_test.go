package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pocketcache/internal/dev/testenv"
)

// A call is a native app's request, at a time since the first.
type call struct {
	at                     time.Duration
	method, url, mediaType string
	status, bytes          int
	cacheControl           string
}

func image(at time.Duration, name string, bytes int) call {
	return call{at, "GET", "https://img.example/" + name, "image/jpeg", 200, bytes, "no-store"}
}

// proxyHAR is what a proxy saves of a native app: no page, and no type of resource.
func proxyHAR(calls []call) string {
	var entries []string
	for _, c := range calls {
		at := time.Date(2026, 1, 5, 10, 0, 0, 0, time.UTC).Add(c.at)
		entries = append(entries, fmt.Sprintf(`{"startedDateTime": %q, "time": 50, "request": {"method": %q, "url": %q, "headers": []},
			"response": {"status": %d, "bodySize": %d, "content": {"size": %[5]d, "mimeType": %q},
				"headers": [{"name": "Content-Type", "value": %[6]q}, {"name": "Cache-Control", "value": %q}]}}`,
			at.Format(time.RFC3339Nano), c.method, c.url, c.status, c.bytes, c.mediaType, c.cacheControl))
	}
	return `{"log": {"entries": [` + strings.Join(entries, ",") + "]}}"
}

// nativeHAR is two visits to three screens of ten images, 3 MB in all. One image of each screen is signed.
func nativeHAR() string {
	var calls []call
	for visit := range 2 {
		for screen := range 3 {
			at := time.Duration(visit)*time.Hour + time.Duration(screen)*5*time.Second
			calls = append(calls, call{at, "GET", fmt.Sprint("https://api.example/feed?page=", screen), "application/json", 200, 9000 + visit, "no-store"})
			for n := 10 * screen; n < 10*screen+10; n++ {
				c := image(at+100*time.Millisecond, fmt.Sprint(n, ".jpg"), 100_000+n)
				c.cacheControl = "max-age=31536000"
				if n%10 == 0 {
					c.url += fmt.Sprint("?signature=c0ffee", visit, n)
				}
				calls = append(calls, c)
			}
		}
	}
	return proxyHAR(calls)
}

func randomCalls(seed uint64) (calls []call) {
	random, at := rand.New(rand.NewPCG(seed, 1)), time.Duration(0)
	for range 1500 {
		at += time.Duration(1+random.IntN(120)) * time.Minute
		n := min(random.IntN(150), random.IntN(150))
		c := image(at, fmt.Sprint(n, ".jpg"), 1000+n*n*7%40_000)
		switch n % 12 {
		case 0:
			c.url, c.mediaType, c.cacheControl = fmt.Sprint("https://api.example/", n), "application/json", "max-age=9999999"
		case 1:
			c.status = 404
		case 2:
			c.method = "POST"
		}
		calls = append(calls, c)
	}
	return calls
}

// naiveGlide is a list of images by last use.
func naiveGlide(calls []call, capacity, most int, expiry time.Duration) (hits, hitBytes int64) {
	var held []call
	for _, c := range calls {
		if c.method != "GET" || c.status != 200 || c.mediaType != "image/jpeg" {
			continue
		}
		held = slices.DeleteFunc(held, func(h call) bool { return c.at-h.at > expiry })
		if at := slices.IndexFunc(held, func(h call) bool { return h.url == c.url }); at >= 0 {
			hits++
			hitBytes += int64(c.bytes)
			held = slices.Delete(held, at, at+1)
		}
		if c.bytes <= capacity {
			held = append(held, c)
		}
		for {
			used := 0
			for _, h := range held {
				used += h.bytes
			}
			if used <= capacity && len(held) <= most {
				break
			}
			held = held[1:]
		}
	}
	return hits, hitBytes
}

func TestGlideIsItsNaiveTwin(t *testing.T) {
	s := newShell(t)
	for seed := range uint64(3) {
		calls := randomCalls(seed)
		s.write("app.har", proxyHAR(calls))
		for _, expiry := range []time.Duration{5 * time.Hour, 72 * time.Hour, 1 << 62} {
			for _, most := range []int{7, 1 << 30} {
				line := "run app.har --client glide -p lru -s 30000,300000,1500000,inf"
				if expiry < 1<<62 {
					line += " --expire-after " + expiry.String()
				}
				if most < 1<<30 {
					line += " --max-entries " + strconv.Itoa(most)
				}
				got := s.results(strings.Fields(line)...)
				for i, capacity := range []int{30_000, 300_000, 1_500_000, 1 << 40} {
					if hits, bytes := naiveGlide(calls, capacity, most, expiry); got[i].Hits != hits || got[i].HitBytes != bytes {
						t.Errorf("seed %d, %s, at %d: %+v, want %d hits of %d bytes", seed, line, capacity, got[i], hits, bytes)
					}
				}
			}
		}
	}
}

// Each case gives times in hours and names of images of 100,000 bytes.
func TestEachLibrarysOwnRules(t *testing.T) {
	s := newShell(t)
	for _, c := range []struct {
		flags, requests string
		hits            int64
	}{
		{"glide -s 1000000", "0a 0b 0c 0d 0e 0f 0g 0h 0i 0j 0k 0b", 1},
		{"fresco -s 1000000", "0a 0b 0c 0d 0e 0f 0g 0h 0i 0j 0k 0b", 0},                 // trims to 90%
		{"sdwebimage -s 400000", "0a 0b 0c 0d 0e 0a 1e 1d", 2},                          // no limit until the app is left, and then to half
		{"sdwebimage -s inf", "0a 100a 200a 400a", 3},                                   // serves what it has not yet cleaned away
		{"sdwebimage -s inf", "0a 200b 201a", 0},                                        // cleans after b
		{"kingfisher -s inf", "0a 100a 200a 400a", 2},                                   // looks at the age when it reads
		{"kingfisher -s inf --expire-after never", "0a 400a", 1},                        // overridden
		{"flutter --max-entries 2", "0a 0b 0c 1a", 1},                                   // spares the last day's
		{"flutter --max-entries 2", "0a 0b 0c 30d 31a", 0},                              // but no longer
		{"flutter --max-entries 2", "0a 0b 30c 30d 31a 31b", 2},                         // and those come on top of its limit
		{"workbox -s inf --expire-after 10h", "0a 6a 12a 13a", 2},                       // counts from storing
		{"workbox --max-entries 2", "0a 0b 0a 0c 0a 0b", 2},                             // by last use
		{"coil -s inf", "0a 9000a", 1},                                                  // ignores no-store, and time
		{"ideal -s inf --expire-after 10h --max-entries 2", "0a 6a 12a 13b 14c 15a", 2}, // with any profile
	} {
		var calls []call
		for n, request := range strings.Fields(c.requests) {
			hours, err := strconv.Atoi(request[:len(request)-1])
			if err != nil {
				t.Fatal(err)
			}
			calls = append(calls, image(time.Duration(hours)*time.Hour+time.Duration(n)*time.Second, request[len(request)-1:], 100_000))
		}
		s.write("app.har", proxyHAR(calls))
		if got := s.results(strings.Fields("run app.har -p lru --client " + c.flags)...); got[0].Hits != c.hits {
			t.Errorf("%s on %s: %d hits, want %d", c.flags, c.requests, got[0].Hits, c.hits)
		}
	}
	s.expect(2, "a whole number from 1", "run", "app.har", "--max-entries", "0")
	s.expect(2, "not a duration", "run", "app.har", "--expire-after", "soon")
}

func TestANativeAppGetsASizeAndItsSettingFromOneCommand(t *testing.T) {
	s := newShell(t)
	s.write("app.har", nativeHAR())
	type answer struct {
		Recommendation struct {
			Size, Entries, Storage int64
			Setting                string
		}
	}
	for client, setting := range map[string]string{
		"okhttp": "new Cache(directory, %dL)", "glide": "DiskCacheFactory(context, %dL)", "coil": "maxSizeBytes(%dL)", "fresco": "setMaxCacheSize(%dL)",
		"sdwebimage": "maxDiskSize = %d", "kingfisher": "sizeLimit = %d", "flutter": "maxNrOfCacheObjects: %d", "workbox": "maxEntries: %d",
	} {
		line := "model --pages app.har --days 10 --people 3 --client " + client
		r := decode[answer](s, strings.Fields(line)...).Recommendation
		limit, counts := r.Size, client == "flutter" || client == "workbox"
		if counts {
			limit = r.Entries
		}
		if !strings.Contains(r.Setting, fmt.Sprintf(setting, limit)) || r.Size < 3e6 || r.Size > 12e6 || counts && r.Entries < 30 || r.Storage < 3e6 {
			t.Errorf("%s: %+v", client, r)
		}
		if out := s.run(strings.Fields(line)...); strings.Count(out, "\n") > 25 || !strings.Contains(out, "--new-per-day") {
			t.Errorf("%s:\n%s", client, out)
		}
	}
	s.says("model --pages app.har --days 10 --people 3", "OkHttp's cache", "3 screens")
	s.says("model --pages app.har --days 3 --people 1 --client kingfisher --expire-after 2h", "also set entries to expire after 2h")
	s.says("check app.har --client glide", "override fun getCacheKey", "3 files")
}

// Tiny one-off images make the mean entry small, so the best size in bytes would come to far too many entries.
func TestARecommendedCountHoldsOneVisitAndNotMuchMore(t *testing.T) {
	const photos, pixels = 10, 10
	var calls []call
	for n := range photos {
		at := time.Duration(n) * time.Millisecond
		calls = append(calls, image(at, fmt.Sprint(n, ".jpg"), 100_000))
	}
	for n := range pixels {
		calls = append(calls, image(time.Second, fmt.Sprintf("pixel.gif?n=%d", n), 40))
	}
	s := newShell(t)
	s.write("app.har", proxyHAR(calls))
	type answer struct{ Recommendation struct{ Entries int } }
	for _, client := range []string{"workbox", "flutter"} {
		got := decode[answer](s, "model", "--pages", "app.har", "--people", "3", "--new-per-day", "0%", "--client", client).Recommendation.Entries
		if got < photos+pixels || got > 2*(photos+pixels) {
			t.Errorf("%s gets %d entries for %d a visit", client, got, photos+pixels)
		}
	}

	s.write("app.har", proxyHAR(append(calls[photos:], image(0, "icon.png", 500), call{0, "GET", "https://api.example/feed", "application/json", 200, 100_000, "no-store"})))
	s.says("model --pages app.har --people 3 --client glide", "No size matters much here")
}

func TestAFeedCostsWhatIsNewInIt(t *testing.T) {
	testenv.Long(t)
	s := newShell(t)
	s.write("app.har", nativeHAR())
	downloads := func(share string) float64 {
		type answer struct {
			Recommendation struct {
				Bytes float64 `json:"download_per_month"`
			}
		}
		return decode[answer](s, "model", "--pages", "app.har", "--client", "glide", "--new-per-day", share).Recommendation.Bytes
	}
	// 27 images that are not signed, on each of 30 days. Some are replaced before they were seen.
	if more, want := downloads("40%")-downloads("0%"), 0.4*27*100_000*30; more < 0.75*want || more > 1.1*want {
		t.Errorf("a feed adds %.0f bytes a month, want about %.0f", more, want)
	}
}
