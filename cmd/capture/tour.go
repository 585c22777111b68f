package main

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/tour"
	"pocketcache/internal/safefile"
	"pocketcache/internal/urlshape"
)

func tourCommand() *cli.Command {
	return &cli.Command{
		Name:      "tour",
		Usage:     "visit your own app twice as a phone, and save a HAR file for 'replay check'",
		ArgsUsage: "FILE --out FILE.har [-- BROWSER_FLAGS...]",
		Description: `FILE has a step on each line: a URL, scroll, click SELECTOR, type SELECTOR TEXT,
reload, back or forward. Steps above a line "start" run once and are not measured.
$NAME in a text comes from the environment. The HAR file holds your app's URLs.
It exits with 1 if a step or the login fails, or one of the app's own pages,
scripts or style sheets.

Example, with this in tour.txt:
  https://app.example/login
  type #user ann
  type #password $PASSWORD
  click button[type=submit]
  start
  https://app.example/feed
  scroll

  capture tour tour.txt --out app.har && replay check app.har`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write the HAR to `FILE`"},
			&cli.StringFlag{Name: "storage-state", Usage: "begin with the login that Playwright saved in `FILE`"},
			&cli.StringSliceFlag{Name: "allow-failure", Usage: "don't fail for a page, script or style sheet whose URL matches `PATTERN`; may be repeated"},
			&cli.BoolFlag{Name: "bodies", Usage: "keep public scripts and style sheets, to tell why a release is costly", DisableDefaultText: true},
			&cli.BoolFlag{Name: "show", Usage: "show the browser's window", DisableDefaultText: true},
			&cli.DurationFlag{Name: "page-timeout", Value: 30 * time.Second, Usage: "the `TIME` after which to give up on a page"},
			browserPathFlag(),
		},
		Action: tourApp,
	}
}

func tourApp(c *cli.Context) (err error) {
	file, flags, out := c.Args().First(), c.Args().Tail(), c.String("out")
	switch {
	case file == "" || out == "" || c.Duration("page-timeout") <= 0:
		return command.Usage(errors.New("name the tour and the file to write, as in 'capture tour tour.txt --out app.har', and any --page-timeout above 0"))
	case slices.ContainsFunc(flags, func(flag string) bool { return !strings.HasPrefix(flag, "-") }):
		return command.Usage(errors.New("only the browser's flags may follow the tour's file, after --"))
	case safefile.Same(file, out) || !isReplaceable(out):
		return command.Usage(fmt.Errorf("%s exists and is no HAR file: name another with --out", out))
	}
	app := tour.App{BrowserFlags: flags, Visible: c.Bool("show"), KeepsBodies: c.Bool("bodies"), PageTimeout: c.Duration("page-timeout")}
	app.Notify = func(message string) { _, _ = fmt.Fprintln(c.App.ErrWriter, message) }
	if app.MayFail, err = urlshape.ParsePatterns(c.StringSlice("allow-failure")); err != nil {
		return command.Usage(fmt.Errorf("--allow-failure: %w", err))
	}
	if c.IsSet("storage-state") {
		if app.StorageState, err = tour.LoadStorageState(c.String("storage-state")); err != nil {
			return err
		}
	}
	if app.Steps, err = tour.Load(file); err != nil {
		return err
	}
	if app.BrowserPath, err = chromium.Find(c.String("browser-path")); err != nil {
		return err
	}
	draft, err := safefile.Begin(out, 0o600, true)
	if err != nil {
		return fmt.Errorf("can't write %s: %w", out, err)
	}
	defer draft.Discard()
	signal.Ignore(ignoredSignals...) // the profile must be removed
	log, tourErr := app.Run(c.Context)
	if log == nil {
		return tourErr
	}
	if err := log.Write(draft); err != nil {
		return err
	}
	if err := draft.Keep(); err != nil {
		return err
	}
	requests, lost := log.Counts()
	_ = say(c, "Wrote %s: %d requests in two visits, %d lost.\n%sNext: replay check %[1]s", out, requests, lost, prose.Wrap(log.Contents(), "", ""))
	return tourErr
}

// isReplaceable keeps a slip of the hand from overwriting a recording or another file.
func isReplaceable(path string) bool {
	file, err := os.Stat(path)
	return err != nil || file.Mode().IsRegular() && (file.Size() == 0 || strings.EqualFold(filepath.Ext(path), ".har"))
}
