package experiment

import (
	"context"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/trace"
)

// check looks for an app's faults under the browser's own policy.
func (r *Request) check(ctx context.Context, t *trace.Trace) (*check.Result, error) {
	caches := cachespec.Spec{Config: r.Config, MaxEntries: r.MaxEntries, ExpireAfter: r.ExpireAfter}
	return check.Trace(ctx, t, check.Options{Caches: caches, Pause: check.DefaultPause})
}
