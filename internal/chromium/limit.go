package chromium

import (
	"bufio"
	"bytes"
	"io"
)

const (
	// maxMessage is room for the longest URL (2 MiB) and headers that Chromium accepts.
	maxMessage = 4 << 20
	// pipeBuffer lets one read empty the system's pipe.
	pipeBuffer = 64 << 10
)

// A limiter cuts short the zero-terminated messages that exceed maxMessage, as
// a data: URL can by far. What is left of one does not decode, and is counted.
type limiter struct {
	io.Closer
	source *bufio.Reader
	length int // of the current message so far
}

func limitMessages(pipe io.ReadCloser) io.ReadCloser {
	return &limiter{Closer: pipe, source: bufio.NewReaderSize(pipe, pipeBuffer)}
}

func (l *limiter) Read(p []byte) (int, error) {
	for {
		n, err := l.source.Read(p)
		passed := p[:n]
		if l.length > maxMessage {
			end := bytes.IndexByte(passed, 0)
			if end < 0 && err == nil {
				continue
			}
			if end < 0 {
				return 0, err
			}
			passed = p[:copy(p, passed[end:])]
		}
		if end := bytes.LastIndexByte(passed, 0); end >= 0 {
			l.length = len(passed) - end - 1
		} else {
			l.length += len(passed)
		}
		return len(passed), err
	}
}
