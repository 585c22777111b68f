package trace

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace/stream"
	"pocketcache/internal/sqlitefile"
)

// A source is one file of the input.
type source struct {
	File
	path string // what is opened: Path, or an unpacked copy

	// These are of a recording.
	info          db.Info
	openRecording func() (*db.Reader, error)

	// A pipe can be read only once, so it stays open from the time it was sniffed.
	pipe       *content
	pipeIsUsed atomic.Bool
}

// content is a source, opened and recognised.
type content struct {
	*stream.Stream
	format textFormat
	name   string
	length int64     // of the unpacked content, or 0 if unknown
	file   io.Closer // nil inside an archive
}

func openContent(r io.Reader, name string, length int64, opts Options) (*content, error) {
	s, err := stream.Open(r)
	if err != nil {
		return nil, err
	}
	format, err := detect(s, name, opts)
	if err != nil {
		s.Close()
		return nil, err
	}
	if s.Packed {
		length = 0
	}
	return &content{Stream: s, format: format, name: name, length: length}, nil
}

func (c *content) close() {
	c.Close()
	switch file := c.file.(type) {
	case *os.File:
		sqlitefile.Close(file)
	case io.Closer:
		_ = file.Close() // it was only read
	}
}

// open returns the source's content. What is read from it is counted in meter, if there is one.
func (s *source) open(ctx context.Context, opts Options, meter *meter) (*content, error) {
	if s.pipe != nil {
		if s.pipeIsUsed.Swap(true) {
			return nil, errors.New("a pipe can be read only once; save it to a file")
		}
		return s.pipe, nil
	}
	file, err := os.Open(s.path)
	if err != nil {
		return nil, err
	}
	c, err := openContent(watched{ctx, file, meter}, s.Name, s.Bytes, opts)
	if err != nil {
		sqlitefile.Close(file)
		return nil, err
	}
	c.file = file
	return c, nil
}

// openPipe reads through a goroutine, so that a silent pipe can't hold up cancellation.
func (s *source) openPipe(ctx context.Context, stdin io.Reader, opts Options, meter *meter) (err error) {
	r, w := io.Pipe()
	go func() {
		from := stdin
		if from == nil {
			file, err := os.Open(s.path)
			if err != nil {
				w.CloseWithError(err)
				return
			}
			defer file.Close()
			from = file
		}
		_, err := io.CopyBuffer(w, struct{ io.Reader }{from}, make([]byte, stream.HeadSize))
		w.CloseWithError(err)
	}()
	defer context.AfterFunc(ctx, func() { _ = r.Close() })()
	if s.pipe, err = openContent(watched{context.Background(), r, meter}, s.Name, 0, opts); err != nil {
		_ = r.Close()
		return err
	}
	s.pipe.file = r
	return nil
}

// watched stops reading on cancellation, and reports progress.
type watched struct {
	ctx   context.Context
	r     io.Reader
	meter *meter
}

func (w watched) Read(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := w.r.Read(p)
	w.meter.add(int64(n))
	return n, err
}

// A meter adds up the bytes read by all parts.
type meter struct {
	mu     sync.Mutex
	total  int64
	report func(int64)
}

func (m *meter) add(n int64) {
	if m == nil || m.report == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.total += n
	m.report(m.total)
}

// A fileError names the file that an error is about.
type fileError struct {
	name string
	err  error
}

func (e fileError) Error() string { return e.name + ": " + e.err.Error() }
func (e fileError) Unwrap() error { return e.err }

// inFile names the file in an error, once. Cancellation is passed on as it is.
func inFile(ctx context.Context, name string, err error) error {
	var pathError *fs.PathError
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.As(err, new(fileError)):
		return err
	case errors.As(err, &pathError) && prose.Printable(pathError.Path) == name:
		err = fmt.Errorf("%w; check the name and the file's permissions", pathError.Err)
	}
	return fileError{name, err}
}
