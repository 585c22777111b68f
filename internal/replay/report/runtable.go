package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/simulation"
	"pocketcache/policy"
)

// RunTable writes hits and bytes, with a row for each policy and a column for each size, and says what they show.
func RunTable(w io.Writer, s *Study) error {
	p := new(page)
	if notice := s.notice(); notice != "" {
		p.say(notice)
	}
	p.say(s.setting()...)
	s.ratioBlock(p, "Hit ratio, % of requests", simulation.Savings.HitRatio)
	s.ratioBlock(p, "Byte hit ratio, % of bytes", simulation.Savings.ByteHitRatio)
	if s.Details {
		s.detailBlocks(p)
	}
	s.peopleBlocks(p)
	p.blank()
	p.say(s.finding())
	p.say(markNotes(s.Policies)...)
	if s.Model != nil && s.Details {
		p.blank()
		p.list("The model assumes:", s.Model.Assumptions)
	}
	return p.writeTo(w)
}

func (s *Study) ratioBlock(p *page, title string, ratio func(simulation.Savings) float64) {
	s.block(p, fmt.Sprintf("%s (unlimited cache: %s)", title, percent(ratio(s.Unlimited.Savings))), s.Policies,
		func(c *simulation.Cell) string { return fmt.Sprintf("%5s", percent(ratio(c.Savings))) })
}

// finding says where the baseline has most of the hits, and which real policy is furthest ahead of it.
func (s *Study) finding() string {
	const enough, leastLead = 0.9, 0.0005
	base, all := s.baseline(), &s.Unlimited
	var parts []string
	var ahead *simulation.Cell
	var lead float64
	for _, place := range s.AscendingSizes() {
		cell := s.Cell(base, place)
		if parts == nil && all.Hits > 0 && share(cell.Hits, all.Hits) >= enough {
			parts = append(parts, fmt.Sprintf("At %s, %s has %s of an unlimited cache's hits and %s of its data savings.", cell.Size, cell.Policy,
				wholePercent(100*share(cell.Hits, all.Hits)), wholePercent(100*share(cell.HitBytes, all.HitBytes))))
		}
		for i, spec := range s.Policies {
			if gain := s.Cell(i, place).HitRatio() - cell.HitRatio(); simulation.Deployable(spec) && gain > max(lead, leastLead) {
				ahead, lead = s.Cell(i, place), gain
			}
		}
	}
	switch {
	case all.Hits == 0:
		parts = append(parts, "Even an unlimited cache has no hits here.")
	case parts == nil && len(s.AscendingSizes()) > 0:
		parts = append(parts, fmt.Sprintf("None of these sizes gives %s 90%% of an unlimited cache's hits.", s.Policies[base]))
	}
	if ahead != nil {
		parts = append(parts, fmt.Sprintf("Furthest ahead of it is %s, by %s points of hits at %s.", ahead.Policy, percent(lead), ahead.Size))
	}
	if !s.Details {
		parts = append(parts, "See also --details.")
	}
	return strings.Join(parts, " ")
}

func (s *Study) detailBlocks(p *page) {
	all := &s.Unlimited
	ratioBlock := func(title string, ratio func(simulation.Savings) float64) { s.ratioBlock(p, title, ratio) }
	if slices.ContainsFunc(s.Cells, func(c simulation.Cell) bool { return c.Revalidated > 0 }) {
		ratioBlock("Revalidated, % of requests", func(s simulation.Savings) float64 { return share(s.Revalidated, s.Requests) })
	}
	ratioBlock("Requests' waits saved on "+s.Network.About()+", % of their sum", simulation.Savings.WaitRatio)
	s.block(p, "Eviction passes", s.Policies, func(c *simulation.Cell) string { return short(c.Passes) })
	s.block(p, fmt.Sprintf("Bytes written; K, M, G are KiB, MiB, GiB (unlimited cache: %s)", shortSize(all.BytesWritten)),
		s.Policies, func(c *simulation.Cell) string { return shortSize(c.BytesWritten) })
	if resizing := slices.DeleteFunc(slices.Clone(s.Policies), func(p policy.Spec) bool { return !p.Resizes() }); len(resizing) > 0 {
		s.block(p, "Mean bytes held", resizing, func(c *simulation.Cell) string { return shortSize(c.MeanHeld()) })
		s.block(p, "Peak bytes held", resizing, func(c *simulation.Cell) string { return shortSize(c.PeakHeld) })
	}
	s.block(p, "Misses that a larger cache would avoid (evicted or too large), % of requests", s.Policies,
		func(c *simulation.Cell) string { return percent(share(s.Avoidable(&c.Counts), c.Requests)) })
	p.blank()
	p.say("Misses that no cache avoids, % of requests: " + s.unavoidable() + ".")
}

func (s *Study) unavoidable() string {
	var parts []string
	for _, reason := range missReasons() {
		if n := s.Unlimited.Misses[reason]; n > 0 {
			parts = append(parts, reasonLabel(reason)+" "+percent(share(n, s.Unlimited.Requests)))
		}
	}
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, ", ")
}

func (s *Study) block(p *page, title string, specs []policy.Spec, format func(*simulation.Cell) string) {
	rows := [][]string{s.sizeHeader()}
	for i, spec := range s.Policies {
		if !slices.ContainsFunc(specs, func(other policy.Spec) bool { return other.String() == spec.String() }) {
			continue
		}
		cells := make([]string, len(s.Sizes))
		for size := range cells {
			cells[size] = format(s.Cell(i, size))
		}
		rows = append(rows, row(marked(spec), cells))
	}
	const sizesOnScreen = 12
	if s.OpenRange && !s.Details {
		for i := range rows {
			rows[i] = slices.Delete(rows[i], 1, max(len(rows[i])-sizesOnScreen, 1))
		}
	}
	if s.Details {
		p.blank()
	}
	p.say(title)
	p.table(1, rows)
}

// sizeHeader pads the sizes alike, so that the columns of all blocks line up.
func (s *Study) sizeHeader() []string {
	header := []string{"size"}
	for _, size := range s.Sizes {
		label := size.String()
		if size.Bytes > 0 {
			label = strings.TrimSuffix(strings.ReplaceAll(label, " ", ""), "iB")
		}
		header = append(header, fmt.Sprintf("%5s", label))
	}
	return header
}

func (s *Study) peopleBlocks(p *page) {
	for _, person := range s.People {
		p.blank()
		p.say(fmt.Sprintf("User %s: %s. Hit ratio / byte hit ratio, %% (unlimited cache: %s)",
			prose.Printable(person.Name), prose.Count(person.Unlimited.Requests, "request"), bothRatios(person.Unlimited)))
		rows := [][]string{s.sizeHeader()}
		for i, spec := range s.Policies {
			cells := make([]string, len(s.Sizes))
			for size := range cells {
				cells[size] = bothRatios(person.Cells[s.Index(i, size)])
			}
			rows = append(rows, row(marked(spec), cells))
		}
		p.table(2, rows)
	}
}

func bothRatios(s simulation.Savings) string {
	return percent(s.HitRatio()) + "/" + percent(s.ByteHitRatio())
}
