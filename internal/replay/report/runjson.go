package report

import (
	"encoding/json"
	"io"
	"maps"

	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
	"pocketcache/policy"
)

// The JSON field names in this package are promised to scripts: add to them, never rename.

// unlimitedSize stands for the size "inf" in JSON and CSV.
const unlimitedSize = -1

type headJSON struct {
	Version   string        `json:"version"`
	Columns   []columnsJSON `json:"columns"`
	Inputs    []inputJSON   `json:"inputs"`
	Synthetic bool          `json:"synthetic"`
	Records   int64         `json:"records"`
	Requests  int64         `json:"requests"`
	// Skipped is by reason.
	Skipped   map[string]int64 `json:"skipped"`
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

type inputJSON struct {
	Name   string `json:"name"`
	Format string `json:"format"`
	Bytes  int64  `json:"bytes"`
}

type settingsJSON struct {
	Browser          string  `json:"browser"`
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

type modelJSON struct {
	headJSON
	Settings   settingsJSON     `json:"settings"`
	NotCounted map[string]int64 `json:"not_counted"`
	Refetched  int64            `json:"refetched"`
	Model      *Modelled        `json:"model,omitempty"`
}

type policyJSON struct {
	Policy  string `json:"policy"`
	Oracle  bool   `json:"oracle"`
	Resizes bool   `json:"resizes"`
}

type savingsJSON struct {
	Requests     int64   `json:"requests"`
	Hits         int64   `json:"hits"`
	Revalidated  int64   `json:"revalidated"`
	Bytes        int64   `json:"bytes"`
	HitBytes     int64   `json:"hit_bytes"`
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
	WaitMS       int64   `json:"wait_ms"`
	WaitSavedMS  int64   `json:"wait_saved_ms"`
	BytesWritten int64   `json:"bytes_written"`
}

type countsJSON struct {
	savingsJSON
	EvictionPasses int64            `json:"eviction_passes"`
	Evictions      int64            `json:"evictions"`
	MeanBytesHeld  int64            `json:"mean_bytes_held"`
	PeakBytesHeld  int64            `json:"peak_bytes_held"`
	Misses         map[string]int64 `json:"misses"`
}

type cellJSON struct {
	policyJSON
	Size      int64  `json:"size"`
	SizeLabel string `json:"size_label"`
}

type resultJSON struct {
	cellJSON
	Browser string `json:"browser"`
	countsJSON
}

type personJSON struct {
	User      string             `json:"user"`
	Days      int                `json:"days"`
	Unlimited savingsJSON        `json:"unlimited"`
	Results   []personResultJSON `json:"results"`
}

type personResultJSON struct {
	cellJSON
	savingsJSON
}

type runJSON struct {
	modelJSON
	Unlimited countsJSON   `json:"unlimited"`
	Results   []resultJSON `json:"results"`
}

// RunJSON writes every count, beside the settings that produced it.
func RunJSON(w io.Writer, s *Study) error {
	out := runJSON{modelJSON: s.model(), Unlimited: countsOf(&s.Unlimited)}
	for i := range s.Cells {
		out.Results = append(out.Results, resultJSON{cellOf(&s.Cells[i]), s.Browser.Name, countsOf(&s.Cells[i].Counts)})
	}
	return newEncoder(w).Encode(out)
}

func newEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder
}

func (s *Study) head() headJSON {
	head := headJSON{
		Version: s.Version, Inputs: inputsOf(s.Inputs), Synthetic: s.Synthetic, Records: s.Tally.Records, Requests: s.Tally.Requests,
		Skipped: map[string]int64{}, Lost: s.Tally.Lost, Estimated: s.Tally.Estimated, Users: s.Users, Warnings: append([]string{}, s.Warnings...),
	}
	head.Columns = []columnsJSON{}
	for _, c := range s.Tally.Columns {
		head.Columns = append(head.Columns, columnsJSON{c.File, c.Used, c.Ignored})
	}
	maps.Copy(head.Skipped, s.Tally.Skipped)
	return head
}

func inputsOf(files []trace.File) []inputJSON {
	inputs := []inputJSON{}
	for _, f := range files {
		inputs = append(inputs, inputJSON{f.Name, f.Format, f.Bytes})
	}
	return inputs
}

func (s *Study) model() modelJSON {
	handling := map[bool]string{true: "replay", false: "skip"}
	settings := settingsJSON{
		Browser: s.Browser.Name, Shared: s.Shared, SkipCached: s.Filters.SkipCached, CacheableOnly: s.Filters.CacheableOnly,
		MemoryHits: handling[s.BrowserOptions.ReplayMemoryHits], WorkerHits: handling[s.BrowserOptions.ReplayWorkerHits],
		CertificateBytes: s.BrowserOptions.CertificateBytes, Network: s.Network.Name, Warmup: s.Warmup.String(),
		Device: s.Device.Name, CountMetadata: s.PolicyOptions.CountMetadata, KilledAfter: s.KilledAfter.Seconds(),
		MaxEntries: s.Retention.MaxEntries, ExpireAfter: s.Retention.ExpireAfter.Seconds(), Seed: s.PolicyOptions.Seed,
	}
	if s.Zone != nil {
		settings.TZ = s.Zone.String()
	}
	return modelJSON{s.head(), settings, s.NotCounted(), s.Refetched, s.Model}
}

func policyOf(spec policy.Spec) policyJSON {
	return policyJSON{spec.String(), spec.Oracle(), spec.Resizes()}
}

func cellOf(c *simulation.Cell) cellJSON {
	cell := cellJSON{policyOf(c.Policy), c.Capacity(), c.Size.String()}
	if c.Size.Unlimited {
		cell.Size = unlimitedSize
	}
	return cell
}

// personCellOf gives a size in percent as the person's own bytes.
func personCellOf(c *simulation.Cell, p *simulation.Person) cellJSON {
	cell := cellOf(c)
	if !c.Size.Unlimited {
		cell.Size = c.Size.Capacity(p.DistinctBytes)
	}
	return cell
}

func savingsOf(s simulation.Savings) savingsJSON {
	return savingsJSON{
		s.Requests, s.Hits, s.Revalidated, s.Bytes, s.HitBytes, rounded(s.HitRatio()), rounded(s.ByteHitRatio()),
		s.Wait / 1000, s.WaitSaved / 1000, s.BytesWritten,
	}
}

func countsOf(c *simulation.Counts) countsJSON {
	counts := countsJSON{savingsOf(c.Savings), c.Passes, c.Evictions, c.MeanHeld(), c.PeakHeld, map[string]int64{}}
	for _, reason := range missReasons() {
		counts.Misses[reason.String()] = c.Misses[reason]
	}
	return counts
}
