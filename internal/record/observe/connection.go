package observe

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/target"

	"pocketcache/internal/record/chromium"
)

// A Connection is to one run of a browser. It is that client's [chromium.Handler], and passes events on once it has an observer.
type Connection struct {
	*chromium.Client
	Version chromium.Version
	// IsNew says that all which the browser's tabs have loaded belongs in the recording.
	IsNew bool

	launched *chromium.Browser // nil if someone else runs it
	phone    *Phone            // nil unless it poses as one
	observer atomic.Pointer[Observer]
}

// Launch starts a browser of our own, whose first real page should wait for [Connection.Observe].
func Launch(ctx context.Context, options chromium.Options, asPhone bool) (c *Connection, err error) {
	c = &Connection{IsNew: true}
	if asPhone {
		c.phone = NewPhone(chromium.InstalledVersion(ctx, options.Path))
		options.Flags = slices.Concat(c.phone.Flags(), options.Flags)
	}
	if c.launched, err = chromium.Launch(ctx, options, c); err != nil {
		return nil, err
	}
	c.Client, c.Version = c.launched.Client, c.launched.Version
	return c, nil
}

// Observe has the observer follow all of the browser's own tabs.
func (c *Connection) Observe(ctx context.Context, o *Observer) error {
	c.observer.Store(o)
	return o.Start(ctx, c.Client, Setup{Version: c.Version, Phone: c.phone, Launched: c.IsNew})
}

// OpenTab returns once the new tab is observed. The id is set whenever the tab was opened.
func (c *Connection) OpenTab(ctx context.Context) (id target.ID, session target.SessionID, err error) {
	if id, err = c.NewTab(ctx, false); err != nil {
		return "", "", err
	}
	_, session, err = c.observer.Load().AwaitPage(ctx, id)
	return id, session, err
}

// Drive returns a tab for a tour to take its steps in.
func (c *Connection) Drive(ctx context.Context, id target.ID) (*chromium.Page, error) {
	tab, err := c.Page(ctx, id)
	if err == nil && c.phone != nil {
		c.phone.Identify(c.Client, tab.Session)
	}
	return tab, err
}

// End quits a browser of our own, or leaves another's, and then writes the requests that were under way.
// The error says how a browser of our own exited.
func (c *Connection) End() (err error) {
	if c.launched != nil {
		err = c.launched.Quit()
	} else {
		c.Close()
	}
	if o := c.observer.Load(); o != nil {
		o.Close()
	}
	return err
}

// IsDone reports whether the connection has ended.
func (c *Connection) IsDone() bool {
	select {
	case <-c.Done():
		return true
	default:
		return false
	}
}

// Event implements [chromium.Handler].
func (c *Connection) Event(message *cdproto.Message) {
	if o := c.observer.Load(); o != nil {
		o.Event(message)
	}
}

// Unreadable implements [chromium.Handler].
func (c *Connection) Unreadable() {
	if o := c.observer.Load(); o != nil {
		o.Unreadable()
	}
}
