package trace

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/prose"
)

const entriesPerBlock = 1 << 10

// A volunteer is the recordings that share their ids.
type volunteer struct {
	sources []*source
	names   map[string]string // by the name in the files, one that no other part uses
	salt    db.ID

	superseded int // exports that were left out
}

// A Sender is one person's result.
type Sender struct {
	Volunteer string // as in the files
	Recorder  string // the version of their latest run
	Lost      int64
	db.Setup
	Consent db.Consent
	// Recording and Revision are the file's [db.Info.Origin] and [db.Reader.Revision].
	Recording string
	Revision  int64
	// Days and Requests are filled in by [Trace.Senders].
	Days, Requests int64
	// Duplicates counts the files that were superseded, or that repeat requests of another.
	Duplicates int
	// Result is what they sent: "recording", "export" or "summary".
	Result string
}

// FromRecording reads one recording that is in no file. It leaves the readers of other formats out of the add-on's engine.
func FromRecording(ctx context.Context, name string, open func() (*db.Reader, error)) (*Trace, error) {
	in := new(Input)
	if err := in.addOpenable(&source{File: File{Name: name, Format: FormatRecording}, path: name, openRecording: open}); err != nil {
		return nil, err
	}
	in.group()
	b := newBuilder(in.opts)
	if err := in.parts[0].volunteer.read(ctx, b, nil); err != nil {
		return nil, err
	}
	return b.finish(ctx)
}

// addRecording copies to a plain file what db can't read in place: a packed database, text in another encoding, or a pipe's content.
func (in *Input) addRecording(s *source, c *content) (err error) {
	s.openRecording = func() (*db.Reader, error) { return db.Open(s.path) }
	mustCopy := c.Packed || s.pipe != nil
	if db.IsLines(c.Head) && s.pipe == nil {
		r, err := s.openRecording()
		mustCopy = err != nil || r.Close() != nil
	}
	if mustCopy {
		if s.path, err = in.spool(c); err != nil {
			return err
		}
	}
	return in.addOpenable(s)
}

// addOpenable notes what a recording says of itself.
func (in *Input) addOpenable(s *source) error {
	r, err := s.openRecording()
	if err != nil {
		return s.renamed(err)
	}
	defer r.Close()
	s.info = r.Info()
	if in.opts.SkipDamaged {
		if err := r.Each(func(*db.Entry) error { return nil }); err != nil {
			return s.renamed(err)
		}
	}
	for _, run := range s.info.Runs {
		s.Program |= setupOf(&s.info, &run).Program
	}
	in.sources = append(in.sources, s)
	return nil
}

// setupOf knows that a recorder which does not name itself is capture.
func setupOf(info *db.Info, run *db.Run) db.Setup {
	setup := run.Setup
	if setup.Program == 0 && info.Kind != db.Converted {
		setup.Program = db.Capture
	}
	return setup
}

func (in *Input) spool(r io.Reader) (path string, err error) {
	if in.temporary == "" {
		if in.temporary, err = os.MkdirTemp("", "pocketcache-"); err != nil {
			return "", fmt.Errorf("there is no place to unpack it (%w); unpack it yourself, or set TMPDIR", err)
		}
	}
	file, err := os.CreateTemp(in.temporary, "recording-")
	if err != nil {
		return "", err
	}
	_, err = io.Copy(file, r)
	return file.Name(), errors.Join(err, file.Close())
}

// renamed takes the file's path off the front of one of db's errors, for inFile to put its name there.
func (s *source) renamed(err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := strings.CutPrefix(err.Error(), s.path+": "); ok {
		return errors.New(prose.Printable(cause))
	}
	return err
}

func (v *volunteer) read(ctx context.Context, b *builder, meter *meter) error {
	var merger db.Merger
	sender := Sender{Duplicates: v.superseded}
	ids := &recordIDs{salt: v.salt, space: v.sources[0].info.IDSpace}
	for _, s := range v.sources {
		if err := v.readFile(ctx, b, s, &merger, ids, meter, &sender); err != nil {
			return inFile(ctx, s.Name, s.renamed(err))
		}
	}
	sender.Lost = merger.Lost()
	b.tally.Lost += sender.Lost
	if len(v.names) == 1 {
		for _, name := range v.names {
			b.senders[name] = sender
		}
	}
	return nil
}

