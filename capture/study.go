package capture

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"pocketcache/internal/hint"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/desktop"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/observe"
	"pocketcache/internal/record/reach"
	"pocketcache/internal/record/studytab"
)

// ErrAskOnPage is for [Options.Consent] to return when it has nobody to ask, so that the study's tab asks instead.
var ErrAskOnPage = errors.New("there was no answer: run this in a terminal, or agree with --yes")

// restoreTime is how long a new browser gets to bring back the study's tab by itself.
const restoreTime = 3 * time.Second

// A study stands behind the volunteer's tab. It steers the recorder through the home, as the commands do.
type study struct {
	*recorder
	address  string
	summons  atomic.Int64 // the settings' when the tab was last shown
	askAgain atomic.Bool  // the everyday browser, although it has declined
	isAway   atomic.Bool  // the everyday browser, so that the tab is in a window that is not recorded
	// choices signals that the volunteer has said whether, and which browser, to record.
	choices    chan struct{}
	progress   atomic.Pointer[string] // of asking the everyday browser
	isFirstUse bool
	started    atomic.Pointer[store] // nil until recording has begun

	// Only the tab's goroutine uses the rest, until it has ended.
	days            daysSoFar
	message         string
	named           []string       // the sites that were kept out on this page; no name is ever stored
	unsaved         error          // why Finish has just failed
	farewell        *studytab.View // nil until the volunteer has left
	hasSaidFarewell bool
	results         []string // the saved files; nil until they have been looked for
}

func newStudy(r *recorder) (s *study, err error) {
	s = &study{recorder: r, choices: make(chan struct{}, 1)}
	s.Summoned() // not by an earlier start
	if s.address, err = studytab.Write(r.home.StudyPage()); err != nil {
		return nil, err
	}
	s.isFirstUse = !exists(r.home.Profile()) && !exists(r.home.KeyPath()) && !exists(r.Recording)
	_, err = s.start()
	return s, err
}

// Summoned reports whether the program has been started again since it was last asked.
func (s *study) Summoned() bool {
	settings, err := s.home.Settings()
	return err == nil && s.summons.Swap(settings.Summons) < settings.Summons
}

func (s *study) keepTab(ctx context.Context, c *observe.Connection) (stop func(), err error) {
	profile, err := observe.OwnProfile(ctx, c.Client, c.Version)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	keeper := &studytab.Keeper{Client: c.Client, Profile: profile, Address: s.address, Study: s}
	var kept sync.WaitGroup
	kept.Go(func() { keeper.Run(ctx, time.Now().Add(restoreTime)) })
	return func() {
		cancel()
		kept.Wait()
		if s.other != nil && !c.IsDone() && s.farewell == nil {
			keeper.CloseTabs(ctx)
		}
	}, nil
}

// start opens the store if the settings say that the present browser is the one to record.
func (s *study) start() (settings home.Settings, err error) {
	settings, err = s.home.Settings()
	isElsewhere := settings.Everyday && s.mayChoose()
	if err == nil && s.hasConsent(settings) && !isElsewhere && s.store == nil {
		err = s.openStore()
		s.started.Store(s.store)
	}
	return settings, err
}

// mayChoose reports whether the browser is the volunteer's to choose on the page, because the options say nothing of it.
func (s *study) mayChoose() bool { return s.other == nil && s.Open == "" && !s.Mobile }

// awaitChoice reports whether this connection's browser is to be recorded. If the volunteer
// has chosen their everyday one instead, it returns once that has allowed it.
func (s *study) awaitChoice(ctx context.Context, c *observe.Connection) (chosen bool, err error) {
	for s.approved == nil && ctx.Err() == nil && !c.IsDone() {
		settings, err := s.start()
		if err != nil || s.store != nil {
			return err == nil, err
		}
		c.IsNew = false // nothing from before the answer is recorded
		waiting, stop := context.WithCancel(ctx)
		var asking sync.WaitGroup
		if s.hasConsent(settings) && !s.isOver(time.Now()) {
			asking.Go(func() {
				s.askEveryday(waiting)
				stop()
			})
		}
		select {
		case <-waiting.Done():
		case <-c.Done():
		case <-s.choices:
		}
		stop()
		asking.Wait()
	}
	return false, nil
}

func (s *study) askEveryday(ctx context.Context) {
	everyday, _ := reach.Parse(reach.Everyday) // that word is valid
	everyday.Tell = func(sentence string) { s.progress.Store(&sentence) }
	c := new(observe.Connection)
	c.Client, c.Version = everyday.Reconnect(ctx, c)
	if c.Client != nil {
		s.everyday, s.approved = everyday, c
	}
}

// choose records the volunteer's consent, and their choice of browser.
func (s *study) choose(everyday bool) error {
	_, err := s.home.Save(func(settings *home.Settings) {
		s.noteConsent(settings)
		settings.Everyday = everyday
	})
	s.askAgain.Store(everyday)
	select {
	case s.choices <- struct{}{}:
	default:
	}
	return err
}

// whileAway runs a wait for the everyday browser. Meanwhile Take part opens the tab in a window of our own, which is not recorded.
func (s *study) whileAway(ctx context.Context, wait func()) {
	if s == nil {
		wait()
		return
	}
	ctx, stop := context.WithCancel(ctx)
	var showing sync.WaitGroup
	showing.Go(func() {
		for chromium.Wait(ctx, tickInterval) == nil {
			if !s.Summoned() {
				continue
			}
			s.askAgain.Store(true)
			if err := s.showInOwnWindow(ctx); err != nil && ctx.Err() == nil {
				go desktop.Alert("pocketcache can't show its page: " + hint.Without(err) + ".")
			}
		}
	})
	s.isAway.Store(true)
	wait()
	stop()
	showing.Wait()
	s.isAway.Store(false)
}

func (s *study) showInOwnWindow(ctx context.Context) error {
	path, err := chromium.Find(s.BrowserPath)
	if err != nil {
		return err
	}
	browser, err := chromium.Launch(ctx, chromium.Options{Path: path, Profile: s.home.Profile(), Flags: []string{s.address}}, nil)
	if err != nil {
		return err
	}
	stop, err := s.keepTab(ctx, &observe.Connection{Client: browser.Client, Version: browser.Version})
	if err == nil {
		select {
		case <-ctx.Done():
		case <-browser.Done():
		}
		stop()
	}
	if s.farewell != nil {
		s.end()
	}
	_ = browser.Quit() // it held nothing of the recording
	return err
}
