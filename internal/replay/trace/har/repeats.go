package har

import (
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// This file finds what an entry is only in the light of earlier ones. Each function takes them in time order.

// markRefreshes finds the requests that a browser made by itself, after it had served a stale copy.
func markRefreshes(requests []*summary) {
	const window = time.Minute
	servedAt := map[string]int64{}
	for _, s := range requests {
		r := &s.Record
		at, wasServed := servedAt[s.URL]
		switch {
		case r.ServedBy >= db.SourceDiskCache && r.StaleWhileRevalidate > 0:
			servedAt[s.URL] = r.Start
		case wasServed && s.isUntyped && r.ServedBy < db.SourceDiskCache && r.Start-at <= window.Microseconds():
			r.Flags |= db.BackgroundRefresh
			delete(servedAt, s.URL)
		}
	}
}

// searchClasses follow No-Vary-Search. The zero value has seen none.
type searchClasses struct {
	variance map[string]*headers.SearchVariance // by URL without its query
	firstURL map[string]string                  // by key
}

// relate names the earlier URL whose copy answers each request, where there is one.
func (c *searchClasses) relate(requests []*summary) {
	if c.variance == nil {
		*c = searchClasses{map[string]*headers.SearchVariance{}, map[string]string{}}
	}
	for _, s := range requests {
		if s.Record.Method != db.MethodGet {
			continue
		}
		path, _, _ := strings.Cut(s.URL, "?")
		if v := c.variance[path]; v != nil && c.firstURL[v.Key(s.URL)] != s.URL {
			s.Related[0] = c.firstURL[v.Key(s.URL)]
		}
		switch v := s.searchVariance; {
		case v != nil:
			c.variance[path] = v
			if s.Related[0] == "" {
				c.firstURL[v.Key(s.URL)] = s.URL
			}
		case s.Record.ServedBy == db.SourceNetwork:
			delete(c.variance, path)
		}
	}
}
