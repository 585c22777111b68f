package model

import (
	"cmp"
	"iter"
	"math/rand/v2"
	"slices"
)

// A Visit is one page view.
type Visit struct {
	Time       int64 // microseconds since 1970
	UTCOffset  int32
	Site, Host id
	Page       id // 0 for the front page

	recorded   pagePlace // its own site among the given pages, if that is there
	isRecorded bool      // and its own page
}

// Day returns the visit's local date, in days since 1970.
func (v *Visit) Day() int64 { return (v.Time + int64(v.UTCOffset)*second) / day }

// sessionGap is the usual cut between two sessions.
const sessionGap = 30 * 60 * second

// Sessions divides visits where half an hour passes without one.
func Sessions(visits []Visit) iter.Seq[[]Visit] {
	return func(yield func([]Visit) bool) {
		from := 0
		for to := 1; to <= len(visits); to++ {
			if to < len(visits) && visits[to].Time-visits[to-1].Time < sessionGap {
				continue
			}
			if !yield(visits[from:to]) {
				return
			}
			from = to
		}
	}
}

// scaleUse drops every other session, or adds one like each within the next hours. An added session
// reads other pages, and where its model went to a host that is seen on one day only, goes to another.
func scaleUse(visits []Visit, use Use, person id) (scaled []Visit) {
	if use == 0 {
		return visits
	}
	firstDay, returned := map[id]int64{}, map[id]bool{}
	for i := range visits {
		v := &visits[i]
		firstDay[v.Host] = cmp.Or(firstDay[v.Host], v.Day())
		returned[v.Host] = returned[v.Host] || v.Day() != firstDay[v.Host]
	}
	random, n := person.child(useTrait).random(), 0
	for session := range Sessions(visits) {
		n++
		if use == HeavyUse || n%2 == 1 {
			scaled = append(scaled, session...)
		}
		if use != HeavyUse {
			continue
		}
		const soonest, spread = 3600 * second, 8 * 3600 * second
		later := soonest + random.Int64N(spread)
		for _, v := range session {
			v.Time += later
			if v.Page != 0 {
				v.Page = v.Page.child(useTrait)
			}
			if !returned[v.Host] && v.recorded.site == nil {
				v.Host, v.Site = v.Host.child(useTrait), v.Site.child(useTrait)
			}
			scaled = append(scaled, v)
		}
	}
	slices.SortStableFunc(scaled, func(a, b Visit) int { return cmp.Compare(a.Time, b.Time) })
	return scaled
}

// A pageChooser gives pages to visits that name only a host.
type pageChooser struct {
	*Habits
	random         *rand.Rand
	seen           map[id][]id // by host
	last, lastPage id
}

// pagesRemembered is how many of a host's latest page views a person may go back to.
const pagesRemembered = 30

func (c *pageChooser) choose(host id) id {
	if host != c.last || c.random.Float64() >= c.SamePage {
		c.lastPage = c.chooseAnother(host)
	}
	return c.lastPage
}

func (c *pageChooser) chooseAnother(host id) id {
	front := c.FrontOnArrival
	if host == c.last {
		front = c.FrontOnStay
	}
	c.last = host
	if c.random.Float64() < front {
		return 0
	}
	seen, page := c.seen[host], id(c.random.Uint64()|1)
	seen = seen[max(len(seen)-pagesRemembered, 0):]
	if len(seen) > 0 && c.random.Float64() < c.PageAgain {
		page = seen[c.random.IntN(len(seen))]
	}
	c.seen[host] = append(seen, page)
	return page
}
