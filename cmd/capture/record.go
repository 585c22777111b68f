package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/signal"

	"github.com/urfave/cli/v2"

	"pocketcache/capture"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/studyfile"
)

func consentText(study studyfile.Study) (text string) {
	for _, paragraph := range append([]string{study.About()}, study.Terms()...) {
		if paragraph != "" {
			text += prose.Wrap(paragraph, "", "") + "\n"
		}
	}
	return text
}

func recordCommand() *cli.Command {
	return &cli.Command{
		Name:      "record",
		Usage:     "open a browser and record its requests until it is closed",
		ArgsUsage: "[-- BROWSER_FLAGS...]",
		Description: `Closing the window or Ctrl-C ends the recording, and the next run adds to it.

Examples:
  capture record
  capture record --mobile --open https://example.com/
  capture record --headless --yes --tour pages.txt -- --disk-cache-size=4194304
  capture record --attach everyday
  capture record --attach android`,
		Flags: []cli.Flag{
			homeFlag(), dbFlag(),
			&cli.StringFlag{Name: "open", Usage: "start at this `URL`"},
			&cli.DurationFlag{Name: "duration", Usage: "end after this `TIME`, such as 90s or 8h", DefaultText: "no limit"},
			&cli.BoolFlag{Name: "headless", Usage: "show no window", DisableDefaultText: true},
			&cli.BoolFlag{Name: "yes", Usage: "agree to recording without being asked", DisableDefaultText: true},
			&cli.BoolFlag{Name: "mobile", Usage: "pose as a phone, so that sites send their mobile pages", DisableDefaultText: true},
			&cli.StringFlag{Name: "tour", Usage: "take the steps in `FILE` and end; see 'capture tour --help'"},
			&cli.DurationFlag{Name: "page-timeout", Usage: "the `TIME` after which a tour gives up on a page", DefaultText: "30s"},
			&cli.StringFlag{Name: "attach", Usage: "record a running `BROWSER`: everyday, android, android:APP, or a debugging port's URL"},
			&cli.BoolFlag{Name: "no-tab", Usage: "don't open the study's own tab", DisableDefaultText: true},
			&cli.StringFlag{Name: "study", Usage: "take part in the study of this `FILE`", DefaultText: studyfile.Name + " beside the program, if there is one"},
			browserPathFlag(),
		},
		Action: record,
	}
}

func record(c *cli.Context) error {
	study := cmp.Or(c.String("study"), studyfile.BesideProgram())
	return runRecorder(c, capture.Record, capture.Options{
		Home: c.String("home"), Recording: c.String("db"),
		Headless: c.Bool("headless"), Mobile: c.Bool("mobile"), Attach: c.String("attach"), StudyTab: !c.Bool("no-tab"),
		Open: c.String("open"), Tour: c.String("tour"), PageTimeout: c.Duration("page-timeout"), Duration: c.Duration("duration"),
		Study: study, Consent: func() error { return consent(c, study) },
	})
}

func consent(c *cli.Context, studyPath string) error {
	study, err := studyfile.Load(studyPath)
	if err != nil {
		return err
	}
	_, _ = fmt.Fprint(c.App.ErrWriter, consentText(study))
	if c.Bool("yes") {
		return nil
	}
	agreed, err := confirm(c, "Start recording?")
	if err == nil && !agreed {
		err = errors.New("nothing was recorded, since you did not agree")
	}
	return err
}

func runRecorder(c *cli.Context, run func(context.Context, capture.Options) (capture.Status, error), options capture.Options) error {
	signal.Ignore(ignoredSignals...)
	line := newStatusLine(c.App.ErrWriter)
	options.BrowserPath, options.BrowserFlags = c.String("browser-path"), c.Args().Slice()
	options.Notify, options.Progress = line.notify, line.update
	status, err := run(c.Context, options)
	line.clear()
	if status.Recording != "" {
		_ = say(c, "Recorded %s.", describe(status)) // the terminal may have closed, which is no failure
	}
	if status.Requests > 0 && c.Command.Name == "record" {
		advice := "When you have recorded enough, 'capture export' writes the file to send."
		if line := summaryLine(c, options.Study); line != "" {
			advice = "When you have recorded enough, this writes the summary to send:\n  " + line
		}
		_, _ = fmt.Fprintln(c.App.ErrWriter, advice)
	}
	return err
}
