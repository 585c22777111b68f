package main

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/replay/model"
)

// readRows returns the rows below the header, which must be the given one.
func readRows(path, header string) ([][]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := gzip.NewReader(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	rows, err := csv.NewReader(text).ReadAll()
	if err != nil || len(rows) == 0 || strings.Join(rows[0], ",") != header {
		return nil, fmt.Errorf("%s is not a CSV file with the columns %s (%w)", path, header, err)
	}
	return rows[1:], nil
}

var sortNames = [model.SortCount]string{"document", "script", "stylesheet", "image", "font", "other"}

func sortNamed(text string) model.Sort {
	text = strings.NewReplacer("css", "stylesheet", "html", "document").Replace(strings.ToLower(text))
	if at := slices.IndexFunc(sortNames[:], func(name string) bool { return strings.Contains(text, name) }); at >= 0 {
		return model.Sort(at)
	}
	return model.SortOther
}

// fitSharing finds how much of each further page of a session had been loaded before.
func fitSharing(sorts *[model.SortCount]model.SortFigures, path string) error {
	rows, err := readRows(path, "session,page,object,mime,status,body_bytes")
	var shared, all [model.SortCount]int
	firstPage := map[[2]string]string{}
	for _, row := range rows {
		object, sort := [2]string{row[0], row[2]}, sortNamed(row[3])
		if firstPage[object] == "" {
			firstPage[object] = row[1]
		}
		if row[1] == "1" {
			continue
		}
		all[sort]++
		if firstPage[object] != row[1] {
			shared[sort]++
		}
	}
	for sort := range sorts {
		sorts[sort].Name, sorts[sort].Shared = sortNames[sort], ratio(shared[sort], all[sort])
	}
	sorts[model.SortFont].Shared = sorts[model.SortStylesheet].Shared // there were next to none in 2012
	return err
}

type object struct {
	sort  model.Sort
	bytes float64
}

// A pageLoads holds one page's loads by their time, in days.
type pageLoads map[float64]map[string]object

func fitChange(sorts *[model.SortCount]model.SortFigures, path string) error {
	rows, err := readRows(path, "page,load_time,object,own_host,type,status,transfer_bytes")
	if err != nil {
		return err
	}
	pages := map[string]pageLoads{}
	for n, row := range rows {
		at, err := time.Parse(time.RFC3339, row[1])
		if err != nil {
			return fmt.Errorf("%s: line %d: %w", path, n+2, err)
		}
		bytes, _ := strconv.ParseFloat(row[6], 64) // 0 if it is not given
		day := float64(at.Unix()) / (24 * 60 * 60)
		if pages[row[0]] == nil {
			pages[row[0]] = pageLoads{}
		}
		if pages[row[0]][day] == nil {
			pages[row[0]][day] = map[string]object{}
		}
		if row[5] == "200" {
			pages[row[0]][day][row[2]] = object{sortNamed(row[4]), bytes}
		}
	}
	for sort := range model.SortCount {
		var urls, contents []float64
		for _, lag := range model.PeriodDays {
			var sameURL, sameContent []float64
			for _, name := range slices.Sorted(maps.Keys(pages)) {
				sameURL, sameContent = pages[name].survival(sort, lag, sameURL, sameContent)
			}
			urls, contents = append(urls, mean(sameURL)), append(contents, mean(sameContent))
		}
		if sort == model.SortOther { // what is new each day here is one-off, which pages show by themselves
			for i := range slices.Backward(urls) {
				urls[i] /= urls[0]
			}
		}
		sorts[sort].NewURL, sorts[sort].NewContent = periodShares(urls), periodShares(contents)
	}
	return nil
}

// survival appends the page's shares of URLs that a load about so many days earlier had too, and of those, the shares of
// the same size. The loads have no validators, so a size that differs by more than headers could stands for new content.
func (loads pageLoads) survival(sort model.Sort, lag float64, sameURL, sameContent []float64) (urls, contents []float64) {
	days := slices.Sorted(maps.Keys(loads))
	var all, kept, sized, unchanged float64
	for _, day := range days {
		earlier := slices.MinFunc(days, func(a, b float64) int { return int(1e3 * (math.Abs(day-lag-a) - math.Abs(day-lag-b))) })
		if gap := day - earlier; gap < lag/1.5 || gap > lag*1.5 {
			continue
		}
		for url, now := range loads[day] {
			if now.sort != sort {
				continue
			}
			all++
			before, had := loads[earlier][url]
			if had {
				kept++
			}
			if had && min(before.bytes, now.bytes) > 0 {
				sized++
				if math.Abs(now.bytes-before.bytes) <= max(200, 0.01*now.bytes) {
					unchanged++
				}
			}
		}
	}
	if all > 0 {
		sameURL = append(sameURL, kept/all)
	}
	if sized > 0 {
		sameContent = append(sameContent, unchanged/sized)
	}
	return sameURL, sameContent
}

// periodShares turns a survival curve into shares that change once in each period. Such a
// share falls evenly to 0 over its period, so each bend of the curve's convex hull gives one.
func periodShares(survival []float64) (shares []float64) {
	slopes := make([]float64, len(survival)+1)
	before, day := 1.0, 0.0
	for i, period := range model.PeriodDays {
		for later := i; later < len(survival); later++ {
			slopes[i] = max(slopes[i], (before-survival[later])/(model.PeriodDays[later]-day))
		}
		before, day = before-slopes[i]*(period-day), period
	}
	for i, period := range model.PeriodDays {
		shares = append(shares, math.Round(max(slopes[i]-slopes[i+1], 0)*period*1e4)/1e4)
	}
	return shares
}
