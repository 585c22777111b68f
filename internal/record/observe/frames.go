package observe

import (
	"strings"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/target"

	"pocketcache/db"
)

// maxFrames is well above Chromium's limit of 1,000 to a page.
const maxFrames = 4096

// A frame is a place for documents: a tab's page, an iframe, or a worker with no owner.
type frame struct {
	parent *frame
	doc    *document

	// Of the navigation under way.
	navigation *load
	startedBy  db.ID // a site
}

// A document is what requests are made on behalf of.
type document struct {
	site    db.ID   // 0 if it has its parent's
	behind  []db.ID // sites that exclusions must reach: that of an empty popup's opener, and those that may own a worker
	loading *load   // nil once it has loaded
	meter   *meter
	opaque  bool
	builtIn bool // the browser's or an extension's own
	asking  bool // the browser has yet to give its storage key
	gone    bool
}

func isWeb(url string) bool {
	return strings.HasPrefix(url, "https://") || strings.HasPrefix(url, "http://")
}

// siteOf returns 0 for a URL that is not the web's.
func (o *Observer) siteOf(url string) db.ID {
	url = strings.TrimPrefix(url, "blob:")
	if !isWeb(url) {
		return 0
	}
	return o.hasher.Place(url).Site
}

func (o *Observer) newDocument(s *session, f *frame, url string) *document {
	if site := o.siteOf(url); site != 0 {
		return &document{site: site}
	}
	switch scheme, _, _ := strings.Cut(url, ":"); scheme {
	case "", "about":
		if f.parent == nil {
			return new(s.blank)
		}
		return &document{}
	case "data", "blob", "file", "content":
		return &document{opaque: true}
	}
	return &document{builtIn: true}
}

// lineage lists the documents from a frame's own up to the top one.
func (f *frame) lineage() []*document {
	docs := make([]*document, 0, 2)
	for ; f != nil; f = f.parent {
		docs = append(docs, f.doc)
	}
	return docs
}

// sitesOf returns the two sites of a cache key.
func sitesOf(lineage []*document) (top, own db.ID) {
	for _, doc := range lineage {
		if own == 0 {
			own = doc.site
		}
		top = doc.site
	}
	return top, own
}

// frame returns a frame of the session, making it a child of the given one if it is new.
func (s *session) frame(id, parent cdp.FrameID) *frame {
	if id == "" || s.frames == nil {
		return s.root
	}
	f := s.frames[id]
	if f == nil {
		f = &frame{parent: s.known(parent), doc: &document{}}
		if len(s.frames) < maxFrames {
			s.frames[id] = f
		}
	}
	return f
}

// known returns a frame of the session, or else its root.
func (s *session) known(id cdp.FrameID) *frame {
	if f := s.frames[id]; f != nil {
		return f
	}
	return s.root
}

type frameInfo struct {
	ID       cdp.FrameID `json:"id"`
	ParentID cdp.FrameID `json:"parentId"`
	URL      string      `json:"url"`
}

type frameTree struct {
	Frame    frameInfo   `json:"frame"`
	Children []frameTree `json:"childFrames"`
}

func (o *Observer) followFrames(s *session, info *target.Info) {
	s.root = &frame{}
	if s.kind == kindFrame {
		s.root.parent = s.parent.known(info.ParentFrameID)
		if before := s.parent.frames[cdp.FrameID(s.target)]; before != nil {
			s.root.parent, s.root.navigation = before.parent, before.navigation
		}
	}
	for _, other := range o.sessions {
		if opener := other.frames[info.OpenerFrameID]; opener != nil {
			top, own := sitesOf(opener.lineage())
			s.blank = document{site: own, behind: []db.ID{top}}
			s.root.startedBy = own
		}
	}
	s.root.doc = o.newDocument(s, s.root, info.URL)
	s.frames = map[cdp.FrameID]*frame{cdp.FrameID(s.target): s.root}

	o.client.Send(s.id, cdproto.CommandPageEnable, nil, nil)
	type result struct {
		Tree frameTree `json:"frameTree"`
	}
	ask(o.channel, s, cdproto.CommandPageGetFrameTree, nil, func(result *result, err error) {
		if err != nil {
			return
		}
		s.frames[result.Tree.Frame.ID] = s.root
		o.adopt(s, result.Tree)
		o.catchUp(s, result.Tree.Frame.ID, result.Tree.Frame.URL, false)
		s.ready = s.kind == kindPage
		close(o.pageReadied)
		o.pageReadied = make(chan struct{})
	})
}

