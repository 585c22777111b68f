package commands

import (
	"errors"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/compare"
	"pocketcache/policy"
)

func policiesCommand() *cli.Command {
	return &cli.Command{
		Name:      "policies",
		Usage:     "list the policies with their ideas, parameters and sources",
		ArgsUsage: " ",
		Flags:     []cli.Flag{formatFlag(formatJSON)},
		Action: func(c *cli.Context) error {
			if c.Args().Present() {
				return command.Usage(errors.New("'replay policies' takes no arguments"))
			}
			out, err := openOutputs(c, formatJSON)
			if err != nil {
				return err
			}
			return out.write(compare.Policies(policy.All()))
		},
	}
}
