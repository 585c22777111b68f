package commands

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/compare"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/safefile"
	"pocketcache/policy"
)

const researchCategory = "Research:"

// mostSeeds is far more than a spread needs.
const mostSeeds = 1000

var runFormats = []string{formatJSON, formatCSV, formatLaTeX}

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
  replay run study --policy hp:evict=1/10/50 --tune --against lru --figure hp.pdf
  replay run site.har --browser safari --html report.html
  replay run access.log --shared --size 20%,inf --output csv`,
		Flags: slices.Concat(runFlags(), inputFlags()),
		Action: func(c *cli.Context) error {
			j := newJob(c, runFormats...)
			return j.compare(j.openTraces)
		},
	}
}

func runFlags() []cli.Flag {
	return append(comparisonFlags(cachespec.PaperPolicies), formatFlag(runFormats...), entriesFlag(),
		&cli.StringSliceFlag{Name: "size", Aliases: []string{"s"},
			Usage: "`S,...` such as 4096, 512KiB, 1MB, 20%, inf, 4KiB..8MiB", DefaultText: cachespec.PaperSizes + ", and on for today's traces"},
		&cli.BoolFlag{Name: "details", Usage: "show every measure and size, not only hits and bytes", DisableDefaultText: true},
		&cli.BoolFlag{Name: "per-user", Usage: "also give each user's results", DisableDefaultText: true},
		&cli.StringFlag{Name: "against", Category: researchCategory, Usage: "give each policy's difference from `POLICY`, with a 95% interval"},
		&cli.StringFlag{Name: "seeds", Category: researchCategory, Usage: "run with `N` seeds, and give the spread of random policies"},
		&cli.StringFlag{Name: "by", Category: researchCategory, Usage: "split each result by `type|host|day|hour`"},
		&cli.StringFlag{Name: "decisions", Category: researchCategory, Usage: "write what each policy does with each request to the CSV `FILE`; takes one size"},
		&cli.BoolFlag{Name: "tune", Category: researchCategory, DisableDefaultText: true,
			Usage: "pick each policy's best setting on half of the people, and report it on the other half"},
		&cli.StringFlag{Name: "figure", Category: researchCategory, Usage: "draw ratio against size in `FILE`, which ends in .svg, .pdf or .png"},
		&cli.StringFlag{Name: "metric", Category: researchCategory, Value: "hits", Usage: "tune for and draw `hits|bytes`"},
	)
}

func parseBaseline(text string) (policy.Spec, error) {
	specs, err := cachespec.ParsePolicies(text)
	if err == nil && len(specs) != 1 {
		err = errors.New("name one policy, with one setting")
	}
	if err != nil {
		return policy.Spec{}, err
	}
	return specs[0], nil
}

func parseSeeds(text string) (int, error) {
	seeds, err := strconv.Atoi(text)
	if err != nil || seeds < 1 || seeds > mostSeeds {
		return 0, fmt.Errorf("give a whole number from 1 to %d", mostSeeds)
	}
	return seeds, nil
}

// readComparison reads runFlags.
func (j *job) readComparison() compare.Input {
	c, f := j.c, &j.flagReader
	in := compare.Input{Details: c.Bool("details"), ForPage: c.String("html") != "", KeepsPeople: c.Bool("per-user"), Tune: c.Bool("tune")}
	read(f, "size", &j.caches.Sizes, simulation.ParseSizes)
	read(f, "by", &j.caches.GroupBy, simulation.ParseGrouping)
	read(f, "against", &in.Against, optional(parseBaseline))
	read(f, "seeds", &in.Seeds, parseSeeds)
	read(f, "metric", &in.Metric, compare.ParseMetric)
	in.Caches = j.caches

	decisions, figure, isGrouped := c.String("decisions"), c.String("figure"), j.caches.GroupBy != ""
	j.reading.KeepNames = decisions != "" || j.caches.GroupBy == simulation.ByHost
	hasEvidence := in.Against != nil || in.Seeds > 1
	switch {
	case decisions != "" && len(j.caches.Sizes) != 1:
		f.fail("decisions", errors.New("it takes one size, as in --policy lru,hp --size 1MiB"))
	case decisions != "" && (safefile.Same(decisions, c.String("html")) || safefile.Same(decisions, figure)):
		f.fail("decisions", errors.New("it needs a file of its own"))
	case c.IsSet("figure") && !render.IsFigureName(figure):
		f.fail("figure", fmt.Errorf("the name %q must end in .svg, .pdf or .png", figure))
	case strings.EqualFold(c.String("output"), formatCSV) && (in.KeepsPeople && isGrouped || hasEvidence && (in.KeepsPeople || isGrouped)):
		f.fail("output", errors.New("one CSV can hold users, or groups, or differences and spreads: for several of those, use json"))
	}
	return in
}

// compare runs a job that has runFlags.
func (j *job) compare(open opener) error {
	in := j.readComparison()
	if j.err != nil {
		return j.err
	}
	decisions, err := createOutput(j.c, "decisions")
	if err != nil {
		return err
	}
	defer decisions.discard()
	if decisions != nil {
		in.Decisions = decisions
	}
	figure, err := createOutput(j.c, "figure")
	if err != nil {
		return err
	}
	defer figure.discard()
	err = j.run(open, func(ctx context.Context, data *input.Data) (answer, error) {
		in.Data = data
		return j.runComparison(ctx, in, figure)
	})
	if err != nil {
		return err
	}
	return errors.Join(decisions.keep(), figure.keep())
}

func (j *job) runComparison(ctx context.Context, in compare.Input, figureFile *output) (answer, error) {
	var people compare.PeopleWriter
	if newWriter := peopleWriters[strings.ToLower(j.c.String("output"))]; in.KeepsPeople && newWriter != nil {
		people = newWriter(os.Stdout)
		in.EachPerson, in.KeepsPeople = people.Add, in.ForPage
	}
	result, err := compare.Run(ctx, in)
	if err != nil {
		return nil, err
	}
	if figureFile != nil {
		figure, err := result.Figure()
		if err == nil {
			err = figure.Write(figureFile, j.c.String("figure"))
		}
		if err != nil {
			return nil, fmt.Errorf("--figure: %w", err)
		}
	}
	if people != nil {
		return streamed{result, people}, nil
	}
	return result, nil
}

// streamed is a comparison whose users were printed as they came.
type streamed struct {
	*compare.Result
	people compare.PeopleWriter
}

func (s streamed) WriteJSON(io.Writer) error { return s.people.Finish(s.Result) }
func (s streamed) WriteCSV(io.Writer) error  { return s.people.Finish(s.Result) }
