package capture

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/chromedp/cdproto"

	"pocketcache/internal/hint"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/observe"
)

// launch records a browser of our own, and starts it again if it has ended in order to restart.
func (r *recorder) launch(ctx context.Context) error {
	options := chromium.Options{Path: r.BrowserPath, Profile: r.home.Profile(), Headless: r.Headless}
	options.Flags = slices.Clone(r.BrowserFlags)
	switch {
	case r.study != nil:
		options.Flags = append(options.Flags, r.study.address)
	case r.Headless || r.Open != "" || r.steps != nil:
		options.Flags = append(options.Flags, "about:blank") // the first real page waits until we listen
	}
	for {
		c, err := observe.Launch(ctx, options, r.Mobile)
		if err != nil {
			return err
		}
		err = r.serve(ctx, c)

		died := c.IsDone()
		exitErr := c.End()
		switch {
		case died && exitErr != nil && r.store != nil:
			r.store.Miss(observe.Missed{Gaps: 1})
			return hint.After(fmt.Errorf("the browser crashed or was killed (%w): the recording is safe", exitErr),
				", and 'capture record' goes on with it")
		case err != nil || ctx.Err() != nil || !died || !chromium.MeansToRestart(options.Profile):
			return err
		}
		r.out.notify("The browser restarts itself, and recording goes on.")
		options.Flags = slices.Concat(r.BrowserFlags, []string{"--restore-last-session"})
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
		c = new(observe.Connection)
		r.study.whileAway(ctx, func() { c.Client, c.Version, err = r.other.Connect(ctx, c) })
		if err != nil && (r.study == nil || ctx.Err() == nil) { // the tab may end the wait
			return err
		}
	}
	for c.Client != nil {
		err := r.serve(ctx, c)
		dropped := c.IsDone()
		r.closeOwnTab(ctx, c.Client)
		_ = c.End() // the browser is not ours
		if !dropped || r.store == nil {
			return err
		}
		if !r.other.IsEveryday() { // which is closed every day
			r.store.Miss(observe.Missed{Gaps: 1})
		}
		r.out.notify("The connection to the browser dropped. Trying again until it is back.")
		r.store.away.Store(true)
		c = new(observe.Connection)
		r.study.whileAway(ctx, func() { c.Client, c.Version = r.other.Reconnect(ctx, c) })
		r.store.away.Store(c.Client == nil)
	}
	return nil
}

// serve keeps the study's tab, and records once there is consent, until the connection or the recording ends.
func (r *recorder) serve(ctx context.Context, c *observe.Connection) error {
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
	return r.follow(ctx, c, r.store.newObserver())
}

// begin also makes the recording end with the duration, the home or the study.
func (r *recorder) begin(ctx context.Context, c *observe.Connection) {
	r.store.begin(c.Version)
	context.AfterFunc(r.store.halted, r.end)
	if r.Duration > 0 {
		time.AfterFunc(r.Duration, r.end)
	}
	ctx, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	for _, limit := range observe.Limits(ctx, c.Client, c.Version) {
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
