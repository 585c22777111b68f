package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/studyfile"
)

const defaultExport = "pocketcache-export.db"

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write the one file to send, unless your study asks for a summary",
		ArgsUsage: "[FILE]",
		Description: `Codes become serial numbers, dates move back by a secret number of weeks, and
sizes and header times are rounded. FILE is ` + defaultExport + ` by default,
and has your id in a study.

Examples:
  capture export
  capture export week2.db --from 2026-03-09`,
		Flags: slices.Concat([]cli.Flag{homeFlag(), dbFlag()}, periodFlags(), []cli.Flag{
			&cli.BoolFlag{Name: "exact", Usage: "keep exact sizes and header times, which can identify public sites", DisableDefaultText: true},
		}),
		Action: export,
	}
}

func export(c *cli.Context) error {
	if c.NArg() > 1 {
		return command.Usage(errors.New("name only the file to write; the recording goes in --db"))
	}
	within, err := period(c)
	if err != nil {
		return err
	}
	h, recording, err := locateExisting(c)
	if err != nil {
		return err
	}
	key, keyErr := h.Key()
	path := cmp.Or(c.Args().First(), defaultExport)
	if keyErr == nil && !c.Args().Present() && studyfile.BesideProgram() != "" {
		path = home.ResultName(key.Volunteer(), false, 1)
	}
	count, err := db.Export(recording, path, db.ExportOptions{Period: within, Exact: c.Bool("exact")})
	if err != nil {
		return err
	}
	file, err := os.Stat(path)
	if err != nil {
		return err
	}
	wrote := fmt.Sprintf("Wrote %s to %s (%s).", prose.Count(count, "request"), path, bytesize.Format(file.Size()))
	if line := summaryLine(c, studyfile.BesideProgram()); line != "" {
		return say(c, "%s\nDON'T SEND IT: it lists every request, and your study asks only for a summary. This writes that:\n  %s", wrote, line)
	}
	err = say(c, "%s\nThis is the only file to send. 'capture show' with its name displays what it holds.", wrote)
	if keyErr == nil {
		if len(h.Results(key.Volunteer())) > 0 && within != (db.Period{}) {
			err = errors.Join(err, say(c, "If you have erased anything since an earlier export, this one replaces that: then export everything."))
		}
		_ = h.NoteResult(path) // a read-only home can still be exported
	}
	return errors.Join(err, mentionOthers(c, h, recording))
}
