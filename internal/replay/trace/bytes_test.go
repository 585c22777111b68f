package trace_test

import (
	"runtime"
	"testing"

	"pocketcache/internal/replay/model"
	"pocketcache/internal/replay/trace"
)

func TestALoadedRequestTakesAtMost150Bytes(t *testing.T) {
	dir := t.TempDir()
	if err := (&model.Model{People: 1, Days: 8, Sessions: 3, PagesPerSession: 20}).Save(t.Context(), dir, 1); err != nil {
		t.Fatal(err)
	}
	input, err := trace.Open(t.Context(), []string{dir}, trace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer input.Close()
	heap := func() int64 {
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		return int64(memory.HeapAlloc)
	}
	loaded, err := input.LoadAll(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	with, requests := heap(), int64(loaded.Len())
	each := (with - heap()) / requests
	t.Logf("%d bytes each, for %d requests", each, requests)
	if each < 12 || each > 150 {
		t.Fail()
	}
}
