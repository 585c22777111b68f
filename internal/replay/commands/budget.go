package commands

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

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
		Description: `Recommends the size beyond which another MiB of cache saves the median person less
than 1 MiB of downloads a month, and says how to set it.

Examples:
  replay budget exports/
  replay budget exports/ --worth 4 --details
  replay budget exports/ --metric bytes --target 80% --html report.html
  replay budget exports/ --device galaxy-ace --size 512KiB
  replay budget app.har --names`,
		Flags: slices.Concat(budgetFlags(), inputFlags(), []cli.Flag{
			&cli.BoolFlag{Name: "names", Usage: "list the hosts and URLs that cost most; no name is shown otherwise", DisableDefaultText: true},
			&cli.UintFlag{Name: "min-days", Usage: "leave out people who have requests on fewer than `N` days", DefaultText: "none"},
		}),
		Action: func(c *cli.Context) error {
			e := newBudget(c)
			e.request.MinDays = int(min(c.Uint("min-days"), math.MaxInt32))
			return e.onResults()
		},
	}
}

func budgetFlags() []cli.Flag {
	return append(comparisonFlags(experiment.BudgetPolicies), budgetFormats.flag(),
		&cli.StringFlag{Name: "worth", Value: "1", Usage: "a MiB of cache must save `N` MiB of downloads a month"},
		&cli.StringFlag{Name: "target", Value: "90%", Usage: "answer instead with the size that reaches this `SHARE` of an unlimited cache's savings"},
		&cli.StringFlag{Name: "metric", Value: "hits", Usage: "`WHAT` the target is a share of: hits, bytes or time"},
		&cli.StringFlag{Name: "size", Aliases: []string{"s"}, Usage: "also rank the policies at this `SIZE`"},
		&cli.StringFlag{Name: "steps", Value: "8", Usage: "choose among `N` sizes per doubling"},
		&cli.BoolFlag{Name: "every-size", Usage: "run all of those sizes, and don't search; much slower", DisableDefaultText: true},
		&cli.BoolFlag{Name: "details", Usage: "add the other policies, what no size mends, and the method", DisableDefaultText: true},
	)
}

func newBudget(c *cli.Context) *job {
	e := newJob(c, budgetFormats)
	f, r := &e.flagReader, e.request
	r.DefaultPolicies, r.Question = experiment.BudgetPolicies, &budget.Question{Size: r.Device.Budget, EverySize: c.Bool("every-size")}
	r.Question.AboutTarget = c.IsSet("target") || c.IsSet("metric")
	r.Question.Brief = !r.Question.AboutTarget && !c.Bool("details") && !r.ForHTML && strings.EqualFold(c.String("output"), "table")
	read(f, "worth", &r.Question.Worth, parseWorth)
	read(f, "target", &r.Question.Target, budget.ParseTarget)
	read(f, "metric", &r.Question.Metric, budget.ParseMetric)
	read(f, "size", &r.Question.Size, parseBudget)
	read(f, "steps", &r.GridSteps, parseSteps)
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

func parseWorth(text string) (float64, error) {
	worth, err := strconv.ParseFloat(text, 64)
	if err != nil || !(worth >= 1e-6 && worth <= 1e6) {
		return 0, errors.New("give a number from 0.000001 to 1000000, such as 0.5 or 4")
	}
	return worth, nil
}
