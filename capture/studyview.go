package capture

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"pocketcache/internal/hint"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/record/display"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/studytab"
)

// daysSoFar is the recording as it was last read.
type daysSoFar struct {
	summary  *display.Summary
	requests int64     // that the recorder had stored by then
	fresh    time.Time // until
}

// chartDays is how many of the latest days the chart has.
const chartDays = 14

// View is what the tab shows.
func (s *study) View(sites []string, visible bool) studytab.View {
	if s.farewell != nil {
		if s.hasSaidFarewell && !s.farewell.MayClose {
			s.end() // the tab stays as it is, in a browser that is not ours
		}
		s.hasSaidFarewell = true
		return *s.farewell
	}
	view := studytab.View{Message: s.message, About: s.terms.About(), MayChoose: s.mayChoose()}
	settings, err := s.home.Settings()
	s.describeResults(&view, settings)
	mayOnlyFinish := s.isOver(time.Now()) && exists(s.Recording) // whichever terms it was recorded under
	if err != nil {
		view.Message = hint.Without(err)
	} else if !s.hasConsent(settings) && s.started.Load() == nil && !mayOnlyFinish {
		s.askConsentOn(&view)
		return view
	}
	status := Status{Recording: s.Recording, Paused: settings.Paused}
	if store := s.started.Load(); store != nil {
		status = store.latest()
	}
	view.Stage, view.Detail = s.stage(settings, status)
	view.IsOver = s.isOver(time.Now())
	s.readDays(&view, status, visible)
	if key, err := s.home.Key(); err == nil {
		view.Sites, view.Excluded = listSites(key, slices.Concat(sites, s.named), settings)
	}
	view.ID = s.aboutWithdrawing()
	return view
}

// aboutWithdrawing is "" for someone who has no id.
func (s *study) aboutWithdrawing() string {
	key, err := s.home.Key()
	if err != nil {
		return ""
	}
	return "Your id is " + key.Volunteer() + ". To withdraw a file that you have sent, quote that id to " + cmp.Or(s.terms.Contact, "whoever you sent it to.")
}

func (s *study) askConsentOn(view *studytab.View) {
	if s.isOver(time.Now()) {
		view.Stage, view.Detail = studytab.Closed, "It is too late to take part, and nothing is recorded."
		return
	}
	if err := s.checkCanFinish(); err != nil {
		view.Stage, view.Detail = studytab.Incomplete, "Nothing is recorded, because "+err.Error()+"."
		return
	}
	view.Stage, view.Detail, view.Consent = studytab.Consent, "Nothing is recorded until you agree.", s.terms.Terms()
	view.HasRecording = exists(s.Recording)
	if view.HasRecording {
		view.Consent = append(view.Consent, "This computer already has a recording, which becomes part of the file that you would send.")
	}
}

func (s *study) stage(settings home.Settings, status Status) (stage studytab.Stage, detail string) {
	isWaiting := s.isAway.Load() || s.started.Load() == nil && settings.Everyday
	switch {
	case s.unsaved != nil && settings.Paused:
		return studytab.Unsaved, "No file was saved: " + hint.Without(s.unsaved) + "."
	case hasFinished(settings):
		return studytab.Finished, "Nothing more is recorded. Thank you!"
	case status.Trouble != "":
		return studytab.Failing, fmt.Sprintf("Some hours of browsing can wait in memory until this is mended: %s.", s.started.Load().plainTrouble())
	case s.isOver(time.Now()):
		return studytab.Over, "Nothing more is recorded. Please save your file, and send it."
	case status.Paused && settings.ResumeAt.IsZero():
		return studytab.Paused, "Nothing is recorded until you resume."
	case status.Paused:
		return studytab.Paused, "Nothing is recorded until " + settings.ResumeAt.Local().Format("15:04") + "."
	case isWaiting && s.progress.Load() != nil && !s.isAway.Load():
		return studytab.Waiting, *s.progress.Load()
	case isWaiting:
		return studytab.Waiting, "Nothing is recorded until your everyday browser is open and allows it. This window is not recorded."
	}
	return studytab.Recording, "Browse as you always do, in other tabs. Private windows are not recorded."
}

func (s *study) describeResults(view *studytab.View, settings home.Settings) {
	view.Earlier, view.Leaving = s.earlierResults(), "This stops recording and writes no file. It deletes the recording, its key and your choices."
	if s.isInOwnBrowser() {
		view.Leaving += " This browser's history, passwords and cookies are deleted too."
	}
	if saved := s.savedResults(); len(saved) > 0 {
		view.HasSaved, view.Leaving = true, view.Leaving+" You can keep or remove what you have saved: "+strings.Join(saved, ", ")+"."
	} else {
		view.Leaving += " There is no saved file, so nothing will be left to send."
	}
	if s.unsaved != nil {
		usual := home.UsualFolders()
		view.Folders = usual[min(1, len(usual)):] // the first is where Try again saves
	}
	var sendTo string
	if s.terms.SendTo != "" {
		sendTo = " Send it to: " + s.terms.SendTo
	}
	switch f, latest := settings.Finished, latestResult(settings); {
	case hasFinished(settings) && f.Path == "":
		view.Saved = "Nothing was recorded, so there is no file to send."
	case hasFinished(settings):
		view.Saved, view.Content = fmt.Sprintf("The file to send is %s. %s", f.Path, f.Holds), summaryText(f.Path)
		view.SendTo = "Send that file and nothing else. Nothing is sent by itself." + sendTo
	case latest != "":
		view.LastSaved = "You last saved " + latest + ". Finish again to include anything that was recorded since." + sendTo
	}
}

// summaryText is "" for an export.
func summaryText(path string) string {
	if filepath.Ext(path) != ".json" {
		return ""
	}
	text, _ := os.ReadFile(path) // else the page shows no content
	return string(text)
}

func listSites(key anon.Key, names []string, settings home.Settings) (sites []studytab.Site, about string) {
	hasher, listed := anon.New(key), map[anon.Domain]bool{}
	for _, name := range names {
		if code, err := hasher.ParseSite(name); err == nil && !listed[code] {
			listed[code] = true
			sites = append(sites, studytab.Site{Name: name, Excluded: slices.Contains(settings.Excluded, code)})
		}
	}
	for _, code := range settings.Excluded {
		if !listed[code] {
			sites = append(sites, studytab.Site{Name: fmt.Sprint(namelessMark, code), Excluded: true})
		}
	}
	about = "Type its name, or choose among the sites that you have open."
	if count := len(settings.Excluded); count > 0 {
		about += fmt.Sprintf(" So far you keep out %s.", prose.Count(int64(count), "site"))
	}
	return sites, about
}

// readDays spends at most a twentieth of the time on reading, and none for a hidden tab.
func (s *study) readDays(view *studytab.View, status Status, visible bool) {
	d, began := &s.days, time.Now()
	if d.summary == nil || visible && began.After(d.fresh) && d.requests != status.Requests {
		summary, err := display.Summarise(status.Recording)
		if err != nil {
			return // the store tells of the trouble
		}
		*d = daysSoFar{summary, status.Requests, began.Add(time.Second + 20*time.Since(began))}
	}
	for _, day := range d.summary.LatestDays(began, chartDays) {
		view.Days = append(view.Days, studytab.Day{Name: day.Date.Format("Mon 2 Jan"), Requests: day.Requests})
	}
	view.Total, view.Example = d.summary.Total(), d.summary.Example()
}
