package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"pocketcache/db"
	"pocketcache/internal/command"
	"pocketcache/internal/record/display"
	"pocketcache/internal/record/home"
)

func homeFlag() cli.Flag {
	return &cli.StringFlag{Name: "home", Usage: "the `DIR` of the key, the browser's profile and the recording", DefaultText: "pocketcache in your config directory"}
}

func dbFlag() cli.Flag {
	return &cli.StringFlag{Name: "db", Usage: "the recording's `FILE`", DefaultText: "recording.db in the home"}
}

func browserPathFlag() cli.Flag {
	return &cli.StringFlag{Name: "browser-path", Usage: "the browser's `PROGRAM`", DefaultText: "Chrome, Chromium or Edge, as found"}
}

func periodFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "last", Usage: "the last `SPAN`, such as 15m, 1h or 2d"},
		&cli.StringFlag{Name: "from", Usage: "from this local `TIME` on: 2026-03-02, \"2026-03-02 14:30\", or 14:30 today"},
		&cli.StringFlag{Name: "to", Usage: "up to this local `TIME`; a date alone includes that day"},
	}
}

func period(c *cli.Context) (db.Period, error) {
	p, err := display.ParsePeriod(c.String("last"), c.String("from"), c.String("to"), time.Now())
	return p, command.Usage(err)
}

// findHome also deletes a cache that was left outside the home, for a volunteer who never records again.
func findHome(c *cli.Context) (home.Home, error) {
	h, err := home.Find(c.String("home"))
	if err == nil && !h.Running() {
		err = h.ClearStrayCache()
	}
	return h, err
}

// mentionOthers names the home's recordings that a command did not look at.
func mentionOthers(c *cli.Context, h home.Home, path string) error {
	others := h.OtherRecordings(path)
	if len(others) == 0 || c.IsSet("db") {
		return nil
	}
	return say(c, "\nThe home holds other recordings too, which --db reaches:\n  %s", strings.Join(others, "\n  "))
}

// locate returns the home and the recording: the one named, or else the running recorder's, or else the home's.
func locate(c *cli.Context) (home.Home, string, error) {
	h, err := findHome(c)
	if path := c.String("db"); path != "" {
		return h, path, err
	}
	if live, found := h.Live(); found {
		return h, live.Recording, err
	}
	return h, h.Recording(), err
}

// locateExisting is locate for a command that needs the recording to be there.
func locateExisting(c *cli.Context) (home.Home, string, error) {
	h, path, err := locate(c)
	if _, statErr := os.Stat(path); err == nil && errors.Is(statErr, fs.ErrNotExist) {
		err = fmt.Errorf("there is no recording at %s: start one with 'capture record', or name yours with --home or --db", path)
	}
	return h, path, err
}

// noArguments does not repeat the argument, which may be a site.
func noArguments(c *cli.Context) error {
	if c.Args().Present() {
		return command.Usage(fmt.Errorf("'%[1]s' takes only flags; see '%[1]s --help'", c.Command.HelpName))
	}
	return nil
}

// say prints a line of results.
func say(c *cli.Context, format string, values ...any) error {
	_, err := fmt.Fprintf(c.App.Writer, format+"\n", values...)
	return err
}
