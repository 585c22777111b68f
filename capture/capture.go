// Package capture records a browser's requests, anonymised, into a recording.
// docs/capture.md is its manual.
package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/command"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/reach"
	"pocketcache/internal/record/studyfile"
	"pocketcache/internal/record/tour"
)

const defaultPageTimeout = 30 * time.Second

// Options say what to record, and where. The zero value opens a window and records until it is closed.
type Options struct {
	Home      string // the folder of the key and the profile; by default in the user's config directory
	Recording string // by default in Home

	BrowserPath  string
	BrowserFlags []string
	Headless     bool
	Mobile       bool // pose as a phone
	// Attach names a running browser to record instead of starting one: its debugging address, "everyday", "android" or "android:APP".
	Attach string
	// StudyTab keeps a page in the browser on which the volunteer sees and steers the recorder. It is left
	// out of a headless browser, a tour, and any attached browser but the everyday one.
	StudyTab bool
	// Study is the path of a study file, which says who asks and until when. In a study that asks for summaries, replay lies beside it or this program.
	Study string

	Open        string        // a URL to start at
	Tour        string        // a file of URLs to visit; its end ends the recording
	PageTimeout time.Duration // how long a tour waits for a page; by default 30 seconds
	Duration    time.Duration // 0 for no limit

	// Consent is asked once for each home and study, before anything is recorded. Without it, the study's
	// tab asks, or else consent must have been given already.
	Consent func() error
	// Notify and Progress are called one at a time, and a slow call holds nothing up.
	// Notify gets sentences for the user, which never hold a URL.
	Notify   func(string)
	Progress func(Status)
}

// A Status describes the recording made by one call of [Record].
type Status struct {
	Recording string
	Requests  int64 // stored
	Sites     int   // in the address bar
	Recorded  time.Duration
	Lost      int64 // requests, events and gaps, as in [db.Run]
	Paused    bool
	Trouble   string // why requests can't be stored just now
}

// Record records until the browser is closed, the tour or duration is over, or
// the context ends, none of which is an error. The Status is zero if it never began.
func Record(ctx context.Context, options Options) (status Status, err error) {
	p, err := newPlan(options)
	if err != nil {
		return Status{}, err
	}
	if p.claim, err = p.home.Claim(); err != nil {
		return Status{}, err
	}
	defer func() {
		p.claim.Release()
		if p.deleteAll {
			status, err = Status{}, errors.Join(err, p.home.Delete(p.Recording))
		}
	}()
	if err := p.home.ClearStrayCache(); err != nil {
		return Status{}, err
	}
	if err := p.askConsent(); err != nil {
		return Status{}, err
	}
	status, err = p.record(ctx)
	return status, errors.Join(err, p.home.ClearStrayCache()) // the browser still makes folders there
}

// A plan is options that have been checked and completed.
type plan struct {
	Options
	home      home.Home
	terms     studyfile.Study
	claim     *home.Claim // nil for a throw-away home
	key       anon.Key
	traits    db.Traits
	other     *reach.Browser // nil while the browser is our own
	steps     []tour.Step
	deleteAll bool // the volunteer has asked for that
}

func newPlan(options Options) (p *plan, err error) {
	p = &plan{Options: options}
	if err := p.check(); err != nil {
		return nil, command.Usage(err)
	}
	p.PageTimeout = cmp.Or(p.PageTimeout, defaultPageTimeout)
	if p.home, err = home.Find(p.Home); err != nil {
		return nil, err
	}
	if p.Recording, err = filepath.Abs(cmp.Or(p.Recording, p.home.Recording())); err != nil {
		return nil, err
	}
	if p.terms, err = studyfile.Load(p.Study); err != nil {
		return nil, err
	}
	if p.Tour != "" {
		if p.steps, err = tour.Load(p.Tour); err != nil {
			return nil, err
		}
	}
	p.StudyTab = p.StudyTab && !p.Headless && p.Tour == ""
	if p.Attach != "" {
		p.other, err = reach.Parse(p.Attach)
		p.StudyTab = p.StudyTab && p.other.IsEveryday()
		return p, command.Usage(err)
	}
	p.StudyTab = p.StudyTab && chromium.HasWindow(p.BrowserFlags)
	p.BrowserPath, err = chromium.Find(p.BrowserPath)
	return p, err
}

