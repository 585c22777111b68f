package trace

import (
	"context"
	"fmt"
	"io"

	"pocketcache/db"
	"pocketcache/internal/replay/trace/har"
	"pocketcache/internal/replay/trace/textlog"
)

// readEntries reads a HAR file, a NetLog or OkHttp's log. A place in it is the number of an entry.
func (l *loader) readEntries(ctx context.Context, r io.Reader, read func(io.Reader, func(*har.Request) error) (warnings []string, err error)) error {
	var health health
	warnings, err := read(watched{ctx, r, nil}, func(e *har.Request) error {
		n := health.records + 1
		health.count(e.Verdict == textlog.Broken, n)
		if e.Verdict != textlog.Request {
			l.skip(skipReasons[e.Verdict], n)
			return nil
		}
		row, related := recordRow(&e.Record), [2]uint32{}
		row.object, row.user, row.line = l.textID(e.URL), l.userID(nil), n
		for i, url := range e.Related {
			if url != "" {
				related[i] = l.textID(url) + 1
			}
		}
		if e.Estimate != db.Unknown && e.Estimate <= maxObjectSize {
			l.estimates = append(l.estimates, estimate{row: len(l.object), size: e.Estimate, decoded: e.Decoded})
		}
		l.notes.set(len(l.object), e.Note)
		l.noteTimes(false)
		if err := l.add(&row); err != nil {
			return fmt.Errorf("entry %d: %w", n, err)
		}
		l.addExchange(&e.Record, 0, related)
		if e.IsToured {
			l.tally.Toured++
		}
		if e.CacheDisabled {
			l.tally.CacheDisabled++
			l.warn("%s was saved with the cache disabled. The no-cache headers that this added to every request are ignored.", l.fileName())
		}
		return nil
	})
	if l.names != nil {
		l.names.Failures = l.har.Failures
	}
	for _, warning := range warnings {
		if warning != "" {
			l.warn("%s %s", l.fileName(), warning)
		}
	}
	if err == nil && health.isMostlyBroken() {
		return fmt.Errorf("%d of %d entries lack a readable startedDateTime or request URL, first entry %d; save the HAR again",
			health.broken, health.records, health.firstBroken)
	}
	return err
}

func (b *builder) textID(url string) uint32 { return b.urlID([]byte(url), nil) }
