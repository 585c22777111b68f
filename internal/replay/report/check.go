package report

import (
	"fmt"
	"html/template"
	"io"
	"strings"

	"pocketcache/internal/replay/check"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// patternsShown and growthShown keep a list to what a person reads. JSON and HTML have all.
const patternsShown, growthShown = 5, 10

// A checkWording is a check in sentences, which every format shares.
type checkWording struct {
	Verdict string // against the baseline, or ""
	Visits  [][]string
	Lead    string
	Doubts  []string
}

func (s *Study) checkWording() (w checkWording) {
	c := s.Check
	row := func(name string, t check.Traffic) []string { return []string{name, size(t.Bytes), count(t.RoundTrips)} }
	w.Visits = [][]string{{"", "downloads", "round trips"}, row("First visit", c.First), row("Repeat visit", c.Repeat)}
	switch {
	case c.Recorded == 1:
		w.Visits[2][0] += ", predicted"
		w.Doubts = append(w.Doubts, "The input has only one load, which can't show whether URLs, validators or content change. The repeat visit is a guess: "+
			"files stay the same, while pages, API replies and URLs that look signed change. Record a second visit in the same file, "+
			"as 'capture tour' does for a web app.")
	case c.Guessed:
		w.Doubts = append(w.Doubts, "A guess rests on equal sizes and validators, since the input has no digest of those bodies. For a web app, 'capture tour' records them.")
	}
	if c.Recorded > 2 {
		w.Doubts = append(w.Doubts, fmt.Sprintf("The input has %d visits, and the last is the repeat visit.", c.Recorded))
	}
	if c.Later != c.Repeat {
		w.Visits = append(w.Visits, row("The same, "+s.afterPause(), c.Later))
	}
	w.Lead = "Nothing to fix: every file that stayed the same came from the cache."
	if len(c.Fixes) > 0 {
		w.Visits = append(w.Visits, row("With every fix", c.Mended.Later))
		w.Lead = "Fixes, by what each saves a visit:"
	}
	if b := s.Baseline; b != nil {
		visit := "the repeat visit"
		if b.IsLater {
			visit += ", " + s.afterPause() + ","
		}
		w.Verdict = fmt.Sprintf("Passed: %s downloads %s, against %s in the baseline.", visit, size(b.After), size(b.Before))
		if b.Failed() {
			w.Verdict = fmt.Sprintf("FAILED: %s grew from %s to %s, and %s more is allowed.", visit, size(b.Before), size(b.After), size(b.Allowed))
		}
	}
	return w
}

func (s *Study) afterPause() string { return simulation.FormatDuration(s.Check.Pause) + " later" }

func (s *Study) checkSetting() string {
	cache := "a cache of " + s.Check.Sizes[0].String()
	if most := s.Check.Retention.MaxEntries; most > 0 {
		cache = "at most " + plural(int64(most), "entry")
	} else if s.Check.Sizes[0].Unlimited {
		cache = "an unlimited cache"
	}
	return fmt.Sprintf("Replayed under the %s profile, with %s.", s.Browser.Name, cache)
}

func traffic(t check.Traffic) string {
	if t.Bytes == 0 {
		return plural(t.RoundTrips, "round trip")
	}
	if t.RoundTrips == 0 {
		return size(t.Bytes)
	}
	return size(t.Bytes) + " and " + plural(t.RoundTrips, "round trip")
}

func (s *Study) saving(f *check.Fix) string {
	var none check.Traffic
	text := "Saves " + traffic(f.Saves.Repeat)
	switch {
	case f.Saves.Later == none:
		text = "Saves the first visit " + traffic(f.Saves.First)
	case f.Saves.Repeat == none:
		text = "Saves " + traffic(f.Saves.Later) + ", " + s.afterPause()
	case f.Saves.Later != f.Saves.Repeat:
		text += " (" + traffic(f.Saves.Later) + ", " + s.afterPause() + ")"
	}
	if f.IsGuess {
		text += " (a guess)"
	}
	return text
}

// patternLines writes a fix's first few patterns, each through quote.
func patternLines(f *check.Fix, quote func(string) string) (lines []string) {
	for _, p := range f.Patterns[:min(len(f.Patterns), patternsShown)] {
		line := quote(trace.Printable(p.Text))
		if p.Files > 1 {
			line += " (" + plural(int64(p.Files), "file") + ")"
		}
		lines = append(lines, line)
	}
	if rest := len(f.Patterns) - patternsShown; rest > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", rest))
	}
	return lines
}

