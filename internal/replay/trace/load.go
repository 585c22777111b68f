package trace

import (
	"context"
	"slices"

	"pocketcache/internal/replay/trace/har"
)

// Load reads one part. It is safe to call concurrently. A part may have no
// requests. Warnings about the input as a whole come with part 0.
func (in *Input) Load(ctx context.Context, part int) (*Trace, error) {
	b := newBuilder(in.opts)
	if part == 0 {
		b.warnings = slices.Clone(in.warnings)
	}
	if err := in.read(ctx, b, in.parts[part]); err != nil {
		return nil, err
	}
	t, err := b.finish(ctx)
	if err == nil {
		t.ReadOnce = slices.ContainsFunc(in.parts[part].sources, func(s *source) bool { return s.pipe != nil })
	}
	return t, err
}

// LoadAll reads all parts into one trace.
func (in *Input) LoadAll(ctx context.Context) (*Trace, error) {
	b := newBuilder(in.opts)
	b.warnings = slices.Clone(in.warnings)
	withRows := 0
	for _, part := range in.parts {
		before := len(b.object)
		if err := in.read(ctx, b, part); err != nil {
			return nil, err
		}
		if len(b.object) > before {
			withRows++
		}
	}
	if withRows > 1 {
		b.warn("Each volunteer's URLs have ids of their own, which can't match anyone else's. " +
			"A shared cache finds nothing in common between them, so its hit ratios come out too low.")
	}
	return b.finish(ctx)
}

// A loader reads the files of one part, other than recordings.
type loader struct {
	*builder
	block   textBlock
	har     har.Reader
	leftOut []string
}

func (in *Input) read(ctx context.Context, b *builder, p part) error {
	if p.volunteer != nil {
		return p.volunteer.read(ctx, b, &in.meter)
	}
	l := &loader{builder: b, har: har.Reader{KeepPrivate: b.opts.KeepPrivate, KeepNotes: b.opts.KeepNames}}
	b.real, b.mayOverlap = true, true
	for _, s := range p.sources {
		if err := l.readSource(ctx, s, &in.meter); err != nil {
			return inFile(ctx, s.Name, err)
		}
	}
	if len(l.leftOut) > 0 {
		b.warn("%s", leftOutWarning(l.leftOut))
	}
	return nil
}

func (l *loader) readSource(ctx context.Context, s *source, meter *meter) error {
	c, err := s.open(ctx, l.opts, meter)
	if err != nil {
		return err
	}
	defer c.close()
	defer context.AfterFunc(ctx, func() { _ = c.file.Close() })()
	return l.readContent(ctx, c, 0)
}

// readContent reads a file that lies inside the given number of archives.
func (l *loader) readContent(ctx context.Context, c *content, depth int) error {
	l.startFile(c.name)
	switch c.format.name {
	case formatEmpty:
		return nil
	case formatTar, formatZip:
		return l.readArchive(ctx, c, depth)
	case FormatRecording, FormatSummary:
		return errPackedRecording
	case FormatHAR:
		return l.readEntries(ctx, c, l.har.Read)
	case FormatNetLog:
		return l.readEntries(ctx, c, l.har.ReadNetLog)
	case FormatOkHTTP:
		return l.readEntries(ctx, c, l.har.ReadOkHTTP)
	case FormatOracle:
		return l.readOracle(ctx, c, c.length)
	}
	return l.readText(ctx, c, c.format, &l.block)
}
