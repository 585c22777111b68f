package experiment

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/summary"
	"pocketcache/internal/replay/trace"
)

// Summarise runs a summary's fixed grid on the recording at a path: a budget's usual policies under
// the default profile, and under every other browser's its own policy and LRU.
func Summarise(ctx context.Context, path string, source *simulation.Source, threads int) (*summary.File, error) {
	var configs []simulation.Config
	for _, name := range slices.Insert(httpcache.Names(), 0, source.DefaultBrowser().Name) {
		browser, err := httpcache.Find(name)
		if err != nil {
			return nil, err
		}
		r := Request{DefaultPolicies: BudgetPolicies, GridSteps: summary.Steps}
		if len(configs) > 0 {
			if browser == configs[0].Browser || browser.Library != nil || configs[0].Browser == httpcache.Ideal {
				continue
			}
			r.DefaultPolicies = "lru"
		}
		r.Browser, r.Threads, r.BrowserOptions.CertificateBytes, r.PolicyOptions.Seed = browser, threads, httpcache.DefaultCertificateBytes, DefaultSeed
		if err := r.Settle(source); err != nil {
			return nil, err
		}
		configs = append(configs, r.Config)
	}
	return summary.Make(ctx, path, source, configs)
}

// DefaultSeed is that of a summary, and of any run that is given no other.
const DefaultSeed = 1

// followSummaries holds a request to what its summaries were made with.
func (r *Request) followSummaries() (err error) {
	if r.Summaries.Len() == 0 {
		return nil
	}
	policies, network := r.Summaries.Settings()
	if r.Browser, err = httpcache.Find(r.Summaries.Browser); err != nil || r.Question == nil {
		return err
	}
	r.DefaultPolicies, r.GridSteps = strings.Join(policies, ","), summary.Steps
	if grid := budget.GridFor(r.Browser, r.GridSteps); r.Question.Size > 0 && !slices.Contains(grid, r.Question.Size) {
		next, _ := slices.BinarySearch(grid, r.Question.Size)
		return fmt.Errorf("%w, for four sizes a doubling: try --size %s", trace.ErrOnlyTotals, bytesize.Format(grid[min(next, len(grid)-1)]))
	}
	r.Network, err = simulation.FindNetwork(network)
	return err
}
