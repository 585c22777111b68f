package main

import (
	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/record/home"
	"pocketcache/internal/record/studyfile"
)

// summaryLine returns the line that makes the volunteer's summary, or "" unless that is all that their study may ask for.
func summaryLine(c *cli.Context, studyPath string) string {
	h, recording, err := locate(c)
	if err != nil {
		return ""
	}
	settings, _ := h.Settings() // either of the two is enough
	study, _ := studyfile.Load(studyPath)
	key, err := h.Key()
	if err != nil || !settings.SendsSummary && study.Result != studyfile.Summary {
		return ""
	}
	replay, err := studyfile.FindReplay(studyPath)
	if err != nil {
		replay = "replay"
	}
	return command.Line([]string{replay, "summary", recording, "--out", home.ResultName(key.Volunteer(), true, 1)})
}
