package check

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"pocketcache/internal/headers"
	"pocketcache/internal/replay/httpcache"
)

func TestNoAdviceDoesHarm(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	var files []exchange
	byURL := map[string]exchange{}
	for i := range 1500 {
		name, kind, _ := strings.Cut(pick("app.js script", "app.3f9a1c2e.js script", "remoteEntry.js script", "sw.js script", "a.png image",
			"user-507f1f77bcf86cd799439011.png image", "me fetch", "site.webmanifest manifest", "Roboto-SemiBold.woff2 font"), " ")
		x := exchange{url: fmt.Sprint("https://", pick("app", "app", "other"), ".example/", i, "/", name), kind: kind, bytes: 5000, content: fmt.Sprint(i)}
		x.headers = strings.Join([]string{
			"Cache-Control: " + pick("", "private, ", "public, ") + pick("no-store", "no-cache", "max-age=60", "3600", "max_age=31536000", "no-cache, max-age=31536000", "max-age=31536000"),
			pick("", "", "Pragma: no-cache", "Age: 99999999"), pick("", "ETag: a", "Last-Modified: Mon, 05 Jan 2026 09:59:00 GMT"),
			pick("", "", "Vary: Cookie", "Vary: Origin, Authorization", "Vary: *"), pick("", ">Cookie: digest-VISIT", ">Cookie: digest-1", ">Origin: VISIT"),
		}, "\n")
		files, byURL[x.url] = append(files, x), x
	}
	r := run(t, input(twice(t, func(n int) (visit []exchange) {
		for _, x := range files {
			x.headers = strings.ReplaceAll(x.headers, "VISIT", fmt.Sprint(n))
			visit = append(visit, x)
		}
		return visit
	})))
	changed := 0
	for _, fix := range r.Fixes {
		for _, url := range fix.URLs {
			x, control := byURL[url], ""
			if value := fix.SetHeaders["Cache-Control"]; value != nil {
				control = *value
				changed++
			} else if fix.SetHeaders != nil {
				control = regexp.MustCompile(`Cache-Control: .*`).FindString(x.headers)[len("Cache-Control: "):]
			}
			lifetime := headers.Caching(nil, headers.List{{Name: "Cache-Control", Value: control}}).MaxAge
			isHashed, isStatic := strings.Contains(url, "3f9a1c2e"), regexp.MustCompile(`(app.*js|png|woff2)$`).MatchString(url[len("https://app.example"):])
			_, touchesVary := fix.SetHeaders["Vary"]
			for harm, does := range map[string]bool{
				"drops private":                      control != "" && strings.Contains(x.headers, "private") && !strings.Contains(control, "private"),
				"changes Vary":                       touchesVary || strings.Contains(fix.Change, "out of `Vary`"),
				"gives a long lifetime":              lifetime > longestUnhashed && !isHashed,
				"lets an entry point or reply stale": lifetime > 0 && !isStatic,
				"shares a user's image":              lifetime > 0 && x.kind == "image" && strings.Contains(x.headers, ">Cookie") && !strings.Contains(x.headers, "Vary: Cookie"),
				"renames what must keep its name":    strings.Contains(fix.Change, "put a hash") && (isHashed || !isStatic),
				"is for another site":                strings.Contains(url, "other.example"),
				"states no risk":                     fix.Risk == "",
			} {
				if does {
					t.Fatalf("for %s with\n%s\nthe fix %s: %s", url, x.headers, harm, fix.Change)
				}
			}
		}
	}
	if changed < 100 {
		t.Errorf("only %d files got another Cache-Control", changed)
	}
}

