package commands

import (
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/experiment"
	"pocketcache/internal/replay/report"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/trace"
)

// A writer prints a study in one of a command's output formats.
type writer func(io.Writer, *report.Study) error

// formats are a command's choices for --output.
type formats map[string]writer

func (all formats) flag() cli.Flag {
	return &cli.StringFlag{Name: "output", Aliases: []string{"o"}, Value: "table", Usage: "print as `FORMAT`: " + all.names()}
}

func (all formats) names() string { return strings.Join(slices.Sorted(maps.Keys(all)), ", ") }

func (all formats) find(name string) (writer, error) {
	if write, known := all[strings.ToLower(name)]; known {
		return write, nil
	}
	return nil, fmt.Errorf("unknown format %q: choose from %s", name, all.names())
}

// A job is what run, budget, model, inspect and demo have in common.
type job struct {
	flagReader
	request *experiment.Request
	write   writer
	options trace.Options
	inputs  []trace.File
	damaged []string
	bar     *progress
}

func newJob(c *cli.Context, outputs formats) *job {
	e := &job{flagReader: flagReader{c: c}}
	e.options, e.err = readOptions(c)
	e.request = readComparison(&e.flagReader)
	e.request.Threads = runtime.GOMAXPROCS(0)
	read(&e.flagReader, "output", &e.write, outputs.find)
	return e
}

// onFiles runs the experiment on the command's arguments.
func (e *job) onFiles() error {
	return e.on(func() (*simulation.Source, func(), error) {
		e.options.Progress = e.bar.read
		input, err := openInput(e.c, e.options)
		if err != nil {
			return nil, func() {}, err
		}
		e.inputs, e.damaged = input.Files(), input.Damaged()
		source, err := simulation.Open(e.c.Context, input, e.request.Shared)
		return source, input.Close, err
	})
}

func (e *job) on(open func() (source *simulation.Source, release func(), err error)) error {
	if e.err != nil {
		return e.err
	}
	html, err := createOutput(e.c, "html")
	if err != nil {
		return err
	}
	defer html.discard()
	decisions, err := createOutput(e.c, "decisions")
	if err != nil {
		return err
	}
	defer decisions.discard()

	e.bar = newProgress()
	defer e.bar.clear()
	source, release, err := open()
	defer release()
	if err != nil {
		return err
	}
	for _, flag := range outputFlags { // whatever flags it took to read the inputs
		if trace.AmongFiles(e.c.String(flag), e.inputs) {
			return overwriting(e.c.String(flag))
		}
	}
	collectSoonerIfLarge()
	asked, full, err := e.simulate(source, decisions)
	if err != nil {
		return err
	}
	e.bar.clear()
	if err := e.write(os.Stdout, &asked); err != nil {
		return err
	}
	fmt.Fprint(os.Stderr, report.Notes(&asked))
	if html != nil {
		if err := report.HTML(html, &full); err != nil {
			return err
		}
	}
	if err := decisions.keep(); err != nil {
		return err
	}
	return html.keep()
}

func (e *job) simulate(source *simulation.Source, decisions *output) (asked, full report.Study, err error) {
	if err := e.request.Settle(source); err != nil {
		return asked, full, err
	}
	e.request.Progress = e.bar.replayed
	var rows *report.Decisions
	if decisions != nil {
		if rows, err = report.NewDecisions(decisions, e.request.Browser.Name); err != nil {
			return asked, full, err
		}
		e.request.Decide = rows.Write
	}
	asked, full, err = e.request.Run(e.c.Context, source)
	if err == nil && rows != nil {
		err = rows.Flush()
	}
	for _, s := range []*report.Study{&asked, &full} {
		s.Inputs, s.Filters, s.Version, s.Command = e.inputs, e.options, command.Version(), os.Args
		s.Details, s.ShowNames, s.Damaged = e.c.Bool("details"), e.options.KeepNames, e.damaged
	}
	return asked, full, err
}
