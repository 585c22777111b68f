package capture

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/chromedp/cdproto"

	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/observe"
	"pocketcache/internal/record/reach"
)

// A connection is to one run of a browser. It passes events on once it has an observer.
type connection struct {
	*chromium.Client
	version  chromium.Version
	source   *reach.Browser // set only in [recorder.approved]
	observer atomic.Pointer[observe.Observer]
	// isNew says that all which the browser's tabs have loaded belongs in the recording.
	isNew bool
}

func (c *connection) Event(message *cdproto.Message) {
	if o := c.observer.Load(); o != nil {
		o.Event(message)
	}
}

func (c *connection) Unreadable() {
	if o := c.observer.Load(); o != nil {
		o.Unreadable()
	}
}

func (c *connection) closeObserver() {
	if o := c.observer.Load(); o != nil {
		o.Close()
	}
}

func (c *connection) isDone() bool {
	select {
	case <-c.Done():
		return true
	default:
		return false
	}
}

// launch records a browser of our own, and starts it again if it has ended in order to restart.
func (r *recorder) launch(ctx context.Context) error {
	options := chromium.Options{Path: r.BrowserPath, Profile: r.home.Profile(), Headless: r.Headless}
	if r.Mobile {
		r.phone = observe.NewPhone(chromium.InstalledVersion(ctx, r.BrowserPath))
		options.Flags = r.phone.Flags()
	}
	flags := slices.Concat(options.Flags, r.BrowserFlags)
	options.Flags = flags
	switch {
	case r.study != nil:
		options.Flags = append(options.Flags, r.study.address)
	case r.Headless || r.Open != "" || r.steps != nil:
		options.Flags = append(options.Flags, "about:blank") // the first real page waits until we listen
	}
	for {
		c := &connection{isNew: true}
		browser, err := chromium.Launch(ctx, options, c)
		if err != nil {
			return err
		}
		c.Client, c.version = browser.Client, browser.Version
		err = r.serve(ctx, c)

		died := c.isDone()
		exitErr := browser.Quit()
		c.closeObserver()
		switch {
		case died && exitErr != nil && r.store != nil:
			r.store.Miss(observe.Missed{Gaps: 1})
			return fmt.Errorf("the browser crashed or was killed (%w): the recording is safe, and 'capture record' goes on with it", exitErr)
		case err != nil || ctx.Err() != nil || !died || !chromium.MeansToRestart(options.Profile):
			return err
		}
		r.out.notify("The browser restarts itself, and recording goes on.")
		options.Flags = slices.Concat(flags, []string{"--restore-last-session"})
	}
}

// attach records a browser that someone else runs, through any number of dropped connections.
func (r *recorder) attach(ctx context.Context) (err error) {
	defer r.other.Close()
	r.other.Tell = r.out.notify
	if r.study != nil {
		r.other.AskAgain = func() bool { return r.study.askAgain.Swap(false) }
	}
	c := r.approved
	r.approved = nil
	if c == nil {
		c = new(connection)
		r.study.whileAway(ctx, func() { c.Client, c.version, err = r.other.Connect(ctx, c) })
		if err != nil && (r.study == nil || ctx.Err() == nil) { // the tab may end the wait
			return err
		}
	}
	for c.Client != nil {
		err := r.serve(ctx, c)
		dropped := c.isDone()
		r.closeOwnTab(ctx, c.Client)
		c.Close()
		c.closeObserver()
		if !dropped || r.store == nil {
			return err
		}
		if !r.other.IsEveryday() { // which is closed every day
			r.store.Miss(observe.Missed{Gaps: 1})
		}
		r.out.notify("The connection to the browser dropped. Trying again until it is back.")
		r.store.away.Store(true)
		c = new(connection)
		r.study.whileAway(ctx, func() { c.Client, c.version = r.other.Reconnect(ctx, c) })
		r.store.away.Store(c.Client == nil)
	}
	return nil
}

// serve keeps the study's tab, and records once there is consent, until the connection or the recording ends.
func (r *recorder) serve(ctx context.Context, c *connection) error {
	if r.study != nil {
		stop, err := r.study.keepTab(ctx, c)
		if err != nil {
			return err
		}
		defer stop()
		if chosen, err := r.study.awaitChoice(ctx, c); !chosen {
			return err
		}
	}
	if r.store.stop == nil {
		r.begin(ctx, c)
	}
	c.observer.Store(r.store.newObserver())
	return r.follow(ctx, c)
}

// begin also makes the recording end with the duration, the home or the study.
func (r *recorder) begin(ctx context.Context, c *connection) {
	r.store.begin(c.version.Product)
	context.AfterFunc(r.store.halted, r.end)
	if r.Duration > 0 {
		time.AfterFunc(r.Duration, r.end)
	}
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	for _, limit := range observe.Limits(ctx, c.Client, c.version) {
		r.out.notify(limit)
	}
}

// keepAlive ends a connection that has gone silent, as one over a pulled cable does.
func keepAlive(ctx context.Context, client *chromium.Client) {
	for chromium.Wait(ctx, pingInterval) == nil {
		patience, cancel := context.WithTimeout(ctx, answerTimeout)
		err := client.Do(patience, "", cdproto.CommandBrowserGetVersion, nil)
		cancel()
		if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
			client.Close()
		}
	}
}
