package commands

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/compare"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/safefile"
)

// peopleWriters take the place of these formats with --per-user.
var peopleWriters = map[string]func(io.Writer) compare.PeopleWriter{formatJSON: compare.NewPeopleJSON, formatCSV: compare.NewPeopleCSV}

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
		Flags: slices.Concat(runFlags(), inputFlags()),
		Action: func(c *cli.Context) error {
			j := newJob(c, formatJSON, formatCSV)
			return j.compare(j.openTraces)
		},
	}
}

func runFlags() []cli.Flag {
	return append(comparisonFlags(cachespec.PaperPolicies), formatFlag(formatJSON, formatCSV), entriesFlag(),
		&cli.StringSliceFlag{Name: "size", Aliases: []string{"s"},
			Usage: "`S,...` such as 4096, 512KiB, 1MB, 20%, inf, 4KiB..8MiB", DefaultText: cachespec.PaperSizes + ", and on for today's traces"},
		&cli.BoolFlag{Name: "details", Usage: "show every measure and size, not only hits and bytes", DisableDefaultText: true},
		&cli.BoolFlag{Name: "per-user", Usage: "also give each user's results", DisableDefaultText: true},
		&cli.StringFlag{Name: "decisions", Usage: "write each request's outcome to the CSV `FILE`; takes one policy and size"},
	)
}

// compare reads runFlags, and runs the job.
func (j *job) compare(open opener) error {
	c := j.c
	read(&j.flagReader, "size", &j.caches.Sizes, simulation.ParseSizes)
	switch path := c.String("decisions"); {
	case j.err != nil:
		return j.err
	case path == "":
	case len(j.caches.Policies) != 1 || len(j.caches.Sizes) != 1:
		return command.Usage(errors.New("--decisions takes one policy and one size, as in --policy lru --size 1MiB"))
	case safefile.Same(path, c.String("html")):
		return command.Usage(errors.New("--decisions and --html need a file each"))
	}
	decisions, err := createOutput(c, "decisions")
	if err != nil {
		return err
	}
	defer decisions.discard()
	in := compare.Input{Caches: j.caches, Details: c.Bool("details"), ForPage: c.String("html") != "", KeepsPeople: c.Bool("per-user")}
	if decisions != nil {
		in.Decisions = decisions
	}
	if err := j.run(open, comparison(in, strings.ToLower(c.String("output")))); err != nil {
		return err
	}
	return decisions.keep()
}

func comparison(in compare.Input, format string) question {
	return func(ctx context.Context, data *input.Data) (answer, error) {
		in.Data = data
		newWriter := peopleWriters[format]
		if !in.KeepsPeople || newWriter == nil {
			return compare.Run(ctx, in)
		}
		people := newWriter(os.Stdout)
		in.EachPerson, in.KeepsPeople = people.Add, in.ForPage
		result, err := compare.Run(ctx, in)
		return streamed{result, people}, err
	}
}

// streamed is a comparison whose users were printed as they came.
type streamed struct {
	*compare.Result
	people compare.PeopleWriter
}

func (s streamed) WriteJSON(io.Writer) error { return s.people.Finish(s.Result) }
func (s streamed) WriteCSV(io.Writer) error  { return s.people.Finish(s.Result) }
