package commands

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/convert"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

func convertCommand() *cli.Command {
	return &cli.Command{
		Name:      "convert",
		Usage:     "write traces as one anonymised recording, CSV or oracleGeneral file",
		ArgsUsage: "TRACE...",
		Description: `URLs, hosts and users become serial numbers. Times and sizes stay exact.

Examples:
  replay convert session.har --out session.db
  replay convert logs/ --cacheable-only --out week.oracleGeneral.zst
  replay convert recording.db --to csv | head`,
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "out", Aliases: []string{"o", "output"}, Usage: "write to `FILE`: .db, .csv or .bin, the last two perhaps with .gz or .zst"},
			&cli.StringFlag{Name: "to", Usage: "write as `FORMAT`, whatever the file's name: recording, csv, oracleGeneral"},
			&cli.BoolFlag{Name: "force", DisableDefaultText: true, Usage: "replace the file if it exists"},
		}, inputFlags()...),
		Action: convertTraces,
	}
}

func convertTarget(c *cli.Context) (convert.Target, error) {
	if c.String("out") == "" && c.String("to") == "" {
		return convert.Target{}, errors.New("name the file to write with --out, as in 'replay convert session.har --out session.db'")
	}
	target, err := convert.NewTarget(cmp.Or(c.String("out"), "-"), c.String("to"), c.Bool("force"))
	if err == nil && target.Path == "-" && target.Format == trace.FormatOracle && term.IsTerminal(int(os.Stdout.Fd())) {
		err = errors.New("oracleGeneral is binary; name a file with --out, or pipe it on")
	}
	return target, err
}

func convertTraces(c *cli.Context) error {
	target, err := convertTarget(c)
	if err != nil {
		return command.Usage(err)
	}
	t, err := loadToConvert(c, target)
	if err != nil {
		return err
	}
	record := provenance.Record{Result: &simulation.Result{Tally: t.Tally, Warnings: t.Warnings}}
	fmt.Fprint(os.Stderr, record.Notes())
	if t.Len() == 0 {
		return fmt.Errorf("none of the input's %d records is a request, so nothing was written", t.Tally.Records)
	}
	if err := target.Write(c.Context, t, os.Stdout); err != nil {
		return err
	}
	for _, loss := range convert.Losses(t, target.Format) {
		fmt.Fprintf(os.Stderr, "note: the %s file does not keep %s\n", target.Format, loss)
	}
	if target.Path != "-" {
		fmt.Fprintf(os.Stderr, "Wrote %s: %d of %d records\n", target.Path, t.Len(), t.Tally.Records)
	}
	return nil
}

// privateTabsNote is by whether they are kept.
var privateTabsNote = map[bool]string{
	false: "note: a NetLog holds private tabs too. Those that it shows to be private are left out, but a request that never asks the cache can be missed",
	true:  "note: a NetLog holds private tabs too, and they are kept",
}

// loadToConvert checks the target first, so that a bad path fails before the work and not after.
func loadToConvert(c *cli.Context, target convert.Target) (*trace.Trace, error) {
	options, err := readOptions(c)
	if err := cmp.Or(err, needFiles(c)); err != nil {
		return nil, err
	}
	bar := newProgress()
	defer bar.clear()
	options.Progress = bar.read
	input, err := trace.Open(c.Context, c.Args().Slice(), options)
	if err != nil {
		return nil, err
	}
	defer input.Close()
	if err := target.Check(input.Files()); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(input.Files(), func(f trace.File) bool { return f.Format == trace.FormatNetLog }) {
		fmt.Fprintln(os.Stderr, privateTabsNote[options.KeepPrivate])
	}
	return input.LoadAll(c.Context)
}