// adopt learns the documents that were there before the session.
func (o *Observer) adopt(s *session, tree frameTree) {
	f := s.frame(tree.Frame.ID, tree.Frame.ParentID)
	if site := o.siteOf(tree.Frame.URL); site != 0 {
		f.doc = &document{site: site, loading: f.doc.loading}
		o.askOpacity(s, tree.Frame.ID, f)
	}
	for _, child := range tree.Children {
		o.adopt(s, child)
	}
}

type frameEvent struct {
	FrameID       cdp.FrameID `json:"frameId"`
	ParentFrameID cdp.FrameID `json:"parentFrameId"`
	Reason        string      `json:"reason"`
	Disposition   string      `json:"disposition"`
	Navigation    string      `json:"navigationType"`
	Frame         frameInfo   `json:"frame"`
	Type          string      `json:"type"`
}

func (*Observer) frameAttached(s *session, event *frameEvent) {
	s.frame(event.FrameID, event.ParentFrameID)
}

func (*Observer) frameDetached(s *session, event *frameEvent) {
	// A frame that moves to another process may come back, and is then attached anew.
	if f := s.frames[event.FrameID]; f != nil && f != s.root {
		f.doc.gone = true
		delete(s.frames, event.FrameID)
	}
}

func (*Observer) navigationRequested(s *session, event *frameEvent) {
	if f := s.known(event.FrameID); f != nil && event.Disposition == string(page.ClientNavigationDispositionCurrentTab) {
		_, f.startedBy = sitesOf(f.lineage())
	}
}

func (o *Observer) navigated(s *session, event *frameEvent) {
	if s.frames == nil {
		return
	}
	if event.Frame.ParentID == "" {
		s.frames[event.Frame.ID] = s.root
	}
	f := s.frame(event.Frame.ID, event.Frame.ParentID)
	if f == s.root {
		s.frames = map[cdp.FrameID]*frame{event.Frame.ID: f}
	}
	f.doc.gone = true
	f.doc = o.newDocument(s, f, event.Frame.URL)
	if event.Type != string(page.NavigationTypeBackForwardCacheRestore) {
		f.doc.loading = f.navigation
		o.askNavigationKind(s, event.Frame.ID, f.navigation)
	}
	f.navigation, f.startedBy = nil, 0
	if !f.doc.opaque && !f.doc.builtIn {
		o.askOpacity(s, event.Frame.ID, f)
	}
	if f == s.root {
		o.catchUp(s, event.Frame.ID, event.Frame.URL, true)
	}
}

func (*Observer) stoppedLoading(s *session, event *frameEvent) {
	if f := s.frames[event.FrameID]; f != nil {
		f.doc.loading, f.navigation, f.startedBy = nil, nil, 0
	}
}

type storageKey struct {
	FrameID cdp.FrameID `json:"frameId,omitempty"`
	Key     string      `json:"storageKey,omitempty"`
}

// askOpacity finds sandboxed documents, which no event marks: they have no storage key.
func (o *Observer) askOpacity(s *session, id cdp.FrameID, f *frame) {
	doc := f.doc
	doc.asking = true
	// The browser hears of a new document after we do. Any round trip to the page lets it catch up.
	ask(o.channel, s, cdproto.CommandRuntimeGetIsolateID, nil, func(_ *struct{}, err error) {
		if err != nil {
			doc.asking = false
			return
		}
		conclude := func(_ *storageKey, err error) {
			doc.asking = false
			doc.opaque = f.doc == doc && err != nil && strings.Contains(err.Error(), "opaque origin")
		}
		ask(o.channel, s, cdproto.CommandStorageGetStorageKey, storageKey{FrameID: id}, func(key *storageKey, err error) {
			if isUnknownCommand(err) {
				ask(o.channel, s, "Storage.getStorageKeyForFrame", storageKey{FrameID: id}, conclude)
			} else {
				conclude(key, err)
			}
		})
	})
}
