package commands

import (
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/experiment"
	"pocketcache/internal/replay/report"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/safefile"
)

var runFormats = formats{"table": report.RunTable, "json": report.RunJSON, "csv": report.RunCSV}

// peopleWriters take the place of runFormats with --per-user.
var peopleWriters = map[string]func(io.Writer) report.PeopleWriter{"json": report.NewPeopleJSON, "csv": report.NewPeopleCSV}

func runCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "compare policies at several sizes",
		ArgsUsage: "TRACE...",
		Description: `A TRACE is a file, a folder, or - for standard input. With no flags this is
the HP paper's experiment, with a cache for each user.

Examples:
  replay run recording.db
  replay run bu.tar.gz --policy lru,hp:evict=10,pocket --size 16KiB..1MiB
  replay run site.har --browser safari --html report.html
  replay run access.log --shared --size 20%,inf --output csv`,
		Flags:  slices.Concat(runFlags(), inputFlags()),
		Action: func(c *cli.Context) error { return newRun(c).onFiles() },
	}
}

func runFlags() []cli.Flag {
	return append(comparisonFlags(experiment.PaperPolicies), runFormats.flag(), entriesFlag(),
		&cli.StringSliceFlag{Name: "size", Aliases: []string{"s"},
			Usage: "`S,...` such as 4096, 512KiB, 1MB, 20%, inf, 4KiB..8MiB", DefaultText: experiment.PaperSizes + ", and on for today's traces"},
		&cli.BoolFlag{Name: "details", Usage: "show every measure and size, not only hits and bytes", DisableDefaultText: true},
		&cli.BoolFlag{Name: "per-user", Usage: "also give each user's results", DisableDefaultText: true},
		&cli.StringFlag{Name: "decisions", Usage: "write each request's outcome to the CSV `FILE`; takes one policy and size"},
	)
}

func newRun(c *cli.Context) *job {
	e := newJob(c, runFormats)
	r := e.request
	r.DefaultPolicies, r.PerUser = experiment.PaperPolicies, c.Bool("per-user")
	read(&e.flagReader, "size", &r.Sizes, simulation.ParseSizes)
	if newWriter := peopleWriters[strings.ToLower(c.String("output"))]; r.PerUser && newWriter != nil {
		out := newWriter(os.Stdout)
		r.EachPerson, e.write = out.Add, func(_ io.Writer, s *report.Study) error { return out.Finish(s) }
	}
	switch decisions := c.String("decisions"); {
	case e.err != nil || decisions == "":
	case len(r.Policies) != 1 || len(r.Sizes) != 1:
		e.err = command.Usage(errors.New("--decisions takes one policy and one size, as in --policy lru --size 1MiB"))
	case safefile.Same(decisions, c.String("html")):
		e.err = command.Usage(errors.New("--decisions and --html need a file each"))
	}
	return e
}