func (s *Study) growthLines(quote func(string) string) (lines []string) {
	if s.Baseline == nil || !s.Baseline.Failed() {
		return nil
	}
	grown := s.Baseline.Grown
	for _, g := range grown[:min(len(grown), growthShown)] {
		lines = append(lines, "+"+size(g.After-g.Before)+" "+quote(trace.Printable(g.URL)))
	}
	if rest := len(grown) - growthShown; rest > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", rest))
	}
	return lines
}

func asItIs(text string) string { return text }

// CheckText says what the visits download, and lists the fixes.
func CheckText(w io.Writer, s *Study) error {
	p, words := new(page), s.checkWording()
	if words.Verdict != "" {
		p.say(words.Verdict)
		for _, line := range s.growthLines(asItIs) {
			p.WriteString("  " + line + "\n")
		}
		p.blank()
	}
	p.table(2, words.Visits)
	p.say("", words.Lead, "")
	for i, f := range s.Check.Fixes {
		p.hanging(fmt.Sprintf("%-3s", fmt.Sprint(i+1, ".")), "   ", s.saving(f))
		for _, line := range patternLines(f, asItIs) {
			p.WriteString("     " + line + "\n")
		}
		p.indented("   ", trace.Printable(f.Cause))
		p.indented("   ", "Fix: "+trace.Printable(f.Mend))
		p.blank()
	}
	p.say(append(words.Doubts, s.checkSetting())...)
	return p.writeTo(w)
}

// CheckMarkdown is [CheckText] for a pull request's comment.
func CheckMarkdown(w io.Writer, s *Study) error {
	var text strings.Builder
	words := s.checkWording()
	text.WriteString("### Cache check\n\n")
	if words.Verdict != "" {
		text.WriteString("**" + words.Verdict + "**\n\n")
	}
	if lines := s.growthLines(codeSpan); lines != nil {
		text.WriteString("- " + strings.Join(lines, "\n- ") + "\n\n")
	}
	for i, row := range words.Visits {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			text.WriteString("|---|--:|--:|\n")
		}
	}
	text.WriteString("\n" + words.Lead + "\n\n")
	for i, f := range s.Check.Fixes {
		fmt.Fprintf(&text, "%d. **%s.** %s %s\n", i+1, s.saving(f), trace.Printable(f.Cause), trace.Printable(f.Mend))
		text.WriteString("    - " + strings.Join(patternLines(f, codeSpan), "\n    - ") + "\n")
	}
	for _, note := range append(words.Doubts, s.checkSetting()) {
		text.WriteString("\n" + note + "\n")
	}
	for _, warning := range s.Warnings {
		text.WriteString("\nWarning: " + codeSpan(trace.Printable(warning)) + "\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// codeSpan keeps a URL from being read as Markdown.
func codeSpan(text string) string { return "`" + strings.ReplaceAll(text, "`", "%60") + "`" }

// CheckHTML writes one page, with each URL's two visits side by side.
func CheckHTML(w io.Writer, s *Study) error {
	page := struct {
		*Study
		Words                checkWording
		Growth               []string
		Setting, CommandLine string
	}{s, s.checkWording(), s.growthLines(asItIs), s.checkSetting(), shellWords(s.Command)}
	t, err := template.New("check.html").Funcs(template.FuncMap{
		"size": size, "saving": s.saving, "number": func(i int) int { return i + 1 },
		"parts": func(sentence string) []string { return strings.Split(sentence, "`") },
		"isOdd": func(i int) bool { return i%2 == 1 },
	}).ParseFS(pageFiles, "check.html", "report.html", "report.css")
	if err != nil {
		return err
	}
	return t.Execute(w, page)
}
