// Package pageload cuts requests into page loads, works out which of them waited for which, and estimates how long a load takes.
package pageload

import (
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/trace"
)

// longest is how long after its document a request may still belong to a load, in microseconds.
const longest = 60_000_000

// Cut divides one user's rows, which have headers, into page loads. A load is a tab's document and what follows under
// the same top site, so tabs on different sites may overlap. It holds places in rows. Redirects to a document are left out.
func Cut(t *trace.Trace, rows []int32) (loads [][]int32) {
	type open struct {
		load  int
		began int64
	}
	bySite := map[uint32]open{}
	var site uint32 // of the request before, whose load is at hand
	var current open
	var isOpen bool
	for place, row := range rows {
		x := &t.Exchange[row]
		if place == 0 || x.TopSite != site {
			site = x.TopSite
			current, isOpen = bySite[site]
		}
		status := t.FactsOf(int(row)).Status
		switch {
		case x.Flags&db.MainFrameDocument == 0:
			if isOpen && t.Time[row]-current.began <= longest {
				loads[current.load] = append(loads[current.load], int32(place))
			}
		case status < 300 || status == 304:
			current, isOpen = open{len(loads), t.Time[row]}, true
			bySite[site] = current
			loads = append(loads, []int32{int32(place)})
		default: // an error page is no load, and ends the one before
			isOpen = false
			delete(bySite, site)
		}
	}
	return loads
}

// HasPages reports whether any request is of a tab's document, as none of a native app's is.
func HasPages(t *trace.Trace) bool {
	return slices.ContainsFunc(t.Exchange, func(x trace.PackedExchange) bool { return x.Flags&db.MainFrameDocument != 0 })
}

// CutScreens is [Cut] for a native app. A screen ends where no request has begun for two seconds.
func CutScreens(t *trace.Trace, rows []int32) (screens [][]int32) {
	const pause = 2_000_000
	for place, row := range rows {
		if place == 0 || t.Time[row]-t.Time[rows[place-1]] >= pause {
			screens = append(screens, nil)
		}
		screens[len(screens)-1] = append(screens[len(screens)-1], int32(place))
	}
	return screens
}
