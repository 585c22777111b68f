package replay

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/urlshape"
)

// CheckOptions say which app to check. What they leave out is as in "replay check".
type CheckOptions struct {
	// HARs are from "capture tour", a browser's network panel, Playwright or a proxy.
	HARs []string
	// Baseline is the HAR file of an earlier build, or "".
	Baseline string
	// Browser names the HTTP rules, as --browser does.
	Browser string
	// Pause is how long after the first visit the later one comes. Zero means 30 minutes.
	Pause time.Duration
	// Own and Ignore are patterns of URLs, as --own and --ignore take them.
	Own, Ignore []string
}

// Traffic is body bytes that come over the network, and the requests that reach a server.
type Traffic struct{ Bytes, RoundTrips int64 }

// Findings are what an app downloads, and how it could download less.
type Findings struct {
	// First and Repeat are the visits as they were recorded, and Later is the repeat visit after the pause.
	First, Repeat, Later Traffic
	Fixes                []Fix   // the most valuable first
	AfterRelease         Traffic // for someone who used the baseline; 0 without one
	Risks                []Risk
	// Failures are pages, scripts, style sheets and steps that failed. With any, the figures are not those of a working app.
	Failures []string
	Cautions []string // show them to your user
}

// A Fix is one change to an app, for all the files that need it.
type Fix struct {
	Kind                string // as in the command's JSON
	Cause, Change, Risk string // in words, which may change
	URLs                []string
	Saves               Traffic // of the later visit
}

// A Risk is a way in which a release can break the app for those who come back.
type Risk struct {
	Kind          string // as in the command's JSON
	Cause, Change string // in words, which may change
	URLs          []string
}

// Check finds what defeats an app's cache.
func Check(ctx context.Context, options CheckOptions) (*Findings, error) {
	if len(options.HARs) == 0 || options.Pause < 0 {
		return nil, errors.New("a check needs at least one HAR file, and a pause of 0 or more")
	}
	caches, cachesErr := Options{Browser: options.Browser}.caches()
	own, ownErr := urlshape.ParsePatterns(options.Own)
	ignored, ignoredErr := urlshape.ParsePatterns(options.Ignore)
	if err := errors.Join(cachesErr, ownErr, ignoredErr); err != nil {
		return nil, err
	}
	result, err := check.Run(ctx, check.Input{
		Paths: options.HARs, Baseline: options.Baseline, Reading: trace.Options{Threads: caches.Threads},
		Options: check.Options{Caches: caches, Pause: cmp.Or(options.Pause, check.DefaultPause), Own: own, Ignored: ignored},
	})
	if err != nil {
		return nil, err
	}
	found := &Findings{First: Traffic(result.First), Repeat: Traffic(result.Repeat), Later: Traffic(result.Later)}
	found.Cautions = slices.Concat(result.Cautions, result.Warnings)
	for _, f := range result.Fixes {
		found.Fixes = append(found.Fixes, Fix{f.Kind, f.Cause, f.Change, f.Risk, f.URLs, Traffic(f.Saves.Later)})
	}
	if result.Release != nil {
		found.AfterRelease = Traffic(result.Release.Traffic)
	}
	for _, risk := range result.Risks {
		found.Risks = append(found.Risks, Risk{risk.Kind, risk.Cause, risk.Change, risk.URLs})
	}
	for _, failure := range result.Failures {
		found.Failures = append(found.Failures, strings.TrimSpace(failure.URL+" "+failure.Message))
	}
	return found, nil
}
