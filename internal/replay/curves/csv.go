package curves

import (
	"slices"
	"strconv"
	"strings"

	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

// A row of CSV has the columns of savings, then any user's name, then those of counts. A summary knows only the first.
var (
	SavingsHeader = strings.Fields(`policy size requests hits revalidated bytes hit_bytes hit_ratio byte_hit_ratio wait_ms wait_saved_ms
		bytes_written unlimited_hit_ratio unlimited_byte_hit_ratio size_label browser oracle resizes synthetic`)
	countsHeader = append(strings.Fields("eviction_passes evictions mean_bytes_held peak_bytes_held"), missHeader()...)
	// PersonHeader names the columns of [PersonRows].
	PersonHeader = slices.Concat(SavingsHeader, []string{"user"}, countsHeader)
)

func missHeader() (names []string) {
	for _, reason := range MissReasons() {
		names = append(names, "miss_"+reason.String())
	}
	return names
}

// Rows has a header, and a row for each policy and size.
func Rows(r *simulation.Result) [][]string {
	rows := [][]string{slices.Concat(SavingsHeader, countsHeader)}
	for i := range r.Cells {
		c := &r.Cells[i]
		rows = append(rows, slices.Concat(savingsRow(r, CellOf(c, c.Capacity()), c.Savings, r.Unlimited.Savings), countsRow(&c.Counts)))
	}
	return rows
}

// PersonRows are one user's. What a shared cache evicts and holds is nobody's own, and is left empty.
func PersonRows(r *simulation.Result, p *simulation.Person) (rows [][]string) {
	for i := range r.Cells {
		cell, counts := CellOf(&r.Cells[i], r.Cells[i].Size.Capacity(p.DistinctBytes)), countsRow(&p.Cells[i])
		if r.Shared {
			clear(counts[:len(counts)-len(MissReasons())])
		}
		rows = append(rows, slices.Concat(savingsRow(r, cell, p.Cells[i].Savings, p.Unlimited), []string{render.Inert(p.Name)}, counts))
	}
	return rows
}

// GroupRows has a header, and a row for each policy, size and named group.
func GroupRows(r *simulation.Result, names []string) [][]string {
	rows := [][]string{strings.Fields("policy size group requests hits revalidated bytes hit_bytes hit_ratio byte_hit_ratio synthetic")}
	for i := range r.Cells {
		cell := CellOf(&r.Cells[i], r.Cells[i].Capacity())
		for _, name := range names {
			s := r.Cells[i].Groups[name]
			rows = append(rows, slices.Concat(
				[]string{cell.Policy, strconv.FormatInt(cell.Size, 10), render.Inert(name)},
				integers(s.Requests, s.Hits, s.Revalidated, s.Bytes, s.HitBytes), ratios(s), []string{strconv.FormatBool(r.Synthetic)},
			))
		}
	}
	return rows
}

func savingsRow(r *simulation.Result, cell CellJSON, saved, unlimited simulation.Savings) []string {
	v := SavingsOf(saved)
	return slices.Concat(
		[]string{cell.Policy}, integers(cell.Size, v.Requests, v.Hits, v.Revalidated, v.Bytes, v.HitBytes),
		ratios(saved), integers(v.WaitMS, v.WaitSavedMS, v.BytesWritten), ratios(unlimited),
		[]string{cell.SizeLabel, r.Profile.Name},
		[]string{strconv.FormatBool(cell.Oracle), strconv.FormatBool(cell.Resizes), strconv.FormatBool(r.Synthetic)},
	)
}

func countsRow(c *simulation.Counts) []string {
	return append(integers(c.Passes, c.Evictions, c.MeanHeld(), c.PeakHeld), integers(c.Misses[1:]...)...)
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
