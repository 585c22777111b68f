// Package observe attaches to all of a browser's targets and joins their events
// into anonymised records. Unless the sink asks for [Text], that is hashed as it
// arrives, so what is kept of a request is small, however large its URL and headers are.
package observe

import (
	"slices"
	"sync"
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

// Rules say what is left out.
type Rules struct {
	Paused   bool
	Excluded []anon.Domain
}

// A sender is a [chromium.Client].
type sender interface {
	Send(target.SessionID, cdproto.MethodType, any, chromium.Reply)
}

// An Observer is the [chromium.Handler] of one connection.
type Observer struct {
	mu                   sync.Mutex
	hasher               *anon.Hasher
	sink                 Sink
	textSink             TextSink // the sink again, or nil
	muted                bool
	begun, bodiesAwaited int
	rules                Rules
	paused, resumed      time.Time // the latest pause
	now                  time.Time // moved on by Tick

	client      sender
	setup       Setup
	ownContext  cdp.BrowserContextID                    // any other is a private window or another profile
	toldOf      recent[cdp.BrowserContextID, time.Time] // when the user last heard of each
	sessions    map[target.SessionID]*session
	pageReadied chan struct{} // closed and replaced whenever one is

	requests    map[network.RequestID]*request
	finished    recent[network.RequestID, bool]
	refreshable recent[db.ID, bool] // URLs served with stale-while-revalidate
	clockOffset float64             // the browser's wall clock less its monotonic one; 0 until known

	entries      recent[entryKey, entrySizes]
	retries      []func()               // readings for the next tick
	headerShares recent[db.ID, float64] // by host, how well HTTP/2 last packed its headers
}

// New returns an Observer that waits for [Observer.Start].
func New(key anon.Key, sink Sink) *Observer {
	textSink, _ := sink.(TextSink)
	return &Observer{
		hasher: anon.New(key), sink: sink, textSink: textSink, now: time.Now(),
		sessions: map[target.SessionID]*session{}, pageReadied: make(chan struct{}), requests: map[network.RequestID]*request{},
	}
}

// SetRules takes effect at once: a pause for requests that start later, an exclusion for all that are unfinished.
func (o *Observer) SetRules(rules Rules) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if rules.Paused && !o.rules.Paused {
		o.paused = time.Now()
	} else if o.rules.Paused && !rules.Paused {
		o.resumed = time.Now()
	}
	o.rules = Rules{rules.Paused, slices.Clone(rules.Excluded)}
}

// inPause also catches a request from a pause that is reported after it. It
// does so only briefly, since the browser's clock may not be ours.
func (o *Observer) inPause(start int64) bool {
	const lateness = 15 * time.Second
	return o.rules.Paused || o.now.Sub(o.resumed) < lateness && o.paused.UnixMicro() <= start && start < o.resumed.UnixMicro()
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

// ask sends a command and handles its reply like an event.
func ask[Result any](o *Observer, s *session, method cdproto.MethodType, params any, handle func(*Result, error)) {
	o.client.Send(s.id, method, params, func(value jsonv2.Value, err error) {
		var result Result
		if err == nil {
			err = chromium.Decode(value, &result)
		}
		o.mu.Lock()
		defer o.mu.Unlock()
		handle(&result, err)
	})
}

// recent is a map that remembers at least its last recentSize keys, and at most twice that.
type recent[K comparable, V any] struct{ young, old map[K]V }

const recentSize = 8192

func (r *recent[K, V]) put(key K, value V) {
	if r.young == nil || len(r.young) >= recentSize {
		r.young, r.old = map[K]V{}, r.young
	}
	r.young[key] = value
}

func (r *recent[K, V]) get(key K) (value V, found bool) {
	value, found = r.young[key]
	if !found {
		value, found = r.old[key]
	}
	return value, found
}

func (r *recent[K, V]) has(key K) bool {
	_, found := r.get(key)
	return found
}
