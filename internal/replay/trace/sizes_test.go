package trace

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"pocketcache/db"
)

func TestSizeRules(t *testing.T) {
	const unknown = db.Unknown
	type response struct {
		method              db.Method
		status, size, total int64
	}
	get := func(status, size int64) response { return response{db.MethodGet, status, size, unknown} }
	head := response{db.MethodHead, 200, unknown, unknown}
	for name, c := range map[string]struct {
		responses  []response
		own        []int64
		objectSize int64
	}{
		"nearest earlier, else later": {[]response{get(304, unknown), get(200, 10), get(200, 20), get(304, 0), get(200, 30)}, []int64{10, 10, 20, 20, 30}, 10},
		"not an error page's":         {[]response{get(404, 5), get(304, unknown), get(200, 10), get(404, unknown)}, []int64{5, 10, 10, 5}, 10},
		"not a HEAD's":                {[]response{head, get(200, unknown), get(200, 10)}, []int64{0, 10, 10}, 10},
		"not a POST's":                {[]response{{db.MethodPost, 200, 5, unknown}, get(200, 10)}, []int64{5, 10}, 10},
		"not a 304's":                 {[]response{get(304, 5), get(200, 10)}, []int64{5, 10}, 10},
		"nothing fitting":             {[]response{head, get(404, 5), get(304, unknown)}, []int64{0, 5}, 0},
		"an error page as last hope":  {[]response{get(404, unknown), get(200, 10)}, []int64{10, 10}, 10},
		"a range by its total":        {[]response{{db.MethodGet, 206, 5, 100}, get(304, unknown), get(206, unknown)}, []int64{5, 100, 5}, 100},
		"a range without a total":     {[]response{get(206, 5), get(200, 10)}, []int64{5, 10}, 10},
		"a redirect is not content":   {[]response{get(200, 10), get(302, 0), get(304, unknown)}, []int64{10, 0, 10}, 10},
		"empty is known":              {[]response{get(200, 0), get(304, unknown)}, []int64{0, 0}, 0},
	} {
		// Each response goes to another person, as sizes are filled in across users.
		var people []Person
		for i, response := range c.responses {
			r := record(int64(i), 1, response.size)
			r.Method, r.Status, r.RangeTotal = response.method, response.status, response.total
			people = slices.Insert(people, 0, Person{string(rune('a' + i)), []db.Record{r}})
		}
		tr, err := FromRecords(people, Options{})
		must(t, err)
		must(t, tr.brokenPromise())
		want(t, name, sizes(tr), c.own)
		want(t, name+", object", tr.ObjectSize, []int64{c.objectSize})
	}
}

func TestCacheableOnly(t *testing.T) {
	tr := loadText(t, Options{CacheableOnly: true}, "url,size,status\n/a?b,1,200\n/cgi-bin/x,2,200\n/a,3,404\n/a,4,301\n/b,5,\n/c,6,307\n")
	want(t, "sizes", sizes(tr), []int64{4, 5})
	want(t, "skipped", tr.Tally.Skipped, map[string]int64{SkipNotCacheable: 4})
}

func TestSizesThatWouldOverflow(t *testing.T) {
	n := MaxTotalBytes/maxObjectSize + 1
	tr := Trace{Object: make([]uint32, n), Size: make([]int64, n), ObjectSize: []int64{maxObjectSize}}
	wantError(t, tr.checkSizes(), "add up to more")
}

func TestTimeOrderAndGatherAgreeWithAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, disorder := range []int64{1, 3, 100, 5000, 1e6} {
		times := make([]int64, 10_000+rng.IntN(100))
		rows := make([]uint32, len(times))
		for i := range times {
			times[i], rows[i] = (int64(i)+rng.Int64N(disorder))/4, uint32(i)
		}
		sorted := slices.Clone(rows)
		slices.SortStableFunc(sorted, func(a, b uint32) int { return cmp.Compare(times[a], times[b]) })
		want(t, "order", timeOrder(times), sorted)
		chosen := slices.DeleteFunc(sorted, func(uint32) bool { return rng.IntN(500) == 0 })
		want(t, "gathered", gather(rows, chosen), chosen)
	}
}
