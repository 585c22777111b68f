// Package cachespec turns the caches that a user asked for into those that are simulated: profile, policies, sizes and limits.
package cachespec

import (
	"cmp"
	"runtime"
	"time"

	"pocketcache/internal/replay/device"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// DefaultSeed is that of a summary, and of any run that is given no other.
const DefaultSeed = 1

// A Spec is the caches as the user gave them. A nil or zero field is open.
type Spec struct {
	simulation.Config
	Device     device.Preset
	MemoryHits *bool // whether to replay them
	// These replace the profile's own.
	MaxEntries  *int
	ExpireAfter *time.Duration
}

// Default leaves open all that an input can decide.
func Default() Spec {
	return Spec{Config: simulation.Config{
		BrowserOptions: httpcache.Options{CertificateBytes: httpcache.DefaultCertificateBytes},
		PolicyOptions:  policy.Options{Seed: DefaultSeed},
		Threads:        runtime.GOMAXPROCS(0),
	}}
}

// HasLimits reports whether the user has set how much a cache holds, or for how long.
func (s Spec) HasLimits() bool { return s.Sizes != nil || s.MaxEntries != nil || s.ExpireAfter != nil }

// Single returns one cache with its profile's own policy. Its size is the first that was given, or else the profile's, or else unlimited.
func (s Spec) Single(fallback *httpcache.Profile) (simulation.Config, error) {
	profile := cmp.Or(s.Browser, fallback)
	own, err := policy.Parse(profile.Policy)
	config := simulation.Config{
		Browser: profile, BrowserOptions: s.BrowserOptions, Network: simulation.Mobile4G, Policies: []policy.Spec{own},
		Sizes: []simulation.Size{{Bytes: profile.DefaultSize, Unlimited: profile.DefaultSize == 0}},
	}
	if len(s.Sizes) > 0 {
		config.Sizes = s.Sizes[:1]
	}
	s.applyRetention(&config)
	return config, err
}

func (s Spec) applyRetention(config *simulation.Config) {
	own := config.Browser.Retention
	config.Retention = own
	config.Retention.MaxEntries = *cmp.Or(s.MaxEntries, &own.MaxEntries)
	config.Retention.ExpireAfter = *cmp.Or(s.ExpireAfter, &own.ExpireAfter)
	if own.FromStoring {
		config.BrowserOptions.FreshFor = config.Retention.ExpireAfter
	}
}
