package commands

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/sizing"
)

const modelCategory = "Model:"

func modelCommand() *cli.Command {
	return &cli.Command{
		Name:      "model",
		Usage:     "find a budget without a study, from modelled weeks of browsing",
		ArgsUsage: " ",
		Description: `Joins pages to visits, and gives the answer of 'replay budget'. What you leave
out is built in. Pages of fewer than ten sites, with no visits, are taken for
your own app, and people use nothing else. A WebView with no pages and no visits
is taken for a typical app.

Examples:
  replay model
  replay model --pages app.har --sessions 4 --release-every 7d --browser webview
  replay model --pages new.har --baseline old.har --release-every 4d
  replay model --pages logcat.txt --client glide --new-per-day 30%
  replay model --visits ~/.config/chromium/Default/History --html report.html
  replay model --people 100 --save study`,
		Flags: slices.Concat(budgetFlags(), peopleFlags(model.DefaultPeople, model.DefaultDays), []cli.Flag{
			&cli.StringSliceFlag{Name: "pages", Category: modelCategory,
				Usage: "take pages from `TRACE`, a HAR file, a recording or OkHttp's log; may be repeated"},
			&cli.StringFlag{Name: "visits", Category: modelCategory,
				Usage: "take visits from `FILE`: a CSV of user, time and url or host, a recording, or a browser's history"},
			&cli.Float64Flag{Name: "sessions", Aliases: []string{"sittings"}, Category: modelCategory,
				Usage: "each person has `N` sessions a day", DefaultText: "3 for an app, else each person's own"},
			&cli.IntFlag{Name: "pages-per-session", Aliases: []string{"pages-per-sitting"}, Category: modelCategory,
				Usage: "a session has `N` pages", DefaultText: "an app's tour, or 5 for an app without one, else each person's own"},
			&cli.StringFlag{Name: "release-every", Category: modelCategory, Usage: "a site's scripts and style sheets get new URLs every `TIME`, such as 7d"},
			&cli.StringFlag{Name: "baseline", Category: modelCategory, Usage: "each release changes the files that changed since the build in this `HAR`"},
			&cli.StringFlag{Name: "new-per-day", Category: modelCategory, Usage: "this `SHARE` of an app's images is new each day, as in a feed",
				DefaultText: "50% for an app with no pages"},
			&cli.StringFlag{Name: "date-order", Category: modelCategory, Usage: "`ORDER` of a CSV date like 01/02/2025: dmy or mdy"},
			&cli.BoolFlag{Name: "names", Usage: "list the URLs of your app that cost most; no name is shown otherwise", DisableDefaultText: true},
			threadsFlag(),
		}),
		Action: runModel,
	}
}

// peopleFlags are those of model and demo.
func peopleFlags(people, days int) []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Name: "people", Category: modelCategory, Value: people, Usage: "model `N` people"},
		&cli.IntFlag{Name: "days", Category: modelCategory, Value: days, Usage: "model `N` days of browsing"},
		&cli.StringFlag{Name: "habits", Category: modelCategory, Value: "phone", Usage: "give the built-in people the habits of `phone|desktop` users"},
		&cli.StringFlag{Name: "save", Category: modelCategory, Usage: "write their recordings to `DIR`, and replay nothing"},
	}
}

func readPeople(c *cli.Context) (*model.Model, error) {
	m := &model.Model{People: c.Int("people"), Days: c.Int("days"), Seed: c.Uint64("seed"), Shared: c.Bool("shared")}
	switch strings.ToLower(c.String("habits")) {
	case "phone":
	case "desktop":
		m.Desktop = true
	default:
		return nil, command.Usage(fmt.Errorf("--habits: choose phone or desktop, not %q", c.String("habits")))
	}
	if m.People < 1 || m.People > model.MostPeople || m.Days < 1 || m.Days > model.MostDays {
		return nil, command.Usage(fmt.Errorf("--people must be from 1 to %d, and --days from 1 to %d; a few dozen people are enough for a budget",
			model.MostPeople, model.MostDays))
	}
	return m, nil
}