func (o *Options) check() error {
	switch {
	case o.Duration < 0 || o.PageTimeout < 0:
		return errors.New("--duration and --page-timeout can't be negative")
	case o.Open != "" && o.Tour != "":
		return errors.New("--open and --tour both say where to start: give one")
	case o.Attach != "" && (o.Headless || o.Mobile || o.BrowserPath != "" || len(o.BrowserFlags) > 0):
		return errors.New("--attach leaves a browser as it is, so it can't go with --headless, --mobile, --browser-path or browser flags")
	}
	for _, flag := range o.BrowserFlags {
		switch name, _, _ := strings.Cut(strings.TrimLeft(flag, "-"), "="); {
		case !strings.HasPrefix(flag, "-"):
			return errors.New("only the browser's flags may follow the options, each as --name=value: give a page to start at with --open")
		case name == "incognito" || name == "inprivate" || name == "guest":
			return fmt.Errorf("private windows are never recorded: leave out --%s", name)
		}
	}
	// A local page is not recorded itself, but what it loads from the web is.
	if scheme, _, _ := strings.Cut(o.Open, ":"); o.Open != "" && scheme != "about" && scheme != "file" && scheme != "data" {
		if err := tour.CheckURL(o.Open); err != nil {
			return fmt.Errorf("--open: %w", err)
		}
	}
	return nil
}

func (p *plan) askConsent() error {
	settings, err := p.home.Settings()
	switch isOver := p.isOver(time.Now()); {
	case isOver && !p.StudyTab:
		return fmt.Errorf("the study ended on %s, so nothing more is recorded", p.terms.LastDay())
	case err != nil || p.hasConsent(settings), p.StudyTab && (p.Consent == nil || isOver):
		return err
	case p.Consent == nil:
		return errors.New("nobody has agreed to recording in this home")
	}
	if err := p.checkCanFinish(); err != nil {
		return err
	}
	switch err := p.Consent(); {
	case errors.Is(err, ErrAskOnPage) && p.StudyTab:
		return nil
	case err != nil:
		return err
	}
	_, err = p.home.Save(p.noteConsent)
	return err
}

func (p *plan) hasConsent(s home.Settings) bool {
	return s.Consented && (p.Study == "" || s.Study == p.terms.Digest())
}

func (p *plan) noteConsent(s *home.Settings) {
	if p.hasConsent(*s) {
		return // it is only the choice of browser that changes
	}
	s.Consented, s.Study, s.AgreedOn = true, p.terms.Digest(), time.Now().In(localZone()).Format(time.DateOnly)
	s.SendsSummary, s.Finished = p.terms.Result == studyfile.Summary, nil
}

// checkCanFinish keeps anyone from agreeing to a study whose file could not be made.
func (p *plan) checkCanFinish() (err error) {
	if p.terms.Result == studyfile.Summary {
		_, err = studyfile.FindReplay(p.Study)
	}
	return err
}

// isOver reports whether the study has ended by a time.
func (p *plan) isOver(at time.Time) bool { return p.Study != "" && p.terms.IsOver(at.In(localZone())) }

func (p *plan) record(ctx context.Context) (Status, error) {
	out := newReporter(p.Notify, p.Progress)
	defer out.close()
	ctx, end := context.WithCancel(ctx)
	defer end()
	r := &recorder{plan: p, out: out, end: end, guide: tour.Guide{Steps: p.steps, PageTimeout: p.PageTimeout, Notify: out.notify}}
	var err error
	if p.StudyTab {
		r.study, err = newStudy(r)
	} else {
		err = r.openStore()
	}
	if err == nil && p.other == nil {
		err = r.launch(ctx)
	}
	if r.approved != nil {
		p.other = r.everyday
	}
	if err == nil && p.other != nil {
		err = r.attach(ctx)
	}
	if err == nil && len(p.steps) > 0 && r.guide.Done == len(p.steps) && r.guide.Loaded == 0 {
		err = errors.New("no page of the tour loaded: check its addresses and the network")
	}
	if r.store == nil {
		return Status{}, err
	}
	status, closeErr := r.store.close()
	return status, errors.Join(err, closeErr)
}
