package tour

import (
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

func TestParse(t *testing.T) {
	const text = "# a comment\nhttps://a.test/é%zz#part 1.5\n\n  HTTP://b.test\t2m # why\nBack\n"
	want := []Step{
		{Line: 2, Go: "https://a.test/é%zz#part", Dwell: 1500 * time.Millisecond}, {Line: 4, Go: "HTTP://b.test", Dwell: 2 * time.Minute}, {Line: 5, Go: back, Dwell: unstated},
	}
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []string{text, "\ufeff" + text, wide, strings.ReplaceAll(text, "\n", "\r\n"), strings.ReplaceAll(text, "\n", "\r")} {
		if got, err := Parse(strings.NewReader(saved)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", saved, got, err)
		}
	}
}

func TestErrorsNameTheLineAndNotTheURL(t *testing.T) {
	for _, line := range []string{
		"secret.test", "file:///secret", "https:///secret", "https://secret.test soon", "https://secret.test -1",
		"https://secret.test 1s 2s", "type #a", "type #a my$secret_unset", "click", "scroll 0", "start secret", "start",
		"https://secret.test/\xe9", "https://secret.test/" + strings.Repeat("x", maxLine),
	} {
		_, err := Parse(strings.NewReader("https://a.test/\n" + line))
		if err == nil || !strings.HasPrefix(err.Error(), "line 2: ") || strings.Contains(err.Error(), "secret") {
			t.Errorf("%.40q: %v", line, err)
		}
	}
	if _, err := Parse(strings.NewReader("# nothing\n")); err == nil {
		t.Error("an empty tour was accepted")
	}
}

func TestParseActions(t *testing.T) {
	t.Setenv("WORD", "p@ss #1")
	for line, want := range map[string]Step{
		"click #more":                       {Go: click, Selector: "#more", Dwell: unstated},
		"Click nav > a #next 2s # the last": {Go: click, Selector: "nav > a #next", Dwell: 2 * time.Second},
		`type input[name="a b"] two words`:  {Go: typeIn, Selector: `input[name="a b"]`, Text: "two words", Dwell: unstated},
		`type "form #p" ${WORD}$WORD $$5`:   {Go: typeIn, Selector: "form #p", Text: "p@ss #1p@ss #1 $5", IsFromEnvironment: true, Dwell: unstated},
		"scroll # to the end":               {Go: scroll, Screens: defaultScreens, Dwell: unstated},
		"scroll 4 1s":                       {Go: scroll, Screens: 4, Dwell: time.Second},
	} {
		want.Line = 1
		if got, err := Parse(strings.NewReader(line)); err != nil || got[0] != want {
			t.Errorf("%s: got %+v, %v", line, got, err)
		}
	}
}
