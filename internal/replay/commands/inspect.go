package commands

import (
	"context"
	"slices"

	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/inspect"

	"github.com/urfave/cli/v2"
)

func inspectCommand() *cli.Command {
	return &cli.Command{
		Name:      "inspect",
		Usage:     "describe a trace, and account for every record in it",
		ArgsUsage: "TRACE...",
		Description: `Examples:
  replay inspect recording.db
  replay inspect results/ --skip-damaged
  replay inspect access.log.gz --shared --output json`,
		Flags: slices.Concat(cacheFlags(), inputFlags(), []cli.Flag{formatFlag(formatJSON), htmlFlag()}),
		Action: func(c *cli.Context) error {
			j := newJob(c, formatJSON)
			return j.run(j.openTracesAndSummaries, func(ctx context.Context, data *input.Data) (answer, error) {
				return inspect.Run(ctx, inspect.Input{Data: data, Caches: j.caches})
			})
		},
	}
}
