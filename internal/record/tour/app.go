package tour

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/chromedp"

	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/harfile"
	"pocketcache/internal/record/observe"
)

// An App is a tour of the user's own app, made twice by a phone with a throw-away profile.
type App struct {
	Steps        []Step
	BrowserPath  string
	BrowserFlags []string
	Visible      bool
	PageTimeout  time.Duration
	Notify       func(string)
}

// visitPause keeps the two visits in different seconds, for URLs that hold the time.
const visitPause = time.Second

// An appRun is an App under way.
type appRun struct {
	*App
	log      *harfile.Log
	observer *observe.Observer
	client   *chromium.Client
	tab      *chromium.Page
	failed   bool
}

// ErrIncomplete comes with a log that lacks part of what the tour was meant to see.
var ErrIncomplete = errors.New("the tour did not go as written, so the file shows only part of your app")

// Run returns the requests of both visits. The log is nil only with an error other than [ErrIncomplete].
func (a *App) Run(ctx context.Context) (*harfile.Log, error) {
	profile, err := os.MkdirTemp("", "pocketcache-tour-")
	if err != nil {
		return nil, err
	}
	defer removeProfile(profile)
	var key anon.Key
	_, _ = rand.Read(key[:]) // it never fails
	r := &appRun{App: a, log: harfile.New(key[:], a.Notify)}
	for _, step := range a.Steps {
		r.log.Hide(step.Text)
	}
	r.observer = observe.New(key, r.log)
	phone := observe.NewPhone(chromium.InstalledVersion(ctx, a.BrowserPath))
	// A phone with little memory keeps no page for going back to, and such a page would hold its files for the second visit.
	flags := slices.Concat(phone.Flags(), []string{"--disable-back-forward-cache", "--password-store=basic", "--use-mock-keychain"}, a.BrowserFlags, []string{"about:blank"})
	browser, err := chromium.Launch(ctx, chromium.Options{Path: a.BrowserPath, Profile: profile, Headless: !a.Visible, LongestMessage: observe.LongestMessage, Flags: flags}, r.observer)
	if err != nil {
		return nil, err
	}
	r.client = browser.Client
	err = r.observer.Start(ctx, r.client, observe.Setup{Version: browser.Version, Phone: phone, Launched: true})
	if err == nil {
		err = r.tour(ctx)
	}
	_ = browser.Quit() // a crash has ended the tour with an error already
	r.observer.Close()
	switch {
	case err != nil:
		return nil, err
	case r.failed:
		return r.log, ErrIncomplete
	}
	return r.log, nil
}

// removeProfile tries for a moment, since the browser's helpers may still be writing. The profile holds the login.
func removeProfile(path string) {
	for deadline := time.Now().Add(patience); os.RemoveAll(path) != nil && time.Now().Before(deadline); {
		time.Sleep(5 * glance)
	}
}

func (r *appRun) tour(ctx context.Context) (err error) {
	var ticks sync.WaitGroup
	defer ticks.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	ticks.Go(func() {
		for chromium.Wait(ctx, briefCalm) == nil {
			r.observer.Tick(time.Now())
		}
	})
	if r.tab, err = r.newTab(ctx); err != nil {
		return err
	}
	measured, err := r.logIn(ctx)
	for visit := 1; visit <= 2 && err == nil; visit++ {
		if err = r.leave(ctx); err != nil {
			break
		}
		if visit == 1 {
			err = r.client.Do(ctx, r.tab.Session, cdproto.CommandNetworkClearBrowserCache, nil)
		} else {
			err = chromium.Wait(ctx, visitPause)
		}
		if err == nil {
			err = r.visit(ctx, visit, measured)
		}
	}
	return err
}

// logIn takes the steps above start, and returns those that are measured. They begin with an address.
func (r *appRun) logIn(ctx context.Context) (measured []Step, err error) {
	first := slices.IndexFunc(r.Steps, isStart) + 1
	guide := r.guide(r.Steps[:first])
	guide.Notify = func(message string) {
		if !strings.Contains(message, "another address") { // as a page does that leads to the login
			r.log.Tell(message)
		}
	}
	if r.tab, err = guide.Run(ctx, r.tab, r.observer, r.newTab); err != nil {
		return nil, err
	}
	if guide.Failed > 0 {
		return nil, errors.New("a step above start failed, so nothing was measured")
	}
	measured = r.Steps[first:]
	if measured[0].isURL() {
		return measured, nil
	}
	at, err := evaluate[place](ctx, r.tab, placeScript)
	if err != nil || CheckURL(at.URL) != nil {
		return nil, fmt.Errorf("line %d: no page is open: begin the tour with an address", measured[0].Line)
	}
	return slices.Concat([]Step{{Line: measured[0].Line, Go: at.URL, Dwell: unstated}}, measured), nil
}

// leave ends the app's process, and its memory cache with that. The tab stays, and so do its cookies and storage.
func (r *appRun) leave(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, r.PageTimeout)
	defer cancel()
	r.observer.Mute(true)
	return r.tab.Do(ctx, chromedp.Navigate("chrome://version"))
}

func (r *appRun) visit(ctx context.Context, visit int, steps []Step) (err error) {
	guide := r.guide(nil)
	for _, step := range steps {
		r.log.Step(visit, step.Line)
		guide.Steps = append(guide.Steps, step)
		if r.tab, err = guide.Run(ctx, r.tab, r.observer, r.newTab); err != nil {
			return err
		}
	}
	r.Notify(fmt.Sprintf("Visit %d: %s.", visit, guide.Summary()))
	if guide.Loaded == 0 {
		return errors.New("no page of the tour loaded: check its addresses and the network")
	}
	r.failed = r.failed || guide.Failed > 0
	for _, asked := range guide.Elsewhere { // different pages that end in one place have met a login
		r.failed = r.failed || slices.Min(asked) != slices.Max(asked)
	}
	return nil
}

func (r *appRun) guide(steps []Step) *Guide {
	return &Guide{Steps: steps, PageTimeout: r.PageTimeout, Notify: r.log.Tell, OwnApp: true}
}

func (r *appRun) newTab(ctx context.Context) (*chromium.Page, error) {
	id, err := r.client.NewTab(ctx, false)
	if err == nil {
		_, _, err = r.observer.AwaitPage(ctx, id)
	}
	if err != nil {
		return nil, err
	}
	return r.client.Page(ctx, id)
}
