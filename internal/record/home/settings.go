package home

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"pocketcache/db"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/safefile"
)

const (
	settingsFile = "settings.json"
	settingsLock = "settings.lock"
	liveFile     = "live.json"
	// answerTimeout is far more than the recorder's half second, for a busy machine.
	answerTimeout = 20 * time.Second
)

// Settings are the volunteer's choices. They outlast a recorder, and a running one follows them.
type Settings struct {
	Revision  int64         `json:"revision"`
	Consented bool          `json:"consented"`
	Paused    bool          `json:"paused"`
	ResumeAt  time.Time     `json:"resume_at,omitzero"` // ends the pause
	Everyday  bool          `json:"everyday,omitempty"` // the volunteer has chosen to record their everyday browser
	Summons   int64         `json:"summons,omitempty"`  // rises to have a running recorder show its tab
	Excluded  []anon.Domain `json:"excluded,omitempty"`
	Study     string        `json:"study,omitempty"` // the digest of the study that was agreed to
	Saved     []string      `json:"saved,omitempty"` // the paths of the results that were written
	// AgreedOn is the local date of that consent, or "" if it was not noted. SendsSummary says that it was for no more than one.
	AgreedOn     string `json:"agreed_on,omitempty"`
	SendsSummary bool   `json:"sends_summary,omitempty"`
	// Finished is set by Finish, and lasts until anything more may be recorded or has been erased.
	Finished *Finished `json:"finished,omitempty"`
	// SavedAreStale says that something was erased after the last result was written.
	SavedAreStale bool `json:"saved_are_stale,omitempty"`
	// Forgetting is set while 'capture forget' runs, for the requests that a recorder still holds.
	Forgetting *Erasure `json:"forgetting,omitempty"`
}

// Finished is the file to send.
type Finished struct {
	Path  string `json:"path"`  // "" if nothing was recorded
	Holds string `json:"holds"` // in a sentence or two
}

// Exclude adds sites to the list, or takes them off it.
func (s *Settings) Exclude(sites []anon.Domain, excluded bool) {
	s.Excluded = slices.DeleteFunc(s.Excluded, func(site anon.Domain) bool { return slices.Contains(sites, site) })
	if excluded {
		s.Excluded = slices.Compact(slices.Sorted(slices.Values(append(s.Excluded, sites...))))
	}
}

// EndOfPause names what a pause lasts until.
func (s *Settings) EndOfPause() string {
	if s.ResumeAt.IsZero() {
		return "'capture resume'"
	}
	return s.ResumeAt.Local().Format("Monday 15:04")
}

// An Erasure names requests to forget.
type Erasure struct {
	From time.Time   `json:"from,omitzero"`
	To   time.Time   `json:"to,omitzero"`
	Site anon.Domain `json:"site,omitempty"`
}

// Selection returns the same in the recording's terms.
func (e Erasure) Selection() db.Selection {
	selection := db.Selection{Period: db.Period{From: e.From, To: e.To}}
	if e.Site != 0 {
		selection.Only = e.Site.Involves
	}
	return selection
}

// Live is what a running recorder says of itself.
type Live struct {
	Recording string `json:"recording"`
	Revision  int64  `json:"revision"` // of the settings that it follows
	Trouble   string `json:"trouble,omitempty"`
	NoTab     bool   `json:"no_tab,omitempty"`
}

// Settings reads the settings. A new home has the zero value.
func (h Home) Settings() (Settings, error) {
	var settings Settings
	text, err := os.ReadFile(h.path(settingsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return settings, nil
	}
	if err == nil && json.Unmarshal(text, &settings) != nil {
		err = fmt.Errorf("%s is damaged: remove it, then exclude your sites again", h.path(settingsFile))
	}
	if !settings.ResumeAt.IsZero() && time.Now().After(settings.ResumeAt) {
		settings.Paused, settings.ResumeAt = false, time.Time{}
	}
	return settings, err
}

// Change edits the settings and returns once a running recorder follows them.
func (h Home) Change(ctx context.Context, edit func(*Settings)) error {
	revision, err := h.Save(edit)
	if err != nil {
		return err
	}
	for deadline := time.Now().Add(answerTimeout); h.Running(); time.Sleep(20 * time.Millisecond) {
		if live, _ := h.Live(); live.Revision >= revision {
			break
		}
		if time.Now().After(deadline) {
			return errors.New("the change is saved, but the running recorder has not confirmed it: close its browser to be sure that nothing more is recorded")
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

// Save edits the settings and returns their new revision.
func (h Home) Save(edit func(*Settings)) (revision int64, err error) {
	err = h.locked(func() error {
		settings, err := h.Settings()
		if err != nil {
			return err
		}
		edit(&settings)
		if !settings.Paused || !settings.ResumeAt.IsZero() {
			settings.Finished = nil
		}
		// The clock keeps revisions rising even if the file was removed.
		settings.Revision = max(settings.Revision+1, time.Now().UnixMilli())
		revision = settings.Revision
		return h.writeJSON(settingsFile, settings)
	})
	return revision, err
}

// Live returns the running recorder's state, if there is one and it has given any.
func (h Home) Live() (live Live, found bool) {
	text, err := os.ReadFile(h.path(liveFile))
	if err != nil || !h.Running() || json.Unmarshal(text, &live) != nil {
		return Live{}, false
	}
	return live, true
}

// Publish is how the recorder gives its state.
func (h Home) Publish(live Live) error { return h.writeJSON(liveFile, live) }

func (h Home) writeJSON(name string, value any) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return safefile.Replace(h.path(name), append(text, '\n'))
}
