package experiment

import (
	"cmp"
	"context"
	"time"

	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/pageload"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// LoadWithNames reads files as one trace that keeps its URLs.
func LoadWithNames(ctx context.Context, paths []string, options trace.Options) (*trace.Trace, []trace.File, error) {
	options.KeepNames = true
	input, err := trace.Open(ctx, paths, options)
	if err != nil {
		return nil, nil, err
	}
	defer input.Close()
	t, err := input.LoadAll(ctx)
	return t, input.Files(), err
}

// Check looks for an app's faults under the browser's own policy. Its size is the request's first, or else the browser's default, or else unlimited.
func (r *Request) Check(ctx context.Context, t *trace.Trace, pause time.Duration) (*check.Result, error) {
	browser := httpcache.Chrome
	if !pageload.HasPages(t) {
		browser = httpcache.OkHTTP
	}
	browser = cmp.Or(r.Browser, browser)
	settled := Request{MaxEntries: r.MaxEntries, ExpireAfter: r.ExpireAfter}
	settled.Browser, settled.BrowserOptions = browser, r.BrowserOptions
	settled.settleRetention()
	own, err := policy.Parse(browser.Policy)
	if err != nil {
		return nil, err
	}
	size := simulation.Size{Bytes: browser.DefaultSize, Unlimited: browser.DefaultSize == 0}
	if len(r.Sizes) > 0 {
		size = r.Sizes[0]
	}
	config := simulation.Config{
		Browser: browser, BrowserOptions: settled.BrowserOptions, Retention: settled.Retention, Network: simulation.Mobile4G,
		Policies: []policy.Spec{own}, Sizes: []simulation.Size{size},
	}
	return check.Run(ctx, t, check.Options{Config: config, Pause: pause})
}
