package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"pocketcache/internal/headers"
	"pocketcache/internal/replay/serverconf"
	"pocketcache/internal/urlshape"
)

// A Fix is one change to an app, for all the files that need it.
type Fix struct {
	Kind                string // of the first fault, if its files have several
	Cause, Change, Risk string
	Code                string // to be typed into the app, or ""
	Saves               Visits
	URLs                []string // as the repeat visit asks for them
	GuessedURLs         []string // those of them whose content was compared without digests
	Patterns            []Pattern

	// SetHeaders is the whole change, or nil if more than these URLs' own response headers must change.
	SetHeaders serverconf.Headers
	// ServerLines make a change of headers in the Server. Both are "" if there are none, or the server is not known.
	Server      serverconf.Server
	ServerLines string

	files   []*file
	headers serverconf.Headers // nil unless the change is only of headers, though perhaps of other URLs
	targets []*file            // whose headers those are
}

// HasGuess reports whether any of its files is only guessed to be unchanged.
func (f *Fix) HasGuess() bool { return len(f.GuessedURLs) > 0 }

// A Pattern stands for some of a fix's URLs.
type Pattern struct {
	Text    string
	Files   int
	IsGuess bool
}

// gatherFixes joins the files that need the same change, and leaves out those that it would not help. It returns the most valuable first.
func (a *app) gatherFixes(faults [][]*fault, asIs, fixed *replay) (fixes []*Fix) {
	byWords := map[string]*Fix{}
	for i, f := range a.files {
		saves := asIs.traffic[i].minus(fixed.traffic[i])
		if len(faults[i]) == 0 || saves.First.isNone() && saves.Repeat.isNone() && saves.Later.isNone() {
			continue
		}
		url := a.requests[f.rows[len(f.rows)-1]].url
		fix := newFix(faults[i])
		words := fix.Cause + fix.Change + fix.Risk
		if fix.headers != nil {
			words += headers.Origin(url) // each has a configuration of its own
		}
		if byWords[words] == nil {
			byWords[words], fixes = fix, append(fixes, fix)
		}
		fix = byWords[words]
		fix.Saves.add(saves)
		fix.files, fix.URLs = append(fix.files, f), append(fix.URLs, url)
		fix.targets = append(fix.targets, cmp.Or(faults[i][0].onOther, f))
		if f.content != same {
			fix.GuessedURLs = append(fix.GuessedURLs, url)
		}
	}
	fixes = slices.DeleteFunc(fixes, func(fix *Fix) bool {
		matters := func(f *file) bool { return !a.requests[f.lead].isSmallReply() || !a.requests[f.lead].isContent() }
		return fix.Saves.Later.Bytes < leastReply && !slices.ContainsFunc(fix.files, matters)
	})
	slices.SortStableFunc(fixes, func(f, g *Fix) int {
		return cmp.Or(cmp.Compare(g.worth(), f.worth()), compareTraffic(g.Saves.Later, f.Saves.Later), compareTraffic(g.Saves.First, f.Saves.First))
	})
	for i, fix := range fixes {
		fix.Patterns = a.patternsOf(fix.files)
		a.addServerLines(fix, fmt.Sprint("cache_fix_", i+1))
	}
	return fixes
}

// worth is the bytes that a fix saves a returning user, who counts for more than a new one.
func (f *Fix) worth() int64 {
	const visitsOfAUser = 10
	return max(f.Saves.Later.Bytes, f.Saves.Repeat.Bytes) + f.Saves.First.Bytes/visitsOfAUser
}

func newFix(faults []*fault) *Fix {
	fix := &Fix{Kind: faults[0].kind, headers: serverconf.Headers{}}
	var causes, changes, risks []string
	for _, t := range faults {
		causes, changes = append(causes, t.cause), append(changes, t.change)
		if t.risk != "None." {
			risks = append(risks, t.risk)
		}
		fix.Code += t.code
		if t.headers == nil || t.onOther != faults[0].onOther {
			fix.headers = nil
		}
		if fix.headers != nil {
			maps.Copy(fix.headers, t.headers)
		}
	}
	fix.Cause, fix.Change = strings.Join(causes, " "), strings.Join(slices.Compact(changes), " ")
	fix.Risk = cmp.Or(strings.Join(slices.Compact(risks), " "), "None.")
	if faults[0].onOther == nil {
		fix.SetHeaders = fix.headers
	}
	return fix
}

func (a *app) addServerLines(fix *Fix, name string) {
	server := cmp.Or(a.Server, serverconf.Guess(a.requests[fix.targets[0].lead].answered("Server")))
	if fix.headers == nil || server == "" {
		return
	}
	var paths []serverconf.Path
	for _, f := range fix.targets {
		path := serverconf.Path{Before: urlshape.Path(a.requests[f.lead].url)}
		if f.isHashed() {
			path = serverconf.Path{Before: strings.TrimSuffix(path.Before, f.name.Hash+f.name.After), Hash: f.name.Hash, After: f.name.After}
		}
		paths = append(paths, path)
	}
	fix.Server, fix.ServerLines = server, server.Lines(name, paths, fix.headers)
}

// patternOf writes a file's URL with a * for what changes. With alike, it also stands for the files of its kind.
func (a *app) patternOf(f *file, alike bool) string {
	return urlshape.Pattern(a.requests[f.rows[len(f.rows)-1]].url, f.change, alike)
}

// patternsOf writes three or more like files as one pattern. A file that is a guess shares one only with other guesses.
func (a *app) patternsOf(files []*file) (patterns []Pattern) {
	const fewestAlike = 3
	alike, places := map[Pattern]int{}, map[Pattern]int{}
	for _, f := range files {
		alike[Pattern{Text: a.patternOf(f, true), IsGuess: f.content != same}]++
	}
	for _, f := range files {
		p := Pattern{Text: a.patternOf(f, true), IsGuess: f.content != same}
		if alike[p] < fewestAlike {
			p.Text = a.patternOf(f, false)
		}
		if _, isListed := places[p]; !isListed {
			places[p], patterns = len(patterns), append(patterns, p)
		}
		patterns[places[p]].Files++
	}
	slices.SortStableFunc(patterns, func(a, b Pattern) int { return b.Files - a.Files })
	return patterns
}
