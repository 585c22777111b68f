package report

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/simulation"
)

var savingsHeader = strings.Fields(`policy size requests hits revalidated bytes hit_bytes hit_ratio byte_hit_ratio wait_ms wait_saved_ms
	bytes_written unlimited_hit_ratio unlimited_byte_hit_ratio size_label browser oracle resizes synthetic`)

// RunCSV writes a row for each policy and size or, if the study has people, for each of them too.
func RunCSV(w io.Writer, s *Study) error {
	if s.People != nil {
		out := NewPeopleCSV(w)
		for _, p := range s.People {
			out.Add(s, p)
		}
		return out.Finish(s)
	}
	var rows [][]string
	header := slices.Concat(savingsHeader, []string{"eviction_passes", "evictions", "mean_bytes_held", "peak_bytes_held"})
	for _, reason := range missReasons() {
		header = append(header, "miss_"+reason.String())
	}
	for i := range s.Cells {
		c := &s.Cells[i]
		rows = append(rows, slices.Concat(s.savingsRow(cellOf(c), c.Savings, s.Unlimited.Savings),
			integers(c.Passes, c.Evictions, c.MeanHeld(), c.PeakHeld), integers(c.Misses[1:]...)))
	}
	rows = slices.Insert(rows, 0, header)
	if s.Answer != nil && s.Answer.Summaries > 0 { // which know only the savings
		for i := range rows {
			rows[i] = rows[i][:len(savingsHeader)]
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (s *Study) savingsRow(cell cellJSON, saved, unlimited simulation.Savings) []string {
	v := savingsOf(saved)
	return slices.Concat(
		[]string{cell.Policy}, integers(cell.Size, v.Requests, v.Hits, v.Revalidated, v.Bytes, v.HitBytes),
		ratios(saved), integers(v.WaitMS, v.WaitSavedMS, v.BytesWritten), ratios(unlimited),
		[]string{cell.SizeLabel, s.Browser.Name, strconv.FormatBool(cell.Oracle), strconv.FormatBool(cell.Resizes), strconv.FormatBool(s.Synthetic)},
	)
}

func integers(numbers ...int64) []string {
	cells := make([]string, len(numbers))
	for i, n := range numbers {
		cells[i] = strconv.FormatInt(n, 10)
	}
	return cells
}

func ratios(s simulation.Savings) []string {
	return []string{strconv.FormatFloat(s.HitRatio(), 'f', 6, 64), strconv.FormatFloat(s.ByteHitRatio(), 'f', 6, 64)}
}

// inert keeps a spreadsheet from reading a user's text as a formula.
func inert(text string) string {
	text = prose.Printable(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// Decisions writes a CSV row for each request. Its Write is a [simulation.Config.Decide].
type Decisions struct {
	out     *csv.Writer
	browser string
	rows    int64
}

// NewDecisions writes the header.
func NewDecisions(w io.Writer, browser string) (*Decisions, error) {
	d := &Decisions{out: csv.NewWriter(w), browser: browser}
	// No column is named as a size, so that a file left among traces is not read as one.
	return d, d.out.Write(strings.Fields("request time user object body_length outcome reason browser"))
}

// Write adds one request.
func (d *Decisions) Write(r simulation.Decided) error {
	d.rows++
	return d.out.Write([]string{
		strconv.FormatInt(d.rows, 10), time.UnixMicro(r.Time).UTC().Format("2006-01-02T15:04:05.000000Z"), inert(r.User),
		strconv.FormatUint(uint64(r.Object), 10), strconv.FormatInt(r.Bytes, 10), r.Outcome.String(), r.Reason.String(), d.browser,
	})
}

// Flush ends the file.
func (d *Decisions) Flush() error {
	d.out.Flush()
	return d.out.Error()
}
