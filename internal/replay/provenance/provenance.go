// Package provenance says what an answer was made from, and what of that was left out, alike for every question.
package provenance

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/command"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/device"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// A Record is how a result came about.
type Record struct {
	*simulation.Result
	Files   []trace.File
	Damaged []string // why each file was left out
	Filters trace.Options
	Device  device.Preset
	Model   *Model // nil unless the people are a model's
}

// Notes are for standard error: where records were skipped, and what may mislead.
func (r *Record) Notes() string {
	var text strings.Builder
	for _, reason := range slices.Sorted(maps.Keys(r.Tally.FirstPlaces)) {
		places := prose.Printable(strings.Join(r.Tally.FirstPlaces[reason], "; "))
		fmt.Fprintf(&text, "note: skipped %s (%s), first at %s\n", prose.Count(r.Tally.Skipped[reason], "record"), reason, places)
	}
	for _, warning := range r.Warnings {
		text.WriteString("warning: " + warning + "\n")
	}
	return text.String()
}

// Section ends a page: what a question has to say of its method, and then the command line, the files and the version.
func (r *Record) Section(commandLine []string, method ...render.Block) render.Section {
	const mostShown = 10
	files := render.Section{ID: "inputs", Title: fmt.Sprint("Inputs: ", len(r.Files)), IsFolded: len(r.Files) > mostShown}
	var names render.Names
	for _, f := range r.Files {
		names = append(names, render.Name{Text: f.Name, Remark: fmt.Sprintf("(%s, %s)", f.Format, bytesize.Format(f.Bytes))})
	}
	files.Blocks = []render.Block{names}
	if !files.IsFolded {
		files.Title = ""
	}
	return render.Section{Title: "How this was made", Blocks: []render.Block{
		render.Group(method), render.Code{ID: "command", Text: command.Line(commandLine)}, files, render.Say("pocketcache " + command.Version()),
	}}
}
