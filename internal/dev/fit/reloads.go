package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// A reloadedSite is one page that a phone loaded cold, again and again.
type reloadedSite struct {
	loads      [][]db.Record
	visits     *model.Histories // at the same times
	firstLoad  *model.Pages
	downloaded int64 // by a cache with room for everything
}

func loadReloaded(ctx context.Context, dir string) (sites []*reloadedSite, err error) {
	paths, _ := filepath.Glob(filepath.Join(dir, "*.db"))
	if paths == nil {
		return nil, fmt.Errorf("%s holds no recordings", dir)
	}
	for _, path := range paths {
		site, err := loadSite(ctx, path)
		if err != nil {
			return nil, err
		}
		sites = append(sites, site)
	}
	return sites, nil
}

func loadSite(ctx context.Context, path string) (*reloadedSite, error) {
	t, err := readTrace(ctx, path)
	if err != nil {
		return nil, err
	}
	const pause = 60e6 // microseconds
	s := new(reloadedSite)
	for i := range t.Len() {
		if i == 0 || t.Time[i]-t.Time[i-1] > pause {
			s.loads = append(s.loads, nil)
		}
		s.loads[len(s.loads)-1] = append(s.loads[len(s.loads)-1], t.RecordOf(i))
	}
	first, err := trace.FromRecords([]trace.Person{{Records: s.loads[0]}}, trace.Options{})
	if err != nil {
		return nil, err
	}
	if s.firstLoad, err = model.CutPages(first); err != nil {
		return nil, err
	}
	if s.visits, err = model.ReadHistories(ctx, path, 1, model.DefaultDays, nil, trace.Options{}); err != nil {
		return nil, err
	}
	s.downloaded, err = downloads(ctx, t)
	return s, err
}

func readTrace(ctx context.Context, path string) (*trace.Trace, error) {
	input, err := trace.Open(ctx, []string{path}, trace.Options{})
	if err != nil {
		return nil, err
	}
	defer input.Close()
	return input.LoadAll(ctx)
}

func downloads(ctx context.Context, t *trace.Trace) (int64, error) {
	result, err := simulation.Run(ctx, simulation.FromTrace(t), simulation.Config{Profile: httpcache.Chrome, Network: simulation.Mobile4G})
	if err != nil {
		return 0, err
	}
	return result.Unlimited.Bytes - result.Unlimited.HitBytes, nil
}

// reloadRatio returns what the model downloads, from each site's first load, over what the phone did. It is the mean of a few seeds.
func reloadRatio(ctx context.Context, f *model.Fitted, sites []*reloadedSite) (float64, error) {
	const seeds = 8
	var modelled, actual int64
	for _, s := range sites {
		for seed := range uint64(seeds) {
			t, err := (&model.Model{Seed: seed, Fitted: f, Pages: s.firstLoad, Histories: s.visits}).Trace(0, 1, trace.Options{})
			if err != nil {
				return 0, err
			}
			bytes, err := downloads(ctx, t)
			if err != nil {
				return 0, err
			}
			modelled += bytes
			actual += s.downloaded
		}
	}
	return float64(modelled) / float64(actual), nil
}

// fitQuickChange measures how long undated files last, and then has dated ones change so often that the model downloads as much as the phone.
func fitQuickChange(ctx context.Context, f *model.Fitted, sites []*reloadedSite) (err error) {
	var byteDays, changedBytes [model.SortCount]float64
	for _, s := range sites {
		s.addUndated(&byteDays, &changedBytes)
	}
	for sort, changed := range changedBytes {
		if changed > 0 {
			f.Sorts[sort].UndatedDays = round(byteDays[sort] / changed)
		}
	}
	f.PeriodOverAge = bisect(0.01, 10, func(periodOverAge float64) bool {
		f.PeriodOverAge = periodOverAge
		ratio, ratioErr := reloadRatio(ctx, f, sites)
		err = cmp.Or(err, ratioErr)
		return ratio > 1
	})
	return err
}

// addUndated counts a file as changed if no earlier load had its URL and validator.
func (s *reloadedSite) addUndated(byteDays, changedBytes *[model.SortCount]float64) {
	seen := map[[2]db.ID]bool{}
	for n, load := range s.loads {
		days := float64(load[0].Start-s.loads[max(n-1, 0)][0].Start) / 86400e6
		for _, r := range load {
			sort, version := model.SortOf(r.Type), [2]db.ID{r.URL, r.Validator}
			if n > 0 && r.LastModified <= 0 {
				byteDays[sort] += float64(r.BodyBytes) * days
				if !seen[version] {
					changedBytes[sort] += float64(r.BodyBytes)
				}
			}
			seen[version] = true
		}
	}
}