func TestALibrarysKeyDropsOnlyWhatWasSeenNotToMatter(t *testing.T) {
	pictures := func(more ...exchange) string {
		return twice(t, func(n int) []exchange {
			visit := more
			for id := range 3 {
				url := fmt.Sprintf("https://app.example/picture?id=%d&sig=%d%d", id, id, n)
				visit = append(visit, exchange{url: url, kind: "image", bytes: 5000, headers: lasting, content: fmt.Sprint(id)})
			}
			return visit
		})
	}
	signed := pictures()
	named := pictures(exchange{url: "https://app.example/badge?sig=a", kind: "image", bytes: 3000, content: "a", headers: lasting},
		exchange{url: "https://app.example/badge?sig=b", kind: "image", bytes: 3000, content: "b", headers: lasting})
	for _, name := range []string{"glide", "coil", "fresco", "sdwebimage", "kingfisher", "flutter", "workbox"} {
		in := input(signed)
		in.Caches.Profile, _ = httpcache.Find(name)
		code := run(t, in).Fixes[0].Code
		pattern := regexp.MustCompile(regexp.MustCompile(`\(\[\?&\]\).*\]\*`).FindString(code))
		if key := pattern.ReplaceAllString("https://a.example/p?sig=9&id=1&design=2", "$1"); key != "https://a.example/p?&id=1&design=2" {
			t.Errorf("%s makes the key %s with:\n%s", name, key, code)
		}
		in.Paths = []string{named}
		if fix := run(t, in).Fixes[0]; fix.Code != "" {
			t.Errorf("%s is told to drop a parameter that names a file elsewhere:\n%s", name, fix.Code)
		}
	}
}

func TestS3IsToldToRoundItsSigningTime(t *testing.T) {
	r := run(t, input(twice(t, func(n int) []exchange {
		url := fmt.Sprintf("https://bucket.s3.example/a.jpg?X-Amz-Date=20260105T1%d0000Z&X-Amz-Expires=3600&X-Amz-Signature=%[1]d", n)
		return []exchange{{url: url, kind: "image", bytes: 5000, headers: lasting, content: "a"}}
	})))
	if change := r.Fixes[0].Change; !strings.Contains(change, "Round the signing time, `X-Amz-Date`") {
		t.Error(change)
	}
}

func TestALibraryWithNothingToStoreSaysSo(t *testing.T) {
	path := twice(t, func(int) []exchange {
		return []exchange{{url: "https://cdn.example/a.js", kind: "script", bytes: 5000, headers: lasting + "\n>Sec-Fetch-Mode: no-cors", content: "a"}}
	})
	for _, name := range []string{"glide", "workbox"} {
		in := input(path)
		in.Caches.Profile, _ = httpcache.Find(name)
		if r := run(t, in); r.Repeat.Bytes != 5900 || !strings.Contains(r.lead(), "none of these requests is one") {
			t.Errorf("%s downloads %v, and says: %s", name, r.Repeat, r.lead())
		}
	}
}

func TestWhatComesAgainIsNeverNothingToFix(t *testing.T) {
	r := run(t, input(twice(t, func(int) []exchange {
		return []exchange{{url: "https://app.example/api", kind: "fetch", bytes: 50_000, headers: "Cache-Control: no-store"}}
	})))
	if text := r.Document().Text(); strings.Contains(text, "Nothing to fix") || !strings.Contains(text, "came again, cause unknown   48.8 KiB") {
		t.Error(text)
	}
}

// The files have one size, and each has a new URL in the second visit.
func BenchmarkTenThousandChangingURLs(b *testing.B) {
	for name, format := range map[string]string{"query": "/picture?id=%d&sig=%d", "folder": "/%[2]d/%[1]d.png", "name": "/%d-%d.png"} {
		for _, hasDigests := range []bool{true, false} {
			in := input(twice(b, func(n int) (visit []exchange) {
				for id := range 10_000 {
					x := exchange{url: "https://app.example" + fmt.Sprintf(format, id, n*100_000+id), kind: "image", bytes: 5000, headers: lasting}
					if hasDigests {
						x.content = fmt.Sprint(id)
					}
					visit = append(visit, x)
				}
				return visit
			}))
			b.Run(fmt.Sprintf("%s/digests=%t", name, hasDigests), func(b *testing.B) {
				for b.Loop() {
					run(b, in).Document().Text()
				}
			})
		}
	}
}