func runModel(c *cli.Context) error {
	j := newJob(c, formatJSON)
	ask := j.readSizing()
	m, err := readPeople(c)
	if err != nil {
		return err
	}
	profile := j.caches.NamedProfile()
	m.OneApp = profile != nil && profile.ServesOneApp
	m.Sessions, m.PagesPerSession = c.Float64("sessions"), c.Int("pages-per-session")
	read(&j.flagReader, "release-every", &m.ReleaseEvery, parseRelease)
	read(&j.flagReader, "new-per-day", &m.NewPerDay, parseNewPerDay)
	const mostSessions, mostPages = 40, 1000
	switch {
	case j.err != nil:
		return j.err
	case c.Args().Present():
		return command.Usage(errors.New("'replay model' takes its files by flag: --pages TRACE, or --visits FILE"))
	case c.IsSet("sessions") && !(m.Sessions > 0 && m.Sessions <= mostSessions),
		c.IsSet("pages-per-session") && (m.PagesPerSession < 1 || m.PagesPerSession > mostPages):
		return command.Usage(fmt.Errorf("--sessions must be above 0 and at most %d, and --pages-per-session from 1 to %d", mostSessions, mostPages))
	case c.IsSet("visits") && (c.IsSet("sessions") || c.IsSet("pages-per-session")):
		return command.Usage(errors.New("--visits has its own sessions: leave out --sessions and --pages-per-session"))
	}
	if c.IsSet("visits") && !c.IsSet("people") {
		m.People = model.MostPeople
	}
	if c.IsSet("visits") && !c.IsSet("days") {
		m.Days = model.BusiestDays
	}
	files, err := input.LoadModel(c.Context, m, c.StringSlice("pages"), c.String("visits"), j.reading)
	if err != nil {
		return err
	}
	if m.NewPerDay != nil && !m.IsApp() {
		return command.Usage(errors.New("--new-per-day is for one app: give its --pages, and no --visits"))
	}
	if c.IsSet("baseline") {
		if err := j.measureRelease(m); err != nil {
			return err
		}
	}
	if err := m.CheckSize(); err != nil {
		return command.Usage(err)
	}
	if c.String("save") != "" {
		return savePeople(c, m)
	}
	return j.run(j.modelOpener(m, files), ask)
}

// measureRelease compares the pages with the baseline, as 'replay check' does.
func (j *job) measureRelease(m *model.Model) error {
	if !m.IsOwnApp() || m.ReleaseEvery == 0 || j.c.String("baseline") == "" {
		return command.Usage(errors.New("--baseline is an earlier build of one app: give its HAR file, the new one's as --pages, and --release-every"))
	}
	options := check.Options{Caches: cachespec.Default(), Pause: check.DefaultPause}
	release, err := check.CompareBuilds(j.c.Context, m.Pages.Source, j.c.String("baseline"), j.reading, options)
	if err != nil {
		return err
	}
	isRenamed := map[string]bool{}
	for _, f := range release.Files {
		if f.Cause != check.EveryVisit {
			isRenamed[f.URL] = f.IsRenamed
		}
	}
	m.SetRelease(release.Bytes, isRenamed)
	return nil
}

func parseNewPerDay(text string) (*float64, error) {
	if strings.TrimSuffix(text, "%") == "0" {
		return new(0.0), nil
	}
	percent, err := sizing.ParseTarget(text)
	if err != nil {
		return nil, errors.New("give a share from 0% to 100%")
	}
	return new(percent / 100), nil
}

func parseRelease(text string) (time.Duration, error) {
	every, err := prose.ParseDuration(text)
	if err == nil && every < time.Minute {
		err = errors.New("give a minute or more")
	}
	return every, err
}

func savePeople(c *cli.Context, m *model.Model) error {
	dir := c.String("save")
	for _, flag := range outputFlags {
		if c.IsSet(flag) {
			return command.Usage(fmt.Errorf("--save replays nothing, so it can't go with --%s: give that to 'replay run DIR' afterwards", flag))
		}
	}
	if err := m.Save(c.Context, dir, runtime.GOMAXPROCS(0)); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Wrote a synthetic recording for each person to %s. They are modelled:\n%s\n", dir, strings.Join(m.Assumptions(), "\n"))
	return nil
}
