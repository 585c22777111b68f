package model

import (
	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/replay/trace"
)

// Pages are recorded page loads, by site.
type Pages struct {
	Sites    []*Site
	Source   *trace.Trace // that they were cut from; nil for built-in ones
	Requests int          // that are part of a page
	LeftOut  int          // the others

	isNative bool // its pages are screens, with no document
	// tour is the pages in the order of a visit, if the input is one visit to several, or the same visit repeated.
	tour   []pagePlace
	byURL  map[string]pagePlace
	byName map[string]*Site // by host, and by domain
}

type pagePlace struct {
	site *Site
	page int
}

// A Site has one or more pages, of which the first stands for its front page.
type Site struct {
	Pages [][]Resource // each begins with its document
	site  id
}

// A Resource is a request of a page, as the server would answer it in full.
type Resource struct {
	db.Record            // Start counts from the page's own
	Recorded       int64 // the time that its dates count from, in seconds
	began          int64 // when its page did, in microseconds
	isVolatile     bool  // its URL looks signed, or holds the time
	isKeptByWorker bool
	isPastMemory   bool  // its recorder saw only what the browser's memory did not answer, so none is taken away again
	Unchanged      int64 // the seconds since it was last modified, or db.Unknown

	ThirdParty bool // other sites use its host
	Common     bool // and its URL
	Shared     bool // several of its site's pages use it
	OneOff     bool // its URL is new at every load
	// These are new for every visit: its URL, which several pages share; its validator, at every load; and what it varies on.
	URLByVisit, ValidatorByLoad, VariantByVisit bool
	Toured                                      bool // its page was loaded again within the hour, which shows all that changes quickly
	Depth                                       int  // how many requests come one after another before it; -1 if it comes after the page has loaded
}

// Storage classes the response.
func (r *Resource) Storage() Storage {
	storage, _ := r.StorageFor()
	return storage
}

// StorageFor also returns the response's lifetime, or for a guessed one the seconds since it was modified.
func (r *Resource) StorageFor() (storage Storage, seconds int64) {
	date := r.Date
	if date == db.Unknown {
		date = r.Recorded
	}
	switch {
	case r.Method != db.MethodGet && r.Method != db.MethodUnknown:
		return Posted, 0
	case r.Directives&db.NoStore != 0:
		return NoStore, 0
	case r.Directives&(db.NoCache|db.PragmaNoCache) != 0:
	case r.MaxAge != db.Unknown:
		storage, seconds = Lifetime, r.MaxAge-max(r.Age, 0)
	case r.Expires != db.Unknown:
		storage, seconds = Lifetime, r.Expires-date
	case r.LastModified != db.Unknown && r.Directives&db.MustRevalidate == 0:
		storage, seconds = Guessed, date-r.LastModified
	}
	if seconds <= 0 {
		return Stale, 0
	}
	return storage, seconds
}

func (p *Pages) name(t *trace.Trace, document uint32, place pagePlace) {
	if t.Names == nil {
		return
	}
	p.byURL[headers.CacheURL(t.Names.Objects[document])] = place
	if host := t.ObjectHost[document]; host != trace.NoHost {
		p.byName[t.Names.Hosts[host]] = place.site
		p.byName[domainOf(t.Names.Hosts[host])] = place.site
	}
}

func domainOf(host string) string {
	if trace.IsStandIn(host) {
		return host
	}
	return headers.Domain(host)
}

// Count returns the number of pages.
func (p *Pages) Count() (n int) {
	for _, site := range p.Sites {
		n += len(site.Pages)
	}
	return n
}

// fewestForAWeb is the number of sites from which pages are taken for a sample of the web, not for an app.
const fewestForAWeb = 10

func (p *Pages) isWeb() bool { return len(p.Sites) >= fewestForAWeb }
