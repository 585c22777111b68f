package compare

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/input/inputtest"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

// Three objects of 1 KiB go round ten times: LRU hits nothing until all of them fit.
func loop(t *testing.T, in Input) *Result {
	t.Helper()
	var errs [2]error
	in.Data = inputtest.Open(t, "url,size\n"+strings.Repeat("/a,1024\n/b,1024\n/c,1024\n", 10))
	in.Caches.Policies, errs[0] = cachespec.ParsePolicies("lru,w-tinylfu")
	in.Caches.Sizes, errs[1] = simulation.ParseSizes("1KiB..16KiB")
	result, err := Run(t.Context(), in)
	if err := errors.Join(errs[0], errs[1], err); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestEveryFormatOpensWithTheComparison(t *testing.T) {
	r := loop(t, Input{ForPage: true})
	const finding = "At 4 KiB, lru has 100% of an unlimited cache"
	for format, text := range map[string]string{"text": r.Document().Text(), "Markdown": r.Document().Markdown(), "HTML": r.Page(nil).HTML()} {
		at, table, chart := strings.Index(text, finding), strings.Index(text, "90.0"), strings.Index(text, "<figure")
		if at < 0 || table < at || chart >= 0 && chart < table {
			t.Errorf("%s has the finding at %d, the table at %d and a chart at %d", format, at, table, chart)
		}
	}
	if len(r.Policies) != 2 {
		t.Errorf("the page's oracle shows among %v", r.Policies)
	}
}

func TestThePageChartsAndSavesEverySize(t *testing.T) {
	var values, saved int
	render.Walk(loop(t, Input{ForPage: true}).Page(nil).Blocks, func(block render.Block) {
		switch b := block.(type) {
		case *render.Chart:
			if !slices.Equal(b.Sizes, []int64{1 << 10, 2 << 10, 4 << 10, 8 << 10, 16 << 10}) {
				t.Errorf("%s has the sizes %v", b.ID, b.Sizes)
			}
			values += len(b.Lines) * len(b.Sizes)
		case render.Table:
			for _, row := range b.Rows[1:] {
				values += len(row) - 1
			}
		case render.Bars:
			values += len(b)
		case render.Download:
			saved = strings.Count(b.Text, "\n") - 1 // the last is that of all numbers
		}
	})
	if values == 0 || saved != values {
		t.Errorf("%d of %d numbers are saved", saved, values)
	}
}

func TestAUsersOutcomesAddUp(t *testing.T) {
	r := loop(t, Input{KeepsPeople: true})
	for i, cell := range r.People[0].Cells {
		sum := cell.Hits + cell.Revalidated
		for _, n := range cell.Misses {
			sum += n
		}
		if sum != 30 || cell.Misses != r.Cells[i].Misses {
			t.Errorf("cell %d: %+v", i, cell)
		}
	}
}
