package model

import (
	"fmt"
	"path"
	"time"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/urlshape"
)

// A Release is what changed between two builds of an app. Each later release is taken to do the same.
type Release struct {
	Bytes     int64          // that it costs someone who comes back
	isRenamed map[db.ID]bool // of each file that it has them download
}

// SetRelease takes the URLs of the pages' files that a release has users download, and whether each of those URLs is new.
func (m *Model) SetRelease(bytes int64, isRenamed map[string]bool) {
	m.Release = &Release{Bytes: bytes, isRenamed: map[db.ID]bool{}}
	for object, url := range m.Pages.Source.Names.Objects {
		if renamed, isDownloaded := isRenamed[url]; isDownloaded {
			m.Release.isRenamed[recordedID(uint32(object))] = renamed
		}
	}
	// Nothing is known of what a release does to made-up pages, so even a single load stands for a whole visit.
	if site := m.Pages.Sites[0]; m.Pages.Count() == 1 {
		m.Pages.tour = []pagePlace{{site, 0}}
	}
}

// lastRelease is like [browsing.lastChanges], for a file whose changes come with its site's releases. It reports whether they do.
func (b *browsing) lastRelease(f *file, now int64) (renamed, changed int64, follows bool) {
	if b.ReleaseEvery == 0 || f.ThirdParty {
		return 0, 0, false
	}
	latest := now - (now-b.began)%max(int64(b.ReleaseEvery.Seconds()), 1)
	if b.Release == nil {
		return latest, latest, f.Type == db.TypeScript || f.Type == db.TypeStylesheet
	}
	switch isRenamed, isDownloaded := b.Release.isRenamed[f.URL]; {
	case isRenamed, isDownloaded && f.isKeptByWorker:
		return latest, latest, true
	case isDownloaded:
		return 0, latest, true
	}
	_, isFeed := b.Feed()
	isOfBuild := f.Type != db.TypeFetch && (f.Type != db.TypeImage || !isFeed)
	return 0, 0, isOfBuild || f.isKeptByWorker
}

// typeOf takes a script or a style sheet that a worker fetches for what it is, though it is asked for as an API's reply would be.
func typeOf(t *trace.Trace, row int) db.ResourceType {
	if t.NoteOf(row).ByWorker {
		switch path.Ext(urlshape.File(t.Names.Objects[t.Object[row]])) {
		case ".js", ".mjs":
			return db.TypeScript
		case ".css":
			return db.TypeStylesheet
		}
	}
	return t.Exchange[row].Type
}

// keptByWorker finds the objects that a tour's worker stored on the first visit, and that the second did not ask a server for.
func keptByWorker(t *trace.Trace) map[uint32]bool {
	isKept := map[uint32]bool{}
	for row, object := range t.Object {
		switch note, source := t.NoteOf(row), t.FactsOf(row).ServedBy; {
		case note.Visit == 1 && note.ByWorker:
			isKept[object] = true
		case note.Visit > 1 && source <= db.SourceRevalidated:
			isKept[object] = false
		}
	}
	return isKept
}

// keep has a file last until it changes, as it does in a worker's cache whatever its headers say.
func (r *Resource) keep() {
	const aYear = 365 * secondsPerDay
	r.isKeptByWorker, r.MaxAge, r.RequestMaxAge = true, aYear, db.Unknown
	r.Directives &^= db.NoStore | db.NoCache | db.PragmaNoCache | db.RequestNoCache | db.RequestPragmaNoCache
}

// AboutReleases says what is assumed of the releases of one's own app, and how to give the real ones. It is "" for anything else.
func (m *Model) AboutReleases() string {
	every := fmt.Sprintf("every %.4g days", float64(m.ReleaseEvery)/float64(24*time.Hour))
	switch {
	case m.Release != nil:
		return fmt.Sprintf("A release comes %s, and costs a returning user %s, as that from the baseline did.", every, bytesize.Format(m.Release.Bytes))
	case m.ReleaseEvery > 0 && m.IsOwnApp() && !m.IsNative():
		return "A release " + every + " is assumed to replace all scripts and style sheets. To measure that, add --baseline OLD.har."
	case m.ReleaseEvery > 0:
		return "A site's own scripts and style sheets get new URLs " + every + "."
	case m.IsOwnApp() && !m.IsNative():
		return "Files are assumed to change as seldom as a quiet public site's. For your own releases, add --baseline OLD.har --release-every 7d."
	}
	return ""
}
