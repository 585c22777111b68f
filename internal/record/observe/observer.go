// Package observe attaches to all of a browser's targets and joins their events
// into anonymised records. Unless the sink asks for [Text], that is hashed as it
// arrives, so what is kept of a request is small, however large its URL and headers are.
package observe

import (
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/cdp/jsonv2"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/target"

	"pocketcache/db"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/chromium"
)

// A Sink takes what an Observer finds. Its methods must not block: pages would wait.
type Sink interface {
	Add(*db.Record)
	Miss(Missed)
	Tell(sentence string) // to the user; it holds no URL
}

// Missed counts what could not be recorded, as in [db.Run].
type Missed struct {
	Requests, Events, Gaps int64
	URL                    string // of the request, if that is known and the sink is a [TextSink]
}

// An Observer joins the events of one connection. It follows targets, frames and requests itself, and has parts for the rest.
type Observer struct {
	*channel
	filter filter
	meters meters
	sizer  sizer

	hasher               *anon.Hasher
	sink                 Sink
	textSink             TextSink // the sink again, or nil
	muted                bool
	begun, bodiesAwaited int
	now                  time.Time // moved on by Tick

	setup       Setup
	ownContext  cdp.BrowserContextID                    // any other is a private window or another profile
	toldOf      recent[cdp.BrowserContextID, time.Time] // when the user last heard of each
	sessions    map[target.SessionID]*session
	pageReadied chan struct{} // closed and replaced whenever one is

	requests    map[network.RequestID]*request
	finished    recent[network.RequestID, bool]
	refreshable recent[db.ID, bool] // URLs served with stale-while-revalidate
	clockOffset float64             // the browser's wall clock less its monotonic one; 0 until known
}

// New returns an Observer that waits for [Observer.Start].
func New(key anon.Key, sink Sink) *Observer {
	o := &Observer{
		channel: new(channel), hasher: anon.New(key), sink: sink, now: time.Now(),
		sessions: map[target.SessionID]*session{}, pageReadied: make(chan struct{}), requests: map[network.RequestID]*request{},
	}
	o.textSink, _ = sink.(TextSink)
	o.meters = meters{channel: o.channel, hasher: o.hasher, filter: &o.filter, release: o.release}
	return o
}

// SetRules replaces the rules at once.
func (o *Observer) SetRules(rules Rules) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.filter.set(rules)
}

// Unreadable counts a message that could not be decoded.
func (o *Observer) Unreadable() { o.sink.Miss(Missed{Events: 1}) }

// Event takes in one of the browser's events.
func (o *Observer) Event(message *cdproto.Message) {
	handle := handlers[message.Method]
	if handle == nil {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	// An unknown session is private, or has left.
	if s := o.sessions[message.SessionID]; s != nil && handle(o, s, message.Params) != nil {
		o.Unreadable()
	}
}

type handler func(*Observer, *session, jsonv2.Value) error

var handlers = map[cdproto.MethodType]handler{
	cdproto.EventTargetAttachedToTarget:            on((*Observer).attached),
	cdproto.EventTargetDetachedFromTarget:          on((*Observer).detached),
	cdproto.EventInspectorTargetCrashed:            on((*Observer).crashed),
	cdproto.EventInspectorTargetReloadedAfterCrash: on((*Observer).restarted),

	cdproto.EventPageFrameAttached:            on((*Observer).frameAttached),
	cdproto.EventPageFrameDetached:            on((*Observer).frameDetached),
	cdproto.EventPageFrameRequestedNavigation: on((*Observer).navigationRequested),
	cdproto.EventPageFrameStartedNavigating:   on((*Observer).navigationStarted),
	cdproto.EventPageFrameNavigated:           on((*Observer).navigated),
	cdproto.EventPageFrameStoppedLoading:      on((*Observer).stoppedLoading),

	cdproto.EventNetworkRequestWillBeSent:          on((*Observer).requested),
	cdproto.EventNetworkRequestWillBeSentExtraInfo: on((*Observer).sentOnWire),
	cdproto.EventNetworkRequestServedFromCache:     on((*Observer).servedFromMemory),
	cdproto.EventNetworkResponseReceived:           on((*Observer).responded),
	cdproto.EventNetworkResponseReceivedExtraInfo:  on((*Observer).answeredOnWire),
	cdproto.EventNetworkDataReceived:               on((*Observer).dataReceived),
	cdproto.EventNetworkLoadingFinished:            on((*Observer).loadingFinished),
	cdproto.EventNetworkLoadingFailed:              on((*Observer).loadingFailed),
}

func on[Event any](handle func(*Observer, *session, *Event)) handler {
	return func(o *Observer, s *session, params jsonv2.Value) error {
		var event Event
		err := chromium.Decode(params, &event)
		if err == nil {
			handle(o, s, &event)
		}
		return err
	}
}
