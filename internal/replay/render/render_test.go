package render

import (
	"strings"
	"testing"

	"github.com/russross/blackfriday/v2"
)

func TestAUsersTextStaysText(t *testing.T) {
	const text = "`</pre></script><img src=x> [a](b) **c** |\x1b[2J\n# d"
	d := &Document{Title: text, Blocks: []Block{
		Say(text, Quote(text)), Paragraph{text, Notice}, ListOf(Numbers, text), Names{{text, text}}, Code{Text: "```\n" + text},
		Section{Title: text, IsFolded: true}, Section{Title: text}, Table{HasNames: true, Rows: [][]string{{text, text}, {text, text}}},
		Bars{{Label: text}}, Download{text, text, text, text},
		&Chart{ID: text, Title: text, Note: text, Sizes: []int64{1, 2}, Lines: []Line{{Name: text, Values: []float64{1, 2}}}},
	}}
	fromMarkdown := string(blackfriday.Run([]byte(d.Markdown())))
	for format, out := range map[string]string{"HTML": d.HTML(), "Markdown": fromMarkdown} {
		for _, markup := range []string{"<img", "</pre></script>", "<h1>d"} {
			if strings.Contains(out, markup) {
				t.Errorf("%s has %q:\n%s", format, markup, out)
			}
		}
	}
	if out := (&Document{Blocks: d.Blocks[:4]}).Markdown(); strings.Contains(string(blackfriday.Run([]byte(out))), "<a ") {
		t.Errorf("a link is made of:\n%s", out)
	}
	if strings.Contains(d.Text(), "\x1b") {
		t.Errorf("the text can drive a terminal: %q", d.Text())
	}
}

func TestTextIsLaidOutForATerminal(t *testing.T) {
	d := &Document{Title: "Not shown", Blocks: []Block{
		Paragraph{"9 MiB", Headline}, Say(strings.Repeat("word ", 14) + "`stays in one piece`."), nil, List{},
		Table{HasRemarks: true, Rows: [][]string{{"size", "hits", ""}, {"1 KiB", "7", "best"}}},
		List{Numbers, []Block{Group{Say("First."), Names{{"a/b", "(2)"}}}, Code{Text: "x\ny"}}},
	}}
	want := strings.Repeat("word ", 13) + "word\n`stays in one piece`.\n\nsize   hits\n1 KiB     7  best\n\n1. First.\n     a/b (2)\n\n2.   x\n     y\n"
	if got := d.Text(); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
	d.MostLines = 8
	if got := d.Text(); got != strings.ReplaceAll(want, "\n\n", "\n") {
		t.Errorf("in 8 lines:\n%s", got)
	}
}
