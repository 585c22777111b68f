//go:build js

// Engine is the part of the add-on that makes the file to send. It runs as WebAssembly, in src/page/engine.ts.
package main

import (
	"bytes"
	"context"
	"io"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall/js"

	"pocketcache/db"
	"pocketcache/internal/hint"
	"pocketcache/internal/replay/simulation"
	"pocketcache/internal/replay/summary"
	"pocketcache/internal/replay/trace"
)

const (
	name = "the recording"
	// gcPercent trades time for memory, of which a phone has less.
	gcPercent = 30
	// exportShare is about how much of a summary's time its export takes.
	exportShare = 0.25
	// exportPasses is how often an export reads the recording through.
	exportPasses = 4
)

var host = js.Global().Get("host")

func main() {
	debug.SetGCPercent(gcPercent)
	result, err := makeResult(host.Get("wantsSummary").Bool())
	if err != nil {
		report("failure", js.ValueOf(hint.Without(err)))
		return
	}
	report("result", result)
}

func newObject() js.Value { return js.Global().Get("Object").New() }

func report(kind string, value js.Value) {
	news := newObject()
	news.Set(kind, value)
	host.Call("report", news)
}

var reportedShare float64

// reportProgress also yields. Nothing interrupts a goroutine in WebAssembly, so the collector would fall far behind.
func reportProgress(share float64) {
	runtime.Gosched()
	if share-reportedShare >= 0.01 {
		reportedShare = share
		report("progress", js.ValueOf(share))
	}
}

func makeResult(wantsSummary bool) (js.Value, error) {
	result, share := newObject(), 1.0
	if wantsSummary {
		share = exportShare
	}
	exported, requests, err := export(func(done float64) { reportProgress(share * done) })
	if err != nil {
		return result, err
	}
	var text strings.Builder
	var holds string
	if wantsSummary {
		file, err := summarise(exported, func(done float64) { reportProgress(share + (1-share)*done) })
		if err == nil {
			err = file.WriteJSON(&text)
		}
		if err != nil {
			return result, err
		}
		holds = strings.Join(file.InWords(), " ")
	}
	content := js.Global().Get("Uint8Array").New(len(exported))
	js.CopyBytesToJS(content, exported)
	result.Set("exported", content)
	result.Set("requests", requests)
	result.Set("summary", text.String())
	result.Set("summaryHolds", holds)
	return result, nil
}

func export(progress func(share float64)) (exported []byte, requests int64, err error) {
	var read, total int64
	count := func(chunk []byte) {
		read += int64(bytes.Count(chunk, []byte("\n")))
		if total > 0 {
			progress(min(float64(read)/float64(total*exportPasses), 1))
		}
	}
	recording, err := db.OpenLines(name, func() (io.ReadCloser, error) {
		return io.NopCloser(&chunkReader{chunks: host.Call("readRecording"), onChunk: count}), nil
	})
	if err != nil {
		return nil, 0, err
	}
	if total, err = recording.Count(); err != nil {
		return nil, 0, err
	}
	var out bytes.Buffer
	requests, err = recording.ExportLines(&out)
	return bytes.Clone(out.Bytes()), requests, err // without the buffer's spare room
}

// summarise is 'replay summary' of an export.
func summarise(exported []byte, progress func(share float64)) (*summary.File, error) {
	ctx := context.Background()
	t, err := trace.FromRecording(ctx, name, func() (*db.Reader, error) {
		return db.OpenLines(name, func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(exported)), nil })
	})
	if err != nil {
		return nil, err
	}
	return summary.Run(ctx, simulation.FromTrace(t), progress)
}
