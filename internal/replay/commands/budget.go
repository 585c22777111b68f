package commands

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/sizing"
)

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
			&cli.StringFlag{Name: "recorded-on", Usage: "count only the people who were recorded on a `DEVICE`: phone or computer"},
		}),
		Action: func(c *cli.Context) error {
			j := newJob(c, formatJSON)
			j.caches.MinDays = int(min(c.Uint("min-days"), math.MaxInt32))
			read(&j.flagReader, "recorded-on", &j.caches.RecordedOn, parseDevice)
			return j.run(j.openTracesAndSummaries, j.readSizing())
		},
	}
}

func budgetFlags() []cli.Flag {
	return append(comparisonFlags(cachespec.BudgetPolicies), formatFlag(formatJSON),
		&cli.StringFlag{Name: "worth", Value: "1", Usage: "a MiB of cache must save `N` MiB of downloads a month"},
		&cli.StringFlag{Name: "target", Value: "90%", Usage: "answer instead with the size that reaches this `SHARE` of an unlimited cache's savings"},
		&cli.StringFlag{Name: "metric", Value: "hits", Usage: "`WHAT` the target is a share of: hits, bytes or time"},
		&cli.StringFlag{Name: "size", Aliases: []string{"s"}, Usage: "also rank the policies at this `SIZE`"},
		&cli.StringFlag{Name: "steps", Value: "8", Usage: "choose among `N` sizes per doubling"},
		&cli.BoolFlag{Name: "every-size", Usage: "run all of those sizes, and don't search; much slower", DisableDefaultText: true},
		&cli.BoolFlag{Name: "details", Usage: "add the other policies, what no size mends, and the method", DisableDefaultText: true},
	)
}

// readSizing reads budgetFlags.
func (j *job) readSizing() question {
	c, f := j.c, &j.flagReader
	in := sizing.Input{Caches: j.caches, Details: c.Bool("details"), Names: c.Bool("names")}
	in.Size, in.EverySize = j.caches.Device.Budget, c.Bool("every-size")
	in.IsAboutTarget = c.IsSet("target") || c.IsSet("metric")
	read(f, "worth", &in.Worth, parseWorth)
	read(f, "target", &in.Target, sizing.ParseTarget)
	read(f, "metric", &in.Metric, sizing.ParseMetric)
	read(f, "size", &in.Size, parseBudget)
	read(f, "steps", &in.Steps, parseSteps)
	switch {
	case c.String("html") != "":
		in.Depth = sizing.Page
	case in.Details || strings.EqualFold(c.String("output"), formatJSON):
		in.Depth = sizing.Full
	}
	j.reading.KeepNames = in.Names
	return func(ctx context.Context, data *input.Data) (answer, error) {
		in.Data = data
		return sizing.Run(ctx, in)
	}
}

func parseBudget(text string) (int64, error) {
	bytes, err := bytesize.Parse(text)
	if err == nil && bytes == 0 {
		err = errors.New("give a size above 0")
	}
	return bytes, err
}

func parseDevice(text string) (device db.Device, err error) {
	if device.UnmarshalText([]byte(strings.ToLower(text))) != nil || device != db.Phone && device != db.Computer {
		return 0, errors.New("give phone or computer")
	}
	return device, nil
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
