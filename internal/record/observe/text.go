package observe

import (
	"slices"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/network"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// Text is all that a record leaves out. Only a tour of one's own app asks for it.
type Text struct {
	URL, Method, Protocol string
	Request, Response     headers.List
	Error                 string // by which the request broke; "" also if its page merely gave it up
	IsPreload             bool
	IsUpdateCheck         bool // of a service worker's script, by the browser
	ByServiceWorker       bool
	// Digest stands for the body. It is "" if that did not come over the network or could not be read,
	// and is set only once [Observer.Activity] has nothing under way.
	Digest string
}

// A TextSink is a [Sink] that gets AddText in place of Add.
type TextSink interface {
	AddText(*db.Record, *Text)
	Digest(body []byte) string
}

const (
	longestBody = 32 << 20 // that gets a digest
	// LongestMessage is what such a body can take in JSON.
	LongestMessage = 8 * longestBody
)

// keepBodies is for the page, and for the durable copies outside it. Only those have a body that a script took as a blob.
var keepBodies = network.EnableParams{MaxTotalBufferSize: new(int64(512 << 20)), MaxResourceBufferSize: new(int64(longestBody))}

func (o *Observer) readBody(s *session, id network.RequestID, h *hop) {
	if h.text == nil || h.ServedBy != db.SourceNetwork {
		return
	}
	type body struct {
		Text string `json:"body"` // perhaps in base64, which is as good for a digest
	}
	o.bodiesAwaited++
	ask(o.channel, s, cdproto.CommandNetworkGetResponseBody, network.GetResponseBodyParams{RequestID: id}, func(b *body, err error) {
		o.bodiesAwaited--
		if err == nil && b.Text != "" {
			h.text.Digest = o.textSink.Digest([]byte(b.Text))
		}
	})
}

// Mute leaves out the requests that begin until it is called again with false.
func (o *Observer) Mute(muted bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.muted = muted
}

// Activity counts the requests that have begun, and those under way. One that has long been silent, as in a long poll, is not.
func (o *Observer) Activity() (begun, underWay int) {
	const longPoll = 5 * time.Second
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, r := range o.requests {
		isOpen := r.current() != nil || slices.ContainsFunc(r.hops, (*hop).awaitsAnswer)
		if isOpen && o.now.Sub(r.touched) < longPoll {
			underWay++
		}
	}
	return o.begun, underWay + o.bodiesAwaited
}
