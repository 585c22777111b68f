package sizing

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/render"
)

// A row is a size in the table of the trade-off.
type row struct {
	*Point
	depth Depth // the least at which it is shown
}

// multiples of the recommended size make up the table, by the depth that adds them.
var multiples = [Page + 1][]float64{Screen: {0.25, 0.5, 2}, Full: {0.125, 0.75, 1.5, 4, 8}}

// table has the sizes that the result names, and multiples of the recommended one.
func (s *worthSearch) table(r *Recommendation, recommended int64, result *Result, depth Depth) (rows []row) {
	sizes := [Page + 1][]int64{
		Screen: {recommended, result.WholeSite.size()},
		Page:   {r.Wanted, r.SizeRange[0], r.SizeRange[1], r.Light.Bytes, r.Heavy.Bytes},
	}
	if profile := s.config.Profile; s.policy == s.own {
		sizes[Screen] = append(sizes[Screen], int64(profile.Retention.MaxEntries)*s.MeanEntry, profile.DefaultSize)
	}
	if advice := result.advice(); result.IsAboutTarget && advice != nil && advice.Policy.String() == r.Policy.String() {
		sizes[Screen] = append(sizes[Screen], advice.size())
	}
	var shown []string // several sizes may come to one count of entries
	for level := range depth + 1 {
		for _, multiple := range multiples[level] {
			sizes[level] = append(sizes[level], s.roundUp(int64(multiple*float64(recommended))))
		}
		for _, bytes := range sizes[level] {
			if bytes > 0 && !slices.Contains(shown, s.limit(bytes)) {
				shown, rows = append(shown, s.limit(bytes)), append(rows, row{s.timed(bytes), level})
			}
		}
	}
	slices.SortFunc(rows, func(a, b row) int { return cmp.Compare(a.size(), b.size()) })
	return rows
}

// Table returns the sizes that are shown at a depth, ascending.
func (r *Recommendation) Table(depth Depth) (points []*Point) {
	for _, row := range r.rows {
		if row.depth <= depth {
			points = append(points, row.Point)
		}
	}
	return points
}

const tradeOffID = "trade-off"

// tradeOffTable is nil without a recommendation.
func (r *Result) tradeOffTable(depth Depth) render.Block {
	if r.Recommendation == nil {
		return nil
	}
	const pageTimeColumn = 4
	points := r.Recommendation.Table(depth)
	rows := [][]string{{"size", "storage", "downloads", "next MiB", "page time", "writes", ""}}
	for i, p := range points {
		saves := "-"
		if i+1 < len(points) {
			saves = fmt.Sprintf("%.2f MiB", p.savedPerByte(points[i+1]))
		}
		rows = append(rows, []string{
			r.limit(p.Bytes), bytesize.Format(p.Storage), bytesize.Format(p.Downloads), saves,
			fmt.Sprintf("%.2f s", p.Pages.Median), bytesize.Format(p.Writes), r.rowMarks(p.Bytes, depth),
		})
	}
	for i := 0; i < len(rows) && r.PageLoads.Count == 0; i++ {
		rows[i] = slices.Delete(rows[i], pageTimeColumn, pageTimeColumn+1)
	}
	return render.Group{
		render.Table{ID: tradeOffID, Rows: rows, HasRemarks: true},
		render.Paragraph{Text: r.tradeOffLegend(), Style: render.Note},
	}
}

// rowMarks says what is special about a size.
func (r *Result) rowMarks(bytes int64, depth Depth) string {
	rec := r.Recommendation
	is := func(other int64) bool { return r.limit(other) == r.limit(bytes) }
	var marks phrases
	if r.WholeSite != nil {
		marks.add(is(r.WholeSite.Bytes), "whole site")
		marks.add(r.isShipped(bytes), "as it ships")
		return strings.Join(marks, ", ")
	}
	marks.add(is(rec.Bytes) && !r.IsAboutTarget, "recommended")
	marks.add(is(rec.Bytes) && r.IsAboutTarget, "worth its storage")
	marks.add(r.IsAboutTarget && r.advice() != nil && is(r.advice().Bytes), "your target")
	marks.add(r.isShipped(bytes), "as it ships")
	if depth == Page && r.usersDiffer() {
		marks.add(is(rec.Light.Bytes), "for a light user")
		marks.add(is(rec.Heavy.Bytes), "for a heavy user")
	}
	marks.add(r.isOwn(rec.Policy) && r.isOutsideSetting(bytes), "can't be set")
	return strings.Join(marks, ", ")
}

func (r *Result) isShipped(bytes int64) bool {
	isDefault := bytes == r.Profile.DefaultSize || r.MeanEntry > 0 && r.Entries(bytes) == r.Profile.Retention.MaxEntries
	return isDefault && r.isOwn(r.Recommendation.Policy)
}

func (r *Result) tradeOffLegend() string {
	text := "Downloads and flash writes are for a month. Next MiB: the downloads that each MiB up to the next row saves " + r.whose() + "."
	switch library := r.Profile.Library; {
	case r.Recommendation.CodeCache > 0:
		return text + " Storage includes the code cache."
	case library != nil && library.ImagesOnly:
		return text + " Resized copies are not modelled."
	case r.Profile.IsIdeal():
		return text + " Storage is the most held."
	}
	return text
}
