package capture

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/command"
	"pocketcache/internal/hint"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/observe"
)

const (
	// lastAttempts is how often a failing commit is tried once the browser has closed.
	lastAttempts = 5
	maxSites     = 1 << 16
)

func (s *store) currentRun() *db.Run {
	if s.run == nil {
		now := s.lastTick.UnixMicro()
		s.run, s.unsaved = s.writer.AddRun(db.Run{
			Volunteer: s.key.Volunteer(), Browser: s.browser.Product, Recorder: command.Version(),
			Setup: db.Setup{Device: s.device(), Program: db.Capture}, Consent: s.consent(),
			Mobile: s.Mobile, Scripted: s.steps != nil, Start: now, End: now,
		}), true
	}
	return s.run
}

func (s *store) consent() db.Consent {
	if s.Study == "" {
		return db.Consent{}
	}
	return db.Consent{Study: s.terms.Name, Digest: s.terms.Digest(), Day: s.agreedOn}
}

// device is not fooled by a browser of ours that poses as a phone.
func (s *store) device() db.Device {
	if s.other != nil && strings.Contains(s.browser.UserAgent, "Android") {
		return db.Phone
	}
	return db.Computer
}

func (s *store) endRun() {
	if s.run != nil {
		s.run.Finished, s.unsaved = true, true
		s.run = nil
	}
}

// collect moves the queue into the batch, which may still hold what a failed commit left.
func (s *store) collect() {
	old := len(s.batch)
	var missed observe.Missed
	s.batch, missed = s.moveTo(s.batch)
	if len(s.batch) > old {
		zone := localZone()
		for i := old; i < len(s.batch); i++ {
			_, offset := time.UnixMicro(s.batch[i].Start).In(zone).Zone()
			s.batch[i].UTCOffset = int32(offset)
		}
		s.batch = slices.DeleteFunc(s.batch, func(r db.Record) bool { return s.terms.IsOver(time.UnixMicro(r.Start).In(zone)) })
	}
	for _, erasure := range s.erasures {
		selection := erasure.Selection()
		s.batch = slices.DeleteFunc(s.batch, func(r db.Record) bool { return selection.Holds(&r) })
	}
	if missed != (observe.Missed{}) {
		run := s.currentRun()
		run.LostRequests += missed.Requests
		run.BadEvents += missed.Events
		run.Gaps += missed.Gaps
		s.status.Lost += missed.Requests + missed.Events + missed.Gaps
		s.uncommitted += missed.Requests + missed.Events + missed.Gaps
		s.unsaved = true
	}
}

func (s *store) commit() error {
	if err := s.followFile(); err != nil {
		return err
	}
	for i := range s.batch {
		if err := s.writer.Add(s.currentRun(), &s.batch[i]); err != nil {
			return err
		}
	}
	if err := s.writer.Commit(); err != nil {
		return err
	}
	s.flush()
	s.uncommitted = 0
	for i := range s.batch {
		if site := s.batch[i].TopSite; site != 0 && len(s.sites) < maxSites {
			s.sites[anon.DomainOf(site)] = struct{}{}
		}
	}
	s.status.Requests += int64(len(s.batch))
	s.status.Sites = len(s.sites)
	s.batch, s.unsaved, s.saved = s.batch[:0], false, s.lastTick
	return nil
}

// plainTrouble words the trouble of a status for someone who has no terminal.
func (s *store) plainTrouble() string { return hint.Without(*s.lastTrouble.Load()) }

func (s *store) noteTrouble(err error) {
	_ = s.writer.NoteUnsaved(s.unsavedCount()) // in case we are killed; the next tick tries again
	switch {
	case errors.Is(err, errChanging):
	case err != nil && s.status.Trouble == "":
		s.status.Trouble = err.Error()
		s.lastTrouble.Store(&err)
		s.out.notify(fmt.Sprintf("Can't save: %v. You can go on browsing: up to %d requests wait in memory.", err, maxBacklog))
	case err == nil && s.status.Trouble != "":
		s.status.Trouble = ""
		s.out.notify("Saving again.")
	}
}

func (s *store) unsavedCount() int64 { return int64(len(s.batch)) + s.uncommitted }

// close commits what is left.
func (s *store) close() (Status, error) {
	defer func() { s.writer.Discard() }()
	if s.stop == nil {
		return Status{}, nil
	}
	close(s.stop)
	<-s.done
	if s.isAbandoned {
		return Status{}, nil
	}
	s.passTime(time.Now().Round(0))
	s.collect()
	if len(s.batch) > 0 || s.run != nil {
		s.currentRun().Finished = true
	}
	err := s.commit()
	for attempt := 1; err != nil && attempt < lastAttempts; attempt++ {
		time.Sleep(commitInterval)
		err = s.commit()
	}
	noteErr := s.writer.NoteUnsaved(s.unsavedCount())
	if err != nil {
		s.status.Lost += int64(len(s.batch))
		if noteErr != nil {
			err = hint.After(fmt.Errorf("%w; nor could that be noted", err),
				", so 'capture status' won't show it")
		}
		return s.status, fmt.Errorf("the last %d requests could not be saved: %w", len(s.batch), err)
	}
	s.status.Trouble = ""
	if err := s.writer.Close(); err != nil || !s.claim.Lost() {
		return s.status, err
	}
	return s.status, hint.After(fmt.Errorf("%s was moved or deleted, which ends the recording: if you moved it, all is saved", s.home),
		", and --home names its new place")
}
