package curves

import (
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// PolicyJSON names a policy.
type PolicyJSON struct {
	Policy  string `json:"policy"`
	Oracle  bool   `json:"oracle"`
	Resizes bool   `json:"resizes"`
}

// CellJSON names a policy and a size.
type CellJSON struct {
	PolicyJSON
	Size      int64  `json:"size"`
	SizeLabel string `json:"size_label"`
}

// SavingsJSON is [simulation.Savings].
type SavingsJSON struct {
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

// CountsJSON is [simulation.Counts].
type CountsJSON struct {
	SavingsJSON
	EvictionPasses int64            `json:"eviction_passes"`
	Evictions      int64            `json:"evictions"`
	MeanBytesHeld  int64            `json:"mean_bytes_held"`
	PeakBytesHeld  int64            `json:"peak_bytes_held"`
	Misses         map[string]int64 `json:"misses"`
}

// PolicyOf converts a policy.
func PolicyOf(spec policy.Spec) PolicyJSON {
	return PolicyJSON{spec.String(), spec.Oracle(), spec.Resizes()}
}

// CellOf converts a cell of so many bytes, which differ from person to person for a size in percent.
func CellOf(c *simulation.Cell, bytes int64) CellJSON {
	if c.Size.Unlimited {
		bytes = provenance.UnlimitedSize
	}
	return CellJSON{PolicyOf(c.Policy), bytes, c.Size.String()}
}

// SavingsOf converts savings.
func SavingsOf(s simulation.Savings) SavingsJSON {
	return SavingsJSON{
		s.Requests, s.Hits, s.Revalidated, s.Bytes, s.HitBytes, render.Rounded(s.HitRatio()), render.Rounded(s.ByteHitRatio()),
		s.Wait / 1000, s.WaitSaved / 1000, s.BytesWritten,
	}
}

// CountsOf converts counts.
func CountsOf(c *simulation.Counts) CountsJSON {
	counts := CountsJSON{SavingsOf(c.Savings), c.Passes, c.Evictions, c.MeanHeld(), c.PeakHeld, map[string]int64{}}
	for _, reason := range MissReasons() {
		counts.Misses[reason.String()] = c.Misses[reason]
	}
	return counts
}

// MissReasons are all reasons but NoReason.
func MissReasons() (reasons []httpcache.Reason) {
	for reason := httpcache.FirstRequest; reason < httpcache.Reasons; reason++ {
		reasons = append(reasons, reason)
	}
	return reasons
}
