package commands

import (
	"errors"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/report"
)

var policiesFormats = formats{
	"table": func(w io.Writer, _ *report.Study) error { return report.PoliciesTable(w) },
	"json":  func(w io.Writer, _ *report.Study) error { return report.PoliciesJSON(w) },
}

func policiesCommand() *cli.Command {
	return &cli.Command{
		Name:      "policies",
		Usage:     "list the policies with their ideas, parameters and sources",
		ArgsUsage: " ",
		Flags:     []cli.Flag{policiesFormats.flag()},
		Action: func(c *cli.Context) error {
			if c.Args().Present() {
				return command.Usage(errors.New("'replay policies' takes no arguments"))
			}
			write, err := policiesFormats.find(c.String("output"))
			if err != nil {
				return command.Usage(err)
			}
			return write(os.Stdout, nil)
		},
	}
}
