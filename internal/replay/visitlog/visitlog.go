// Package visitlog reads who visited which page when: from a CSV file, a recording, or a browser's history or its export.
package visitlog

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/trace/har"
	"pocketcache/internal/replay/trace/stream"
	"pocketcache/internal/sqlitefile"
	"pocketcache/internal/timestamp"
)

// A Visit is one page view. A recording has no names, so its ids stand in for them.
type Visit struct {
	User      string
	Time      int64 // microseconds since 1970
	UTCOffset int32
	URL       string // "" if only the host is known
	Host      string
	Site      string // "" if it follows from the host
}

// A Summary says what a file was, and counts its rows that were no visit, by reason.
type Summary struct {
	Format  string
	Skipped map[string]int64
	Notes   []string // sentences on how it was taken
}

// The reasons to skip a row.
const (
	skipNotWeb   = "not an http or https page"
	skipNoView   = "a frame, a download, a redirect or a failed load"
	skipNoTime   = "no readable time from 1990 to 2099"
	skipNoColumn = "too few cells"
)

type reader struct {
	Summary
	options trace.Options
	order   timestamp.Order
	visit   func(Visit)

	rows            int64
	firstUnreadable int
}

var errNoHistory = errors.New("this is no history: name Chrome's History, Firefox's places.sqlite, Safari's History.db, " +
	"an export from Google Takeout or Safari, a recording, or a CSV file with the columns user, time and url or host")

func (r *reader) note(sentence string) {
	if sentence != "" && !slices.Contains(r.Notes, sentence) {
		r.Notes = append(r.Notes, sentence)
	}
}

// Read passes on a file's visits in its own order. The file is not changed. Errors name it.
func Read(ctx context.Context, path string, options trace.Options, visit func(Visit)) (Summary, error) {
	r := &reader{Summary: Summary{Skipped: map[string]int64{}}, options: options, visit: visit}
	r.order, _ = options.ParsedDateOrder() // it has been checked
	err := r.read(ctx, path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == path {
		err = pathErr.Err
	}
	if name := prose.Printable(path); err != nil && !strings.HasPrefix(err.Error(), name) {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return r.Summary, err
}

func (r *reader) read(ctx context.Context, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer sqlitefile.Close(file)
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return r.readTrace(ctx, path)
	}
	content, err := stream.Open(file)
	if err != nil {
		return err
	}
	defer content.Close()
	switch {
	case db.IsSQLite(content.Head) && trace.IsOthersDatabase(content.Head):
		return r.readDatabase(ctx, path)
	case db.IsSQLite(content.Head):
		return r.readTrace(ctx, path)
	case trace.IsZip(content.Head):
		return r.readZip(ctx, path)
	}
	if err := content.AsText(); err != nil {
		return err
	}
	switch {
	case har.Is(content.Head), har.IsNetLog(content.Head):
		return r.readTrace(ctx, path)
	case har.IsJSON(content.Head):
		return r.readJSON(ctx, content)
	}
	return r.readCSV(ctx, content)
}

// addPlace passes on a visit to a URL, a host, or a host with a path.
func (r *reader) addPlace(v Visit, place string) {
	if !strings.Contains(place, "://") && isHostAndPath(place) {
		if !strings.Contains(place, "/") {
			v.Host = headers.Host("https://" + place)
			r.visit(v)
			return
		}
		place = "https://" + place
	}
	scheme, _, _ := strings.Cut(strings.ToLower(place[:min(len(place), len("https://"))]), "://")
	v.URL, v.Host = headers.CacheURL(place), headers.Host(place)
	if scheme != "http" && scheme != "https" || v.Host == "" {
		r.Skipped[skipNotWeb]++
		return
	}
	if strings.Count(v.URL, "/") == len("//") && !strings.Contains(v.URL, "?") {
		v.URL += "/"
	}
	r.visit(v)
}

// isHostAndPath tells "example.com:8080/a" from "about:blank".
func isHostAndPath(text string) bool {
	authority, _, _ := strings.Cut(text, "/")
	host, port, _ := strings.Cut(authority, ":")
	return host != "" && strings.Trim(port, "0123456789") == "" && !strings.ContainsAny(host, " \t")
}

// readTrace takes the documents of tabs.
func (r *reader) readTrace(ctx context.Context, path string) error {
	r.options.KeepNames, r.Format = true, "recording"
	input, err := trace.Open(ctx, []string{path}, r.options)
	if err != nil {
		return err
	}
	defer input.Close()
	for part := range input.Parts() {
		t, err := input.Load(ctx, part)
		if err != nil {
			return err
		}
		for i := range t.Exchange {
			r.addRequest(t, i, part)
		}
	}
	return nil
}

func (r *reader) addRequest(t *trace.Trace, i, part int) {
	x, status := &t.Exchange[i], t.FactsOf(i).Status
	if x.Flags&db.MainFrameDocument == 0 || t.HostOf(i) == trace.NoHost {
		return
	}
	if status/100 == 3 && status != 304 {
		r.Skipped[skipNoView]++
		return
	}
	v := Visit{User: t.Users[0], Time: t.Time[i], URL: t.Names.Objects[t.Object[i]], Host: t.Names.Hosts[t.HostOf(i)]}
	if t.User != nil {
		v.User = t.Users[t.User[i]]
	}
	if t.UTCOffset != nil {
		v.UTCOffset = t.UTCOffset[i]
	}
	if trace.IsStandIn(v.Host) {
		v.Site = fmt.Sprint(part, "/", x.TopSite)
	}
	r.visit(v)
}
