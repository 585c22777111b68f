package observe

import (
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/runtime"

	"pocketcache/db"
)

// A load is one navigation, and the requests of its document until that has loaded.
type load struct {
	flags db.Flags // Reload or HistoryNavigation
	// An older browser announces no navigation, so the document is asked how it came.
	unannounced, asking bool
}

// navigationFlags are by the protocol's names, and then by those of a timing entry.
var navigationFlags = map[string]db.Flags{
	"reload": db.Reload, "reloadBypassingCache": db.Reload,
	"historyDifferentDocument": db.HistoryNavigation, "restore": db.HistoryNavigation, "restoreWithPost": db.HistoryNavigation,
	"back_forward": db.HistoryNavigation,
}

func (*Observer) navigationStarted(s *session, event *frameEvent) {
	f := s.frame(event.FrameID, "")
	if f == nil {
		return
	}
	f.navigation = &load{flags: navigationFlags[event.Navigation]}
	if f.navigation.flags == 0 && f.parent != nil && f.parent.doc.loading != nil {
		f.navigation = f.parent.doc.loading
	}
}

// unannouncedLoad is for a frame whose document is requested with no word of a navigation.
func (f *frame) unannouncedLoad() *load {
	if f.parent != nil && f.parent.doc.loading != nil {
		return f.parent.doc.loading
	}
	return &load{unannounced: true}
}

func (o *Observer) askNavigationKind(s *session, id cdp.FrameID, l *load) {
	if l == nil || !l.unannounced {
		return
	}
	l.unannounced, l.asking = false, true
	params := runtime.EvaluateParams{Expression: `performance.getEntriesByType("navigation")[0]?.type`, ReturnByValue: new(true)}
	evaluate(o.channel, s, id, params, func(kind *remote[string], _ error) { l.flags, l.asking = navigationFlags[kind.Value], false })
}
