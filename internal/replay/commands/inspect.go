package commands

import (
	"slices"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/replay/report"
)

var inspectFormats = formats{"table": report.InspectTable, "json": report.InspectJSON}

func inspectCommand() *cli.Command {
	return &cli.Command{
		Name:      "inspect",
		Usage:     "describe a trace, and account for every record in it",
		ArgsUsage: "TRACE...",
		Description: `Examples:
  replay inspect recording.db
  replay inspect results/ --skip-damaged
  replay inspect access.log.gz --shared --output json`,
		Flags: slices.Concat(cacheFlags(), inputFlags(), []cli.Flag{inspectFormats.flag()}),
		Action: func(c *cli.Context) error {
			e := newJob(c, inspectFormats)
			e.request.Describe = true
			return e.onResults()
		},
	}
}
