//go:build unix

// Package desktop is what a program needs that was started with no terminal.
package desktop

import (
	"fmt"
	"os"
	"os/exec"
	"slices"

	"golang.org/x/term"
)

// StartedByClick reports whether there is no terminal to speak to.
func StartedByClick() bool {
	return !slices.ContainsFunc([]*os.File{os.Stdin, os.Stdout, os.Stderr}, func(f *os.File) bool { return term.IsTerminal(int(f.Fd())) })
}

// LeaveConsole closes a window that the system opened for the program's text. Only Windows does that.
func LeaveConsole() {}

// Alert shows a sentence with the first of the usual programs that is installed.
func Alert(text string) {
	_, _ = fmt.Fprintln(os.Stderr, text)
	for _, command := range [][]string{
		{"osascript", "-e", "on run argv", "-e", "display alert (item 1 of argv)", "-e", "end run"},
		{"zenity", "--error", "--no-markup", "--text"}, {"kdialog", "--error"}, {"notify-send", "pocketcache"}, {"xmessage", "-center"},
	} {
		if _, err := exec.LookPath(command[0]); err == nil {
			_ = exec.Command(command[0], append(command[1:], text)...).Run() // there is nowhere left to complain
			return
		}
	}
}

// HideConsole keeps a program from opening a window for its text. Only Windows does that.
func HideConsole(*exec.Cmd) {}
