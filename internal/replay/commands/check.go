package commands

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/serverconf"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/urlshape"
)

const gateCategory = "Limits:"

func checkCommand() *cli.Command {
	limit := func(name, usage string) cli.Flag {
		return &cli.StringFlag{Name: name, Usage: usage, Category: gateCategory}
	}
	return &cli.Command{
		Name:      "check",
		Usage:     "find what defeats your app's cache, and what each fix would save",
		ArgsUsage: "HAR...",
		Description: `Takes a HAR file from 'capture tour', or one or several from a browser's network
panel, Playwright or a proxy. With a baseline or a limit, it exits with 3 for a
regression, and with 1 if the app did not work.

A PATTERN is part of a URL, in which * stands for anything. Its flags may be repeated.

Examples:
  replay check app.har
  replay check app.har --server nginx --html check.html
  replay check app.har --baseline main.har --round-trip-tolerance 2 --output markdown
  replay check new.har --baseline old.har --max-release 300KiB
  replay check app.har --max-bytes 50KiB --ignore '/api/feed*'`,
		Flags: []cli.Flag{
			formatFlag(formatJSON),
			&cli.StringFlag{Name: "html", Usage: "also write a report to `FILE`, with each URL's two visits"},
			&cli.StringFlag{Name: "server", Usage: "give lines to paste for `SERVER`: nginx, apache, caddy, _headers", DefaultText: "by the Server header"},
			&cli.StringSliceFlag{Name: "own", Usage: "take URLs that match `PATTERN` for yours, as on your CDN"},
			&cli.StringSliceFlag{Name: "ignore", Usage: "leave URLs that match `PATTERN` out of the fixes and the limits"},
			&cli.StringFlag{Name: "browser", Aliases: []string{"client"}, DefaultText: "chrome, or okhttp for an app with no pages",
				Usage: "follow the caching rules of `PROFILE`: " + strings.Join(httpcache.Names(), ", ")},
			entriesFlag(), expireFlag(),
			&cli.StringFlag{Name: "size", Aliases: []string{"s"}, Usage: "the cache's `SIZE`", DefaultText: "as the browser ships"},
			&cli.StringFlag{Name: "pause", Value: prose.Duration(check.DefaultPause), Usage: "also replay the repeat visit after this `TIME`, such as 1d"},

			limit("baseline", "show what the release costs since this `HAR`, and fail if the repeat visit downloads more than there"),
			&cli.StringFlag{Name: "tolerance", Value: "5%", Category: gateCategory, Usage: "by more than this `AMOUNT`: a percentage or a size"},
			limit("round-trip-tolerance", "also fail if its round trips grow by more than this `AMOUNT`: a percentage or a number"),
			limit("first-visit-tolerance", "also fail if the first visit grows by more than this `AMOUNT`: a percentage or a size"),
			limit("max-bytes", "fail if the repeat visit downloads more than `SIZE`"),
			limit("max-round-trips", "fail if the repeat visit takes more than `N` round trips"),
			limit("max-first-visit", "fail if the first visit downloads more than `SIZE`"),
			limit("max-release", "fail if someone who used the baseline then downloads more than `SIZE`"),
			&cli.StringSliceFlag{Name: "allow-failure", Category: gateCategory, Usage: "don't fail for a page, script or style sheet that matches `PATTERN`"},
		},
		Action: checkApp,
	}
}

func checkApp(c *cli.Context) error {
	in, err := readCheck(c)
	if err != nil {
		return err
	}
	out, err := openOutputs(c, formatJSON)
	if err != nil {
		return err
	}
	defer out.discard()
	result, err := check.Run(c.Context, in)
	if err != nil {
		return err
	}
	if err := out.write(result); err != nil {
		return err
	}
	switch {
	case len(result.Gates) > 0 && len(result.Failures) > 0:
		return errors.New("the app did not work in this tour, so it can't pass")
	case result.IsRegression():
		return command.ErrRegression
	}
	return nil
}

func readCheck(c *cli.Context) (check.Input, error) {
	f := &flagReader{c: c}
	in := check.Input{Paths: c.Args().Slice(), Baseline: c.String("baseline"), Options: check.Options{Caches: cachespec.Default()}}
	in.Reading, f.err = readOptions(c)
	read(f, "browser", &in.Caches.Profile, httpcache.Find)
	read(f, "size", &in.Caches.Sizes, parseOneSize)
	read(f, "max-entries", &in.Caches.MaxEntries, parseEntries)
	read(f, "expire-after", &in.Caches.ExpireAfter, parseExpiry)
	read(f, "pause", &in.Pause, prose.ParseDuration)
	read(f, "server", &in.Server, serverconf.Parse)
	for name, patterns := range map[string]*urlshape.Patterns{"own": &in.Own, "ignore": &in.Ignored, "allow-failure": &in.MayFail} {
		parsed, err := urlshape.ParsePatterns(c.StringSlice(name))
		*patterns = parsed
		f.fail(name, err)
	}

	read(f, "tolerance", &in.Bytes, toleranceParser(bytesize.Parse, "a size such as 50KiB"))
	read(f, "first-visit-tolerance", &in.FirstVisit, toleranceParser(bytesize.Parse, "a size such as 50KiB"))
	read(f, "round-trip-tolerance", &in.RoundTrips, toleranceParser(parseCount, "a number such as 2"))
	read(f, "max-bytes", &in.MaxBytes, optional(bytesize.Parse))
	read(f, "max-first-visit", &in.MaxFirstVisit, optional(bytesize.Parse))
	read(f, "max-release", &in.MaxRelease, optional(bytesize.Parse))
	read(f, "max-round-trips", &in.MaxRoundTrips, optional(parseCount))
	if f.err == nil && !c.Args().Present() {
		return in, command.Usage(errors.New("name a HAR file, as in 'replay check app.har'; 'capture tour' makes one"))
	}
	if c.IsSet("baseline") && in.Baseline == "" {
		f.fail("baseline", errors.New("name a HAR file"))
	}
	for _, name := range []string{"tolerance", "round-trip-tolerance", "first-visit-tolerance", "max-release"} {
		if f.err == nil && c.IsSet(name) && !c.IsSet("baseline") {
			return in, command.Usage(fmt.Errorf("--%s goes with --baseline", name))
		}
		if bytes, err := strconv.ParseFloat(c.String(name), 64); err == nil && bytes > 0 && name != "round-trip-tolerance" && name != "max-release" {
			fmt.Fprintf(os.Stderr, "warning: --%s %g means %[2]g bytes; for a percentage, write %[2]g%%\n", name, bytes)
		}
	}
	return in, f.err
}

func parseOneSize(text string) ([]simulation.Size, error) {
	sizes, err := simulation.ParseSizes(text)
	if err == nil && (len(sizes) > 1 || sizes[0].Percent > 0) {
		err = errors.New("give one size, such as 20MiB or inf")
	}
	return sizes, err
}

func parseCount(text string) (int64, error) {
	n, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		return 0, errors.New("give a whole number")
	}
	return int64(n), nil
}

func toleranceParser(parseAmount func(string) (int64, error), example string) func(string) (*check.Tolerance, error) {
	return func(text string) (_ *check.Tolerance, err error) {
		var t check.Tolerance
		if number, isPercent := strings.CutSuffix(text, "%"); isPercent {
			t.Percent, err = strconv.ParseFloat(strings.TrimSpace(number), 64)
		} else {
			t.Amount, err = parseAmount(text)
		}
		if err != nil || !(t.Percent >= 0 && t.Percent <= 1e6) {
			return nil, errors.New("give a percentage such as 5%, or " + example)
		}
		return &t, nil
	}
}
