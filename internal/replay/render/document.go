// Package render turns a document into text for a terminal, Markdown or HTML. It knows no question, and does all the escaping.
//
// A document's texts are plain, but for code between backquotes. Put a user's text in with [Quote].
package render

import "strings"

// A Document is a report.
type Document struct {
	Title  string // a terminal does not show it
	Blocks []Block
	// MostLines, if not 0, is the length past which text gives up its blank lines.
	MostLines int
}

// ScreenLines are the most that an answer takes, unless more is asked for.
const ScreenLines = 25

// A Block is a part of a document. One that is nil or empty is left out.
type Block interface {
	writeText(*textWriter)
	markdown() string
	html(*htmlWriter)
}

// Quote makes code of a text, which can't end it.
func Quote(text string) string { return "`" + strings.ReplaceAll(text, "`", "%60") + "`" }

// spans cuts a text so that those at odd places are code. A backquote without a partner is plain.
func spans(text string) []string {
	parts := strings.Split(text, "`")
	if last := len(parts) - 1; last%2 == 1 {
		parts = append(parts[:last-1], parts[last-1]+"`"+parts[last])
	}
	return parts
}

// A Paragraph is a few sentences.
type Paragraph struct {
	Text  string
	Style Style
}

// A Style is what a paragraph is for. Each is a class in page.css.
type Style string

// The styles.
const (
	Plain    Style = ""
	Lead     Style = "lead"     // the answer
	Note     Style = "note"     // small print
	Notice   Style = "notice"   // must not be overlooked
	Headline Style = "headline" // the answer's one figure, which only HTML shows
	Caption  Style = "caption"  // names what follows it
)

// Say returns plain paragraphs with no space between them in text.
func Say(texts ...string) (group Group) {
	for _, text := range texts {
		group = append(group, Paragraph{Text: text})
	}
	return group
}

// A Group is blocks that belong together: text has no blank line between them.
type Group []Block

// A Section has an anchor and a heading, either of which may be "".
type Section struct {
	ID, Title string
	Blocks    []Block
	// IsFolded hides it until it is asked for, where that can be done.
	IsFolded bool
}

// A Pair stands side by side on a wide screen.
type Pair []Block

// A List has a mark before each item.
type List struct {
	Mark  Mark
	Items []Block
}

// A Mark is a kind of list.
type Mark int

// The marks.
const (
	Bullets Mark = iota
	Numbers
	Cautions
)

// ListOf returns a list of sentences.
func ListOf(mark Mark, texts ...string) List { return List{mark, Say(texts...)} }

// Names are short lines that begin with a user's text, such as a URL. They are never broken.
type Names []Name

// A Name is one of [Names].
type Name struct{ Text, Remark string }

// Code is to be typed as it is.
type Code struct{ ID, Text string }

// A Table has a header, unless its first row is nil. Its cells are plain text, without code.
type Table struct {
	ID   string
	Rows [][]string
	// HasRemarks says that the last column is words, and HasNames that the first is long, as URLs are.
	HasRemarks, HasNames bool
	IsDense              bool // one space parts its columns in text
}

// Bars are shares in percent.
type Bars []Bar

// A Bar is one of [Bars].
type Bar struct {
	Label     string
	Percent   float64
	IsStriped bool
}

// A Download is a file that a page offers. Other formats leave it out.
type Download struct {
	Label string `json:"-"`
	Name  string `json:"name"`
	Type  string `json:"type"`
	Text  string `json:"text"`
}

func (b Bars) table() Table {
	t := Table{Rows: [][]string{nil}}
	for _, bar := range b {
		t.Rows = append(t.Rows, []string{bar.Label, Percent(bar.Percent / 100)})
	}
	return t
}
