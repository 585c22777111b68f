package trace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace/textlog"
	"pocketcache/internal/safefile"
)

// A File is one file of the input.
type File struct {
	Name    string     // safe to print
	Path    string     // as given, or as found in a folder
	Format  string     // one of Formats; for an archive, that of its first trace, or "tar" or "zip" from a pipe
	Bytes   int64      // as stored; 0 for a pipe
	Program db.Program // that made a recording, if it says
}

// An Input is a set of files whose formats are known, but which are not yet read.
type Input struct {
	opts    Options
	meter   meter
	sources []*source
	parts   []part

	seen      map[string]bool // real paths, so that nothing is read twice
	leftOut   []string        // files that hold no trace
	empty     []string
	damaged   []string // each as its error
	summaries []File
	warnings  []string
	temporary string // the folder of unpacked recordings, if any
}

// A part is files whose ids can be compared: a volunteer's recordings, or all other files.
type part struct {
	sources   []*source
	volunteer *volunteer
}

// Open finds the files under the paths, and their formats. The path "-" is
// standard input. The caller closes the Input.
func Open(ctx context.Context, paths []string, opts Options) (*Input, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	in := &Input{opts: opts, meter: meter{report: opts.Progress}, seen: map[string]bool{}}
	if err := in.open(ctx, paths); err != nil {
		in.Close()
		return nil, err
	}
	return in, nil
}

func (in *Input) open(ctx context.Context, paths []string) error {
	for _, path := range paths {
		if err := in.addPath(ctx, path, true); err != nil {
			return err
		}
	}
	switch {
	case len(in.sources)+len(in.summaries) > 0:
	case len(in.damaged) > 0:
		return errors.New("no file is left to read: " + in.damaged[0])
	case len(paths) == 0:
		return errors.New("no input; name a file, a folder, or - for standard input")
	case len(in.empty) > 0 && len(in.leftOut) == 0:
		return fmt.Errorf("%s is empty; name a file that holds requests", in.empty[0])
	default:
		return fmt.Errorf("%s holds no trace that replay can read; name a file in it to learn why", prose.Printable(paths[0]))
	}
	// The Boston University traces have a file for each session, however short.
	in.empty = slices.DeleteFunc(in.empty, func(name string) bool { return textlog.BUUser(baseName(name)) != "" })
	names := slices.DeleteFunc(slices.Concat(in.leftOut, in.empty), func(name string) bool {
		isResult := in.opts.SkipDamaged && slices.Contains([]string{".db", ".json", ".zip"}, filepath.Ext(name))
		if isResult {
			in.damaged = append(in.damaged, name+": it is empty, or does not start as a result does")
		}
		return isResult
	})
	if len(names) > 0 {
		in.warnings = append(in.warnings, leftOutWarning(names))
	}
	for _, cause := range in.damaged {
		in.warnings = append(in.warnings, "Left out as damaged: "+cause+".")
	}
	in.warnOfMixing()
	in.group()
	return nil
}

// warnOfMixing catches a converted copy, or a file of decisions, lying in a folder of traces.
func (in *Input) warnOfMixing() {
	if len(in.sources) == 0 {
		return
	}
	first := in.sources[0]
	if i := slices.IndexFunc(in.sources, func(s *source) bool { return s.Format != first.Format }); i >= 0 {
		in.warnings = append(in.warnings, fmt.Sprintf("The input mixes formats: %s is %s, and %s is %s. Check that they don't hold the same requests.",
			first.Name, first.Format, in.sources[i].Name, in.sources[i].Format))
	}
}

func leftOutWarning(names []string) string {
	list := strings.Join(names[:min(len(names), placesKept)], ", ")
	if len(names) > placesKept {
		list += fmt.Sprintf(" and %d more", len(names)-placesKept)
	}
	return "Left out as empty, or as no trace that replay can read: " + list + "."
}

