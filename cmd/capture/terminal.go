package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"pocketcache/capture"
	"pocketcache/internal/prose"
	"pocketcache/internal/record/display"
)

// confirm asks a question whose default answer is no.
func confirm(c *cli.Context, question string) (bool, error) {
	_, _ = fmt.Fprintf(c.App.ErrWriter, "%s [y/N] ", question)
	answers := make(chan string, 1)
	go func() {
		answer, _ := bufio.NewReader(c.App.Reader).ReadString('\n') // empty if there is no input
		answers <- answer
	}()
	select {
	case <-c.Done():
		_, _ = fmt.Fprintln(c.App.ErrWriter)
		return false, c.Err()
	case answer := <-answers:
		if answer == "" {
			_, _ = fmt.Fprintln(c.App.ErrWriter)
			return false, capture.ErrAskOnPage
		}
		answer = strings.ToLower(strings.TrimSpace(answer))
		return answer == "y" || answer == "yes", nil
	}
}

// A statusLine keeps one line up to date below any messages. Outside a terminal it prints only those.
type statusLine struct {
	out      io.Writer
	terminal int // its descriptor, or -1
	shown    string
}

func newStatusLine(out io.Writer) *statusLine {
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return &statusLine{out: out, terminal: int(file.Fd())}
	}
	return &statusLine{out: out, terminal: -1}
}

func (l *statusLine) update(status capture.Status) {
	if l.terminal < 0 {
		return
	}
	state := "Recording"
	if status.Trouble != "" {
		state = "NOT SAVING"
	} else if status.Paused {
		state = "Paused"
	}
	text := state + ": " + describe(status)
	if width, _, err := term.GetSize(l.terminal); err == nil && width > 1 && len(text) >= width {
		text = text[:width-1] // a wrapped line could not be overwritten
	}
	if text != l.shown {
		_, _ = fmt.Fprintf(l.out, "\r%-*s", len(l.shown), text)
		l.shown = text
	}
}

func (l *statusLine) clear() {
	if l.shown != "" {
		_, _ = fmt.Fprintf(l.out, "\r%*s\r", len(l.shown)+len("^C"), "")
		l.shown = ""
	}
}

func (l *statusLine) notify(message string) {
	l.clear()
	_, _ = fmt.Fprintln(l.out, message)
}

func describe(status capture.Status) string {
	lost := "nothing"
	if status.Lost > 0 {
		lost = prose.Number(status.Lost)
	}
	return fmt.Sprintf("%s on %s in %s, %s lost",
		prose.Count(status.Requests, "request"), prose.Count(int64(status.Sites), "site"), display.Span(status.Recorded), lost)
}
