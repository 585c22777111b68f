package summary

import (
	"fmt"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
)

// Document tells a volunteer what theirs holds.
func (f *File) Document() *render.Document {
	rows := 0
	for _, profile := range f.Profiles {
		for _, curve := range profile.Curves {
			rows += len(curve.Rows)
		}
	}
	return &render.Document{Title: "What does this summary hold?", Blocks: []render.Block{render.Say(
		fmt.Sprintf("The summary says that volunteer %s made %s of %s in all, on %s. Beside that it has %s of totals, "+
			"each for one simulated cache: how many requests and bytes that would have saved.",
			f.Volunteer, prose.Count(f.Requests, "request"), bytesize.Format(f.Profiles[0].Bytes), prose.Count(f.Days, "day"), prose.Count(rows, "row")),
		"It holds no address, site, date or time of day. It is plain text, which you can read before you send it.",
	)}}
}

// Page is the document.
func (f *File) Page([]string) *render.Document { return f.Document() }

// Notes has nothing to say: the summary itself counts what was skipped.
func (*File) Notes() string { return "" }
