package commands

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/render"
)

// The values of --output. Every command has the first two.
const (
	formatTable    = "table"
	formatMarkdown = "markdown"
	formatJSON     = "json"
	formatCSV      = "csv"
	formatLaTeX    = "latex"
)

func formatNames(more []string) []string {
	return append([]string{formatTable, formatMarkdown}, more...)
}

func formatFlag(more ...string) cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Value: formatTable,
		Usage: "print as `FORMAT`: " + strings.Join(formatNames(more), ", ")}
}

// An answer is the result of any question.
type answer interface {
	Document() *render.Document
	Page(commandLine []string) *render.Document
	WriteJSON(io.Writer) error
	Notes() string
}

// A csvAnswer is that of a command that has formatCSV.
type csvAnswer interface{ WriteCSV(io.Writer) error }

// outputs are where an answer goes.
type outputs struct {
	format string
	html   *output // nil for none
}

// openOutputs reads --output and --html. The caller discards what it has not written.
func openOutputs(c *cli.Context, more ...string) (out outputs, err error) {
	out.format = strings.ToLower(c.String("output"))
	if !slices.Contains(formatNames(more), out.format) {
		return out, command.Usage(fmt.Errorf("--output: unknown format %q: choose from %s", c.String("output"), strings.Join(formatNames(more), ", ")))
	}
	if path := c.String("html"); render.IsFigureName(path) {
		return out, command.Usage(fmt.Errorf("--html writes a web page, which %s is not named as: for a figure, use 'replay run --figure %[1]s'", path))
	}
	out.html, err = createOutput(c, "html")
	return out, err
}

func (o outputs) discard() { o.html.discard() }

func (o outputs) write(a answer) (err error) {
	switch o.format {
	case formatTable:
		_, err = os.Stdout.WriteString(a.Document().Text())
	case formatMarkdown:
		_, err = os.Stdout.WriteString(withNotes(a.Document(), a).Markdown())
	case formatLaTeX:
		_, err = os.Stdout.WriteString(a.Document().LaTeX())
	case formatJSON:
		err = a.WriteJSON(os.Stdout)
	case formatCSV:
		err = a.(csvAnswer).WriteCSV(os.Stdout)
	}
	if err != nil {
		return err
	}
	fmt.Fprint(os.Stderr, a.Notes())
	if o.html == nil {
		return nil
	}
	if _, err := o.html.WriteString(withNotes(a.Page(os.Args), a).HTML()); err != nil {
		return err
	}
	return o.html.keep()
}

// withNotes is for a document that is read away from the terminal, and so from standard error.
func withNotes(d *render.Document, a answer) *render.Document {
	var notes render.Names
	for line := range strings.Lines(a.Notes()) {
		notes = append(notes, render.Name{Text: strings.TrimSpace(line)})
	}
	if notes != nil {
		d.Blocks = append(d.Blocks, render.Section{ID: "notes", Title: "Notes on the input", Blocks: []render.Block{notes}})
	}
	return d
}
