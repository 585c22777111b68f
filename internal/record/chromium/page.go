package chromium

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/fetch"
	"github.com/chromedp/cdproto/inspector"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/target"
	"github.com/chromedp/chromedp"
)

// ErrCrashed is the error of an action whose tab has crashed.
var ErrCrashed = errors.New("the tab crashed")

// errRestored ends the wait for a page from the back-forward cache, whose load event chromedp would await for ever.
var errRestored = errors.New("the page was restored")

// A Page is a tab that chromedp drives, through a session of its own. Errors of actions may hold a URL.
type Page struct {
	Client  *Client
	ID      target.ID
	Session target.SessionID

	driven context.Context // chromedp's; its cause says why the tab is gone
}

// Page takes hold of a tab that is open, until it closes or crashes.
func (c *Client) Page(ctx context.Context, id target.ID) (*Page, error) {
	alive, end := context.WithCancelCause(context.Background())
	allocated, _ := chromedp.NewAllocatorContext(alive, newBranch(alive, c, end)) // both end with alive
	driven, _ := chromedp.NewContext(allocated, chromedp.WithTargetID(id), chromedp.WithDetachOnCancel(),
		chromedp.WithRuntimeDisabled(), chromedp.WithLogf(func(string, ...any) {}))
	defer context.AfterFunc(ctx, func() { end(ctx.Err()) })()
	p := &Page{Client: c, ID: id, driven: driven}
	if err := chromedp.Do(driven); err != nil {
		end(err)
		return nil, context.Cause(alive)
	}
	p.Session = chromedp.FromContext(driven).Target.SessionID
	return p, chromedp.Listen(driven, func(event any) {
		switch event := event.(type) {
		case *inspector.EventTargetCrashed:
			end(ErrCrashed)
		case *inspector.EventDetached:
			end(ErrClosed)
		case *page.EventJavascriptDialogOpening:
			// Nobody is there to answer: leave the page if that is the question, and else decline.
			leaving := event.Type == page.DialogTypeBeforeunload
			c.Send(p.Session, cdproto.CommandPageHandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: leaving}, nil)
		}
	})
}

// Run runs an action in the page. One that navigates waits until the page has loaded.
func Run[T any](ctx context.Context, p *Page, action chromedp.Action[T]) (T, error) {
	running, stop := context.WithCancelCause(p.driven)
	defer stop(nil)
	defer context.AfterFunc(ctx, func() { stop(nil) })()
	_ = chromedp.Listen(running, func(event any) { // if it fails, so does the action
		if moved, ok := event.(*page.EventFrameNavigated); ok && moved.Type == page.NavigationTypeBackForwardCacheRestore {
			stop(errRestored)
		}
	})
	result, err := chromedp.Run(running, action)
	switch {
	case errors.Is(context.Cause(running), errRestored):
		err = nil
	case err != nil && ctx.Err() != nil:
		err = ctx.Err()
	case err != nil && p.driven.Err() != nil:
		err = context.Cause(p.driven)
	}
	return result, err
}

// Do is [Run] for an action with no result.
func (p *Page) Do(ctx context.Context, action chromedp.Action[chromedp.Void]) error {
	_, err := Run(ctx, p, action)
	return err
}

// OpenEmpty shows an empty page at an address, and asks no server for it.
func (p *Page) OpenEmpty(ctx context.Context, url string) error {
	listening, stop := context.WithCancel(p.driven)
	defer stop()
	_ = chromedp.Listen(listening, func(event any) { // if it fails, so does what follows
		if paused, ok := event.(*fetch.EventRequestPaused); ok {
			p.Client.Send(p.Session, cdproto.CommandFetchFulfillRequest, fetch.FulfillRequestParams{
				RequestID: paused.RequestID, ResponseCode: http.StatusOK, Body: []byte(`<link rel=icon href="data:,">`),
				ResponseHeaders: []*fetch.HeaderEntry{{Name: "Content-Type", Value: "text/html"}},
			}, nil)
		}
	})
	if err := p.Client.Do(ctx, p.Session, cdproto.CommandFetchEnable, fetch.EnableParams{}); err != nil {
		return err
	}
	return errors.Join(p.Do(ctx, chromedp.Navigate(url)), p.Client.Do(ctx, p.Session, cdproto.CommandFetchDisable, nil))
}

// Gone reports whether the tab has closed or crashed.
func (p *Page) Gone() bool { return p.driven.Err() != nil }

// Wait sleeps, unless the context ends first.
func Wait(ctx context.Context, span time.Duration) error {
	_, err := chromedp.Sleep(span)(ctx, nil)
	return err
}
