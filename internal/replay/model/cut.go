package model

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/pageload"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/urlshape"
)

// CutPages finds the pages of a trace that was read with its names.
func CutPages(t *trace.Trace) (*Pages, error) {
	if t.Exchange == nil {
		return nil, errors.New("it has no response headers, which pages need: give a HAR file, OkHttp's log, or a recording such as 'capture record --tour' makes")
	}
	c := cutter{Trace: t, isNative: !pageload.HasPages(t), full: fullResponses(t), bySite: map[uint32]*siteLoads{}, sitesOf: map[use]int{}}
	c.isKeptByWorker, c.isPastMemory = keptByWorker(t), t.Unseen()&db.UnseenMemoryHits != 0
	for _, rows := range t.RowsByUser() {
		if c.isNative {
			c.addScreens(rows)
			continue
		}
		for _, load := range pageload.Cut(t, rows) {
			first := rows[load[0]]
			c.add(pageID{t.Exchange[first].TopSite, t.Object[first]}, rows, load)
		}
	}
	if len(c.sites) == 0 {
		return nil, errors.New("it holds no page, that is, no tab's document that loaded: begin saving before the page loads, then reload it")
	}
	return c.finish(), nil
}

// fullResponses gives each object its first row that the server answered in full, or else its first.
func fullResponses(t *trace.Trace) []int32 {
	rows := slices.Repeat([]int32{-1}, len(t.ObjectSize))
	isFull := func(row int32) bool {
		facts := t.FactsOf(int(row))
		return facts.ServedBy <= db.SourceNetwork && facts.Status != 304
	}
	for row, object := range t.Object {
		if rows[object] < 0 || !isFull(rows[object]) && isFull(int32(row)) {
			rows[object] = int32(row)
		}
	}
	return rows
}

type cutter struct {
	*trace.Trace
	isNative       bool
	isPastMemory   bool
	full           []int32
	isKeptByWorker map[uint32]bool // by object
	sites          []*siteLoads
	bySite         map[uint32]*siteLoads
	sitesOf        map[use]int
	order          []pageID // of all loads
	requests       int
}

// A pageID is a top site and a document.
type pageID struct{ top, document uint32 }

// A use is of an object, or else of a host.
type use struct{ object, host db.ID }

type siteLoads struct {
	documents []uint32                // objects, in order of their first load
	loads     map[uint32][][]Resource // by document
	uses      map[use]bool
	site      id
	made      *Site
}

func recordedID(n uint32) db.ID { return db.ID(id(recordedRoot).child(uint64(n))) }

// addScreens numbers a native app's screens by their place in a visit. The input is one visit, unless its screens repeat.
func (c *cutter) addScreens(rows []int32) {
	screens := pageload.CutScreens(c.Trace, rows)
	var openings []pageID
	for _, screen := range screens {
		openings = append(openings, pageID{document: c.Object[rows[screen[0]]]})
	}
	length := cmp.Or(len(oneVisit(openings)), len(screens))
	for n, screen := range screens {
		c.add(pageID{document: uint32(n % length)}, rows, screen)
	}
}

func (c *cutter) add(which pageID, rows, load []int32) {
	first, top, document := int(rows[load[0]]), which.top, which.document
	s := c.bySite[top]
	if s == nil {
		s = &siteLoads{loads: map[uint32][][]Resource{}, uses: map[use]bool{}, site: id(recordedID(top))}
		c.bySite[top], c.sites = s, append(c.sites, s)
	}
	depths := map[int32]int{}
	steps := pageload.Chain(nil, c.Trace, rows, load)
	for _, step := range steps[1:] {
		depths[step.Place] = depths[steps[step.Parent].Place] + 1
	}
	var page []Resource
	loaded := map[uint32]bool{}
	for n, place := range load {
		row := int(rows[place])
		source := c.FactsOf(row).ServedBy
		repeated := loaded[c.Object[row]] && source == db.SourceMemoryCache
		if repeated || source == db.SourceServiceWorker && n > 0 || c.Exchange[row].Flags&db.BackgroundRefresh != 0 {
			continue // it would not reach any HTTP cache
		}
		loaded[c.Object[row]] = true
		r := c.resource(row, c.Time[first])
		r.Depth = depths[place]
		if n > 0 && r.Depth == 0 {
			r.Depth = -1
		}
		for _, u := range []use{{object: r.URL}, {host: r.Host}} {
			if !s.uses[u] {
				s.uses[u] = true
				c.sitesOf[u]++
			}
		}
		page = append(page, r)
	}
	c.order = append(c.order, which)
	if s.loads[document] == nil {
		s.documents = append(s.documents, document)
	}
	s.loads[document], c.requests = append(s.loads[document], page), c.requests+len(load)
}

