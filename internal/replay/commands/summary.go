package commands

import (
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/summary"
	"pocketcache/internal/replay/trace"
)

func summaryCommand() *cli.Command {
	return &cli.Command{
		Name:      "summary",
		Usage:     "reduce a recording to totals, which a volunteer can send in place of their history",
		ArgsUsage: "RECORDING --out FILE.json",
		Description: `Runs a fixed grid of sizes, policies and profiles, and keeps only the totals. The file
has no row for a request, host, site or time of day. 'replay budget' takes a folder of them.

Example:
  replay summary recording.db --out summary.json`,
		Flags:  []cli.Flag{&cli.StringFlag{Name: "out", Usage: "write the summary to `FILE`"}, formatFlag(), htmlFlag(), threadsFlag()},
		Action: summarise,
	}
}

func summarise(c *cli.Context) error {
	if c.NArg() != 1 || c.String("out") == "" {
		return command.Usage(errors.New("name one recording and the file to write, as in 'replay summary recording.db --out summary.json'"))
	}
	options, err := readOptions(c)
	if err != nil {
		return err
	}
	out, err := createOutput(c, "out")
	if err != nil {
		return err
	}
	defer out.discard()
	printed, err := openOutputs(c)
	if err != nil {
		return err
	}
	defer printed.discard()
	data, err := input.Open(c.Context, c.Args().Slice(), options, false)
	if err != nil {
		return err
	}
	defer data.Close()
	if len(data.Files) != 1 || data.Files[0].Format != trace.FormatRecording {
		return fmt.Errorf("%s is not one pocketcache recording: name a file that 'capture', the add-on or 'replay convert' wrote", c.Args().First())
	}
	file, err := summary.Run(c.Context, data.Source, func(float64) {})
	if err != nil {
		return err
	}
	if err := file.WriteJSON(out); err != nil {
		return err
	}
	if err := out.keep(); err != nil || out.File == os.Stdout {
		return err
	}
	return printed.write(file)
}
