package trace

import (
	"fmt"
	"maps"
	"slices"

	"pocketcache/internal/replay/trace/textlog"
)

// The reasons for which a record is skipped.
const (
	SkipBroken       = "unreadable"
	SkipTunnel       = "CONNECT tunnel"
	SkipNotFetched   = "not a network URL"
	SkipFailed       = "failed request"
	SkipPeerQuery    = "query between proxies"
	SkipOtherLine    = "not a request"
	SkipBrowsersOwn  = "the browser's own"
	SkipPrivate      = "private tab"
	SkipNoSize       = "no size"
	SkipDuplicate    = "duplicate"
	SkipCached       = "served from the browser's cache"
	SkipNotCacheable = "not cacheable"
)

// placesKept is how many places a Tally names for each reason.
const placesKept = 3

// Add counts another part of the input into t.
func (t *Tally) Add(other Tally) {
	t.Records += other.Records
	t.Requests += other.Requests
	t.Lost += other.Lost
	t.Toured += other.Toured
	t.Estimated += other.Estimated
	t.Prefilled += other.Prefilled
	t.CacheDisabled += other.CacheDisabled
	for _, columns := range other.Columns {
		t.addColumns(columns)
	}
	t.makeMaps()
	for reason, n := range other.Skipped {
		t.Skipped[reason] += n
	}
	for reason, places := range other.FirstPlaces {
		room := max(0, placesKept-len(t.FirstPlaces[reason]))
		t.FirstPlaces[reason] = append(t.FirstPlaces[reason], places[:min(room, len(places))]...)
	}
}

// Columns say how a table was read, in the first file that had such a one.
type Columns struct {
	File string
	textlog.Usage
}

func (t *Tally) addColumns(c Columns) {
	if !slices.ContainsFunc(t.Columns, func(other Columns) bool {
		return maps.Equal(c.Used, other.Used) && slices.Equal(c.Ignored, other.Ignored)
	}) {
		t.Columns = append(t.Columns, c)
	}
}

func (t *Tally) makeMaps() {
	if t.Skipped == nil {
		t.Skipped = map[string]int64{}
	}
	if t.FirstPlaces == nil {
		t.FirstPlaces = map[string][]string{}
	}
}

// skip counts a record that is already among Records.
func (t *Tally) skip(reason, file string, line int) {
	t.Skipped[reason]++
	if places := t.FirstPlaces[reason]; len(places) < placesKept {
		t.FirstPlaces[reason] = append(places, fmt.Sprintf("%s:%d", file, line))
	}
}
