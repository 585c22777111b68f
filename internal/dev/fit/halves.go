package main

import (
	"context"
	"path/filepath"
	"runtime"

	"pocketcache/internal/replay/model"
)

// The halves share no site and no person. Policies are tuned on the first, and judged on the second.
var halfNames = []string{"tuning", "held-out"}

// half takes every other site and person.
func (d *data) half(which int) *data {
	half := *d
	half.pages, half.histories = new(model.Pages), nil
	for n := which; n < len(d.pages.Sites); n += 2 {
		half.pages.Sites = append(half.pages.Sites, d.pages.Sites[n])
	}
	for _, h := range d.histories {
		half.histories = append(half.histories, h.Only(func(n int) bool { return n%2 == which }))
	}
	return &half
}

// panel is one source's visits over the pages.
func (d *data) panel(n int, fitted *model.Fitted) *model.Model {
	return &model.Model{People: d.histories[n].People(), Seed: 1, Fitted: fitted, Desktop: n != phone2016, Pages: d.pages, Histories: d.histories[n]}
}

// saveHalves writes a folder of recordings for each half of each panel.
func (d *data) saveHalves(ctx context.Context, dir string) error {
	for which, half := range halfNames {
		for n, panel := range panelNames {
			if err := d.half(which).panel(n, model.BuiltIn()).Save(ctx, filepath.Join(dir, half+"-"+panel), runtime.GOMAXPROCS(0)); err != nil {
				return err
			}
		}
	}
	return nil
}
