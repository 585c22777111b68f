package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/render"
)

// mostListed keeps a list to what a person reads. JSON and the page have all.
const mostListed = 5

// Document is the answer: whether the app passed, what its visits download, the fixes, and what has none.
func (r *Result) Document() *render.Document { return r.document(mostListed) }

// Page is the document with nothing left out, and each URL's two visits side by side.
func (r *Result) Page(commandLine []string) *render.Document {
	d := r.document(len(r.Resources))
	table := render.Table{ID: "urls", HasNames: true, Rows: [][]string{{"URL", "First visit", "Repeat visit", "Fix"}}}
	for _, resource := range r.Resources {
		fix := ""
		if resource.Fix > 0 {
			fix = fmt.Sprint(resource.Fix)
		}
		table.Rows = append(table.Rows, []string{
			resource.URL, visitCell(resource.FirstOutcome, resource.First), visitCell(resource.RepeatOutcome, resource.Repeat), fix,
		})
	}
	d.Blocks = append(d.Blocks, render.Section{Title: "Each URL's two visits", Blocks: []render.Block{table}}, r.Section(commandLine))
	return d
}

func visitCell(outcome string, t Traffic) string {
	if t.Bytes > 0 {
		return outcome + " " + bytesize.Format(t.Bytes)
	}
	return cmp.Or(outcome, "not asked for")
}

func (r *Result) document(most int) *render.Document {
	blocks := append(r.verdict(most), render.Paragraph{Text: r.lead() + r.releaseLead(), Style: render.Lead}, r.visitsTable(), r.risksSection(most))
	fixes := render.List{Mark: render.Numbers}
	for _, fix := range r.Fixes {
		fixes.Items = append(fixes.Items, r.fixBlock(fix, most))
	}
	if len(r.Fixes) > 0 {
		blocks = append(blocks, render.Section{ID: "fixes", Title: "Fixes, by what each saves a visit", Blocks: []render.Block{fixes}})
	}
	const ownHint = "If one of these sites is yours, name it with --own."
	return &render.Document{Title: "What defeats this app's cache?", Blocks: append(blocks,
		r.Release.sections(most),
		r.leftSection("left", "The largest that have no fix", r.left(false), most),
		r.leftSection("other-sites", "Other sites' files, which you can't change", r.left(true), most, render.Say(ownHint)),
		render.ListOf(render.Cautions, r.Cautions...),
		render.Paragraph{Text: r.sentence(), Style: render.Note},
	)}
}

func (t Traffic) String() string {
	switch trips := prose.Count(t.RoundTrips, "round trip"); {
	case t.Bytes <= 0:
		return trips
	case t.RoundTrips > 0:
		return bytesize.Format(t.Bytes) + " and " + trips
	}
	return bytesize.Format(t.Bytes)
}

func (r *Result) afterPause() string { return prose.Duration(r.Interval) + " later" }

// lead says "Nothing to fix" only if all of the repeat visit is explained, and nothing large came again unchanged.
func (r *Result) lead() string {
	const worthNoting = 14 << 10 // what a new connection brings in its first round trip
	var unknown, unchanged Traffic
	for _, resource := range r.Resources {
		if resource.Cause == Unknown {
			unknown.add(resource.Left.Later)
		} else if resource.isUnchanged && resource.Cause != Ignored {
			unchanged.add(resource.Left.Later)
		}
	}
	switch {
	case len(r.Fixes) > 0:
		return fmt.Sprintf("%s would save %s.", prose.Count(len(r.Fixes), "fix"), r.Saving(r.minus(r.Fixed)))
	case r.config.Profile.Library != nil && !r.StoresAny:
		return r.config.Profile.StoresNoneSentence()
	case len(r.Failures) > 0:
		return "No fix was found in the part that loaded."
	case !unknown.isNone():
		return "No fix was found, but " + unknown.String() + " came again for a cause that is not known."
	case unchanged.Bytes >= worthNoting:
		return "No fix was found, but " + bytesize.Format(unchanged.Bytes) + " came again unchanged. The reasons are below."
	case len(r.Risks) > 0 || r.Release != nil && len(r.Release.Fixes) > 0:
		return "Between releases, the app's files come from the cache."
	}
	return "Nothing to fix: the app's files that stayed the same came from the cache."
}

func (r *Result) releaseLead() (text string) {
	if r.Release != nil {
		text = fmt.Sprintf(" After this release, a returning user downloads %s, and a new one %s.",
			bytesize.Format(r.Release.Bytes), bytesize.Format(r.First.Bytes))
	}
	if len(r.Risks) > 0 {
		text += " A release can break the app for those who come back."
	}
	return text
}

// Saving words what a fix saves, as the end of a sentence.
func (r *Result) Saving(saves Visits) string {
	var parts []string
	switch {
	case saves.Repeat.isNone() && saves.Later.isNone():
	case saves.Repeat.isNone():
		parts = append(parts, fmt.Sprintf("%s of a visit %s", saves.Later, r.afterPause()))
	case saves.Later != saves.Repeat:
		parts = append(parts, fmt.Sprintf("%s of the repeat visit (%s, %s)", saves.Repeat, saves.Later, r.afterPause()))
	default:
		parts = append(parts, fmt.Sprintf("%s of the repeat visit", saves.Repeat))
	}
	if !saves.First.isNone() {
		parts = append(parts, fmt.Sprintf("%s of the first visit", saves.First))
	}
	return strings.Join(parts, ", and ")
}

