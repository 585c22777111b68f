package commands

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"pocketcache/internal/bytesize"
)

const (
	progressDelay = 500 * time.Millisecond // a short run shows no bar
	progressSteps = 1000
)

// progress shows a bar on a terminal's standard error. Its methods may be called from any goroutine.
type progress struct {
	mu      sync.Mutex
	started time.Time
	off     bool
	done    float64
	bar     *progressbar.ProgressBar
}

func newProgress() *progress {
	return &progress{started: time.Now(), off: !term.IsTerminal(int(os.Stderr.Fd()))}
}

func (p *progress) read(bytes int64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.done == 0 {
		p.show("reading " + bytesize.Format(bytes))
	}
}

func (p *progress) replayed(fraction float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += fraction
	p.show("replaying")
}

func (p *progress) show(label string) {
	if p.off || time.Since(p.started) < progressDelay {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(progressSteps, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetWidth(30),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false))
	}
	p.bar.Describe(label)
	_ = p.bar.Set(min(int(p.done*progressSteps), progressSteps-1))
}

// clear removes the bar for good.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil && !p.off {
		_ = p.bar.Clear()
	}
	p.off = true
}
