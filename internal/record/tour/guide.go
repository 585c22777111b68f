package tour

import (
	"context"
	"fmt"
	"slices"
	"time"

	"pocketcache/internal/record/chromium"
)

// A Guide takes a recorded browser through the steps. After a dropped connection, Run goes on where it was.
type Guide struct {
	Steps       []Step
	PageTimeout time.Duration
	Notify      func(string) // told of each step that goes wrong, never with an address

	Tally
}

// Traffic is an [observe.Observer].
type Traffic interface {
	Activity() (begun, underWay int)
	Mute(bool)
}

// Run takes the remaining steps in the given tab. It asks newTab for another when one hangs or crashes.
func (g *Guide) Run(ctx context.Context, tab *chromium.Page, traffic Traffic, newTab func(context.Context) (*chromium.Page, error)) error {
	// defaultDwell is how long a page stays open, unless its step says.
	const defaultDwell = 5 * time.Second
	d := driver{tab: tab, newTab: newTab, traffic: traffic, pageTimeout: g.PageTimeout, defaultDwell: defaultDwell}
	for g.Done < len(g.Steps) {
		step := g.Steps[g.Done]
		traffic.Mute(slices.ContainsFunc(g.Steps[g.Done+1:], isStart))
		result, err := d.take(ctx, step)
		if err != nil {
			return err
		}
		g.add(result)
		tell := func(text string) { g.Notify(fmt.Sprintf("tour line %d: %s", step.Line, text)) }
		if result.remark != "" {
			tell(result.remark)
		}
		switch {
		case result.fault != "":
			tell(result.fault + "; going on")
		case result.endedElsewhere():
			tell("the page ended on another address; " + loginHint)
		}
	}
	return nil
}

const loginHint = "if that is a login, log in above a line 'start'"

// A Tally counts steps.
type Tally struct {
	Done, Failed  int
	Pages, Loaded int // of those, the ones that load a page, and did
	Clicked       int // of the pages, those that a click led to
	Elsewhere     int // and those that ended on another address than their own
}

func (t *Tally) add(r result) {
	count := func(n *int, is bool) {
		if is {
			*n++
		}
	}
	t.Done++
	count(&t.Failed, r.fault != "")
	count(&t.Pages, r.isPage)
	count(&t.Loaded, r.isPage && r.fault == "")
	count(&t.Clicked, r.isPage && r.step.Go == click)
	count(&t.Elsewhere, r.endedElsewhere())
}

// Summary says how many pages loaded.
func (t *Tally) Summary() string {
	text := fmt.Sprintf("%d of %d pages loaded", t.Loaded, t.Pages)
	if t.Clicked > 0 {
		text += fmt.Sprintf(" (%d by a click)", t.Clicked)
	}
	if t.Elsewhere > 0 {
		text += fmt.Sprintf(", but %d of them ended on another address", t.Elsewhere)
	}
	if others := t.Failed - (t.Pages - t.Loaded); others > 0 {
		text += fmt.Sprintf("; other steps that failed: %d", others)
	}
	return text
}
