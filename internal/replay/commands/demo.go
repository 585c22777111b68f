package commands

import (
	"cmp"
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/model"
)

func demoCommand() *cli.Command {
	return &cli.Command{
		Name:      "demo",
		Usage:     "compare policies on a modelled fortnight; needs no browser or file",
		ArgsUsage: " ",
		Description: `'replay run' on a few of the built-in people of 'replay model'.

Examples:
  replay demo --html report.html
  replay demo --browser ideal --policy lru,hp,pocket
  replay demo --save study && replay budget study`,
		Flags: slices.Concat(runFlags(), peopleFlags(model.DemoPeople, model.DemoDays), []cli.Flag{threadsFlag()}),
		Action: func(c *cli.Context) error {
			j := newJob(c, runFormats...)
			m, err := readPeople(c)
			if err := cmp.Or(j.err, err); err != nil {
				return err
			}
			if c.Args().Present() {
				return command.Usage(errors.New("'replay demo' reads no files: use 'replay run' for those"))
			}
			if err := m.CheckSize(); err != nil {
				return command.Usage(err)
			}
			if c.String("save") != "" {
				return savePeople(c, m)
			}
			return j.compare(j.modelOpener(m, nil))
		},
	}
}
