package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

type cost struct {
	Size, Storage int64
	CodeCache     int64 `json:"code_cache"`
	Downloads     int64 `json:"download_per_month"`
}

type tradeOff struct {
	Recommendation struct {
		cost
		SizeRange     [2]int64 `json:"size_range"`
		DownloadRange [2]int64 `json:"download_range"`
	}
	Table []cost
}

// loops writes a person for each size, who asks for so many files of 100 KiB once a day, for 15 days of 29.
func loops(files ...int) string {
	text := new(strings.Builder)
	text.WriteString("time,user,url,size\n")
	for user, count := range files {
		for day := 0; day < 29; day += 2 {
			for file := range count {
				fmt.Fprintf(text, "%d,u%d,/%d,102400\n", 1700006400+day*86400+file, user, file)
			}
		}
	}
	return text.String()
}

func TestTheRecommendationKeepsClearOfACliff(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", loops(3, 40, 900))
	got := decode[tradeOff](s, "budget", "t.csv").Recommendation
	// The median person's 4,000 KiB fit in 4 MiB, but only from 6 MiB do they fit in three quarters.
	if want := (cost{Size: 6 << 20, Storage: 4000 << 10, Downloads: 4000 << 10 * 30 / 29}); got.cost != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	// Each byte of that saves 14.5 a month.
	if got := decode[tradeOff](s, "budget", "t.csv", "--worth", "15").Recommendation; got.Size != 1<<10 {
		t.Errorf("at --worth 15: %+v", got)
	}
}

// Chrome stores no file of over 5 MiB unless the cache is eight times as large.
func TestTheRecommendationLeavesRoomForAHeavierBundle(t *testing.T) {
	s := newShell(t)
	bundle := harRequest{url: "https://app.example/a.js", kind: "script", cacheControl: "max-age=86400", bytes: 4_500_000}
	s.write("app.har", harOf(slices.Repeat([]harRequest{bundle}, 9)...))
	for browser, share := range map[string]int64{"chrome": 1, "webview": 2} {
		got := decode[tradeOff](s, "budget", "app.har", "--browser", browser)
		if r := got.Recommendation; r.Size != 48<<20 || r.CodeCache != 10_350_000 || r.Storage < r.CodeCache+4_500_000 {
			t.Errorf("%s: %+v", browser, r)
		}
		if smallest := got.Table[0]; smallest.CodeCache != smallest.Size/share {
			t.Errorf("%s: the code cache passes its limit: %+v", browser, smallest)
		}
	}
}

func TestTheTradeOffAgreesWithRunsOfEverySize(t *testing.T) {
	const days = 6
	s := newShell(t)
	s.study(7, days)
	got := decode[tradeOff](s, "budget", "study", "-p", "chrome")
	monthly := func(sizes string) (bySize map[int64][]int64) {
		bySize = map[int64][]int64{}
		for _, person := range decode[runOutput](s, "run", "study", "--per-user", "-p", "chrome", "-s", sizes).PerUser {
			for _, r := range person.Results {
				bySize[r.Size] = append(bySize[r.Size], (r.Bytes-r.HitBytes)*30/days)
			}
		}
		return bySize
	}
	for _, row := range got.Table {
		if want := slices.Sorted(slices.Values(monthly(fmt.Sprint(row.Size))[row.Size]))[3]; row.Downloads != want {
			t.Errorf("%+v, but the median person downloads %d", row, want)
		}
	}
	all, best := monthly("4MiB..256MiB,5MiB..256MiB,6MiB..256MiB,7MiB..256MiB"), make([]int64, 7)
	for person := range best {
		best[person] = slices.MinFunc(slices.Collect(maps.Keys(all)), func(a, b int64) int { return cmp.Compare(all[a][person]+a, all[b][person]+b) })
	}
	slices.Sort(best)
	if size := got.Recommendation.Size; size < best[3] || size > best[3]*3/2 {
		t.Errorf("%d is recommended, and the people's cheapest sizes are %d", size, best)
	}
}

func TestTheAnswerFitsOneScreenAndMindsTheSettingsRange(t *testing.T) {
	s := newShell(t)
	s.write("weak.har", appHAR(func(n int, r *harRequest) { r.noCache, r.fromCache = true, n < 3 }))
	var films []harRequest
	for n := range 45 {
		films = append(films, harRequest{url: fmt.Sprint("https://app.example/", n%15), kind: "fetch", cacheControl: "max-age=86400", bytes: 30_000_000})
	}
	s.write("films.har", harOf(films...))
	for line, texts := range map[string][]string{
		"budget weak.har --browser webview --size 1MiB":  {"5 MiB, the least that its setting takes", "can't be set", "more caution"},
		"budget weak.har --browser webview --target 50%": {"With WebView's own policy", "takes only 5 MiB to 320 MiB"},
		"model --browser webview --people 7 --days 7":    {"one typical app", "as it ships", "A light one needs", "UI thread"},
		"model --people 7 --days 7":                      {"habits of 2016", "ordinary phone's Chrome can't be set"},
		"budget films.har --browser webview":             {"320 MiB, the most that its setting takes"},
	} {
		s.says(line, texts...)
		if out := s.run(strings.Fields(line)...); strings.Count(out, "\n") > 25 || strings.Contains(out, "ith chrome") {
			t.Errorf("replay %s:\n%s", line, out)
		}
	}
}