func (r *Result) visitsTable() render.Table {
	table := render.Table{ID: "visits", Rows: [][]string{{"", "downloads", "round trips"}}}
	add := func(name string, t Traffic) {
		table.Rows = append(table.Rows, []string{name, bytesize.Format(t.Bytes), prose.Number(t.RoundTrips)})
	}
	add("First visit", r.First)
	if r.RecordedVisits == 1 {
		add("Repeat visit, predicted", r.Repeat)
	} else {
		add("Repeat visit", r.Repeat)
	}
	for _, account := range r.Accounts() {
		add("· "+account.label, account.Traffic)
	}
	if r.Later != r.Repeat {
		add("The same, "+r.afterPause(), r.Later)
	}
	if len(r.Fixes) > 0 {
		add("With every fix", r.Fixed.Later)
	}
	if r.Release != nil {
		add("After this release", r.Release.Traffic)
	}
	if r.Release != nil && r.Release.DictionaryBytes != nil && *r.Release.DictionaryBytes < r.Release.Bytes {
		add("· with a dictionary", Traffic{*r.Release.DictionaryBytes, r.Release.RoundTrips})
	}
	return table
}

func (r *Result) fixBlock(fix *Fix, most int) render.Group {
	block := render.Group{
		render.Paragraph{Text: "Saves " + r.Saving(fix.Saves), Style: render.Caption}, fix.Names(most),
		render.Say(fix.Cause, "Fix: "+fix.Change), render.Code{Text: fix.Code}, render.Say("Risk: " + fix.Risk),
	}
	switch {
	case fix.ServerLines != "":
		block = append(block, render.Say(fix.Server.Place()+":"), render.Code{Text: fix.ServerLines})
	case fix.headers != nil:
		block = append(block, render.Say("For lines to paste, add --server nginx, apache, caddy or _headers."))
	}
	return block
}

// Names lists a fix's first few patterns.
func (f *Fix) Names(most int) (names render.Names) {
	for _, p := range f.Patterns {
		var remarks []string
		if p.Files > 1 {
			remarks = append(remarks, prose.Count(p.Files, "file"))
		}
		if p.IsGuess {
			remarks = append(remarks, "a guess")
		}
		name := render.Name{Text: p.Text}
		if remarks != nil {
			name.Remark = "(" + strings.Join(remarks, ", ") + ")"
		}
		names = append(names, name)
	}
	return firstFew(names, most)
}

func firstFew(names render.Names, most int) render.Names {
	if len(names) <= most+1 {
		return names
	}
	return append(names[:most:most], render.Name{Remark: fmt.Sprintf("and %d more", len(names)-most)})
}

// left returns the app's own resources or those of other sites that cost something with every fix, the costliest first.
func (r *Result) left(ofOtherSites bool) []Resource {
	left := slices.DeleteFunc(slices.Clone(r.Resources), func(r Resource) bool { return r.Cause == "" || r.Cause == OtherSite != ofOtherSites })
	slices.SortStableFunc(left, func(a, b Resource) int { return compareTraffic(b.cost(), a.cost()) })
	return left
}

// cost is what a resource takes of a repeat visit with every fix, at once or after the pause.
func (r *Resource) cost() Traffic {
	return slices.MaxFunc([]Traffic{r.Left.Repeat, r.Left.Later}, compareTraffic)
}

// leftSection groups the resources by why they have no fix. It is nil if there are none.
func (r *Result) leftSection(id, title string, left []Resource, most int, after ...render.Block) render.Block {
	left = slices.DeleteFunc(left, func(r Resource) bool { return r.Cause == Ignored || r.Fix != 0 && r.Cause == Checked })
	if len(left) == 0 {
		return nil
	}
	var reasons []string
	names := map[string]render.Names{}
	for _, resource := range left {
		if names[resource.Why] == nil {
			reasons = append(reasons, resource.Why)
		}
		remark := "(" + resource.cost().String() + ")"
		if resource.Left.Repeat.isNone() {
			remark = "(" + resource.cost().String() + ", " + r.afterPause() + ")"
		}
		names[resource.Why] = append(names[resource.Why], render.Name{Text: resource.pattern, Remark: remark})
	}
	var list render.List
	for _, why := range reasons[:min(len(reasons), most)] {
		list.Items = append(list.Items, render.Group{render.Say(why), firstFew(names[why], (most+1)/2)})
	}
	if rest := len(reasons) - most; rest > 0 {
		list.Items = append(list.Items, render.Say("--html FILE lists "+prose.Count(rest, "smaller kind")+" more."))
	}
	return render.Section{ID: id, Title: title, Blocks: []render.Block{append(render.Group{list}, after...)}}
}
