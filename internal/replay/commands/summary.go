package commands

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/experiment"
	"pocketcache/internal/replay/report"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

func summaryCommand() *cli.Command {
	return &cli.Command{
		Name:      "summary",
		Usage:     "reduce a recording to totals, which a volunteer can send in place of their history",
		ArgsUsage: "RECORDING --out FILE.json",
		Description: `Runs a fixed grid of sizes, policies and profiles, and keeps only the totals. The file
has no row for a request, host, site or time of day. 'replay budget' takes a folder of them.

Example:
  replay summary recording.db --out summary.json`,
		Flags:  []cli.Flag{&cli.StringFlag{Name: "out", Usage: "write the summary to `FILE`"}, threadsFlag()},
		Action: summarise,
	}
}

func summarise(c *cli.Context) error {
	if c.NArg() != 1 || c.String("out") == "" {
		return command.Usage(errors.New("name one recording and the file to write, as in 'replay summary recording.db --out summary.json'"))
	}
	options, err := readOptions(c)
	if err != nil {
		return err
	}
	out, err := createOutput(c, "out")
	if err != nil {
		return err
	}
	defer out.discard()
	input, err := openInput(c, options)
	if err != nil {
		return err
	}
	defer input.Close()
	source, err := simulation.Open(c.Context, input, false)
	if err != nil {
		return err
	}
	summary, err := experiment.Summarise(c.Context, c.Args().First(), source, options.Threads)
	if err != nil {
		return err
	}
	if err := summary.Write(out); err != nil {
		return err
	}
	if err := out.keep(); err != nil || out.File == os.Stdout {
		return err
	}
	return report.Summary(os.Stdout, summary)
}

// fixedInSummaries are the flags whose defaults a summary was made with.
var fixedInSummaries = []string{
	"shared", "tz", "memory-hits", "worker-hits", "certificate-size", "device", "warmup", "seed", "count-metadata", "killed-after",
	"expire-after", "network", "steps", "names", "skip-cached", "cacheable-only",
}

// onResults is onFiles for a command that takes summaries too.
func (e *job) onResults() error {
	if e.request.Browser != nil {
		e.request.Summaries.Browser = e.request.Browser.Name
	}
	e.options.Summary = func(file trace.File, content io.Reader) error {
		if at := slices.IndexFunc(fixedInSummaries, e.c.IsSet); at >= 0 {
			return fmt.Errorf("%w, so it can't answer with --%s: leave out the flag, or the summaries", trace.ErrOnlyTotals, fixedInSummaries[at])
		}
		collectSoonerIfLarge()
		return e.request.Summaries.Add(file, content)
	}
	return e.onFiles()
}
