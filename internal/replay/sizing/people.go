package sizing

import (
	"slices"
	"time"

	"pocketcache/internal/replay/simulation"
)

// People describes those whom an answer is for.
type People struct {
	Everyone   int
	Gaining    int // an unlimited cache saves them something; the others need none, and are left out of the budgets
	Summaries  int // they sent only totals
	MedianDays int
	MedianSpan time.Duration
	PersonDays int64
	// Dropouts have far fewer days than the rest, who have at least FullDays.
	Dropouts, FullDays int
}

// Daily is what a cache does for one person on a day of browsing. It is 0 if the trace has no times.
type Daily struct {
	BytesSaved   int64   `json:"bytes_saved"`
	SecondsSaved float64 `json:"seconds_saved"`
	BytesWritten int64   `json:"bytes_written"`
}

// Daily divides savings by everyone's days.
func (p *People) Daily(s simulation.Savings) Daily {
	if p.PersonDays == 0 {
		return Daily{}
	}
	return Daily{s.HitBytes / p.PersonDays, float64(s.WaitSaved/p.PersonDays) / 1e6, s.BytesWritten / p.PersonDays}
}

// spansDays reports whether there is enough browsing to speak of a day of it.
func (p *People) spansDays() bool { return p.MedianSpan >= 24*time.Hour }

func (p *People) who() string {
	if p.Gaining == 1 {
		return "this one person"
	}
	return "the median person"
}

func (s *sizer) describePeople() People {
	all := People{Everyone: len(s.people), Summaries: len(s.summaries)}
	var days []int
	var spans []time.Duration
	for _, p := range s.people {
		days, spans = append(days, p.Days), append(spans, p.Span)
		all.PersonDays += int64(p.Days)
		if s.Metric.gains(p.Unlimited) {
			all.Gaining++
		}
	}
	slices.Sort(days)
	slices.Sort(spans)
	// The upper quartile stands for the rest, even if most people have dropped out.
	all.FullDays = days[nearestRank(len(days), 75)]/3 + 1
	if days[0] > 0 {
		all.Dropouts, _ = slices.BinarySearch(days, all.FullDays)
	}
	middle := nearestRank(len(days), 50)
	all.MedianDays, all.MedianSpan = days[middle], spans[middle]
	return all
}
