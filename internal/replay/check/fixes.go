package check

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/urlshape"
)

// A Fix is one change to an app, for all the files that need it.
type Fix struct {
	Kind        string // of the first fault, if its files have several
	Cause, Mend string
	IsGuess     bool
	Saves       Visits
	URLs        []string // as the repeat visit asks for them
	Patterns    []Pattern

	kinds []*kind
	files []*file
}

// A Pattern stands for some of a fix's URLs.
type Pattern struct {
	Text  string
	Files int
}

// A fault is a file with what is wrong with it.
type fault struct {
	*file
	kinds   []*kind
	isGuess bool
}

// findFixes returns the most valuable first.
func (a *app) findFixes(ctx context.Context, asIs *replay) (fixes []*Fix, err error) {
	faults, err := a.findFaults(ctx, asIs)
	if err != nil {
		return nil, err
	}
	byWords := map[string]*Fix{}
	for _, f := range faults {
		latest := &a.requests[f.rows[len(f.rows)-1]]
		var causes, mends []string
		for _, kind := range f.kinds {
			cause, mend := kind.words(a, f.file, latest)
			causes, mends = append(causes, cause), append(mends, mend)
		}
		cause, mend := strings.Join(causes, " "), strings.Join(mends, " ")
		fix := byWords[cause+mend]
		if fix == nil {
			fix = &Fix{Kind: f.kinds[0].name, Cause: cause, Mend: mend, kinds: f.kinds}
			byWords[cause+mend] = fix
			fixes = append(fixes, fix)
		}
		fix.files = append(fix.files, f.file)
		fix.URLs = append(fix.URLs, latest.url)
		fix.IsGuess = fix.IsGuess || f.isGuess
	}
	for _, fix := range fixes {
		mended, err := a.replay(ctx, []*Fix{fix})
		if err != nil {
			return nil, err
		}
		fix.Saves = Visits{asIs.First.less(mended.First), asIs.Repeat.less(mended.Repeat), asIs.Later.less(mended.Later)}
		fix.Patterns = patternsOf(fix)
	}
	fixes = slices.DeleteFunc(fixes, func(f *Fix) bool { return max(f.Saves.Later.Bytes, f.Saves.Later.RoundTrips, f.Saves.First.Bytes) <= 0 })
	slices.SortStableFunc(fixes, func(f, g *Fix) int {
		return cmp.Or(cmp.Compare(g.Saves.Later.Bytes, f.Saves.Later.Bytes), cmp.Compare(g.Saves.Later.RoundTrips, f.Saves.Later.RoundTrips),
			cmp.Compare(g.Saves.First.Bytes, f.Saves.First.Bytes))
	})
	return fixes, nil
}

// findFaults mends what it has found and looks again, since one fault can hide another that would still cost the file's bytes.
func (a *app) findFaults(ctx context.Context, seen *replay) (faults []*fault, err error) {
	const mostFaultsOfAFile = 3
	byFile := map[*file]*fault{}
	for range mostFaultsOfAFile {
		found := false
		for _, f := range a.files {
			kind, isGuess := seen.diagnose(f, byFile[f] != nil)
			if kind == nil || byFile[f] != nil && slices.Contains(byFile[f].kinds, kind) {
				continue
			}
			if byFile[f] == nil {
				byFile[f] = &fault{file: f}
				faults = append(faults, byFile[f])
			}
			byFile[f].kinds = append(byFile[f].kinds, kind)
			byFile[f].isGuess = byFile[f].isGuess || isGuess
			found = true
		}
		if !found {
			break
		}
		var mends []*Fix
		for _, f := range faults {
			mends = append(mends, &Fix{kinds: f.kinds, files: []*file{f.file}})
		}
		if seen, err = a.replay(ctx, mends); err != nil {
			return nil, err
		}
	}
	return faults, nil
}

// diagnose returns why a file whose content stays the same goes to the network again, or nil. Of a mended one, only downloads count.
func (r *replay) diagnose(f *file, isMended bool) (found *kind, isGuess bool) {
	for _, row := range f.rows[1:] {
		same, guessed := r.sameContent(row, f.rows[0])
		if !same || !r.requests[row].mayBeMended() {
			return nil, false
		}
		isGuess = isGuess || guessed
	}
	if f.isMoved && !isMended {
		return changingURL, isGuess
	}
	for _, row := range f.rows[1:] {
		switch d, asked := r.later[row], &r.requests[row]; {
		case d.Outcome == httpcache.Miss && kindOfMiss(d.Reason, asked) != nil:
			return kindOfMiss(d.Reason, asked), isGuess
		case d.Outcome == httpcache.Revalidate && !isMended && asked.isStatic() && asked.RequestMaxAge != 0:
			found = shortLifetime
			if r.variesInVain(f) {
				found = splitByVary
			}
		}
	}
	return found, isGuess
}

func (a *app) variesInVain(f *file) bool {
	first := &a.requests[f.rows[0]]
	return slices.ContainsFunc(f.rows, func(row int) bool {
		r := &a.requests[row]
		return r.Directives&db.VaryStar != 0 || r.Variant != 0 && first.Variant != 0 && r.Variant != first.Variant
	})
}

func kindOfMiss(reason httpcache.Reason, r *request) *kind {
	switch reason {
	case httpcache.NotStorable:
		if r.Directives&db.NoStore != 0 {
			return noStore
		}
	case httpcache.Expired:
		return noValidator
	case httpcache.Changed:
		return changingValidator
	case httpcache.Vary:
		return splitByVary
	case httpcache.Partition:
		return partitioned
	case httpcache.TooLarge:
		return tooLarge
	case httpcache.Evicted:
		return evicted
	}
	return nil
}

// patternsOf writes three or more like files as one pattern.
func patternsOf(fix *Fix) (patterns []Pattern) {
	const fewestAlike = 3
	alike := map[string]int{}
	for i, url := range fix.URLs {
		alike[urlshape.Pattern(url, fix.files[i].change, true)]++
	}
	for i, url := range fix.URLs {
		text := urlshape.Pattern(url, fix.files[i].change, true)
		if alike[text] < fewestAlike {
			text = urlshape.Pattern(url, fix.files[i].change, false)
		}
		at := slices.IndexFunc(patterns, func(p Pattern) bool { return p.Text == text })
		if at < 0 {
			at = len(patterns)
			patterns = append(patterns, Pattern{Text: text})
		}
		patterns[at].Files++
	}
	slices.SortStableFunc(patterns, func(a, b Pattern) int { return b.Files - a.Files })
	return patterns
}
