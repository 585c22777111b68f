// Package input opens what a question is asked of: traces, summaries, or a model's people.
package input

import (
	"context"
	"fmt"
	"io"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/summary"
	"pocketcache/internal/replay/trace"
)

// Data is an open input.
type Data struct {
	Source    *simulation.Source
	Summaries summary.Set  // beside the source
	Model     *model.Model // nil unless the source is its people

	Files   []trace.File
	damaged []string
	filters trace.Options
	release func()
}

// Open reads traces. The caller closes the data.
func Open(ctx context.Context, paths []string, options trace.Options, shared bool) (*Data, error) {
	return new(Data).open(ctx, paths, options, shared)
}

// OpenWithSummaries is [Open] that takes summaries too. Admit is asked before each, and may refuse it.
func OpenWithSummaries(ctx context.Context, paths []string, options trace.Options, caches cachespec.Spec, admit func() error) (*Data, error) {
	d := new(Data)
	if caches.Profile != nil {
		d.Summaries.Named = caches.Profile.Name
	}
	options.Summary = func(file trace.File, content io.Reader) (db.Program, error) {
		if err := admit(); err != nil {
			return 0, fmt.Errorf("%w, so %w", trace.ErrOnlyTotals, err)
		}
		return d.Summaries.Add(file, content)
	}
	return d.open(ctx, paths, options, caches.Shared)
}

func (d *Data) open(ctx context.Context, paths []string, options trace.Options, shared bool) (*Data, error) {
	opened, err := trace.Open(ctx, paths, options)
	if err != nil {
		return nil, err
	}
	d.Files, d.damaged, d.filters, d.release = opened.Files(), opened.Damaged(), options, opened.Close
	d.Summaries.Close(d.addonFiles() == len(d.Files))
	if d.Source, err = simulation.Open(ctx, opened, shared); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *Data) addonFiles() (count int) {
	for _, file := range d.Files {
		if file.Program&db.Addon != 0 {
			count++
		}
	}
	return count
}

// Close removes any temporary files.
func (d *Data) Close() {
	if d.release != nil {
		d.release()
	}
}

// Resolve closes what the user left open, by what the data holds. Policies are those to compare by default, or "".
func (d *Data) Resolve(caches cachespec.Spec, policies string) (config simulation.Config, err error) {
	defaults := cachespec.Defaults{Profile: d.Source.DefaultProfile(), Network: d.Source.DefaultNetwork(), Policies: policies}
	if d.Model != nil {
		defaults.Network = simulation.Mobile4G // its timings, if any, are a desktop's
		caches.QuickReturns = d.Model.IsOwnApp()
		if d.Model.IsNative() && !defaults.Profile.IsIdeal() {
			defaults.Profile = httpcache.OkHTTP
		}
	}
	isOpen := caches.NamedProfile() == nil
	if d.Summaries.Len() > 0 {
		if caches.Profile, err = httpcache.Find(d.Summaries.Profile()); err != nil {
			return config, err
		}
	}
	config, err = caches.Resolve(defaults)
	if isOpen && d.Model == nil && d.addonFiles() > 0 && config.Profile == httpcache.Chrome {
		d.Source.Warn(fmt.Sprintf("%d of the %d files are from Firefox, but all are replayed under the chrome profile. "+
			"--browser firefox replays all under Firefox's.", d.addonFiles(), len(d.Files)))
	}
	return config, err
}

// Record says that a result was made from the data.
func (d *Data) Record(result *simulation.Result, caches cachespec.Spec) provenance.Record {
	if warning := mixedTerms(result.Senders); warning != "" && !slices.Contains(result.Warnings, warning) {
		result.Warnings = append(slices.Clip(result.Warnings), warning)
	}
	record := provenance.Record{Result: result, Files: d.Files, Damaged: d.damaged, Filters: d.filters, Device: caches.Device}
	if m := d.Model; m != nil {
		record.Model = &provenance.Model{Summary: m.Summary(), Assumptions: m.Assumptions(), VisitsAMonth: m.VisitsAMonth()}
	}
	return record
}
