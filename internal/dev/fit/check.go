package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/sizing"
	"pocketcache/internal/replay/trace"
)

// A figure is one row of the comparison.
type figure struct {
	name  string
	value float64
	// within is the factor by which built-in and real may differ; 0 if that is no target.
	within float64
}

const (
	withinAFifth, withinAHalf = 1.2, 1.5
	// The built-in side has enough for its own chance to be small.
	builtSites, builtPeople = 3000, 127
)

func pageFigures(sites []*model.Site) []figure {
	var requests, bytes, sizes, lifetimes []float64
	var stated, lasting chances
	for _, site := range sites {
		page, total := site.Pages[0], 0.0
		for i := range page {
			if page[i].BodyBytes >= model.HugeFile {
				continue
			}
			storage, seconds := page[i].StorageFor()
			sizes, total = append(sizes, float64(page[i].BodyBytes)/1e3), total+float64(page[i].BodyBytes)/1e6
			if stated.add(storage == model.Lifetime) {
				lifetimes = append(lifetimes, float64(seconds)/(24*60*60))
			}
			lasting.add(storage == model.Lifetime && seconds > 12*60*60)
		}
		requests, bytes = append(requests, float64(len(page))), append(bytes, total)
	}
	return []figure{
		{"Median page over the Web Almanac's on phones", quantile(bytes, 0.5) * 1e6 / almanacFrontPage, withinAFifth},
		{"Requests a page, median", quantile(requests, 0.5), withinAFifth}, {"Requests a page, mean", mean(requests), withinAFifth},
		{"MB a page, median", quantile(bytes, 0.5), withinAFifth}, {"MB a page, mean", mean(bytes), withinAFifth},
		{"kB a request, median", quantile(sizes, 0.5), withinAFifth}, {"kB a request, ninth decile", quantile(sizes, 0.9), withinAFifth},
		{"With a stated lifetime, %", 100 * stated.share(), withinAFifth}, {"With one of over 12 hours, %", 100 * lasting.share(), withinAFifth},
		{"Stated lifetime, median days", quantile(lifetimes, 0.5), withinAFifth},
	}
}

func habitFigures(desktop bool, people [][]model.Visit) []figure {
	var hostsADay, visitsADay, toYesterdays []float64
	for _, visits := range people {
		type hostDay struct {
			host uint64
			day  int64
		}
		seen, days := map[hostDay]bool{}, map[int64]bool{}
		var again chances
		for _, v := range visits {
			again.add(seen[hostDay{uint64(v.Host), v.Day() - 1}])
			seen[hostDay{uint64(v.Host), v.Day()}], days[v.Day()] = true, true
		}
		hostsADay, visitsADay = append(hostsADay, float64(len(seen))/float64(len(days))), append(visitsADay, float64(len(visits))/float64(len(days)))
		toYesterdays = append(toYesterdays, 100*again.share())
	}
	who, loyaltyWithin := "Phone: ", 0.0 // the real halves differ by more than twice in that
	if desktop {
		who, loyaltyWithin = "Desktop: ", withinAFifth
	}
	return []figure{
		{who + "hosts a day, mean", mean(hostsADay), withinAFifth}, {who + "visits a day, mean", mean(visitsADay), 0},
		{who + "visits to yesterday's hosts, mean %", mean(toYesterdays), loyaltyWithin},
	}
}

func budgetFigures(ctx context.Context, m *model.Model) ([]figure, error) {
	people, err := input.FromModel(ctx, m, trace.Options{}, false)
	if err != nil {
		return nil, err
	}
	in := sizing.Input{Data: people, Caches: cachespec.Default(), Question: sizing.Question{Worth: 1, Metric: sizing.Hits, Steps: 4}}
	if in.Caches.Policies, err = cachespec.ParsePolicies("chrome"); err != nil {
		return nil, err
	}
	result, err := sizing.Run(ctx, in)
	if err != nil {
		return nil, err
	}
	at := result.Recommendation
	return []figure{
		{"Phone: recommended MiB", float64(at.Bytes) / (1 << 20), withinAHalf},
		{"Phone: MiB downloaded a month", float64(at.Downloads) / (1 << 20), withinAHalf},
		{"Phone: unlimited cache, hit %", 100 * result.Unlimited.HitRatio(), 0},
		{"Phone: unlimited cache, byte hit %", 100 * result.Unlimited.ByteHitRatio(), 0},
	}, nil
}

// builtFigures measures what the model makes from figures alone.
func builtFigures(fitted *model.Fitted) []figure {
	figures := pageFigures(fitted.Web(builtSites).Sites)
	for _, desktop := range []bool{false, true} {
		m := &model.Model{People: 1000, Days: model.DefaultDays, Seed: 1, Fitted: fitted, Desktop: desktop}
		var people [][]model.Visit
		for n := range m.People {
			people = append(people, m.Visits(n))
		}
		figures = append(figures, habitFigures(desktop, people)...)
	}
	return figures
}

func (d *data) realFigures() []figure {
	return slices.Concat(pageFigures(d.pages.Sites), habitFigures(false, visitsOf(d.histories[phone2016])), habitFigures(true, visitsOf(d.histories[:phone2016]...)))
}

// check fits each half, and sets the result beside the other half. It prints Markdown.
func (d *data) check(ctx context.Context, w io.Writer) error {
	var built, actual [2][]figure
	for which := range 2 {
		other := d.half(1 - which)
		fitted, err := d.half(which).fit(ctx)
		if err != nil {
			return err
		}
		fromBuilt, err := budgetFigures(ctx, &model.Model{People: builtPeople, Days: model.DefaultDays, Seed: 1, Fitted: fitted, Pages: fitted.Web(builtSites)})
		if err != nil {
			return err
		}
		fromReal, err := budgetFigures(ctx, other.panel(phone2016, fitted))
		if err != nil {
			return err
		}
		built[which], actual[which] = append(builtFigures(fitted), fromBuilt...), append(other.realFigures(), fromReal...)
	}
	var text strings.Builder
	text.WriteString("| | Fitted on half A | Real, half B | Ratio | Fitted on half B | Real, half A | Ratio |\n|---|---|---|---|---|---|---|\n")
	for row, f := range built[0] {
		text.WriteString("| " + f.name + " |")
		for which := range 2 {
			got, want, note := built[which][row].value, actual[which][row].value, ""
			if f.misses(got, want) {
				note = " **missed**"
			}
			fmt.Fprintf(&text, " %.3g | %.3g | %.2f%s |", got, want, got/want, note)
		}
		text.WriteString("\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func (f figure) misses(got, want float64) bool {
	if f.within == withinAFifth {
		return math.Abs(got/want-1) > f.within-1
	}
	return f.within > 0 && max(got/want, want/got) > f.within
}
