package model

import (
	"pocketcache/db"
)

// browsing turns one person's visits into requests.
type browsing struct {
	*Model
	figures  *Fitted
	web      *Pages
	draw     id           // of all that is random about the web, which differs between people unless they share a cache
	began    int64        // seconds; what has not changed since is as old then as when it was recorded
	standIns map[id]*Site // by host
	record   db.Record
	renderer renderer
}

func (m *Model) newBrowsing(person id) *browsing {
	b := &browsing{Model: m, figures: m.fitted(), web: m.Pages, draw: person}
	if m.Pages == nil {
		b.web = builtInWeb()
	}
	if m.Shared {
		b.draw = id(m.Seed)
	}
	return b
}

// HugeFile is the size from which a file is left out of a site that stands for another, lest it decide the answer.
// That is 1 request in 2,000.
const HugeFile = 5 << 20

// A load is one visit to one page.
type load struct {
	*Visit
	site    *Site
	top     id
	copyOf  id // sets a stand-in site's own URLs apart from its model's; 0 for the site itself
	derived id // the same for a page
	once    id
	session id
}

// A file is a resource as one site has it.
type file struct {
	*Resource
	url id // on the front page, before any change
	// traits decide how it is shared and how often it changes, which is the same for its like on the site's other pages.
	traits   id
	isShared bool
}

func (b *browsing) fileOf(site *Site, copyOf id, from *Resource) file {
	f := file{Resource: from, url: id(from.URL)}
	if !from.Common {
		f.url = f.url.with(copyOf)
	}
	f.traits = f.url.with(b.draw)
	sharing := f.traits
	if b.web.isWeb() { // every copy of a site shares alike, so that it can be weighed
		sharing = id(from.URL)
	}
	f.isShared = from.Shared || len(site.Pages) == 1 && sharing.uniform(sharedTrait) < b.figures.Sorts[SortOf(from.Type)].Shared
	return f
}

func (b *browsing) load(v *Visit, once, session id, add func(*db.Record)) {
	l := load{Visit: v, site: v.recorded.site, derived: v.Page, once: once, session: session}
	if l.site != nil {
		l.top = l.site.site
	} else {
		l.site, l.top, l.copyOf = b.standIns[v.Host], v.Site, v.Host
	}
	page := l.site.Pages[0]
	switch pages := l.site.Pages; {
	case v.isRecorded:
		page, l.derived = pages[v.recorded.page], 0
	case v.Page != 0:
		page = pages[int(v.Page.uniform(pageTrait)*float64(len(pages)))]
	}
	b.renderer.open(l.top, v.Time)
	for i := range page {
		f := b.fileOf(l.site, l.copyOf, &page[i])
		if i > 0 && b.leavesOut(&l, &f) {
			continue
		}
		b.request(&l, &f, i == 0 && !b.web.isNative)
		if !page[i].isPastMemory && b.renderer.holds(&b.record) {
			b.record.ServedBy = db.SourceMemoryCache
		}
		add(&b.record)
	}
}

// leavesOut thins the pages of a sample of the web, which are front pages, where they stand for others.
func (b *browsing) leavesOut(l *load, f *file) bool {
	if l.copyOf == 0 || !b.web.isWeb() {
		return false
	}
	isInner := l.derived != 0 && len(l.site.Pages) == 1
	return f.BodyBytes >= HugeFile || isInner && !f.isShared && f.traits.with(l.derived).uniform(innerTrait) >= b.figures.InnerShare
}

func (b *browsing) request(l *load, f *file, isDocument bool) {
	r := &b.record
	*r = f.Record
	r.Start = l.Time + f.Start
	r.UTCOffset = l.UTCOffset
	r.TopSite = db.ID(l.top)
	if f.FrameSite == f.TopSite {
		r.FrameSite = r.TopSite
	}
	if !f.ThirdParty {
		r.Host = db.ID(id(f.Host).with(l.copyOf))
	}
	url := f.url
	if l.derived != 0 && (isDocument || !f.isShared) {
		url = url.with(l.derived)
	}
	now := r.Start / second
	renamed, changed := b.lastChanges(f, l.top, now)
	switch {
	case f.OneOff:
		url = url.with(l.once)
	case f.URLByVisit:
		url = url.with(l.session)
	case !isDocument:
		url = url.child(uint64(renamed))
	}
	r.URL = db.ID(url)
	b.date(f.Resource, now, changed)
	if f.VariantByVisit {
		r.Variant = db.ID(l.session)
	}
}
