package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"pocketcache/internal/replay/render"
)

// A Verdict is what a trace says of a claim.
type Verdict string

// The verdicts. A claim holds only if it does at every size that it covers, and beyond any 95% interval.
const (
	Unclear    Verdict = "not shown"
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
	// Figure is the paper's main one, and Name names its file.
	Figure *render.Figure
	Name   string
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
