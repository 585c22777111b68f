package commands

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/replay/cachespec"
	"pocketcache/internal/replay/input"
	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/trace"
)

// A job is what run, budget, model, inspect and demo have in common: caches, an input, and a progress bar.
type job struct {
	flagReader
	caches  cachespec.Spec
	reading trace.Options
	formats []string // beside those of every command
	bar     *progress
}

// An opener opens a job's input, and a question answers from it.
type (
	opener   func(context.Context) (*input.Data, error)
	question func(context.Context, *input.Data) (answer, error)
)

func newJob(c *cli.Context, formats ...string) *job {
	j := &job{flagReader: flagReader{c: c}, formats: formats, bar: newProgress()}
	j.reading, j.err = readOptions(c)
	j.caches = readCaches(&j.flagReader)
	j.reading.Progress, j.caches.Progress = j.bar.read, j.bar.replayed
	return j
}

// run opens the outputs first, so that a bad path fails before the work and not after.
func (j *job) run(open opener, ask question) error {
	if j.err != nil {
		return j.err
	}
	out, err := openOutputs(j.c, j.formats...)
	if err != nil {
		return err
	}
	defer out.discard()
	defer j.bar.clear()
	data, err := open(j.c.Context)
	if err != nil {
		return err
	}
	defer data.Close()
	for _, flag := range outputFlags { // whatever flags it took to read the inputs
		if trace.AmongFiles(j.c.String(flag), data.Files) {
			return overwriting(j.c.String(flag))
		}
	}
	collectSoonerIfLarge()
	result, err := ask(j.c.Context, data)
	if err != nil {
		return err
	}
	j.bar.clear()
	return out.write(result)
}

func (j *job) openTraces(ctx context.Context) (*input.Data, error) {
	if err := needFiles(j.c); err != nil {
		return nil, err
	}
	return input.Open(ctx, j.c.Args().Slice(), j.reading, j.caches.Shared)
}

// fixedInSummaries are the flags whose defaults a summary was made with.
var fixedInSummaries = []string{
	"shared", "tz", "memory-hits", "worker-hits", "certificate-size", "device", "warmup", "seed", "count-metadata", "killed-after",
	"expire-after", "network", "steps", "names", "skip-cached", "cacheable-only",
}

func (j *job) openTracesAndSummaries(ctx context.Context) (*input.Data, error) {
	if err := needFiles(j.c); err != nil {
		return nil, err
	}
	return input.OpenWithSummaries(ctx, j.c.Args().Slice(), j.reading, j.caches, func() error {
		if at := slices.IndexFunc(fixedInSummaries, j.c.IsSet); at >= 0 {
			return fmt.Errorf("it can't answer with --%s: leave out the flag, or the summaries", fixedInSummaries[at])
		}
		collectSoonerIfLarge()
		return nil
	})
}

// modelOpener makes a model's people. The files are those that the model has read.
func (j *job) modelOpener(m *model.Model, files []trace.File) opener {
	return func(ctx context.Context) (*input.Data, error) {
		for _, note := range m.Skipped() {
			fmt.Fprintln(os.Stderr, "note:", note)
		}
		data, err := input.FromModel(ctx, m, trace.Options{KeepNames: j.reading.KeepNames}, j.caches.Shared)
		if err == nil {
			data.Files = files
		}
		return data, err
	}
}
