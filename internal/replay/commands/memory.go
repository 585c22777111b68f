package commands

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// collectSoonerIfLarge keeps finished caches from doubling the memory of a large input. Its columns hold
// no pointers, so collecting often costs next to nothing. It looks at the heap again after each collection.
var collectSoonerIfLarge = sync.OnceFunc(paceCollector)

func paceCollector() {
	const spareBytes, leastPercent = 128 << 20, 20
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(max(100*spareBytes/max(live[0].Value.Uint64(), 1), leastPercent), 100)))
	runtime.AddCleanup(new(*int), func(struct{}) { paceCollector() }, struct{}{})
}