func (c *cutter) resource(row int, began int64) Resource {
	object, asked, answer := c.Object[row], c.Exchange[row].Context, row
	if facts := c.FactsOf(row); facts.ServedBy > db.SourceNetwork || facts.Status == 304 {
		answer = int(c.full[object])
	}
	r := Resource{Record: c.RecordOf(answer), began: began, Recorded: c.Time[answer] / second}
	if r.ServedBy >= db.SourceDiskCache && r.Date != db.Unknown {
		r.Recorded = r.Date // a new copy would be dated now
	}
	r.isVolatile = c.Names != nil && urlshape.VolatileParameters(c.Names.Objects[object], time.UnixMicro(c.Time[row])) != nil
	r.isPastMemory = c.isPastMemory
	r.Unchanged = db.Unknown
	if r.LastModified > 0 {
		r.Unchanged = max(r.Recorded-r.LastModified, 0)
	}
	if r.Status == 304 || r.Status == db.Unknown {
		r.Status = 200
	}
	if c.FactsOf(row).ServedBy == db.SourceRevalidated { // it was asked for, perhaps as another variant
		r.Variant = cmp.Or(db.ID(c.ExchangeOf(row).Variant), r.Variant)
	}
	r.URL, r.Host = recordedID(object), recordedID(c.HostOf(row))
	r.TopSite, r.FrameSite = recordedID(asked.TopSite), recordedID(asked.FrameSite)
	r.Start, r.ServedBy, r.Type, r.Method = c.Time[row]-began, db.SourceNetwork, typeOf(c.Trace, row), c.FactsOf(row).Method
	r.Flags = asked.Flags &^ (db.Reload | db.HistoryNavigation | db.CrossSiteStart | db.CertificateError)
	if asked.Flags&db.Reload != 0 || asked.Flags&db.MainFrameDocument != 0 { // how it was loaded that time
		r.RequestMaxAge, r.Directives = db.Unknown, r.Directives&^(db.RequestNoCache|db.RequestPragmaNoCache)
	}
	if c.isKeptByWorker[object] && r.Flags&db.MainFrameDocument == 0 {
		r.keep()
	}
	return r
}

func (c *cutter) finish() *Pages {
	p := &Pages{Source: c.Trace, isNative: c.isNative, Requests: c.requests, LeftOut: c.Len() - c.requests, byURL: map[string]pagePlace{}, byName: map[string]*Site{}}
	for _, s := range c.sites {
		site, pagesOf := &Site{site: s.site}, map[db.ID]int{}
		for n, document := range s.documents {
			page := fullest(s.loads[document], len(c.sites) < fewestForAWeb)
			for url := range urlsOf(page) {
				pagesOf[url]++
			}
			site.Pages = append(site.Pages, page)
			if !c.isNative {
				p.name(c.Trace, document, pagePlace{site, n})
			}
		}
		for _, page := range site.Pages {
			for i := range page {
				r := &page[i]
				r.ThirdParty = r.Host != page[0].Host && c.sitesOf[use{host: r.Host}] > 1
				r.Common, r.Shared = r.ThirdParty && c.sitesOf[use{object: r.URL}] > 1, pagesOf[r.URL] > 1
				mayChange := i > 0 || c.isNative // a document keeps its URL
				r.URLByVisit = r.OneOff && r.Shared && (r.Toured || r.isVolatile) && mayChange
				r.OneOff = r.OneOff && !r.Common && !r.Shared && mayChange
				r.Toured = r.Toured || c.isNative
			}
		}
		s.made = site
		p.Sites = append(p.Sites, site)
	}
	visit := oneVisit(c.order)
	if visit == nil && c.isNative {
		visit = c.order
	}
	for _, page := range visit {
		s := c.bySite[page.top]
		p.tour = append(p.tour, pagePlace{s.made, slices.Index(s.documents, page.document)})
	}
	return p
}

// oneVisit returns the loads that repeat to make up all, or else all if they are several different pages, or else nil.
func oneVisit(order []pageID) []pageID {
	for length := 1; length <= len(order)/2; length++ {
		if len(order)%length == 0 && slices.Equal(order[length:], order[:len(order)-length]) {
			return order[:length]
		}
	}
	seen := map[pageID]bool{}
	for _, page := range order {
		seen[page] = true
	}
	if len(order) > 1 && len(seen) == len(order) {
		return order
	}
	return nil
}

func urlsOf(page []Resource) map[db.ID]bool {
	urls := make(map[db.ID]bool, len(page))
	for i := range page {
		urls[page[i].URL] = true
	}
	return urls
}
