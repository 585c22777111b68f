package har

import (
	"cmp"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// A tab follows the entries of one page, or all that name no page, in time order.
type tab struct {
	isPage    bool   // the file lists it, so it has one top document
	titleSite string // Chrome and Safari give a page's URL as its title
	site      string // of the top document, "" before the first
	origin    string // the same
	next      string // where the top document was redirected
	frames    map[string]bool
}

// place returns the entry's top and frame site, and flags it if it is a document.
func (t *tab) place(s *summary) (top, frame string) {
	referer, _ := s.headers.Get("Referer")
	own, from := headers.Site(s.URL), headers.Site(referer)
	if s.URL == t.next && !s.declared {
		s.Record.Type = db.TypeDocument
	}
	if s.Record.Type != db.TypeDocument {
		t.assume(s, own, from)
		top = cmp.Or(t.site, from, own)
		if t.isOpaque(s) {
			s.Record.Flags |= db.OpaqueResponse
		}
		switch {
		case t.frames[from]:
			return top, from
		case !t.isPage && from != "" && s.Record.Type != db.TypeFont && s.Record.Type != db.TypeImage:
			return from, from // another tab; only fonts and images have a stylesheet as their Referer
		}
		return top, top
	}
	if started, found := s.headers.Get("Sec-Fetch-Site"); strings.EqualFold(started, "cross-site") || !found && from != "" && from != own {
		s.Record.Flags |= db.CrossSiteStart
	}
	if t.isTop(s, from) {
		s.Record.Flags |= db.MainFrameDocument
		t.site, t.next, t.frames = own, s.redirectTo, nil
		t.origin = headers.Origin(s.URL)
		return own, own
	}
	s.Record.Flags |= db.SubframeDocument
	if t.frames == nil {
		t.frames = map[string]bool{}
	}
	t.frames[own] = own != ""
	return cmp.Or(t.site, t.titleSite, from, own), own
}

// isOpaque reports whether a request went to another origin than its page's, without CORS.
func (t *tab) isOpaque(s *summary) bool {
	if t.origin == "" || t.origin == headers.Origin(s.URL) {
		return false
	}
	if mode, found := s.headers.Get("Sec-Fetch-Mode"); found {
		return strings.EqualFold(mode, "no-cors")
	}
	_, usesCORS := s.headers.Get("Origin")
	return !usesCORS && slices.Contains([]db.ResourceType{db.TypeImage, db.TypeScript, db.TypeStylesheet, db.TypeMedia}, s.Record.Type)
}

// assume finds the site of a page whose document is missing, or can't be told to be one.
func (t *tab) assume(s *summary, own, from string) {
	if t.isPage && t.site == "" {
		t.site, t.next = cmp.Or(t.titleSite, from, own), s.redirectTo
	}
}

func (t *tab) isTop(s *summary, from string) bool {
	if destination, _ := s.headers.Get("Sec-Fetch-Dest"); destination != "" {
		return strings.EqualFold(destination, "document")
	}
	if t.site == "" || s.URL == t.next || from == "" && (!t.isPage || headers.Site(s.URL) == t.site) {
		return true
	}
	// With no pages to go by, a document of the same site is more often a link followed than a frame.
	return !t.isPage && headers.Site(s.URL) == t.site
}
