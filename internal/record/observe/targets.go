package observe

import (
	"cmp"
	"context"
	"strings"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/target"

	"pocketcache/db"
	"pocketcache/internal/record/chromium"
)

// The kinds of target.
const (
	kindBrowser       = "browser"
	kindTab           = "tab"
	kindPage          = "page"
	kindFrame         = "iframe"
	kindSharedWorker  = "shared_worker"
	kindServiceWorker = "service_worker"
)

// A session is the attachment through which one target is recorded.
type session struct {
	id     target.SessionID
	target target.ID
	kind   string
	parent *session
	ready  bool // a page that has answered its set-up
	gone   bool

	root   *frame                 // a dedicated worker's is that of its owner
	frames map[cdp.FrameID]*frame // nil for a worker
	blank  document               // what an empty page inherits from its opener

	// For a worker.
	meter             *meter
	reportsViolations bool // its security policy could tell a server of the meter's requests

	// For a new tab, and then its first page: the URLs seen until it has caught up.
	early      map[db.ID]bool
	catchingUp bool
}

type autoAttach struct {
	AutoAttach bool           `json:"autoAttach"`
	Wait       bool           `json:"waitForDebuggerOnStart"`
	Flatten    bool           `json:"flatten"`
	Filter     []targetFilter `json:"filter"`
}

type targetFilter struct {
	Type    string `json:"type,omitempty"`
	Exclude bool   `json:"exclude,omitzero"`
}

var (
	// Pages are reached through their tabs: attaching to them directly turns prerendering off.
	attachToBrowser = autoAttach{true, true, true, []targetFilter{{Type: kindTab}, {Type: kindSharedWorker}, {Type: kindServiceWorker}}}
	// Each page of its scope would attach to a service worker again, and repeat its events.
	attachToChildren = autoAttach{true, true, true, []targetFilter{{Type: kindServiceWorker, Exclude: true}, {}}}
	// The browser would otherwise keep bodies for a debugger to look at.
	keepNoBodies = network.EnableParams{MaxTotalBufferSize: new(int64(1)), MaxResourceBufferSize: new(int64(1)), MaxPostDataSize: new(int64(1))}
)

// A Setup says what kind of browser is observed.
type Setup struct {
	Version chromium.Version
	Phone   *Phone // nil unless pages pose as one
	// Launched says that the browser is new, so that what its tabs have loaded already, as in a restored session, belongs in the recording.
	Launched bool
}

// Start attaches to the browser's targets, present and future.
func (o *Observer) Start(ctx context.Context, client *chromium.Client, setup Setup) error {
	own, err := OwnProfile(ctx, client, setup.Version)
	if err != nil {
		return err
	}
	if own == "" {
		o.sink.Tell(unprovenProfile)
	}
	o.begin(client, own, setup)
	return client.Do(ctx, "", cdproto.CommandTargetSetAutoAttach, attachToBrowser)
}

func (o *Observer) begin(client sender, own cdp.BrowserContextID, setup Setup) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.client, o.ownContext, o.setup = client, own, setup
	o.sessions[""] = &session{kind: kindBrowser}
}

func (o *Observer) attached(parent *session, event *target.EventAttachedToTarget) {
	info := event.TargetInfo
	if info == nil || event.SessionID == "" {
		o.Unreadable()
		return
	}
	o.ownContext = cmp.Or(o.ownContext, info.BrowserContextID) // see unprovenProfile
	s := &session{id: event.SessionID, target: info.TargetID, kind: info.Type, parent: parent}
	resume := func() { o.client.Send(s.id, cdproto.CommandRuntimeRunIfWaitingForDebugger, nil, nil) }
	switch {
	case parent.kind == kindBrowser && s.kind == kindPage:
		return // a tour's own hold on a page
	case o.isForeign(parent, info) || isBrowsers(info):
		if s.kind == kindTab && !isBrowsers(info) {
			o.tellOfForeignTab(info.BrowserContextID)
		}
		// A worker that is let go before it has answered stays held for ever.
		ask(o.channel, s, cdproto.CommandRuntimeRunIfWaitingForDebugger, nil, func(*struct{}, error) {
			o.client.Send(parent.id, cdproto.CommandTargetDetachFromTarget, target.DetachFromTargetParams{SessionID: s.id}, nil)
		})
		return
	}
	o.sessions[s.id] = s
	if parent.kind == kindTab {
		s.early, parent.early = parent.early, nil
	}
	if s.kind == kindTab {
		if event.WaitingForDebugger || o.setup.Launched {
			s.early = map[db.ID]bool{}
		}
		// Its page attaches before the reply, and so is set up before the tab goes on.
		ask(o.channel, s, cdproto.CommandTargetSetAutoAttach, attachToChildren, func(*struct{}, error) { resume() })
		return
	}
	// No reply is awaited: a new page can't answer until it is resumed.
	if o.textSink == nil {
		o.client.Send(s.id, cdproto.CommandNetworkEnable, keepNoBodies, nil)
	} else {
		o.client.Send(s.id, cdproto.CommandNetworkEnable, keepBodies, nil)
		o.client.Send(s.id, cdproto.CommandNetworkConfigureDurableMessages, keepBodies, nil)
	}
	o.setup.Phone.disguise(o.client, s)
	if s.kind == kindPage || s.kind == kindFrame {
		o.followFrames(s, info)
	} else {
		o.attributeWorker(s, info)
	}
	o.client.Send(s.id, cdproto.CommandTargetSetAutoAttach, attachToChildren, nil)
	resume()
}

// isBrowsers reports whether a target is the browser's own, or an extension's.
func isBrowsers(info *target.Info) bool {
	extension := info.Type == kindServiceWorker && !isWeb(info.URL) && info.URL != ""
	return extension || info.Type == "browser_ui" || strings.HasPrefix(info.URL, "devtools:")
}

func (o *Observer) detached(_ *session, event *target.EventDetachedFromTarget) {
	if s := o.sessions[event.SessionID]; s != nil && s.kind != kindBrowser {
		o.drop(s)
	}
}

func (o *Observer) drop(s *session) {
	s.gone = true
	delete(o.sessions, s.id)
	for _, child := range o.sessions {
		if child.parent == s {
			o.drop(child)
		}
	}
}

func (o *Observer) crashed(s *session, _ *struct{}) {
	// A worker that merely stops reports the same.
	if s.frames != nil {
		s.root.doc.gone = true
		o.sink.Miss(Missed{Gaps: 1})
	}
}

// restarted resumes a worker that has started again within its old session.
func (o *Observer) restarted(s *session, _ *struct{}) {
	o.client.Send(s.id, cdproto.CommandRuntimeRunIfWaitingForDebugger, nil, nil)
}

// Tabs counts the open tabs that are recorded.
func (o *Observer) Tabs() (n int) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, s := range o.sessions {
		if s.kind == kindTab {
			n++
		}
	}
	return n
}

// AwaitPage waits until the page is being recorded, or with no id until any is.
func (o *Observer) AwaitPage(ctx context.Context, id target.ID) (target.ID, target.SessionID, error) {
	for {
		o.mu.Lock()
		readied := o.pageReadied
		for _, s := range o.sessions {
			if s.ready && (id == "" || id == s.target) {
				o.mu.Unlock()
				return s.target, s.id, nil
			}
		}
		o.mu.Unlock()
		select {
		case <-readied:
		case <-ctx.Done():
			return "", "", ctx.Err()
		}
	}
}
