// Fit is scripts/fit: it fits the figures of replay's built-in model, and habit's prior, to the public data, or works on halves of it.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"pocketcache/internal/forecast"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/trace"
)

var sources = []string{
	"Pages: landing pages of Argentina's top sites, loaded by a desktop Chromium 139 on 2025-08-25 (Rashna Kumar, rashnakumar96/Crux_Sites_Scrapper).",
	"Phone visits: 18 people's phone browsers, 2016 (Zimmeck et al., USENIX Security 2017; privacy-tech-lab/cross-device-tracking).",
	"Desktop visits: a university proxy, 2013-14 (attributed to Kahn, Loiseau and Raynaud, Blaise Pascal University; rustemium/User-Identification).",
	"Desktop visits and pages within a site: a US panel, 2019 (GESIS, gesistsa/webtrackR).",
	"Quick change: six sites loaded for five days by Chrome 87 on a Pixel 5, 2020 (Narayanan et al., SIGCOMM 2021; SIGCOMM21-5G/artifact).",
	"The weight of further pages: the Web Almanac 2025, on mobile (HTTP Archive).",
	"Slow change: Lighthouse loads of mostly French public services, 2021-26 (nine DashLord repositories, such as MTES-MCT/CGDD-BUN).",
	"Sharing within a site: sessions of 2012 (IETF contributors, http2/http_samples).",
}

func main() {
	log.SetFlags(0)
	if err := run(context.Background(), os.Args[1:]); err != nil {
		log.Fatal("fit: ", err)
	}
}

func run(ctx context.Context, args []string) error {
	dir := os.Getenv("POCKETCACHE_DATA")
	if dir == "" || len(args) == 0 {
		return errors.New("usage: POCKETCACHE_DATA=DIR scripts/fit [--check | --halves DIR]; see docs/development.md")
	}
	d, err := load(ctx, filepath.Join(dir, "modern"))
	if err != nil {
		return err
	}
	if args[0] == "--check" {
		return d.check(ctx, os.Stdout)
	}
	if args[0] == "--halves" && len(args) == 2 {
		return d.saveHalves(ctx, args[1])
	}
	fitted, err := d.fit(ctx)
	if err != nil {
		return err
	}
	prior, err := d.fitPrior(ctx, dir, fitted)
	if err != nil {
		return err
	}
	return errors.Join(
		write(filepath.Join(args[0], "internal/replay/model/fitted.json"), fitted),
		write(filepath.Join(args[0], "internal/forecast/prior.json"), prior),
	)
}

type figures interface {
	*model.Fitted | *forecast.Fitted
}

func write[F figures](path string, f F) error {
	text, err := format(f)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o644)
}

// data is the public data, or a half of its pages and people.
type data struct {
	pages     *model.Pages
	histories []*model.Histories // by panel
	reloaded  []*reloadedSite
	sorts     [model.SortCount]model.SortFigures
}

// The panels of real people.
const (
	desktop2014 = iota
	desktop2019
	phone2016
)

var panelNames = []string{"2014", "2019", "2016-phone"}

func load(ctx context.Context, dir string) (*data, error) {
	d := new(data)
	for _, name := range panelNames {
		m := &model.Model{People: model.MostPeople, Days: model.DefaultDays}
		if _, err := input.LoadModel(ctx, m, []string{filepath.Join(dir, "pages-2025-v2.db")}, filepath.Join(dir, "visits-"+name+".csv.gz"), trace.Options{}); err != nil {
			return nil, err
		}
		d.pages, d.histories = m.Pages, append(d.histories, m.Histories)
	}
	var err error
	d.reloaded, err = loadReloaded(ctx, filepath.Join(dir, "phone-reloads-2020"))
	return d, errors.Join(err, fitSharing(&d.sorts, filepath.Join(dir, "site-sessions-2012.csv.gz")), fitChange(&d.sorts, filepath.Join(dir, "reloads-2021-2026.csv.gz")))
}

func visitsOf(histories ...*model.Histories) (people [][]model.Visit) {
	for _, h := range histories {
		m := model.Model{Histories: h, Fitted: new(model.Fitted)}
		for n := range h.People() {
			people = append(people, m.Visits(n))
		}
	}
	return people
}

func (d *data) fit(ctx context.Context) (f *model.Fitted, err error) {
	f = &model.Fitted{Sources: sources, Groups: fitGroups(d.pages), Sorts: d.sorts}
	// The desktop panels outlast a month, so a person's last days count as idle. The phone's ends with each person's last visit.
	f.Desktop = fitHabits(visitsOf(d.histories[desktop2014], d.histories[desktop2019]), visitsOf(d.histories[desktop2019]), model.DefaultDays)
	phones := visitsOf(d.histories[phone2016])
	f.Phone = fitHabits(phones, phones, 0)
	fitInnerShare(f)
	return f, fitQuickChange(ctx, f, d.reloaded)
}

var numberList = regexp.MustCompile(`\[[-0-9.e+,\s]+\]`)

// format keeps each list of numbers on one line.
func format[F figures](f F) ([]byte, error) {
	text, err := json.MarshalIndent(f, "", " ")
	text = numberList.ReplaceAllFunc(text, func(list []byte) []byte { return []byte(strings.Join(strings.Fields(string(list)), "")) })
	return append(text, '\n'), err
}
