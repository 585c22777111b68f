package main

import (
	"errors"
	"io/fs"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/prose"
	"pocketcache/internal/record/display"
	"pocketcache/internal/record/home"
)

func statusCommand() *cli.Command {
	return &cli.Command{
		Name:   "status",
		Usage:  "say whether a recorder runs, and what it has recorded day by day",
		Flags:  []cli.Flag{homeFlag(), dbFlag()},
		Before: noArguments,
		Action: status,
	}
}

func status(c *cli.Context) error {
	h, path, err := locate(c)
	if err != nil {
		return err
	}
	settings, err := h.Settings()
	if err != nil {
		return err
	}
	summary, err := display.Summarise(path)
	missing := errors.Is(err, fs.ErrNotExist) && !c.IsSet("db")
	if err != nil && !missing {
		return err
	}
	if err := say(c, "Recorder:  %s\nExcluded:  %s", state(h, settings), prose.Count(int64(len(settings.Excluded)), "site")); err != nil {
		return err
	}
	if missing {
		return say(c, "Recording: none yet at %s; 'capture record' starts it", path)
	}
	return errors.Join(summary.Write(c.App.Writer, h.Running()), mentionOthers(c, h, path))
}

func state(h home.Home, settings home.Settings) string {
	text := "not running"
	if h.Running() {
		text = "running"
	}
	if settings.Paused {
		text += ", paused until " + settings.EndOfPause()
	}
	if live, _ := h.Live(); live.Trouble != "" {
		text += ", NOT SAVING: " + live.Trouble
	}
	return text
}
