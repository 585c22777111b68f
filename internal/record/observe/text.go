package observe

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"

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
	// These are the sink's, from [TextSink.TakeBody]. They are empty if the body did not come over the network or
	// could not be read, and are set only once [Observer.Activity] has nothing under way.
	Digest, SHA256 string
	Body           []byte
}

// A TextSink is a [Sink] that gets AddText in place of Add.
type TextSink interface {
	AddText(*db.Record, *Text)
	TakeBody(*Text, []byte)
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
		Text       string `json:"body"`
		IsInBase64 bool   `json:"base64Encoded"`
	}
	o.bodiesAwaited++
	ask(o.channel, s, cdproto.CommandNetworkGetResponseBody, network.GetResponseBodyParams{RequestID: id}, func(b *body, err error) {
		o.bodiesAwaited--
		content := []byte(b.Text)
		if b.IsInBase64 && err == nil {
			content, err = base64.StdEncoding.DecodeString(b.Text)
		}
		if err == nil && len(content) > 0 {
			o.textSink.TakeBody(h.text, content)
		} else if s.kind == kindServiceWorker && h.Type == db.TypeScript && !s.reportsViolations {
			o.rereadScript(s, h)
		}
	})
}

// rereadScript takes a service worker's own script, whose body the browser gives no debugger, from the HTTP cache.
func (o *Observer) rereadScript(s *session, h *hop) {
	url, _ := json.Marshal(h.text.URL + rereadFragment) // a text always can be
	params := runtime.EvaluateParams{
		Expression:   fmt.Sprintf(`fetch(%s, {cache: "only-if-cached", mode: "same-origin"}).then(r => r.ok ? r.text() : "", () => "")`, url),
		AwaitPromise: new(true), ReturnByValue: new(true),
	}
	evaluate(o.channel, s, "", params, func(text *remote[string], err error) {
		if err == nil && text.Value != "" {
			o.textSink.TakeBody(h.text, []byte(text.Value))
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
