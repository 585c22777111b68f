package capture

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"pocketcache/db"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/observe"
)

const (
	commitInterval = 500 * time.Millisecond
	// idleInterval is how often a run's end is saved while nothing else happens.
	idleInterval = 10 * time.Second
	// clockJump is the step between two ticks that counts as sleep, or as the clock being set.
	clockJump = 30 * time.Second
)

// A store follows the settings and commits the queue at every tick, off the event loop.
type store struct {
	queue
	*plan
	out        *reporter
	stop, done chan struct{}   // nil until begin
	halted     context.Context // ends if the home is moved or deleted, or a study with no tab is over
	halt       context.CancelFunc

	ticks       atomic.Bool // they have begun
	away        atomic.Bool // there is no browser to record just now
	lastTrouble atomic.Pointer[error]
	shown       atomic.Pointer[Status] // as of the last tick

	rulesMu  sync.Mutex
	rules    observe.Rules
	observer *observe.Observer

	tickMu      sync.Mutex
	isAbandoned bool

	// Only the goroutine that ticks uses the rest.
	liveFile
	uncommitted int64 // losses that only the runs in memory hold
	browser     chromium.Version
	run         *db.Run // nil until needed; a pause or a jump of the clock ends one
	batch       []db.Record
	unsaved     bool // the runs have changed in more than their end
	saved       time.Time
	lastTick    time.Time
	erasures    []home.Erasure
	sites       map[anon.Domain]struct{}
	status      Status
	revision    int64
	agreedOn    string
	published   home.Live
}

func openStore(p *plan, out *reporter) (*store, error) {
	s := &store{
		queue: queue{filling: make(chan struct{}, 1)}, plan: p, out: out,
		sites: map[anon.Domain]struct{}{}, status: Status{Recording: p.Recording},
	}
	s.halted, s.halt = context.WithCancel(context.Background())
	settings, err := p.home.Settings()
	if err != nil {
		return nil, err
	}
	settings.Forgetting = nil // it is about an earlier recorder's requests
	settings.Paused = settings.Paused || p.isOver(time.Now())
	s.follow(settings)
	if err := s.open(p.Recording); err != nil {
		return nil, err
	}
	s.publish()
	return s, nil
}

// Tell passes a sentence on to the user.
func (s *store) Tell(sentence string) { s.out.notify(sentence) }

// newObserver returns the observer of a new connection, which then gets any change of rules.
func (s *store) newObserver() *observe.Observer {
	s.rulesMu.Lock()
	defer s.rulesMu.Unlock()
	s.observer = observe.New(s.key, s)
	s.observer.SetRules(s.rules)
	return s.observer
}

// begin starts the ticks, once there is a browser to record.
func (s *store) begin(browser chromium.Version) {
	s.browser, s.stop, s.done = browser, make(chan struct{}), make(chan struct{})
	s.ticks.Store(true)
	go func() {
		defer close(s.done)
		ticker := time.NewTicker(commitInterval)
		defer ticker.Stop()
		for {
			s.tick(time.Now())
			select {
			case <-s.stop:
				return
			case <-ticker.C:
			case <-s.filling:
			}
		}
	}()
}

// abandon lets go of the recording's file, which is to be deleted, and stores nothing more.
func (s *store) abandon() {
	s.tickMu.Lock()
	defer s.tickMu.Unlock()
	s.isAbandoned = true
	s.setRules(observe.Rules{Paused: true})
	s.writer.Discard()
}

func (s *store) tick(now time.Time) {
	s.tickMu.Lock()
	defer s.tickMu.Unlock()
	if s.isAbandoned {
		return
	}
	s.passTime(now.Round(0)) // by the wall clock, which unlike the monotonic one runs on in sleep
	if s.claim.Lost() {
		s.halt() // no command can reach us now, so nothing more may be recorded
		return
	}
	settings, err := s.home.Settings()
	settings.Paused = settings.Paused || s.isOver(now)
	if err == nil && settings.Revision != 0 && (settings.Revision != s.revision || settings.Paused != s.status.Paused) {
		s.follow(settings) // the old rules stand if the file is unreadable or gone
	}
	if s.isOver(now) && !s.StudyTab {
		s.halt()
	}
	if s.away.Load() {
		s.endRun()
	} else if !s.status.Paused {
		s.currentRun()
	}
	s.collect()
	if len(s.batch) > 0 || s.unsaved || s.unflushed || s.disturbed() || s.lastTick.Sub(s.saved) >= idleInterval {
		s.noteTrouble(s.commit())
	}
	s.publish()
	s.out.progress(s.status)
}

func (s *store) passTime(now time.Time) {
	switch passed := now.Sub(s.lastTick); {
	case s.lastTick.IsZero():
	case passed < 0 || passed > clockJump:
		s.endRun()
	case s.run != nil && !s.status.Paused:
		s.run.End = now.UnixMicro()
		s.status.Recorded += passed
	}
	s.lastTick = now
}

func (s *store) follow(settings home.Settings) {
	if settings.Paused != s.status.Paused {
		s.endRun()
		s.status.Paused = settings.Paused
		switch {
		case s.isOver(time.Now()):
			s.out.notify("The study is over, and nothing more is recorded.")
		case settings.Paused:
			s.out.notify("Paused: nothing is recorded until " + settings.EndOfPause() + ".")
		default:
			s.out.notify("Resumed.")
		}
	}
	if erasure := settings.Forgetting; erasure != nil {
		s.erasures = append(s.erasures, *erasure)
		s.endRun() // so that the run's own times can be forgotten too
	}
	s.revision, s.agreedOn = settings.Revision, settings.AgreedOn
	s.setRules(observe.Rules{Paused: settings.Paused, Excluded: settings.Excluded})
}

func (s *store) setRules(rules observe.Rules) {
	s.rulesMu.Lock()
	defer s.rulesMu.Unlock()
	s.rules = rules
	if s.observer != nil {
		s.observer.SetRules(s.rules)
	}
}

func (s *store) latest() Status { return *s.shown.Load() }

func (s *store) publish() {
	s.shown.Store(new(s.status))
	live := home.Live{Recording: s.status.Recording, Revision: s.revision, Trouble: s.status.Trouble, NoTab: !s.StudyTab}
	if live != s.published && s.home.Publish(live) == nil { // else the next tick tries again
		s.published = live
	}
}
