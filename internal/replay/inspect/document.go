package inspect

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/trace"
	"pocketcache/internal/replay/tracestats"
)

// Document describes the senders and the workload, and says how the files were read.
func (r *Result) Document() *render.Document {
	blocks := []render.Block{r.Notice(), r.sendersTable(), r.unseen()}
	if len(r.Damaged) > 0 {
		blocks = append(blocks, render.Group{render.Say("Left out as damaged:"), render.ListOf(render.Bullets, r.Damaged...)})
	}
	blocks = append(blocks, r.workload())
	for _, columns := range r.Tally.Columns {
		var used []string
		for _, role := range slices.Sorted(maps.Keys(columns.Used)) {
			used = append(used, role+"="+columns.Used[role])
		}
		blocks = append(blocks, render.Group{
			render.Say("Columns of " + columns.File + ":"),
			render.ListOf(render.Bullets, "used: "+strings.Join(used, ", "), "ignored: "+cmp.Or(strings.Join(columns.Ignored, ", "), "none")),
		})
	}
	for _, reason := range slices.Sorted(maps.Keys(r.Tally.FirstPlaces)) {
		places := render.ListOf(render.Bullets, r.Tally.FirstPlaces[reason]...)
		blocks = append(blocks, render.Group{render.Say("First skipped (" + reason + "):"), places})
	}
	return &render.Document{Title: "What does this input hold?", Blocks: blocks}
}

// Page adds how the document was made.
func (r *Result) Page(commandLine []string) *render.Document {
	d := r.Document()
	d.Blocks = append(d.Blocks, r.Section(commandLine))
	return d
}

// WorkloadSection describes the input in another question's page. The simulation must have described it.
func WorkloadSection(record *provenance.Record) render.Section {
	return render.Section{ID: "workload", Title: "The workload", Blocks: []render.Block{(&Result{*record}).workload()}}
}

func (r *Result) workload() render.Pair {
	pair := render.Pair{render.Table{Rows: append([][]string{nil}, r.workloadFacts()...)}}
	if r.Workload.Requests > 0 {
		pair = append(pair, render.Table{Rows: r.sizeClasses()})
	}
	return pair
}

func (r *Result) sendersTable() render.Block {
	if len(r.Senders) == 0 {
		return nil
	}
	counts := [][]string{{"Volunteer", "sent", "days", "requests", "lost", "duplicates"}}
	recorders := [][]string{{"Volunteer", "device", "recorder", "version"}}
	consents := [][]string{{"Volunteer", "agreed on", "to consent", "of the study"}}
	known := func(text string) string { return cmp.Or(text, "-") }
	for _, p := range r.senders() {
		counts = append(counts, []string{p.ID, p.Result, prose.Number(p.Days), prose.Number(p.Requests), prose.Number(p.Lost), prose.Number(p.Duplicates)})
		recorders = append(recorders, []string{p.ID, known(p.Device.String()), known(p.Recorder.String()), known(p.Version)})
		consents = append(consents, []string{p.ID, known(p.Agreed), known(p.Consent), known(p.Study)})
	}
	tables := render.Section{Blocks: []render.Block{render.Table{Rows: counts}, render.Table{Rows: recorders}}}
	if slices.ContainsFunc(r.Senders, func(s trace.Sender) bool { return s.Consent.Study != "" }) {
		tables.Blocks = append(tables.Blocks, render.Table{Rows: consents, HasRemarks: true})
	}
	return tables
}

var unseenWords = []struct {
	db.Unseen
	words string
}{
	{db.UnseenMemoryHits, "what a page's own memory answered"},
	{db.UnseenWorkerHits, "what a service worker answered"},
	{db.UnseenCacheModes, "that a request told the cache to stand aside"},
	{db.UnseenCutResponses, "the headers of a response that was given up, which counts as failed"},
}

func (r *Result) unseen() render.Block {
	var words []string
	for _, kind := range unseenWords {
		if slices.ContainsFunc(r.Senders, func(s trace.Sender) bool { return s.Unseen&kind.Unseen != 0 }) {
			words = append(words, kind.words)
		}
	}
	if words == nil {
		return nil
	}
	return render.Group{render.Say("The add-on's files do not show:"), render.ListOf(render.Bullets, words...)}
}

// workloadFacts returns a label and a value for each.
func (r *Result) workloadFacts() [][]string {
	w := &r.Workload
	facts := [][]string{{"Records", prose.Number(r.Tally.Records)}}
	add := func(label, value string) { facts = append(facts, []string{label, value}) }
	part := func(n, whole int64) string {
		return fmt.Sprintf("%s (%s%%)", prose.Number(n), render.Percent(render.Share(n, whole)))
	}
	for _, reason := range slices.Sorted(maps.Keys(r.Tally.Skipped)) {
		add("  skipped: "+reason, prose.Number(r.Tally.Skipped[reason]))
	}
	add("Requests", prose.Number(r.Tally.Requests))
	for source, n := range w.ServedBy {
		if source != int(db.SourceUnknown) && n > 0 {
			add("  recorded as served by: "+db.Source(source).String(), part(n, w.Requests))
		}
	}
	if r.Tally.Estimated > 0 {
		add("  with an estimated size", part(r.Tally.Estimated, r.Tally.Requests))
	}
	if r.Tally.Lost > 0 {
		add("Lost by the recorder", prose.Number(r.Tally.Lost))
	}
	if w.Requests == 0 {
		return facts
	}
	if w.Requests < r.Tally.Requests {
		add("  in recordings, which the rest describes", prose.Number(w.Requests))
	}
	add("Bytes", bytesize.Format(w.Bytes))
	if !w.Timeless {
		add("Days with requests", prose.Number(w.Days()))
		add("First and last, UTC", utc(w.First).Format(time.DateOnly)+" to "+utc(w.Last).Format(time.DateOnly))
	}
	add("Users", prose.Number(r.Users))
	add("Hosts", prose.Number(w.Hosts))
	add("Objects", fmt.Sprintf("%s (%s)", prose.Number(w.Objects), bytesize.Format(w.DistinctBytes)))
	add("  requested once", part(w.OneTimers(), w.Objects))
	if slope, known := w.ZipfSlope(); known {
		add("Zipf slope", fmt.Sprintf("%.2f", slope))
	}
	if w.Hosts > 0 && !w.Timeless {
		add("Requests to a host of the day before", part(w.ToYesterdaysHost, w.Requests))
	}
	if w.Pages > 0 {
		add("Page visits to a host of the day before", part(w.PagesToYesterdaysHost, w.Pages))
	}
	caches := map[bool]string{false: "per user", true: "shared"}[r.Shared]
	add("Unlimited cache, "+caches, "profile "+r.Profile.Name)
	add("  hit ratio", render.Percent(r.Unlimited.HitRatio())+"%")
	add("  byte hit ratio", render.Percent(r.Unlimited.ByteHitRatio())+"%")
	return facts
}

func utc(micros int64) time.Time { return time.UnixMicro(micros).UTC() }

func (r *Result) sizeClasses() [][]string {
	w, rows := &r.Workload, [][]string{{"Object size", "requests", "bytes"}}
	for i, class := range w.Classes {
		label := bytesize.Format(tracestats.ClassLimits[len(tracestats.ClassLimits)-1]) + " and more"
		if i < len(tracestats.ClassLimits) {
			label = "below " + bytesize.Format(tracestats.ClassLimits[i])
		}
		requests, bytes := render.Share(class.Requests, w.Requests), render.Share(class.Bytes, w.Bytes)
		rows = append(rows, []string{label, render.Percent(requests) + "%", render.Percent(bytes) + "%"})
	}
	return rows
}
