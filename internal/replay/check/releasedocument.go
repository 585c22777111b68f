package check

import (
	"fmt"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/urlshape"
)

func (r *Result) risksSection(most int) render.Block {
	if len(r.Risks) == 0 {
		return nil
	}
	var list render.List
	for _, risk := range r.Risks {
		item := render.Group{namesOf(risk.URLs, most), render.Say(risk.Cause, "Fix: "+risk.Change)}
		if risk.ServerLines != "" {
			item = append(item, render.Say(risk.Server.Place()+":"), render.Code{Text: risk.ServerLines})
		}
		list.Items = append(list.Items, item)
	}
	return render.Section{ID: "risks", Title: "How a release can break the app", Blocks: []render.Block{list}}
}

func namesOf(urls []string, most int) (names render.Names) {
	for _, url := range urls {
		names = append(names, render.Name{Text: url})
	}
	return firstFew(names, most)
}

// sections are nil for a nil release.
func (r *Release) sections(most int) render.Block {
	if r == nil || len(r.Files) == 0 {
		return nil
	}
	var files render.List
	for _, f := range r.Files[:min(len(r.Files), most)] {
		name := render.Names{{Text: f.URL, Remark: "(" + bytesize.Format(f.Bytes) + ")"}}
		files.Items = append(files.Items, render.Group{name, render.Say(f.reason())})
	}
	if rest := len(r.Files) - most; rest > 0 {
		files.Items = append(files.Items, render.Say("--html FILE lists "+prose.Count(rest, "smaller file")+" more."))
	}
	blocks := []render.Block{render.Section{ID: "release", Title: "What this release downloads, and why", Blocks: []render.Block{files}}}
	fixes := render.List{Mark: render.Numbers}
	for _, fix := range r.Fixes {
		fixes.Items = append(fixes.Items, render.Group{
			render.Paragraph{Text: "Saves up to " + bytesize.Format(fix.Bytes) + " of this release", Style: render.Caption},
			namesOf(fix.URLs, most), render.Say(fix.Change), render.Code{Text: fix.Code},
		})
	}
	if len(r.Fixes) > 0 {
		blocks = append(blocks, render.Section{ID: "release-fixes", Title: "Ways to a cheaper release, which may overlap", Blocks: []render.Block{fixes}})
	}
	return render.Section{Blocks: blocks}
}

func (f *ReleasedFile) reason() string {
	switch f.Cause {
	case NewFile:
		return "It is new."
	case EveryVisit:
		return "It comes on every visit."
	case OnlyReferences:
		return "Only the hashed names inside it changed." + f.startedBy()
	case SameContent:
		what, differs := "content", "`ETag` or `Last-Modified`"
		if f.IsGuess {
			what = "size, and so probably its content,"
		}
		if f.IsRenamed {
			differs = "URL"
		}
		return fmt.Sprintf("Its %s is the same, but its %s is not.", what, differs)
	}
	switch {
	case f.IsGuess:
		return "It has probably changed, though its size has not."
	case f.ChangedBytes > 0:
		return fmt.Sprintf("It changed in %s of its %s.", bytesize.Format(f.ChangedBytes), bytesize.Format(int64(len(f.asset.body))))
	}
	return "It changed."
}

func (f *ReleasedFile) startedBy() string {
	const most = 3
	var names []string
	for _, url := range f.StartedBy[:min(len(f.StartedBy), most)] {
		names = append(names, render.Quote(urlshape.File(url)))
	}
	switch rest := len(f.StartedBy) - most; {
	case names == nil:
		return ""
	case rest > 0:
		names = append(names, fmt.Sprint("and ", rest, " more"))
	}
	return " That began with " + strings.Join(names, ", ") + "."
}
