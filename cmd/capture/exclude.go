package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/urfave/cli/v2"

	"pocketcache/db"
	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/home"
)

func excludeCommand() *cli.Command {
	return &cli.Command{
		Name:      "exclude",
		Usage:     "keep sites, and all that their pages load, out of the recording",
		ArgsUsage: "[SITE...]",
		Description: `A site is a registered name with all its subdomains: mail.example.com excludes
all of example.com. The list holds codes, not names, so it can't be printed.

Examples:
  capture exclude mybank.example clinic.example
  capture exclude --check mybank.example
  capture exclude --remove mybank.example`,
		Flags: []cli.Flag{
			homeFlag(),
			&cli.BoolFlag{Name: "remove", Usage: "record these sites again", DisableDefaultText: true},
			&cli.BoolFlag{Name: "check", Usage: "only say whether each site is excluded", DisableDefaultText: true},
			&cli.BoolFlag{Name: "clear", Usage: "empty the list", DisableDefaultText: true},
		},
		Action: exclude,
	}
}

func exclude(c *cli.Context) error {
	if c.Bool("clear") && c.Args().Present() || (c.Bool("remove") || c.Bool("check")) && !c.Args().Present() || c.Bool("remove") && c.Bool("check") {
		return command.Usage(errors.New("either --remove or --check needs sites, and --clear takes none; see 'capture exclude --help'"))
	}
	h, err := findHome(c)
	if err != nil {
		return err
	}
	sites, err := parseSites(h, c.Args().Slice())
	if err != nil {
		return err
	}
	before, err := h.Settings()
	if err != nil {
		return err
	}
	if c.Bool("check") {
		return describeSites(c, h, sites, before.Excluded)
	}
	if i := slices.IndexFunc(sites, func(site anon.Domain) bool { return !slices.Contains(before.Excluded, site) }); i >= 0 && c.Bool("remove") {
		return fmt.Errorf("site %d of the command is not excluded, so nothing was changed: check its spelling", i+1)
	}
	count := len(before.Excluded)
	if len(sites) > 0 || c.Bool("clear") {
		err = h.Change(c.Context, func(s *home.Settings) {
			s.Exclude(sites, !c.Bool("remove"))
			if c.Bool("clear") {
				s.Excluded = nil
			}
			count = len(s.Excluded)
		})
	}
	if err != nil {
		return err
	}
	hint := ""
	if len(sites) > 0 && !c.Bool("remove") {
		if err := describeSites(c, h, sites, sites); err != nil {
			return err
		}
		hint = "\nEarlier visits stay recorded until you run 'capture forget --site SITE'."
	}
	return say(c, "%s excluded, subdomains included.%s", prose.Count(int64(count), "site"), hint)
}

// describeSites names each by its place, since output may be kept. The count of its requests is what shows a typo.
func describeSites(c *cli.Context, h home.Home, sites, excluded []anon.Domain) error {
	counts, unreadable := countRequests(h.Recording(), sites)
	for i, site := range sites {
		state, seen := "NOT excluded", "The recording has "+prose.Count(counts[i], "request")+" of it."
		if slices.Contains(excluded, site) {
			state = "excluded"
		}
		switch {
		case unreadable != nil:
			seen = "The recording can't be read, and may hold requests of it."
		case counts[i] == 0:
			seen = "The recording has nothing of it: if it should, check the spelling."
		}
		if err := say(c, "Site %d of the command is %s. %s", i+1, state, seen); err != nil {
			return err
		}
	}
	return unreadable
}

// countRequests gives zeros if nothing has been recorded yet.
func countRequests(path string, sites []anon.Domain) ([]int64, error) {
	counts := make([]int64, len(sites))
	recording, err := db.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return counts, nil
	}
	if err != nil {
		return counts, err
	}
	defer recording.Close()
	return counts, recording.Each(func(e *db.Entry) error {
		for i, site := range sites {
			if site.Involves(&e.Record) {
				counts[i]++
			}
		}
		return nil
	})
}

func parseSites(h home.Home, names []string) ([]anon.Domain, error) {
	if len(names) == 0 {
		return nil, nil
	}
	key, err := h.KeyFor(h.Recording())
	if err != nil {
		return nil, err
	}
	sites := make([]anon.Domain, len(names))
	for i, name := range names {
		if sites[i], err = anon.New(key).ParseSite(name); err != nil {
			return nil, command.Usage(fmt.Errorf("site %d of the command is %w", i+1, err))
		}
	}
	return sites, nil
}
