package compare

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/render"
)

// groupsShown is how many hosts a document has, unless it has all details.
const groupsShown = 15

// groupNames are the same in every cell. Times are in their order, and others have the most requests first.
func (r *Result) groupNames() []string {
	groups := r.Cells[0].Groups
	names := slices.Sorted(maps.Keys(groups))
	if !r.GroupBy.IsTime() {
		slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(groups[b].Requests, groups[a].Requests) })
	}
	return names
}

// groupTables has one for each size, with a row for each group and a column for each policy.
func (r *Result) groupTables(firstSize int) (blocks []render.Block) {
	if r.GroupBy == "" {
		return nil
	}
	names := r.groupNames()
	shown := names
	if !r.GroupBy.IsTime() && !r.details {
		shown = names[:min(len(names), groupsShown)]
	}
	header := []string{string(r.GroupBy), "requests"}
	for _, spec := range r.Policies {
		header = append(header, curves.Marked(spec))
	}
	for size := firstSize; size < len(r.Sizes); size++ {
		table := render.Table{Rows: [][]string{header}}
		for _, name := range shown {
			row := []string{name, prose.Number(r.Cells[0].Groups[name].Requests)}
			for policy := range r.Policies {
				row = append(row, bothRatios(r.Cell(policy, size).Groups[name]))
			}
			table.Rows = append(table.Rows, row)
		}
		blocks = append(blocks, captioned(fmt.Sprintf("By %s at %s: hit ratio / byte hit ratio, %%", r.GroupBy, r.Sizes[size]), table))
	}
	if len(shown) < len(names) {
		blocks = append(blocks, render.Say(fmt.Sprintf("These are the busiest of %s. --details, JSON and CSV have all.", prose.Count(len(names), string(r.GroupBy)))))
	}
	return blocks
}
