package trace

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFolder(t *testing.T) {
	dir := folder(t, "a.log", commonLog, "more/b.log.gz", gzipped(t, squidLog), "README", "Logs.", "new.log", "", ".hidden", commonLog)
	in, err := Open(t.Context(), []string{dir, filepath.Join(dir, "a.log")}, Options{})
	must(t, err)
	defer in.Close()
	first := filepath.Join(dir, "a.log")
	want(t, "first file", in.Files()[0], File{Name: first, Path: first, Format: FormatCLF, Bytes: int64(len(commonLog))})
	want(t, "second format", in.Files()[1].Format, FormatSquid)
	want(t, "parts", in.Parts(), 1)
	tr, err := in.Load(t.Context(), 0)
	must(t, errors.Join(err, tr.brokenPromise()))
	want(t, "requests", tr.Len(), 7)
	for _, part := range []string{"README", "new.log", "mixes formats", "a.log is named more than once"} {
		wantWarning(t, tr, part)
	}

	_, err = Open(t.Context(), []string{t.TempDir()}, Options{})
	wantError(t, err, "holds no trace")
	_, err = Open(t.Context(), []string{filepath.Join(dir, "missing\x1b[2J")}, Options{})
	if !errors.Is(err, os.ErrNotExist) || strings.Contains(err.Error(), "\x1b") {
		t.Errorf("got %q for a missing file", err)
	}
}

func TestThreadsAndBlocksChangeNothing(t *testing.T) {
	const requests = 20_000
	inputs := map[string]string{
		"oracle": oracleWorkload(5 * oracleBlockRecords),
		// Records that span lines also span blocks.
		"bu lines":  replaced(textWorkload("bu", requests), "/images/", "\n\n"),
		"csv lines": replaced(textWorkload("csv", requests), "http", `"http`, "/images/", "\n\"\"\n", ".png", `"`),
	}
	for format := range lineWriters {
		inputs[format] = textWorkload(format, requests)
	}
	reference := loadText(t, Options{}, inputs["common"])
	for name, content := range inputs {
		path := write(t, "input", content)
		var read int64
		one := load(t, Options{Threads: 1, Progress: func(n int64) { read = n }}, path)
		want(t, name+" progress", read, int64(len(content)))
		want(t, name+" on five threads", load(t, Options{Threads: 5}, path), one)
		if name != "oracle" {
			want(t, name+" requests", one.Len(), requests)
			want(t, name+" objects", len(one.ObjectSize), len(reference.ObjectSize))
		}
	}
}

func TestLineNumbersCrossBlocks(t *testing.T) {
	tr := loadText(t, Options{}, textWorkload("common", 9000)+"\nrubbish\n")
	want(t, "place", tr.Tally.FirstPlaces[SkipBroken], []string{"standard input:9002"})
}

func TestCancellationEndsASilentPipe(t *testing.T) {
	for _, sent := range []string{"", textWorkload("common", 9000)} {
		ctx, cancel := context.WithCancel(t.Context())
		r, w := io.Pipe()
		go func() {
			_, _ = io.WriteString(w, sent)
			cancel()
		}()
		if _, err := tryLoad(ctx, Options{Stdin: r}, "-"); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v after %d bytes", err, len(sent))
		}
		must(t, w.Close())
	}
}

func TestTooManyRequestsAreRefusedUnread(t *testing.T) {
	b := newBuilder(Options{})
	err := b.readOracle(t.Context(), nil, (maxRequests+1)*OracleRecordSize)
	wantError(t, err, "limit of 500 million requests")
}

func TestTallyAdd(t *testing.T) {
	part := Tally{Records: 5, Requests: 3, Lost: 1, Skipped: map[string]int64{"x": 2}, FirstPlaces: map[string][]string{"x": {"a:1", "a:2"}}}
	var sum Tally
	sum.Add(part)
	sum.Add(part)
	want(t, "sum", sum, Tally{10, 6, map[string]int64{"x": 4}, map[string][]string{"x": {"a:1", "a:2", "a:1"}}, 2, 0, 0, 0, 0, nil})
}
