package tour

import (
	"context"
	"fmt"
	"time"

	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"pocketcache/internal/record/chromium"
)

const (
	// calm is how long no request must begin or be under way before a page counts as done, and briefCalm before the next screen.
	calm, briefCalm = 500 * time.Millisecond, 120 * time.Millisecond
	// restless ends the wait for a page that never stops asking.
	restless = 10 * time.Second
	// patience is how long a page may take to answer, or to show an element.
	patience = 5 * time.Second
	glance   = 20 * time.Millisecond
)

// A plainError holds nothing of a page's address or text.
type plainError string

func (e plainError) Error() string { return string(e) }

func awaitCalm(ctx context.Context, traffic Traffic, span time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, restless)
	defer cancel()
	for since, seen := time.Now(), 0; time.Since(since) < span && chromium.Wait(ctx, glance) == nil; {
		if begun, underWay := traffic.Activity(); begun != seen || underWay > 0 {
			since, seen = time.Now(), begun
		}
	}
}

// evaluate runs a script as if the user had asked for it.
func evaluate[T any](ctx context.Context, tab *chromium.Page, script string) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return chromium.Run(ctx, tab, chromedp.Evaluate[T](script, func(p *runtime.EvaluateParams) { p.UserGesture = new(true) }))
}

// A location is the page that a tab shows.
type location struct {
	URL    string  `json:"url"`
	Status int     `json:"status"`
	Opened float64 `json:"opened"` // tells one load of an address from the next
}

// locate returns the zero location if the tab does not answer.
func (d *driver) locate(ctx context.Context) location {
	// The browser's own page for an error has an address of its own, but its timing entry has the one that failed.
	at, _ := evaluate[location](ctx, d.tab, `(entry => ({
		url: location.protocol == "chrome-error:" ? entry.name : location.href,
		status: entry?.responseStatus ?? 0, opened: performance.timeOrigin,
	}))(performance.getEntriesByType("navigation")[0])`)
	return at
}

// scrollScript moves the page down by a screen, or else its tallest part that scrolls, and reports whether anything moved.
const scrollScript = `(() => {
	const parts = [...document.querySelectorAll("*")].filter(e => e.scrollHeight > e.clientHeight && /auto|scroll/.test(getComputedStyle(e).overflowY))
	return [document.scrollingElement, ...parts.sort((a, b) => b.clientHeight - a.clientHeight).slice(0, 1)].some(e => {
		const before = e.scrollTop
		e.scrollBy({top: Math.min(e.clientHeight, innerHeight) || innerHeight, behavior: "instant"})
		return e.scrollTop > before
	})
})()`

// scroll goes a screen at a time, so that what loads on coming into view does.
func (d *driver) scroll(ctx context.Context, step Step) (remark string, err error) {
	for screens, atEnd := 0, false; screens < step.Screens; {
		moved, err := evaluate[bool](ctx, d.tab, scrollScript)
		switch {
		case err != nil || atEnd && !moved:
			return "", err
		case moved:
			screens++
			awaitCalm(ctx, d.traffic, briefCalm)
		default: // a feed may yet grow
			awaitCalm(ctx, d.traffic, calm)
		}
		atEnd = !moved
	}
	if step.Screens == defaultScreens {
		remark = fmt.Sprintf("stopped after %d screens; write 'scroll N' for another limit", step.Screens)
	}
	return remark, nil
}
