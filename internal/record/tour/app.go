package tour

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/storage"
	"github.com/chromedp/chromedp"

	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/harfile"
	"pocketcache/internal/record/observe"
	"pocketcache/internal/urlshape"
)

// An App is a tour of the user's own app, made twice by a phone with a throw-away profile.
type App struct {
	Steps        []Step
	StorageState *StorageState     // nil for none
	MayFail      urlshape.Patterns // the URLs whose failure is expected
	BrowserPath  string
	BrowserFlags []string
	Visible      bool
	KeepsBodies  bool // of public scripts and style sheets
	PageTimeout  time.Duration
	Notify       func(string)
}

// visitPause keeps the two visits in different seconds, for URLs that hold the time.
const visitPause = time.Second

// An appRun is an App under way.
type appRun struct {
	*App
	driver
	log      *harfile.Log
	observer *observe.Observer
	browser  *observe.Connection
	login    login
	profile  *profile
}

// ErrIncomplete comes with a log of an app that did not work, or that lacks part of what the tour was meant to see.
var ErrIncomplete = errors.New("the tour did not go as written, so the file shows only part of your app; " +
	"if a URL is expected to fail, name it with --allow-failure")

// Run returns the requests of both visits. The log is nil only with an error other than [ErrIncomplete].
func (a *App) Run(ctx context.Context) (*harfile.Log, error) {
	profile, err := newProfile()
	if err != nil {
		return nil, err
	}
	defer profile.remove()
	var key anon.Key
	_, _ = rand.Read(key[:]) // it never fails
	r := &appRun{App: a, profile: profile, log: harfile.New(key[:], a.MayFail, a.Notify)}
	r.log.KeepsBodies = a.KeepsBodies
	r.observer = observe.New(key, r.log)
	// A phone with little memory keeps no page for going back to, and such a page would hold its files for the second visit.
	flags := []string{"--disable-back-forward-cache", "--password-store=basic", "--use-mock-keychain"}
	netLog := filepath.Join(profile.path, "netlog.json")
	flags = append(flags, "--log-net-log="+netLog)
	r.browser, err = observe.Launch(ctx, chromium.Options{
		Path: a.BrowserPath, Profile: profile.path, Headless: !a.Visible, LongestMessage: observe.LongestMessage,
		Flags: slices.Concat(flags, a.BrowserFlags, []string{"about:blank"}),
	}, true)
	if err != nil {
		return nil, err
	}
	if err = r.browser.Observe(ctx, r.observer); err == nil {
		err = r.tour(ctx)
	}
	_ = r.browser.End() // a crash has ended the tour with an error already
	if err != nil {
		return nil, err
	}
	if r.addUnseen(netLog, key) != nil {
		r.log.Tell("the browser's NetLog can't be read, so downloads and a service worker's checks for updates are not counted")
	}
	if r.log.Failures() > 0 {
		return r.log, ErrIncomplete
	}
	return r.log, nil
}

func (r *appRun) addUnseen(netLog string, key anon.Key) error {
	file, err := os.Open(netLog)
	if err != nil {
		return err
	}
	defer file.Close()
	return r.log.Complete(file, anon.New(key))
}

func (r *appRun) tour(ctx context.Context) error {
	var ticks sync.WaitGroup
	defer ticks.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	ticks.Go(func() {
		for chromium.Wait(ctx, briefCalm) == nil {
			r.observer.Tick(time.Now())
		}
	})
	if err := r.prepare(ctx); err != nil {
		return err
	}
	measured, err := r.logIn(ctx)
	if err != nil {
		return err
	}
	if err := r.emptyCaches(ctx); err != nil {
		return err
	}
	if err := r.visit(ctx, 1, measured); err != nil {
		return err
	}
	if err := errors.Join(r.leave(ctx), chromium.Wait(ctx, visitPause)); err != nil {
		return err
	}
	return r.visit(ctx, 2, measured)
}

// prepare opens the tour's tab, in a browser whose downloads go with its profile.
func (r *appRun) prepare(ctx context.Context) (err error) {
	r.driver = driver{newTab: r.openTab, traffic: r.observer, pageTimeout: r.PageTimeout}
	r.beforeTyping = func(step Step, isPassword bool) { r.log.Typing(step.Text, isPassword || step.IsFromEnvironment) }
	downloads := browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllowAndName, DownloadPath: filepath.Join(r.profile.path, "downloads"),
	}
	if err := r.browser.Do(ctx, "", cdproto.CommandBrowserSetDownloadBehavior, downloads); err != nil {
		return err
	}
	r.tab, err = r.openTab(ctx)
	return err
}

// emptyCaches makes the next visit a first one, though a login's cookies and storage stay.
func (r *appRun) emptyCaches(ctx context.Context) error {
	if err := r.leave(ctx); err != nil {
		return err
	}
	workers := storage.ClearDataForOriginParams{Origin: "*", StorageTypes: "service_workers,cache_storage"}
	if err := r.browser.Do(ctx, r.tab.Session, cdproto.CommandStorageClearDataForOrigin, workers); err != nil {
		return err
	}
	return r.browser.Do(ctx, r.tab.Session, cdproto.CommandNetworkClearBrowserCache, nil)
}

// leave ends the app's process, and its memory cache with that. The tab stays, and so do its cookies and storage.
func (r *appRun) leave(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, r.PageTimeout)
	defer cancel()
	return r.tab.Do(ctx, chromedp.Navigate("chrome://version"))
}

func (r *appRun) visit(ctx context.Context, visit int, steps []Step) error {
	var tally Tally
	wasAnswered := false
	askedFor := map[string]string{} // by the page that came in its place
	for i, step := range steps {
		r.log.Step(visit, step.Line)
		result, err := r.take(ctx, step)
		if err != nil {
			return err
		}
		tally.add(result)
		wasAnswered = wasAnswered || result.at.Status != 0
		r.checkAdmission(ctx, result, i == 0)
		if result.remark != "" {
			r.log.Report(harfile.Problem{Line: step.Line, Text: result.remark})
		}
		switch {
		case result.isPage && result.at.Status >= http.StatusBadRequest: // the log has told of that
		case result.fault != "":
			r.log.Report(harfile.Problem{Line: step.Line, URL: result.address(), Text: result.fault, IsFailure: true})
		case result.endedElsewhere():
			asked, ended := pageOf(step.Go), pageOf(result.at.URL)
			r.log.Report(harfile.Problem{
				Line: step.Line, URL: result.at.URL, Text: "the page ended on another address, %s; " + loginHint,
				IsFailure: askedFor[ended] != "" && askedFor[ended] != asked, // different pages that end in one place have met a login
			})
			askedFor[ended] = asked
		case result.isPage && step.Go == click && visit == 1:
			r.Notify(r.log.Describe(step.Line, "the click led to %s", result.at.URL))
		}
	}
	r.Notify(fmt.Sprintf("Visit %d: %s.", visit, tally.Summary()))
	if tally.Loaded == 0 && !wasAnswered {
		return errors.New("no page of the tour loaded: check its addresses and the network")
	}
	return nil
}

func (r *appRun) openTab(ctx context.Context) (*chromium.Page, error) {
	id, _, err := r.browser.OpenTab(ctx)
	if err != nil {
		return nil, err
	}
	return r.browser.Drive(ctx, id)
}
