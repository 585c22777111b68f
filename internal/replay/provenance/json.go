package provenance

import (
	"maps"

	"pocketcache/internal/command"
)

// JSON field names, here and in every question, are promised to scripts: add to them, never rename.

// UnlimitedSize stands for the size "inf" in JSON and CSV.
const UnlimitedSize = -1

// InputJSON opens every question's JSON.
type InputJSON struct {
	Version   string           `json:"version"`
	Columns   []columnsJSON    `json:"columns"`
	Inputs    []fileJSON       `json:"inputs"`
	Synthetic bool             `json:"synthetic"`
	Records   int64            `json:"records"`
	Requests  int64            `json:"requests"`
	Skipped   map[string]int64 `json:"skipped"` // by reason
	Lost      int64            `json:"lost"`
	Estimated int64            `json:"estimated"`
	Users     int              `json:"users"`
	Warnings  []string         `json:"warnings"`
}

type columnsJSON struct {
	File    string            `json:"file"`
	Used    map[string]string `json:"used"`
	Ignored []string          `json:"ignored"`
}

type fileJSON struct {
	Name   string `json:"name"`
	Format string `json:"format"`
	Bytes  int64  `json:"bytes"`
}

// InputJSON accounts for the input.
func (r *Record) InputJSON() InputJSON {
	out := InputJSON{
		Version: command.Version(), Columns: []columnsJSON{}, Inputs: []fileJSON{}, Synthetic: r.Synthetic,
		Records: r.Tally.Records, Requests: r.Tally.Requests, Skipped: map[string]int64{},
		Lost: r.Tally.Lost, Estimated: r.Tally.Estimated, Users: r.Users, Warnings: append([]string{}, r.Warnings...),
	}
	for _, c := range r.Tally.Columns {
		out.Columns = append(out.Columns, columnsJSON{c.File, c.Used, c.Ignored})
	}
	for _, f := range r.Files {
		out.Inputs = append(out.Inputs, fileJSON{f.Name, f.Format, f.Bytes})
	}
	maps.Copy(out.Skipped, r.Tally.Skipped)
	return out
}

// SimulationJSON opens the JSON of a question that compares or sizes caches.
type SimulationJSON struct {
	InputJSON
	Settings   settingsJSON     `json:"settings"`
	NotCounted map[string]int64 `json:"not_counted"`
	Refetched  int64            `json:"refetched"`
	Model      *Model           `json:"model,omitempty"`
}

type settingsJSON struct {
	Profile          string  `json:"browser"`
	Shared           bool    `json:"shared"`
	SkipCached       bool    `json:"skip_cached"`
	CacheableOnly    bool    `json:"cacheable_only"`
	MemoryHits       string  `json:"memory_hits"`
	WorkerHits       string  `json:"worker_hits"`
	CertificateBytes int64   `json:"certificate_bytes"`
	TZ               string  `json:"tz"`
	Network          string  `json:"network"`
	Warmup           string  `json:"warmup"`
	Device           string  `json:"device"`
	CountMetadata    bool    `json:"count_metadata"`
	KilledAfter      float64 `json:"killed_after_seconds"`
	MaxEntries       int     `json:"max_entries"`
	ExpireAfter      float64 `json:"expire_after_seconds"`
	Seed             uint64  `json:"seed"`
}

// A Model is what a modelled answer rests on.
type Model struct {
	VisitsAMonth float64    `json:"visits_per_month,omitempty"` // of an app
	Summary      string     `json:"summary"`
	NewPerDay    *float64   `json:"new_per_day,omitempty"` // the share of a feed's images
	Feeds        []Feed     `json:"feeds,omitempty"`
	Assumptions  []string   `json:"assumptions"`
	Scenarios    []Scenario `json:"scenarios,omitempty"`
}

// A Feed is the recommendation with another share of new images.
type Feed struct {
	NewPerDay float64 `json:"new_per_day"`
	Size      int64   `json:"size"`
	Entries   int     `json:"entries,omitempty"`
	Downloads int64   `json:"download_per_month"`
}

// A Scenario is the median budget under other assumptions.
type Scenario struct {
	Use    string `json:"use"`
	Change string `json:"change"`
	Size   int64  `json:"size"`
}

// SimulationJSON accounts for the input and the settings.
func (r *Record) SimulationJSON() SimulationJSON {
	handling := map[bool]string{true: "replay", false: "skip"}
	settings := settingsJSON{
		Profile: r.Profile.Name, Shared: r.Shared, SkipCached: r.Filters.SkipCached, CacheableOnly: r.Filters.CacheableOnly,
		MemoryHits: handling[r.ProfileOptions.ReplayMemoryHits], WorkerHits: handling[r.ProfileOptions.ReplayWorkerHits],
		CertificateBytes: r.ProfileOptions.CertificateBytes, Network: r.Network.Name, Warmup: r.Warmup.String(),
		Device: r.Device.Name, CountMetadata: r.PolicyOptions.CountMetadata, KilledAfter: r.KilledAfter.Seconds(),
		MaxEntries: r.Retention.MaxEntries, ExpireAfter: r.Retention.ExpireAfter.Seconds(), Seed: r.PolicyOptions.Seed,
	}
	if r.Zone != nil {
		settings.TZ = r.Zone.String()
	}
	return SimulationJSON{r.InputJSON(), settings, r.NotCounted(), r.Refetched, r.Model}
}
