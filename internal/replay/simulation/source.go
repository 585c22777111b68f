package simulation

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/trace"
)

// A Source is an input in parts whose caches are independent, so that only a few need be in memory.
// A single part is kept, and most others are loaded anew for each pass.
type Source struct {
	parts  int
	load   func(ctx context.Context, part int) (*trace.Trace, error)
	mu     sync.Mutex
	loaded map[int]*trace.Trace
	kept   []bool // by part
	// KeepRequests is how many more requests may stay in memory between passes, for parts that are costly to make again.
	KeepRequests int
	warnings     []string // that no part carries

	hasHeaders, hasTimings, isRecent, isOkHTTP, isFirefox bool
}

// NewSource loads as many parts as it takes to choose defaults.
func NewSource(ctx context.Context, parts int, load func(ctx context.Context, part int) (*trace.Trace, error)) (*Source, error) {
	s := &Source{parts: parts, load: load, kept: make([]bool, parts), loaded: map[int]*trace.Trace{}}
	for part := range parts {
		t, err := load(ctx, part)
		if err != nil {
			return nil, err
		}
		if s.keep(t) {
			break
		}
	}
	return s, nil
}

// keep reports whether the part has a request to choose defaults by.
func (s *Source) keep(t *trace.Trace) bool {
	s.loaded[len(s.loaded)] = t
	if t.Len() > 0 {
		s.hasHeaders, s.hasTimings = hasHeaders(t), t.Timing != nil
		s.isRecent = s.hasHeaders || !t.Timeless && time.UnixMicro(t.Time[0]).UTC().Year() >= firstRecentYear
	}
	return t.Len() > 0
}

// firstRecentYear is about when pages outgrew the papers' sizes.
const firstRecentYear = 2010

// IsRecent reports whether the input's objects are likely to be of today's sizes.
func (s *Source) IsRecent() bool { return s.isRecent }

// Open is [NewSource] for files. They are one part if their users are to share a cache.
func Open(ctx context.Context, input *trace.Input, shared bool) (*Source, error) {
	parts, load := input.Parts(), input.Load
	if shared {
		parts, load = 1, func(ctx context.Context, _ int) (*trace.Trace, error) { return input.LoadAll(ctx) }
	}
	s, err := NewSource(ctx, parts, load)
	if err != nil {
		return nil, err
	}
	allAre := func(formats ...string) bool {
		return !slices.ContainsFunc(input.Files(), func(f trace.File) bool { return !slices.Contains(formats, f.Format) })
	}
	s.hasHeaders = s.hasHeaders && allAre(trace.FormatRecording, trace.FormatSummary, trace.FormatHAR, trace.FormatNetLog, trace.FormatOkHTTP)
	if input.Parts() == 0 {
		s.warnings = input.Warnings()
	}
	s.isOkHTTP = allAre(trace.FormatOkHTTP)
	s.isFirefox = !slices.ContainsFunc(input.Files(), func(f trace.File) bool { return f.Program != db.Addon })
	return s, nil
}

// Warn adds a warning to every result that is made from the source.
func (s *Source) Warn(warning string) { s.warnings = append(slices.Clip(s.warnings), warning) }

// FromTrace returns a source of one part.
func FromTrace(t *trace.Trace) *Source {
	s := &Source{parts: 1, kept: make([]bool, 1), loaded: map[int]*trace.Trace{}}
	s.keep(t)
	s.isFirefox = t.Len() > 0 && t.SetupOf(0).Program == db.Addon
	return s
}

func hasHeaders(t *trace.Trace) bool {
	for i := range t.Exchange {
		if !t.Exchange[i].HasHeaders {
			return false
		}
	}
	for i := range t.Exchange { // a log at its lowest level has none of any request
		if x := t.ExchangeOf(i); x.HeaderBytes > 0 || x.Caching != db.NewRecord().Caching || x.Validator != 0 {
			return true
		}
	}
	return false
}

// DefaultProfile is Ideal for an input without response headers, OkHTTP for its own log, Firefox
// for the add-on's files, and otherwise Chrome.
func (s *Source) DefaultProfile() *httpcache.Profile {
	switch {
	case !s.hasHeaders:
		return httpcache.Ideal
	case s.isOkHTTP:
		return httpcache.OkHTTP
	case s.isFirefox:
		return httpcache.Firefox
	}
	return httpcache.Chrome
}

// DefaultNetwork is the recorded timings if the input has any, and otherwise 4G.
func (s *Source) DefaultNetwork() Network {
	if s.hasTimings {
		return Recorded
	}
	return Mobile4G
}

// take hands over a part. It keeps it too if it is the only one, came from a pipe, or is within KeepRequests.
func (s *Source) take(ctx context.Context, part int) (t *trace.Trace, err error) {
	s.mu.Lock()
	t = s.loaded[part]
	delete(s.loaded, part)
	s.mu.Unlock()
	if t == nil {
		if t, err = s.load(ctx, part); err != nil {
			return nil, err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.kept[part] && (s.parts == 1 || t.ReadOnce || t.Len() < s.KeepRequests) {
		s.kept[part] = true
		s.KeepRequests -= t.Len()
	}
	if s.kept[part] {
		s.loaded[part] = t
	}
	return t, nil
}

func checkNeeds(config *Config, t *trace.Trace) error {
	if t.Len() == 0 {
		return nil
	}
	needsDates := config.ProfileOptions.FreshFor > 0 && t.Exchange == nil
	if (!config.Profile.IgnoresHeaders() || needsDates) && !hasHeaders(t) {
		return fmt.Errorf("the %s profile needs response headers, which this input lacks in whole or in part: "+
			"recordings, HAR files, NetLogs and OkHttp's log from level HEADERS have them; for other traces use --browser ideal, or an image loader such as glide", config.Profile.Name)
	}
	if t.Timeless && config.GroupBy.IsTime() {
		return fmt.Errorf("--by %s needs the times of requests, which this input lacks", config.GroupBy)
	}
	if t.Timeless && (config.KilledAfter > 0 || config.Warmup.Span > 0 || config.Retention.ExpireAfter > 0) {
		return errors.New("--killed-after, entries that expire, and a --warmup given as a time, need the times of requests, which this input lacks")
	}
	return nil
}
