package main

import (
	"context"
	"os/signal"

	"pocketcache/capture"
	"pocketcache/internal/hint"
	"pocketcache/internal/record/desktop"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/studyfile"
)

// takePart is what a double click does: it records with the study's tab, or has a running recorder show that.
func takePart(ctx context.Context) (code int) {
	signal.Ignore(ignoredSignals...)
	desktop.LeaveConsole()
	h, err := home.Find("")
	switch {
	case err != nil:
	case h.Running():
		if live, _ := h.Live(); live.NoTab {
			desktop.Alert("pocketcache is already recording, but was started without its page. Close the browser that it records, and try again.")
			return 1
		}
		_, err = h.Save(func(s *home.Settings) { s.Summons++ })
	default:
		_, err = capture.Record(ctx, capture.Options{StudyTab: true, Study: studyfile.BesideProgram()})
	}
	if err == nil || ctx.Err() != nil {
		return 0
	}
	desktop.Alert("pocketcache has stopped: " + hint.Without(err) + ".")
	return 1
}
