package tour

import (
	"context"
	"encoding/json"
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

type place struct {
	URL    string `json:"url"`
	Status int    `json:"status"`
}

const placeScript = `({url: location.href, status: performance.getEntriesByType("navigation")[0]?.responseStatus ?? 0})`

// onElement waits for an element e, preferably one that is shown, and runs a statement on it.
func onElement(ctx context.Context, tab *chromium.Page, selector, statement string) error {
	quoted, _ := json.Marshal(selector) // any string can be
	script := fmt.Sprintf(`(() => {
		let all
		try { all = [...document.querySelectorAll(%s)] } catch { return "invalid" }
		const e = all.find(e => e.getClientRects().length) ?? all[0]
		if (!e) return "absent"
		e.scrollIntoView({block: "center", behavior: "instant"}); %s
		return "done"
	})()`, quoted, statement)
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		switch result, _ := evaluate[string](ctx, tab, script); result { // it fails while the page changes
		case "done":
			return nil
		case "invalid":
			return plainError("its selector is not valid CSS")
		}
		if err := chromium.Wait(ctx, 5*glance); err != nil {
			return err
		}
	}
	return plainError("its selector matches nothing")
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
func (g *Guide) scroll(ctx context.Context, tab *chromium.Page, traffic Traffic, step Step) error {
	for screens, atEnd := 0, false; screens < step.Screens; {
		moved, err := evaluate[bool](ctx, tab, scrollScript)
		switch {
		case err != nil || atEnd && !moved:
			return err
		case moved:
			screens++
			awaitCalm(ctx, traffic, briefCalm)
		default: // a feed may yet grow
			awaitCalm(ctx, traffic, calm)
		}
		atEnd = !moved
	}
	if step.Screens == defaultScreens {
		g.Notify(fmt.Sprintf("tour line %d: stopped after %d screens; write 'scroll N' for another limit", step.Line, step.Screens))
	}
	return nil
}
