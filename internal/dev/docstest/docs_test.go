//go:build unix

// Package docstest runs the commands of the README and the tutorial in a copy of the project, and holds them to the output shown.
package docstest

import (
	"cmp"
	"fmt"
	"io"
	"io/fs"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"pocketcache/internal/dev/chromiumtest"
)

const root = "../../.."

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func read(tb testing.TB, path string) string {
	text, err := os.ReadFile(path)
	must(tb, err)
	return string(text)
}

// A step is a command, and the output that a page shows for it. A line "..." stands for any lines.
type step struct{ command, output string }

var block = regexp.MustCompile("(?s)```(sh|console)\n(.*?)```")

func stepsOf(page string) (steps []step) {
	for _, b := range block.FindAllStringSubmatch(page, -1) {
		for line := range strings.Lines(b[2]) {
			command, isCommand := strings.CutPrefix(strings.TrimSpace(line), "$ ")
			switch {
			case b[1] == "sh":
				steps = append(steps, step{command, "..."})
			case isCommand:
				steps = append(steps, step{command: command})
			default:
				steps[len(steps)-1].output += line
			}
		}
	}
	return steps
}

// matches compares word by word. Numbers may differ by a twentieth, and seconds, which depend on the machine, by any amount.
func matches(want, got []string) bool {
	switch {
	case len(want) == 0:
		return len(got) == 0
	case want[0] == "...":
		return matches(want[1:], got) || len(got) > 0 && matches(want, got[1:])
	case len(got) == 0:
		return false
	}
	a, errA := strconv.ParseFloat(strings.Trim(want[0], "(),."), 64)
	b, errB := strconv.ParseFloat(strings.Trim(got[0], "(),."), 64)
	isClose := errA == nil && errB == nil && (math.Abs(a-b) <= a/20 || len(want) > 1 && want[1] == "s")
	return (want[0] == got[0] || isClose) && matches(want[1:], got[1:])
}

// copyProject leaves out what a clone would not have.
func copyProject(t *testing.T) string {
	clone := chromiumtest.TempDir(t)
	entries, err := os.ReadDir(root)
	must(t, err)
	for _, entry := range entries {
		if name := entry.Name(); !strings.HasPrefix(name, ".") && !slices.Contains([]string{"bin", "dist", "demo-output"}, name) {
			must(t, exec.Command("bash", "-c", `tar -C "$0" --exclude node_modules -c "$1" | tar -C "$2" -x`, root, name, clone).Run())
		}
	}
	return clone
}

// A terminal is one shell, whose output goes to a file.
type terminal struct {
	keys io.Writer
	log  string
}

func openTerminal(t *testing.T, dir string) terminal {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	defer log.Close()
	shell := exec.Command("bash")
	shell.Dir, shell.Stdout, shell.Stderr, shell.SysProcAttr = dir, log, log, &syscall.SysProcAttr{Setpgid: true}
	keys, err := shell.StdinPipe()
	must(t, err)
	shell.Env = append(os.Environ(), "GOFLAGS=-trimpath") // so that the build cache serves every copy
	must(t, shell.Start())
	t.Cleanup(func() {
		_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) // with the servers that it started
		_ = shell.Wait()
	})
	return terminal{keys, log.Name()}
}

func (term terminal) run(t *testing.T, s step) {
	const mark, patience = "\nended with ", 8 * time.Minute // the first command builds the project
	from := len(read(t, term.log))
	_, err := fmt.Fprintf(term.keys, "{ %s\n} </dev/null; printf '%s%%d.' $?\n", s.command, mark)
	must(t, err)
	var output, code string
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		before, after, _ := strings.Cut(read(t, term.log)[from:], mark)
		var late string
		var ended bool
		code, late, ended = strings.Cut(after, ".")
		output = before + late
		if isStarting := strings.HasSuffix(s.command, "&") && output == ""; ended && !isStarting {
			break
		}
	}
	if code != "0" || !matches(strings.Fields(s.output), strings.Fields(output)) {
		t.Fatalf("%s\nexits with %s and prints:\n%s\nbut the page shows:\n%s", s.command, code, output, s.output)
	}
}

func freePort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

func TestTheReadmeAndTheTutorial(t *testing.T) {
	chromiumtest.Path(t)
	pages := read(t, filepath.Join(root, "README.md")) + read(t, filepath.Join(root, "docs/tutorial.md"))
	term := openTerminal(t, copyProject(t))
	term.run(t, step{"scripts/demo", "..."})
	for _, s := range stepsOf(strings.ReplaceAll(pages, "8421", freePort(t))) {
		// The demo has just run, and scripts/test is what runs this test.
		if !strings.HasPrefix(s.command, "scripts/demo") && !strings.HasPrefix(s.command, "scripts/test") {
			term.run(t, s)
		}
	}
}

var (
	link    = regexp.MustCompile(`\]\(([^):]*?)(?:#([^)]+))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)`)
	notWord = regexp.MustCompile(`[^\w -]`)
)

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	pages, err := fs.Glob(os.DirFS(root), "docs/*.md")
	must(t, err)
	for _, page := range append(pages, "README.md") {
		page = filepath.Join(root, page)
		for _, l := range link.FindAllStringSubmatch(read(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(l[1], filepath.Base(page)))
			isAnchor := func(h []string) bool {
				return strings.ReplaceAll(notWord.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == l[2]
			}
			if _, err := os.Stat(target); err != nil || l[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(read(t, target), -1), isAnchor) {
				t.Errorf("%s: %s leads nowhere", page, l[0])
			}
		}
	}
}
