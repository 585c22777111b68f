package observe

import (
	"sync"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp/jsonv2"
	"github.com/chromedp/cdproto/target"

	"pocketcache/internal/record/chromium"
)

// A channel sends commands to the browser. Its lock guards all that an observer holds, for events and replies alike.
type channel struct {
	mu     sync.Mutex
	client sender
}

// A sender is a [chromium.Client].
type sender interface {
	Send(target.SessionID, cdproto.MethodType, any, chromium.Reply)
}

// ask sends a command and handles its reply like an event.
func ask[Result any](c *channel, s *session, method cdproto.MethodType, params any, handle func(*Result, error)) {
	c.client.Send(s.id, method, params, func(value jsonv2.Value, err error) {
		var result Result
		if err == nil {
			err = chromium.Decode(value, &result)
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		handle(&result, err)
	})
}