// addPath adds a file or a folder. Only a file that the user named has to be a trace.
func (in *Input) addPath(ctx context.Context, path string, named bool) error {
	s := &source{File: File{Name: prose.Printable(path), Path: path}, path: path}
	if path == "-" {
		s.Name = "standard input"
		if in.repeated(path, s.Name, named) {
			return nil
		}
		stdin := in.opts.Stdin
		if stdin == nil {
			stdin = os.Stdin
		}
		return inFile(ctx, s.Name, in.addPipe(ctx, s, stdin))
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case in.repeated(realPath(path), s.Name, named):
	case info.IsDir():
		err = in.addFolder(ctx, path)
	case info.Mode().IsRegular():
		s.Bytes = info.Size()
		err = in.addFile(ctx, s)
	case named:
		err = in.addPipe(ctx, s, nil)
	}
	if !named && errors.Is(err, errForeign) {
		in.leftOut = append(in.leftOut, s.Name)
		return nil
	}
	if info == nil || info.IsDir() {
		return inFile(ctx, s.Name, err)
	}
	err = in.unlessDamaged(ctx, inFile(ctx, s.Name, err))
	if err != nil && !named && ctx.Err() == nil && !errors.Is(err, ErrOnlyTotals) {
		return fileError{s.Name, fmt.Errorf("%s; --skip-damaged leaves such files out", strings.TrimPrefix(err.Error(), s.Name+": "))}
	}
	return err
}

func (in *Input) unlessDamaged(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil || !in.opts.SkipDamaged || errors.Is(err, ErrOnlyTotals) {
		return err
	}
	in.damaged = append(in.damaged, err.Error())
	return nil
}

// ErrOnlyTotals is the error for what a summary can't answer.
var ErrOnlyTotals = errors.New("a summary holds only totals")

// Damaged says what was wrong with each file that [Options.SkipDamaged] has left out.
func (in *Input) Damaged() []string { return in.damaged }

// Warnings are those about the input as a whole.
func (in *Input) Warnings() []string { return in.warnings }

func realPath(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

func (in *Input) repeated(key, name string, named bool) bool {
	if !in.seen[key] {
		in.seen[key] = true
		return false
	}
	if named {
		in.warnings = append(in.warnings, name+" is named more than once, and is read once.")
	}
	return true
}

func (in *Input) addFolder(ctx context.Context, folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if isClutter(entry.Name()) {
			continue
		}
		if err := in.addPath(ctx, filepath.Join(folder, entry.Name()), false); err != nil {
			return err
		}
	}
	return nil
}

// isClutter knows hidden files, and those that SQLite keeps beside a recording.
func isClutter(name string) bool {
	return strings.HasPrefix(name, ".") || name == "__MACOSX" ||
		strings.HasSuffix(name, "-wal") || strings.HasSuffix(name, "-shm") || strings.HasSuffix(name, "-journal")
}

func (in *Input) addFile(ctx context.Context, s *source) error {
	c, err := s.open(ctx, in.opts, nil)
	if err != nil {
		return err
	}
	defer c.close()
	return in.addContent(ctx, s, c)
}

func (in *Input) addPipe(ctx context.Context, s *source, stdin io.Reader) error {
	if err := s.openPipe(ctx, stdin, in.opts, &in.meter); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, func() { _ = s.pipe.file.Close() })()
	err := in.addContent(ctx, s, s.pipe)
	if !slices.Contains(in.sources, s) {
		s.pipe.close()
	}
	return err
}

func (in *Input) addContent(ctx context.Context, s *source, c *content) (err error) {
	s.Format = c.format.name
	switch s.Format {
	case formatEmpty:
		in.empty = append(in.empty, s.Name)
		return nil
	case formatTar, formatZip:
		return in.addArchive(ctx, s, c)
	case FormatRecording:
		return in.addRecording(s, c)
	case FormatSummary:
		if in.opts.Summary == nil {
			return fmt.Errorf("%w, which only 'replay budget' and 'replay inspect' read", ErrOnlyTotals)
		}
		s.Program, err = in.opts.Summary(s.File, c)
		if err == nil {
			in.summaries = append(in.summaries, s.File)
		}
		return err
	}
	in.sources = append(in.sources, s)
	return nil
}

// Close releases any pipe and temporary file.
func (in *Input) Close() {
	for _, s := range in.sources {
		if s.pipe != nil && !s.pipeIsUsed.Swap(true) {
			s.pipe.close()
		}
	}
	if in.temporary != "" {
		_ = os.RemoveAll(in.temporary) // nothing more can be done
	}
}

// Files lists the files that will be read.
func (in *Input) Files() []File {
	files := make([]File, len(in.sources))
	for i, s := range in.sources {
		files[i] = s.File
	}
	return append(files, in.summaries...)
}

// Parts returns the number of groups that can be loaded and replayed on their
// own: one for each volunteer's recordings, and one for all other files.
func (in *Input) Parts() int { return len(in.parts) }

// AmongFiles reports whether a path names one of the files, which no output may replace.
func AmongFiles(path string, files []File) bool {
	return slices.ContainsFunc(files, func(f File) bool { return safefile.Same(f.Path, path) })
}
