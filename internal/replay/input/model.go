package input

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// LoadModel gives a model the pages and visits in the files, if any are named, and lists those files.
func LoadModel(ctx context.Context, m *model.Model, pages []string, visits string, options trace.Options) (files []trace.File, err error) {
	if len(pages) > 0 {
		if m.Pages, files, err = loadPages(ctx, pages, options); err != nil {
			return nil, fmt.Errorf("--pages: %w", err)
		}
	}
	if visits == "" {
		return files, nil
	}
	if m.Histories, err = model.ReadHistories(ctx, visits, m.People, m.Days, m.Pages, options); err != nil {
		return nil, fmt.Errorf("--visits: %w", err)
	}
	m.People, m.Days = m.Histories.People(), cmp.Or(m.Days, model.DefaultHistoryDays)
	file := trace.File{Name: prose.Printable(visits), Path: visits, Format: "visits"}
	if info, err := os.Stat(visits); err == nil {
		file.Bytes = info.Size()
	}
	return append(files, file), nil
}

func loadPages(ctx context.Context, paths []string, options trace.Options) (*model.Pages, []trace.File, error) {
	t, files, err := trace.LoadWithNames(ctx, paths, options)
	if err != nil {
		return nil, nil, err
	}
	pages, err := model.CutPages(t)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", prose.Printable(strings.Join(paths, ", ")), err)
	}
	return pages, files, nil
}

// keptRequests, about 200 MiB, are made only once.
const keptRequests = 1_800_000

// FromModel makes one person at a time, unless they share a cache.
func FromModel(ctx context.Context, m *model.Model, options trace.Options, shared bool) (*Data, error) {
	parts, perPart := m.People, 1
	if shared {
		parts, perPart = 1, m.People
	}
	source, err := simulation.NewSource(ctx, parts, func(_ context.Context, part int) (*trace.Trace, error) {
		return m.Trace(part*perPart, (part+1)*perPart, options)
	})
	if err != nil {
		return nil, err
	}
	source.KeepRequests = keptRequests
	return &Data{Source: source, Model: m}, nil
}
