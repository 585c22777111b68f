package capture

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/target"

	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/observe"
	"pocketcache/internal/record/reach"
	"pocketcache/internal/record/tour"
)

const (
	tickInterval = 250 * time.Millisecond
	// answerTimeout is how long a browser may stay silent before it counts as gone.
	answerTimeout = 30 * time.Second
	pingInterval  = 5 * time.Second
	// frozenTimeout is how long an attached browser's pages get to answer.
	frozenTimeout = 3 * time.Second
	// lastAnswersTimeout is how long the end waits for pages to give their last sizes.
	lastAnswersTimeout = 2 * time.Second
	// closedTicks without a tab mean that the last window is closed, which on macOS does not end the browser.
	closedTicks = 8
)

// A recorder follows one browser from start to end.
type recorder struct {
	*plan
	store    *store // nil until there is consent
	out      *reporter
	end      context.CancelFunc
	study    *study              // nil without its tab
	approved *observe.Connection // to the everyday browser, made while another showed the tab
	everyday *reach.Browser      // which that is to
	guide    tour.Guide
	ownTab   target.ID // opened in an attached browser, and to be closed again
	opened   bool      // the page to start at
}

func (r *recorder) openStore() (err error) {
	if r.claim != nil { // the demo has its own key
		if r.key, err = r.home.KeyFor(r.Recording); err != nil {
			return err
		}
	}
	r.store, err = openStore(r.plan, r.out)
	return err
}

// errOver is the cause of a connection's context ending in the ordinary way.
var errOver = errors.New("the recording is over")

// follow records through one connection until that, the context, the tour or the last window ends.
func (r *recorder) follow(parent context.Context, c *observe.Connection, observer *observe.Observer) error {
	client := c.Client
	ctx, end := context.WithCancelCause(parent)
	var helpers sync.WaitGroup
	helpers.Go(func() {
		if err := r.browse(ctx, c, observer); err != nil {
			end(err)
		}
	})
	if r.other != nil {
		helpers.Go(func() { keepAlive(ctx, client) })
	}
	ticker := time.NewTicker(tickInterval)
	defer ticker.Stop()
	for hadTabs, emptyTicks := false, 0; ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-client.Done():
			end(errOver)
		case now := <-ticker.C:
			observer.Tick(now)
			emptyTicks++
			if observer.Tabs() > 0 {
				hadTabs, emptyTicks = true, 0
			} else if hadTabs && emptyTicks > closedTicks && r.other == nil && !hasWindow(ctx, client) {
				end(errOver)
			}
		}
	}
	end(errOver)
	helpers.Wait()
	for deadline := time.Now().Add(lastAnswersTimeout); observer.Asking() && !c.IsDone() && time.Now().Before(deadline); {
		observer.Tick(<-ticker.C)
	}
	if err := context.Cause(ctx); !errors.Is(err, errOver) && parent.Err() == nil && !c.IsDone() {
		return err
	}
	return nil
}

// hasWindow counts private windows too: the user may still be working in one.
func hasWindow(ctx context.Context, client *chromium.Client) bool {
	open, err := client.Pages(ctx)
	return err != nil || len(open) > 0
}

// browse starts the observer and goes where the options say. It returns nil if recording should go on.
func (r *recorder) browse(ctx context.Context, c *observe.Connection, observer *observe.Observer) error {
	switch err := c.Observe(ctx, observer); {
	case errors.Is(err, observe.ErrUnknownProfile):
		return err
	case err != nil:
		return fmt.Errorf("can't record this browser, which must be a recent Chrome, Chromium or Edge: %w", err)
	}
	// A browser may have no page, or only frozen ones, which never answer.
	patience, cancel := context.WithTimeout(ctx, r.firstPageTimeout())
	defer cancel()
	id, session, _ := observer.AwaitPage(patience, "")
	if ctx.Err() != nil {
		return nil
	}
	r.out.notify("Recording to " + r.Recording)
	if r.Open == "" && r.steps == nil {
		if observer.Tabs() == 0 {
			r.out.notify("The browser shows no ordinary tab yet. Each one is recorded as it opens.")
		}
		return nil
	}

	if r.opened {
		return nil // before the connection dropped
	}

	newTab := func(ctx context.Context) (err error) {
		if id, session, err = c.OpenTab(ctx); id == "" {
			return fmt.Errorf("the browser can't open a tab for --open or --tour: %w", err)
		}
		r.ownTab = id
		return err
	}
	if r.other != nil || r.study != nil || id == "" {
		r.closeOwnTab(ctx, c.Client) // left by a dropped connection
		if err := newTab(ctx); err != nil {
			return err
		}
	}
	if r.Open != "" {
		r.opened = true
		c.Send(session, cdproto.CommandPageNavigate, page.NavigateParams{URL: r.Open}, nil)
		return nil
	}
	tab, err := c.Drive(ctx, id)
	if err != nil {
		return err
	}
	err = r.guide.Run(ctx, tab, observer, func(ctx context.Context) (*chromium.Page, error) {
		if err := newTab(ctx); err != nil {
			return nil, err
		}
		return c.Drive(ctx, id)
	})
	if err != nil {
		return err
	}
	r.out.notify("The tour is over: " + r.guide.Summary() + ".")
	return errOver
}

func (r *recorder) firstPageTimeout() time.Duration {
	if r.other != nil {
		return frozenTimeout
	}
	return answerTimeout
}

func (r *recorder) closeOwnTab(ctx context.Context, client *chromium.Client) {
	if r.ownTab != "" && client.CloseTab(ctx, r.ownTab) == nil {
		r.ownTab = ""
	}
}
