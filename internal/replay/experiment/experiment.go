// Package experiment fills in what the user left open, runs the simulation and gathers what the reports need.
package experiment

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/device"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/report"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/summary"
	"pocketcache/policy"
)

// What is compared unless the user says otherwise, beside the browser's own policy.
const (
	// PaperPolicies and PaperSizes are the HP paper's experiment. Its HYBRID may mean hybrid or hyper-g.
	PaperPolicies = "hp,lru,size,hybrid,hyper-g"
	PaperSizes    = "4KiB..8MiB"
	// openSizes go on from there, for today's objects. The result is cut where its curve is flat.
	openSizes      = "4KiB..64GiB"
	BudgetPolicies = "lru,hp,gdsf,s3-fifo,pocket,habit"
)

// A Request is an experiment as the user gave it. A nil or zero field is open.
type Request struct {
	simulation.Config
	Device     device.Preset
	MemoryHits *bool // whether to replay them
	// These replace the browser's own.
	MaxEntries  *int
	ExpireAfter *time.Duration

	Model     *model.Model // if the source is its people
	Summaries summary.Set  // beside the source

	DefaultPolicies string
	Question        *budget.Question // asks for an answer
	GridSteps       int              // if not 0, sizes are a budget's grid
	PerUser         bool
	// EachPerson, if set, takes each user's results as they are ready, and the study keeps none.
	EachPerson func(*report.Study, simulation.Person)
	ForHTML    bool // adds the oracle, the workload and an answer

	untilFlat bool // sizes go on for as long as more helps
}

// ParsePolicies reads a comma-separated list, in which "all" stands for every policy, and drops repeats.
func ParsePolicies(list string) ([]policy.Spec, error) {
	var specs []policy.Spec
	for text := range strings.SplitSeq(list, ",") {
		some := policy.All()
		if !strings.EqualFold(strings.TrimSpace(text), "all") {
			spec, err := policy.Parse(text)
			if err != nil {
				return nil, err
			}
			some = []policy.Spec{spec}
		}
		specs = withPolicies(specs, some...)
	}
	return specs, nil
}

func withPolicies(specs []policy.Spec, more ...policy.Spec) []policy.Spec {
	for _, spec := range more {
		if !slices.ContainsFunc(specs, func(other policy.Spec) bool { return strings.EqualFold(other.String(), spec.String()) }) {
			specs = append(slices.Clip(specs), spec)
		}
	}
	return specs
}

// Settle closes what is open, by the device and by what the source holds.
func (r *Request) Settle(source *simulation.Source) (err error) {
	if err := r.followSummaries(); err != nil {
		return err
	}
	if r.Browser == nil {
		r.Browser = source.DefaultBrowser()
		if r.Model != nil && r.Model.IsNative() && r.Browser != httpcache.Ideal {
			r.Browser = httpcache.OkHTTP
		}
		if r.Device.Browser != "" && r.Browser != httpcache.Ideal {
			if r.Browser, err = httpcache.Find(r.Device.Browser); err != nil {
				return err
			}
		}
	}
	r.settleRetention()
	if r.Model != nil { // its timings, if any, are a desktop's
		r.Network = cmp.Or(r.Network, simulation.Mobile4G)
		r.Hurries = r.Model.Pages != nil && r.Model.IsApp()
	}
	r.Network = cmp.Or(r.Network, source.DefaultNetwork())
	// The papers recorded with all caches off, so their model sees every request.
	r.BrowserOptions.ReplayMemoryHits = *cmp.Or(r.MemoryHits, new(r.Browser == httpcache.Ideal))
	if r.Policies == nil && r.DefaultPolicies != "" {
		if r.Policies, err = ParsePolicies(r.DefaultPolicies + "," + r.Browser.Policy); err != nil {
			return err
		}
	}
	if r.GridSteps > 0 || r.Sizes != nil || r.Policies == nil {
		return nil
	}
	if r.Retention.MaxEntries > 0 {
		r.Sizes = []simulation.Size{{Unlimited: true}}
		return nil
	}
	r.untilFlat = r.Device.Sizes == "" && source.IsRecent()
	sizes := cmp.Or(r.Device.Sizes, PaperSizes)
	if r.untilFlat {
		sizes = openSizes
	}
	r.Sizes, err = simulation.ParseSizes(sizes)
	return err
}

func (r *Request) settleRetention() {
	own := r.Browser.Retention
	r.Retention = own
	r.Retention.MaxEntries = *cmp.Or(r.MaxEntries, &own.MaxEntries)
	r.Retention.ExpireAfter = *cmp.Or(r.ExpireAfter, &own.ExpireAfter)
	if r.Question != nil {
		r.Retention.MaxEntries = 0 // that is what a budget finds
	}
	if own.FromStoring {
		r.BrowserOptions.FreshFor = r.Retention.ExpireAfter
	}
}
