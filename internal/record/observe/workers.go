package observe

import (
	"slices"
	"strings"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/target"

	"pocketcache/db"
	"pocketcache/internal/record/chromium"
)

// attributeWorker finds the sites under which a worker's requests are cached.
func (o *Observer) attributeWorker(s *session, info *target.Info) {
	s.root = s.parent.known(info.ParentFrameID)
	if info.ParentFrameID == "" && s.parent.frames != nil {
		s.root = s.parent.guessFrame(o.siteOf(info.URL))
	}
	if s.root != nil {
		return
	}
	top := &document{site: o.siteOf(info.URL), asking: true}
	s.root = &frame{parent: &frame{doc: top}}
	s.root.doc = o.newDocument(s, s.root, info.URL)
	ask(o.channel, s, cdproto.CommandStorageGetStorageKey, storageKey{}, func(result *storageKey, err error) {
		top.asking = false
		if err != nil {
			o.guessOwner(top)
			return
		}
		// A key is an origin, then "^0" and the top site if that is another.
		origin, topSite, partitioned := strings.Cut(result.Key, "^0")
		if !partitioned {
			topSite = origin
		}
		if site := o.siteOf(topSite); site != 0 {
			top.site, s.root.doc.site = site, o.siteOf(origin)
		}
	})
}

// An older browser does not say who started a worker. It was a frame of the worker's own site,
// so the guesses choose among those, and any of them that is excluded keeps the worker out.

// guessFrame prefers the page itself. A worker of no site may be any frame's.
func (s *session) guessFrame(site db.ID) *frame {
	owner, worker := s.root, new(document)
	_, ownerSite := sitesOf(owner.lineage())
	for _, f := range s.frames {
		if _, own := sitesOf(f.lineage()); own == site || site == 0 {
			worker.behind = append(worker.behind, f.sitesAbove()...)
			if ownerSite != site && site != 0 {
				owner, ownerSite = f, site
			}
		}
	}
	return &frame{parent: owner, doc: worker}
}

func (f *frame) sitesAbove() (sites []db.ID) {
	for _, doc := range f.lineage() {
		sites = append(append(sites, doc.site), doc.behind...)
	}
	return sites
}

// guessOwner sets the top site of a shared or service worker, preferring the worker's own.
func (o *Observer) guessOwner(top *document) {
	var owners []db.ID
	for _, s := range o.sessions {
		for _, f := range s.frames {
			if owner, site := sitesOf(f.lineage()); site == top.site {
				owners, top.behind = append(owners, owner), append(top.behind, f.sitesAbove()...)
			}
		}
	}
	if len(owners) > 0 && !slices.Contains(owners, top.site) {
		top.site = slices.Min(owners)
	}
}

// completeWorkerScript serves an older browser, which announces no response for a shared worker's script,
// and may finish it under another id. The script's request has the worker's id, and the wire showed its headers.
func (o *Observer) completeWorkerScript(s *session, event *progressEvent) {
	id := network.RequestID(s.target)
	r := o.requests[id]
	h := r.current()
	if h == nil || h.responded || event.RequestID != id && (o.requests[event.RequestID] != nil || o.finished.has(event.RequestID)) {
		return
	}
	event.RequestID, r.session = id, s
	from := response{WireBytes: event.WireBytes}
	if len(r.statuses) > 0 && chromium.Decode(r.rawHeaders, &from.Headers) == nil {
		from.Status = r.statuses[len(r.statuses)-1].status
		o.readResponse(r, h, &from, true)
		h.FirstByte = max(0, micros(event.Timestamp-h.began))
	}
}
