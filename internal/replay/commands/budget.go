package commands

import (
	"errors"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/budget"
	"pocketcache/internal/replay/experiment"
	"pocketcache/internal/replay/report"
)

var budgetFormats = formats{"table": report.BudgetText, "json": report.BudgetJSON}

func budgetCommand() *cli.Command {
	return &cli.Command{
		Name:      "budget",
		Usage:     "say how much cache is enough, and which policy to run",
		ArgsUsage: "TRACE...",
		Description: `Finds the smallest cache at which half of the people get the target share of what
an unlimited cache would save, and says how to set it.

Examples:
  replay budget exports/
  replay budget exports/ --metric bytes --target 80% --html report.html
  replay budget exports/ --device galaxy-ace --size 512KiB
  replay budget app.har --names`,
		Flags: slices.Concat(budgetFlags(), inputFlags(), []cli.Flag{
			&cli.BoolFlag{Name: "names", Usage: "list the hosts and URLs that cost most; no name is shown otherwise", DisableDefaultText: true},
		}),
		Action: func(c *cli.Context) error { return newBudget(c).onFiles() },
	}
}

func budgetFlags() []cli.Flag {
	return append(comparisonFlags(experiment.BudgetPolicies), budgetFormats.flag(),
		&cli.StringFlag{Name: "target", Value: "90%", Usage: "`SHARE` of an unlimited cache's savings to reach"},
		&cli.StringFlag{Name: "metric", Value: "hits", Usage: "`WHAT` to save: hits, bytes or time"},
		&cli.StringFlag{Name: "size", Aliases: []string{"s"}, Usage: "also rank the policies at this `SIZE`"},
		&cli.StringFlag{Name: "steps", Value: "8", Usage: "choose among `N` sizes per doubling"},
		&cli.BoolFlag{Name: "every-size", Usage: "run all of those sizes, and don't search; much slower", DisableDefaultText: true},
		&cli.BoolFlag{Name: "details", Usage: "list every reason and type of miss", DisableDefaultText: true},
	)
}

func newBudget(c *cli.Context) *job {
	e := newJob(c, budgetFormats)
	f, r := &e.flagReader, e.request
	r.DefaultPolicies, r.Question = experiment.BudgetPolicies, &budget.Question{Size: r.Device.Budget, EverySize: c.Bool("every-size")}
	read(f, "target", c.String("target"), &r.Question.Target, budget.ParseTarget)
	read(f, "metric", c.String("metric"), &r.Question.Metric, budget.ParseMetric)
	read(f, "size", c.String("size"), &r.Question.Size, parseBudget)
	read(f, "steps", c.String("steps"), &r.GridSteps, parseSteps)
	e.options.KeepNames = c.Bool("names")
	return e
}

func parseBudget(text string) (int64, error) {
	bytes, err := bytesize.Parse(text)
	if err == nil && bytes == 0 {
		err = errors.New("give a size above 0")
	}
	return bytes, err
}

func parseSteps(text string) (int, error) {
	steps, err := strconv.Atoi(text)
	if err != nil || steps < 1 || steps > 256 {
		return 0, errors.New("give a whole number from 1 to 256")
	}
	return steps, nil
}
