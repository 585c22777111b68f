package capture

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/hint"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/studytab"
)

// Act does what a button says.
func (s *study) Act(ctx context.Context, action studytab.Action) {
	message, err := s.act(ctx, action)
	if err != nil {
		message = "That did not work: " + hint.Without(err) + "."
	}
	s.message, s.days, s.results = message, daysSoFar{}, nil
}

func (s *study) act(ctx context.Context, action studytab.Action) (message string, err error) {
	switch action.Name {
	case "agree", "own", "everyday":
		return "", s.choose(action.Name == "everyday")
	case "quit":
		s.end()
	case "decline":
		s.deleteAll = s.isFirstUse
		s.end()
	case "pause-hour":
		return "", s.pause(ctx, true, time.Now().Add(time.Hour))
	case "pause":
		return "", s.pause(ctx, true, time.Time{})
	case "resume":
		s.unsaved = nil
		return "", s.pause(ctx, false, time.Time{})
	case "forget":
		return s.forget(ctx, home.Erasure{From: time.Now().Add(-time.Hour)})
	case "exclude", "exclude-typed", "include", "forget-site":
		return s.actOnSite(ctx, action)
	case "finish":
		s.unsaved = s.save(ctx, action.Text)
	case "remove-earlier":
		return "The earlier files are removed.", remove(s.earlierResults())
	case "leave-and-remove":
		if err := remove(s.savedResults()); err != nil {
			return "", err
		}
		fallthrough
	case "leave":
		s.leave()
	}
	return "", nil
}

// leave deletes the recording at once, so that the page can say so. The browser's own data go when that has closed.
func (s *study) leave() {
	view := &studytab.View{
		Stage: studytab.Left, Detail: "The recording and its key are deleted, and nothing more is recorded.",
		About: s.terms.About(), ID: s.aboutWithdrawing(), MayClose: s.isInOwnBrowser(),
	}
	if saved := s.savedResults(); len(saved) > 0 {
		view.Farewell = "What you saved stays until you delete it: " + strings.Join(saved, ", ") + ". "
	}
	if view.MayClose {
		view.Farewell += "When you close this browser, its history, passwords and cookies are deleted too."
	} else {
		view.Farewell += "You can close this tab, and take away the tick at “Allow remote debugging”."
	}
	if store := s.started.Load(); store != nil {
		store.abandon()
	}
	if err := s.home.DeleteRecordings(s.recording()); err != nil {
		view.Detail = fmt.Sprintf("Nothing more is recorded, but not all could be deleted (%v). Delete the folder %s yourself.", err, s.home)
	}
	s.farewell, s.deleteAll = view, true
}

func (s *study) isInOwnBrowser() bool { return s.other == nil || s.isAway.Load() }

// recording returns the path that is written to, or would be.
func (s *study) recording() string {
	if store := s.started.Load(); store != nil {
		return store.latest().Recording
	}
	return s.Recording
}

// change waits for the recorder to obey, if it has begun.
func (s *study) change(ctx context.Context, edit func(*home.Settings)) (err error) {
	if store := s.started.Load(); store != nil && store.ticks.Load() {
		return s.home.Change(ctx, edit)
	}
	_, err = s.home.Save(edit)
	return err
}

func (s *study) pause(ctx context.Context, paused bool, until time.Time) error {
	return s.change(ctx, func(settings *home.Settings) { settings.Paused, settings.ResumeAt = paused, until })
}

// namelessMark and a code stand for a site that is kept out, and whose name is not known.
const namelessMark = "#"

func codeOf(hasher *anon.Hasher, site string) (anon.Domain, error) {
	digits, isNameless := strings.CutPrefix(site, namelessMark)
	if code, err := strconv.ParseUint(digits, 10, 32); isNameless && err == nil {
		return anon.Domain(code), nil
	}
	return hasher.ParseSite(site)
}

func (s *study) actOnSite(ctx context.Context, action studytab.Action) (message string, err error) {
	key, err := s.home.KeyFor(s.recording())
	if err != nil {
		return "", err
	}
	site, err := codeOf(anon.New(key), action.Text)
	if err != nil {
		return "", fmt.Errorf("this is %w", err)
	}
	if action.Name == "forget-site" {
		return s.forget(ctx, home.Erasure{Site: site})
	}
	if !slices.Contains(s.named, action.Text) && !strings.HasPrefix(action.Text, namelessMark) {
		s.named = append(s.named, action.Text)
	}
	return "", s.change(ctx, func(settings *home.Settings) { settings.Exclude([]anon.Domain{site}, action.Name != "include") })
}

func (s *study) forget(ctx context.Context, erasure home.Erasure) (message string, err error) {
	var count int64
	if exists(s.recording()) {
		count, err = s.home.Forget(ctx, s.recording(), erasure)
	}
	message = fmt.Sprintf("Erased %s.", prose.Count(count, "request"))
	if count > 0 && len(s.savedResults()) > 0 {
		message += " A file that you saved earlier is not changed by that: finish again, to save one that replaces it."
	}
	return message, err
}
