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
		ProfileOptions: httpcache.Options{CertificateBytes: httpcache.DefaultCertificateBytes},
		PolicyOptions:  policy.Options{Seed: DefaultSeed},
		Threads:        runtime.GOMAXPROCS(0),
	}}
}

// Defaults are what an input suggests.
type Defaults struct {
	Profile  *httpcache.Profile
	Network  simulation.Network
	Policies string // a list, to which the profile's own is added; "" for none
}

// NamedProfile returns the profile that the user named, by itself or by a device, or else nil.
func (s Spec) NamedProfile() *httpcache.Profile {
	if s.Profile != nil {
		return s.Profile
	}
	profile, _ := httpcache.Find(s.Device.Profile)
	return profile
}

// Resolve closes all that is open but the sizes.
func (s Spec) Resolve(defaults Defaults) (config simulation.Config, err error) {
	config = s.Config
	if config.Profile == nil && !defaults.Profile.IsIdeal() { // a device's profile needs headers
		config.Profile = s.NamedProfile()
	}
	config.Profile = cmp.Or(config.Profile, defaults.Profile)
	config.Network = cmp.Or(config.Network, defaults.Network)
	config.Threads = max(config.Threads, 1)
	// The papers recorded with all caches off, so their model sees every request.
	config.ProfileOptions.ReplayMemoryHits = *cmp.Or(s.MemoryHits, new(config.Profile.IsIdeal()))

	own := config.Profile.Retention
	config.Retention = own
	config.Retention.MaxEntries = *cmp.Or(s.MaxEntries, &own.MaxEntries)
	config.Retention.ExpireAfter = *cmp.Or(s.ExpireAfter, &own.ExpireAfter)
	if own.FromStoring {
		config.ProfileOptions.FreshFor = config.Retention.ExpireAfter
	}
	if config.Policies == nil && defaults.Policies != "" {
		config.Policies, err = ParsePolicies(defaults.Policies + "," + config.Profile.Policy)
	}
	return config, err
}

// HasLimits reports whether the user has set how much a cache holds, or for how long.
func (s Spec) HasLimits() bool { return s.Sizes != nil || s.MaxEntries != nil || s.ExpireAfter != nil }

// Single returns one cache with its profile's own policy. Its size is the first that was given, or else the profile's, or else unlimited.
func (s Spec) Single(fallback *httpcache.Profile) (simulation.Config, error) {
	profile := cmp.Or(s.Profile, fallback)
	one := Spec{MemoryHits: new(false), MaxEntries: s.MaxEntries, ExpireAfter: s.ExpireAfter}
	one.Profile, one.ProfileOptions = profile, s.ProfileOptions
	one.Sizes = []simulation.Size{{Bytes: profile.DefaultSize, Unlimited: profile.DefaultSize == 0}}
	if len(s.Sizes) > 0 {
		one.Sizes = s.Sizes[:1]
	}
	return one.Resolve(Defaults{Profile: profile, Network: simulation.Mobile4G, Policies: profile.Policy})
}
