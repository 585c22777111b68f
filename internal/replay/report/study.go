package report

import (
	"cmp"
	"fmt"
	"io"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/summary"
	"pocketcache/internal/replay/trace"
)

// Summary tells a volunteer what theirs holds.
func Summary(w io.Writer, f *summary.File) error {
	rows := 0
	for _, profile := range f.Profiles {
		for _, curve := range profile.Curves {
			rows += len(curve.Rows)
		}
	}
	p := new(page)
	p.say(fmt.Sprintf("The summary says that volunteer %s made %s of %s in all, on %s. Beside that it has %s of totals, "+
		"each for one simulated cache: how many requests and bytes that would have saved.",
		prose.Printable(f.Volunteer), prose.Count(f.Requests, "request"), size(f.Profiles[0].Bytes), prose.Count(f.Days, "day"), prose.Count(int64(rows), "row")))
	p.say("It holds no address, site, date or time of day. It is plain text, which you can read before you send it.")
	return p.writeTo(w)
}

// senderRows has a header, and a row for each volunteer.
func (s *Study) senderRows() [][]string {
	rows := [][]string{{"Volunteer", "sent", "days", "requests", "lost", "duplicates", "version"}}
	for _, p := range s.senders() {
		rows = append(rows, []string{prose.Printable(p.ID), p.Result, prose.Number(p.Days), prose.Number(p.Requests), prose.Number(p.Lost), prose.Number(int64(p.Duplicates)), cmp.Or(prose.Printable(p.Version), "-")})
	}
	return rows
}

type senderJSON struct {
	ID         string `json:"id"`
	Result     string `json:"result"`
	Days       int64  `json:"days"`
	Requests   int64  `json:"requests"`
	Lost       int64  `json:"lost"`
	Version    string `json:"version"`
	Duplicates int    `json:"duplicates"`
}

func (s *Study) senders() []senderJSON {
	all := []senderJSON{}
	for _, p := range s.Senders {
		result := trace.FormatRecording
		if p.IsSummary {
			result = trace.FormatSummary
		}
		all = append(all, senderJSON{p.Volunteer, result, p.Days, p.Requests, p.Lost, p.Recorder, p.Duplicates})
	}
	return all
}

type dropoutsJSON struct {
	People  int   `json:"people"`
	MinDays int   `json:"min_days"`
	Size    int64 `json:"size_without_them"` // 0 if the others give no budget
}

// dropouts is nil if there are none.
func (s *Study) dropouts() *dropoutsJSON {
	if s.Stayers == nil {
		return nil
	}
	d := &dropoutsJSON{People: s.Answer.Dropouts, MinDays: s.Answer.FullDays}
	switch a := s.Stayers; {
	case a.AboutTarget && a.Advice != nil:
		d.Size = a.Advice.At.Bytes
	case !a.AboutTarget && a.Recommendation != nil:
		d.Size = a.Recommendation.Bytes
	}
	return d
}

// cautions are those that hold for the whole answer.
func (s *Study) cautions() []string {
	d := s.dropouts()
	if d == nil {
		return s.Answer.Cautions
	}
	answer := "there is no answer"
	if d.Size > 0 {
		answer = "the answer is " + limitName(d.Size, s.Stayers.Entries(d.Size))
	}
	caution := fmt.Sprintf("People with far fewer days than the rest: %d of %d. Without them (--min-days %d), %s.", d.People, s.Answer.Everyone, d.MinDays, answer)
	return append([]string{caution}, s.Answer.Cautions...)
}
