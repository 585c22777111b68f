package fingerprint_test

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"pocketcache/db"
	"pocketcache/internal/dev/fingerprint"
	"pocketcache/internal/dev/testenv"
)

func pagesOf(t *testing.T, path string) (pages [][]db.Record) {
	r, err := db.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	places := map[db.ID]int{}
	err = r.Each(func(e *db.Entry) error {
		if _, seen := places[e.TopSite]; !seen {
			places[e.TopSite], pages = len(pages), append(pages, nil)
		}
		pages[places[e.TopSite]] = append(pages[places[e.TopSite]], e.Record)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(pages, func(page []db.Record) bool { return len(page) < 5 })
}

// The attacker has each site's very load. In a changed visit, half of the requests are those of other sites.
func TestWhatAnExportGivesAway(t *testing.T) {
	rates := map[string]float64{}
	for _, exact := range []bool{true, false} {
		path := filepath.Join(t.TempDir(), "export.db")
		if _, err := db.Export(testenv.Data(t, "modern/pages-2025-v2.db"), path, db.ExportOptions{Exact: exact}); err != nil {
			t.Fatal(err)
		}
		pages, random := pagesOf(t, path), rand.New(rand.NewPCG(1, 1))
		all, changed := slices.Concat(pages...), make([][]db.Record, len(pages))
		for i, page := range pages {
			changed[i] = slices.Clone(page)
			for _, at := range random.Perm(len(page))[:len(page)/2] {
				changed[i][at] = all[random.IntN(len(all))]
			}
		}
		for name, clue := range map[string]fingerprint.Clue{
			"sizes, types and URL lengths": fingerprint.SizesTypesAndURLs, "types alone": fingerprint.TypesAlone,
			"all but sizes": fingerprint.AllButSizes, "everything": fingerprint.Everything,
		} {
			var known, victims []fingerprint.Print
			for i := range pages {
				known, victims = append(known, clue.Take(pages[i])), append(victims, clue.Take(changed[i]))
			}
			same, half := fingerprint.Named(known, known), fingerprint.Named(known, victims)
			t.Logf("exact %-5v %-28s of %d sites, %3.0f%% are named from the same load, and %3.0f%% from one half changed", exact, name, len(pages), same, half)
			if !exact {
				rates[name] = half
			}
		}
	}
	if rates["sizes, types and URL lengths"] < 90 || rates["all but sizes"] < 90 || rates["types alone"] > 50 {
		t.Errorf("docs/privacy.md and the consent no longer hold: %v", rates)
	}
}
