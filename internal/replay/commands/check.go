package commands

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/command"
	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/experiment"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/report"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

var checkFormats = formats{"table": report.CheckText, "json": report.CheckJSON, "markdown": report.CheckMarkdown}

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "find what defeats your app's cache, and what each fix would save",
		ArgsUsage: "HAR...",
		Description: `Takes a HAR file from 'capture tour', or one or several from a browser's network
panel, Playwright or a proxy. It exits with 3 if a baseline shows a regression.

Examples:
  replay check app.har
  replay check app.har --browser webview --html check.html
  replay check app.har --baseline main.har --output markdown`,
		Flags: []cli.Flag{
			checkFormats.flag(),
			&cli.StringFlag{Name: "html", Usage: "also write a report to `FILE`, with each URL's two visits"},
			&cli.StringFlag{Name: "baseline", Usage: "fail if the repeat visit downloads more than in this `HAR`"},
			&cli.StringFlag{Name: "tolerance", Value: "5%", Usage: "by more than this `AMOUNT`: a percentage or a size"},
			&cli.StringFlag{Name: "browser", Aliases: []string{"client"}, Usage: "follow the caching rules of `PROFILE`: " + strings.Join(httpcache.Names(), ", "),
				DefaultText: "chrome, or okhttp for an app with no pages"},
			entriesFlag(), expireFlag(),
			&cli.StringFlag{Name: "size", Aliases: []string{"s"}, Usage: "the cache's `SIZE`", DefaultText: "as the browser ships"},
			&cli.StringFlag{Name: "pause", Value: simulation.FormatDuration(check.DefaultPause), Usage: "also replay the repeat visit after this `TIME`, such as 1d"},
		},
		Action: checkApp,
	}
}

func checkApp(c *cli.Context) error {
	var tolerance check.Tolerance
	var pause time.Duration
	e := newJob(c, checkFormats)
	f, r := &e.flagReader, e.request
	r.BrowserOptions.CertificateBytes = httpcache.DefaultCertificateBytes
	read(f, "tolerance", c.String("tolerance"), &tolerance, parseTolerance)
	read(f, "pause", c.String("pause"), &pause, simulation.ParseDuration)
	read(f, "size", c.String("size"), &r.Sizes, parseOneSize)
	switch {
	case e.err != nil:
		return e.err
	case !c.Args().Present():
		return command.Usage(errors.New("name a HAR file, as in 'replay check app.har'; 'capture tour' makes one"))
	case c.IsSet("tolerance") && !c.IsSet("baseline"):
		return command.Usage(errors.New("--tolerance goes with --baseline"))
	}
	html, err := createOutput(c, "html")
	if err != nil {
		return err
	}
	defer html.discard()
	study, err := e.check(c.Args().Slice(), pause)
	if err != nil {
		return err
	}
	if c.IsSet("baseline") {
		baseline, err := e.check([]string{c.String("baseline")}, pause)
		if err != nil {
			return fmt.Errorf("--baseline: %w", err)
		}
		study.Baseline = check.Compare(baseline.Check, study.Check, tolerance)
		study.Warnings = append(study.Warnings, baseline.Warnings...)
	}
	if err := e.write(os.Stdout, study); err != nil {
		return err
	}
	fmt.Fprint(os.Stderr, report.Notes(study))
	if html != nil {
		if err := report.CheckHTML(html, study); err != nil {
			return err
		}
	}
	if err := html.keep(); err != nil || study.Baseline == nil || !study.Baseline.Failed() {
		return err
	}
	return command.ErrRegression
}

func (e *job) check(paths []string, pause time.Duration) (*report.Study, error) {
	t, files, err := experiment.LoadWithNames(e.c.Context, paths, e.options)
	if err != nil {
		return nil, err
	}
	result, err := e.request.Check(e.c.Context, t, pause)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", trace.Printable(strings.Join(paths, ", ")), err)
	}
	return &report.Study{Result: result.Replay, Check: result, Inputs: files, Version: command.Version(), Command: os.Args}, nil
}

func parseOneSize(text string) ([]simulation.Size, error) {
	sizes, err := simulation.ParseSizes(text)
	if err == nil && (len(sizes) > 1 || sizes[0].Percent > 0) {
		err = errors.New("give one size, such as 20MiB or inf")
	}
	return sizes, err
}

func parseTolerance(text string) (t check.Tolerance, err error) {
	if number, isPercent := strings.CutSuffix(text, "%"); isPercent {
		t.Percent, err = strconv.ParseFloat(strings.TrimSpace(number), 64)
	} else {
		t.Bytes, err = bytesize.Parse(text)
	}
	if err != nil || !(t.Percent >= 0 && t.Percent <= 1e6) {
		return t, errors.New("give a percentage such as 5%, or a size such as 50KiB")
	}
	return t, nil
}
