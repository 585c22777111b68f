package replay

import "pocketcache/internal/replay/simulation"

// A Report is a finished simulation. Its counts are sums over all users.
type Report struct {
	Results   []Result // by policy, then by size, in the order of the Options
	Unlimited Counts   // of a cache that never evicts
	Browser   string   // whose rules were used
	Users     int
	Synthetic bool // some of the input is modelled
	// Skipped counts the records that are no usable request, and NotCounted the requests
	// that never reach an HTTP cache. Both are by reason.
	Skipped, NotCounted map[string]int64
	// Lost counts the requests that a recorder knows it missed.
	Lost int64
	// Warnings say what is doubtful about the input. Show them to your user.
	Warnings []string
}

// A Result is one policy at one size.
type Result struct {
	Policy string
	Size   int64
	Counts
}

// Counts are what was asked for, and what a cache saved of it.
type Counts struct {
	Requests     int64
	Hits         int64 // served without waiting for the network
	Revalidated  int64 // cost a round trip and no body
	Bytes        int64 // of all the bodies asked for
	HitBytes     int64 // of the bodies that hits and revalidations saved
	BytesWritten int64
	Evictions    int64
}

func newReport(result *simulation.Result) *Report {
	report := &Report{
		Unlimited:  countsOf(&result.Unlimited),
		Browser:    result.Profile.Name,
		Users:      result.Users,
		Synthetic:  result.Synthetic,
		Skipped:    result.Tally.Skipped,
		NotCounted: result.NotCounted(),
		Lost:       result.Tally.Lost,
		Warnings:   result.Warnings,
	}
	for _, cell := range result.Cells {
		report.Results = append(report.Results, Result{cell.Policy.String(), cell.Size.Bytes, countsOf(&cell.Counts)})
	}
	return report
}

func countsOf(c *simulation.Counts) Counts {
	return Counts{c.Requests, c.Hits, c.Revalidated, c.Bytes, c.HitBytes, c.BytesWritten, c.Evictions}
}