func (v *volunteer) readFile(ctx context.Context, b *builder, s *source, merger *db.Merger, ids *recordIDs, meter *meter, sender *Sender) error {
	r, err := s.openRecording()
	if err != nil {
		return err
	}
	defer r.Close()
	info := r.Info()
	for _, run := range info.Runs {
		sender.Volunteer, sender.Recorder = run.Volunteer, cmp.Or(run.Recorder, sender.Recorder)
		name, setup := cmp.Or(v.names[run.Volunteer], run.Volunteer), setupOf(&info, &run)
		sender.Setup, b.setups[name] = sender.Join(setup), b.setups[name].Join(setup)
	}
	sender.Consent, sender.Recording = cmp.Or(info.Consent(), sender.Consent), info.Origin
	sender.Result = FormatRecording
	if info.Kind == db.Exported {
		sender.Result = "export"
	}
	if sender.Revision, err = r.Revision(); err != nil {
		return err
	}
	count, err := r.Count()
	if err == nil {
		err = b.expect(count, !info.NoHeaders)
	}
	if err != nil {
		return err
	}
	b.startFile(s.Name)
	var run *db.Run
	var user uint32
	var n, reported int64
	repeated, err := eachBlock(ctx, merger, r, b.opts.threads(), func(block []userEntry) error {
		for i := range block {
			e := &block[i]
			if e.Run != run {
				// A run that a recorder added since Open has no name of ours yet.
				run, user = e.Run, b.userID([]byte(cmp.Or(v.names[e.user], e.user)))
			}
			if info.Kind != db.Converted {
				b.noteText(&e.Record)
			}
			if err := b.addRecord(&e.Record, ids, user, int(e.Serial), hasHeaders(&info, &e.Record)); err != nil {
				return fmt.Errorf("request %d: %w", e.Serial, err)
			}
		}
		n += int64(len(block))
		done := s.Bytes / max(count, 1) * n
		meter.add(done - reported)
		reported = done
		return nil
	})
	meter.add(s.Bytes - reported)
	if repeated > 0 {
		sender.Duplicates++
		if info.IsUndated() {
			b.warn("%s overlaps another export of the same volunteer, and does not say which is later. Both are read. If they erased something in between, give only the later.", s.Name)
		}
		b.tally.Records += repeated
		b.tally.Add(Tally{Skipped: map[string]int64{SkipDuplicate: repeated}, FirstPlaces: map[string][]string{SkipDuplicate: {s.Name}}})
	}
	if n > 0 {
		b.noteTimes(info.NoTimes)
		b.synthetic, b.real = b.synthetic || info.Synthetic, b.real || !info.Synthetic
	}
	return err
}

type userEntry struct {
	db.Entry
	user string
}

// eachBlock is Merger.Each, with SQLite reading on while a block is visited.
func eachBlock(ctx context.Context, merger *db.Merger, r *db.Reader, threads int, visit func([]userEntry) error) (repeated int64, err error) {
	var filling *[]userEntry
	var readErr error
	fill, stop := iter.Pull(func(full func(struct{}) bool) {
		repeated, readErr = merger.Each(r, func(user string, e *db.Entry) error {
			*filling = append(*filling, userEntry{*e, user})
			if len(*filling) == entriesPerBlock && !full(struct{}{}) {
				return errEnough
			}
			return nil
		})
	})
	defer stop()
	err = pipeline[[]userEntry]{
		read: func(block *[]userEntry) (bool, error) {
			*block, filling = (*block)[:0], block
			_, more := fill()
			return !more, readErr
		},
		parse: func(*[]userEntry) {},
		merge: func(block *[]userEntry) error { return visit(*block) },
	}.run(ctx, threads, new([]userEntry))
	return repeated, err
}

// hasHeaders tells apart the records of a file that was converted from HAR and logs together.
func hasHeaders(info *db.Info, r *db.Record) bool {
	if info.NoHeaders {
		return false
	}
	return info.Kind != db.Converted || r.HeaderBytes != db.Unknown || r.TopSite != 0 || r.Caching != noCaching
}
