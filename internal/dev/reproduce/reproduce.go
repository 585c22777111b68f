package main

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// A Verdict is what a trace says of a claim.
type Verdict string

// The verdicts. A claim holds only if it does at every size that it covers.
const (
	Holds      Verdict = "holds"
	Fails      Verdict = "does not hold"
	Untestable Verdict = "can't be tested on this data"
)

func verdict(holds bool) Verdict {
	if holds {
		return Holds
	}
	return Fails
}

// A Claim is a paper's statement beside our result.
type Claim struct {
	Text     string
	Verdict  Verdict
	Evidence string
}

// A Finding is one paper's experiment on one trace.
type Finding struct {
	Paper, Method string
	Claims        []Claim
	Tables        []Table
}

// A Table is further figures; its first row is the header.
type Table struct {
	Title string
	Rows  [][]string
}

// Trace runs every paper's experiment on a file or folder.
func Trace(ctx context.Context, path string) (findings []Finding, err error) {
	l := &lab{ctx: ctx, path: path}
	for _, paper := range []func(*lab) (Finding, error){hitPoints, dividedScope, futureFrequency, referenceTimes, dynamicSize} {
		finding, err := paper(l)
		if err != nil {
			return nil, err
		}
		findings = append(findings, finding)
	}
	return findings, nil
}

// Write prints findings as Markdown.
func Write(w io.Writer, title string, findings []Finding) error {
	var text strings.Builder
	table := func(rows [][]string) {
		for _, row := range slices.Insert(rows, 1, slices.Repeat([]string{"---"}, len(rows[0]))) {
			fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
		}
		text.WriteString("\n")
	}
	fmt.Fprintf(&text, "## %s\n\n", title)
	for _, f := range findings {
		fmt.Fprintf(&text, "### %s\n\n%s\n\n", f.Paper, f.Method)
		rows := [][]string{{"Claim", "Verdict", "Result"}}
		for _, c := range f.Claims {
			rows = append(rows, []string{c.Text, string(c.Verdict), c.Evidence})
		}
		table(rows)
		for _, t := range f.Tables {
			fmt.Fprintf(&text, "%s\n\n", t.Title)
			table(t.Rows)
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

type lab struct {
	ctx  context.Context
	path string
}

type setup struct {
	policies, sizes string
	shared          bool
	filters         trace.Options
}

// results are looked up by a policy's text.
type results struct{ *simulation.Result }

func (l *lab) run(s setup) (r results, err error) {
	config := simulation.Config{Profile: httpcache.Ideal, Shared: s.shared, Describe: true, Threads: runtime.GOMAXPROCS(0)}
	config.ProfileOptions.ReplayMemoryHits = true
	if config.Policies, err = cachespec.ParsePolicies(s.policies); err != nil {
		return r, err
	}
	if config.Sizes, err = simulation.ParseSizes(s.sizes); err != nil {
		return r, err
	}
	input, err := trace.Open(l.ctx, []string{l.path}, s.filters)
	if err != nil {
		return r, err
	}
	defer input.Close()
	source, err := simulation.Open(l.ctx, input, s.shared)
	if err != nil {
		return r, err
	}
	config.Network = source.DefaultNetwork()
	if r.Result, err = simulation.Run(l.ctx, source, config); err != nil {
		return r, err
	}
	return r, r.CheckCounted()
}

type measure func(simulation.Savings) float64

var (
	hits    measure = simulation.Savings.HitRatio
	bytes   measure = simulation.Savings.ByteHitRatio
	waiting measure = simulation.Savings.WaitRatio
)

func (r results) cells(policy string) []simulation.Cell {
	first := slices.IndexFunc(r.Cells, func(c simulation.Cell) bool { return c.Policy.String() == policy })
	return r.Cells[first : first+len(r.Sizes)]
}

// A curve is a figure for each size, in percent or in points.
type curve []float64

func (r results) curve(policy string, m measure) (c curve) {
	for _, cell := range r.cells(policy) {
		c = append(c, 100*m(cell.Savings))
	}
	return c
}

// lead is a policy's distance from the best of its rivals.
func (r results) lead(m measure, policy string, rivals ...string) curve {
	best := r.curve(rivals[0], m)
	for _, rival := range rivals[1:] {
		for i, value := range r.curve(rival, m) {
			best[i] = max(best[i], value)
		}
	}
	lead := r.curve(policy, m)
	for i := range lead {
		lead[i] -= best[i]
	}
	return lead
}

// ahead judges a claim of being better. Sizes at which the policies tie, having room for everything, don't count against it.
func (c curve) ahead(claim string) Claim {
	if slices.Min(c) == 0 && slices.Max(c) == 0 {
		return Claim{claim, Untestable, "they tie at every size"}
	}
	return Claim{claim, verdict(slices.Min(c) >= 0), c.summary()}
}

func (c curve) summary() string {
	leads := len(slices.DeleteFunc(slices.Clone(c), func(lead float64) bool { return lead <= 0 }))
	return fmt.Sprintf("%+.2f to %+.2f points; ahead at %d of %d sizes", slices.Min(c), slices.Max(c), leads, len(c))
}

func (c curve) within(points float64) bool {
	return slices.Min(c) >= -points && slices.Max(c) <= points
}

func (c curve) row(label string) []string {
	row := []string{label}
	for _, value := range c {
		row = append(row, fmt.Sprintf("%.2f", value))
	}
	return row
}
