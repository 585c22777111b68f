//go:build js

package main

import (
	"errors"
	"io"
	"slices"
	"syscall/js"
)

// A chunkReader reads what an async generator of byte arrays yields.
type chunkReader struct {
	chunks  js.Value
	onChunk func([]byte)

	chunk, unread []byte
}

func (r *chunkReader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		next, err := await(r.chunks.Call("next"))
		if err != nil {
			return 0, err
		}
		if next.Get("done").Bool() {
			return 0, io.EOF
		}
		length := next.Get("value").Length()
		r.chunk = slices.Grow(r.chunk[:0], length)[:length]
		js.CopyBytesToGo(r.chunk, next.Get("value"))
		r.unread = r.chunk
		r.onChunk(r.chunk)
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func await(promise js.Value) (js.Value, error) {
	outcomes := make(chan js.Value, 1)
	settled := js.FuncOf(func(_ js.Value, arguments []js.Value) any {
		outcomes <- arguments[0].Index(0)
		return nil
	})
	defer settled.Release()
	js.Global().Get("Promise").Call("allSettled", js.Global().Get("Array").Call("of", promise)).Call("then", settled)
	outcome := <-outcomes
	if outcome.Get("status").String() == "rejected" {
		return js.Undefined(), errors.New(js.Global().Call("String", outcome.Get("reason")).String())
	}
	return outcome.Get("value"), nil
}
