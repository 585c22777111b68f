package main

import (
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"pocketcache/db"
	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/home"
)

func forgetCommand() *cli.Command {
	return &cli.Command{
		Name:  "forget",
		Usage: "erase a stretch of time, a site or everything from the recording",
		Description: `Works while a recorder runs. The browser's own history is not touched.

Examples:
  capture forget --last 1h
  capture forget --from "2026-03-02 14:00" --to "2026-03-02 15:30"
  capture forget --site clinic.example
  capture forget --all`,
		Flags: slices.Concat([]cli.Flag{homeFlag(), dbFlag()}, periodFlags(), []cli.Flag{
			&cli.StringFlag{Name: "site", Usage: "requests to this `SITE` and its subdomains, and all that its pages loaded"},
			&cli.BoolFlag{Name: "all", Usage: "everything", DisableDefaultText: true},
			&cli.BoolFlag{Name: "yes", Usage: "don't ask before erasing everything", DisableDefaultText: true},
		}),
		Before: noArguments,
		Action: forget,
	}
}

func forget(c *cli.Context) error {
	within, err := period(c)
	if err != nil {
		return err
	}
	if narrowed := within != (db.Period{}) || c.IsSet("site"); narrowed == c.Bool("all") {
		return command.Usage(errors.New("say what to forget: --last 1h, --from and --to, --site, or else --all"))
	}
	h, path, err := locateExisting(c)
	if err != nil {
		return err
	}
	erasure := home.Erasure{From: within.From, To: within.To}
	if c.IsSet("site") {
		hasher, err := h.HasherOf(path)
		if err != nil {
			return err
		}
		if erasure.Site, err = hasher.ParseSite(c.String("site")); err != nil {
			return command.Usage(errors.New("--site is " + err.Error()))
		}
	}
	if c.Bool("all") && !c.Bool("yes") {
		if agreed, err := confirm(c, "Erase the whole recording for good?"); err != nil {
			return err
		} else if !agreed {
			return errors.New("nothing was erased")
		}
	}
	count, err := h.Forget(c.Context, path, erasure)
	if err != nil {
		return err
	}
	err = say(c, "Erased %s from %s.\nExports that you made earlier, and the browser's own history, are not changed.", prose.Count(count, "request"), path)
	return errors.Join(err, mentionOthers(c, h, path))
}
