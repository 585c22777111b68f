package tour

import (
	"context"
	"encoding/json"
	"fmt"
	"time"
	"unicode"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"pocketcache/internal/record/chromium"
)

// An element is what a selector has found.
type element struct {
	IsFound   bool `json:"found"`
	IsInvalid bool `json:"invalid"` // the selector
	// IsReachable says that a finger at X and Y would touch it.
	IsReachable bool    `json:"reachable"`
	X           float64 `json:"x"`
	Y           float64 `json:"y"`
	IsPassword  bool    `json:"password"`
	HasTouch    bool    `json:"touch"` // the device
}

// elementScript finds an element e, preferably one that is shown, brings it into view, and runs a statement on it.
const elementScript = `(() => {
	let all
	try { all = [...document.querySelectorAll(%s)] } catch { return {invalid: true} }
	const e = all.find(e => e.getClientRects().length) ?? all[0]
	if (!e) return {}
	e.scrollIntoView({block: "center", inline: "center", behavior: "instant"})
	const view = visualViewport, middle = (from, to, start, length) => (Math.max(from, start) + Math.min(to, start + length)) / 2
	const point = [...e.getClientRects()]
		.map(r => [middle(r.left, r.right, view.offsetLeft, view.width), middle(r.top, r.bottom, view.offsetTop, view.height)])
		.find(([x, y]) => [e, ...e.labels ?? []].some(part => part.contains(document.elementFromPoint(x, y))))
	const found = {
		found: true, reachable: !!point, password: e.type == "password", touch: navigator.maxTouchPoints > 0,
		x: point && point[0] - view.offsetLeft, y: point && point[1] - view.offsetTop,
	}
	%s
	return found
})()`

func (d *driver) onElement(ctx context.Context, selector, statement string) element {
	quoted, _ := json.Marshal(selector)                                                  // any string can be
	e, _ := evaluate[element](ctx, d.tab, fmt.Sprintf(elementScript, quoted, statement)) // it fails while the page changes
	return e
}

// awaitElement waits until the element is there, and for a moment more until it is in reach and has stopped moving.
func (d *driver) awaitElement(ctx context.Context, selector string) (element, error) {
	const moment = time.Second
	var before element
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		e := d.onElement(ctx, selector, "")
		switch {
		case e.IsInvalid:
			return e, plainError("its selector is not valid CSS")
		case e.IsReachable && e == before:
			return e, nil
		case e.IsFound && !before.IsFound:
			deadline = time.Now().Add(moment)
		}
		before = e
		if err := chromium.Wait(ctx, 2*glance); err != nil {
			return e, err
		}
	}
	if !before.IsFound {
		return before, plainError("its selector matches nothing")
	}
	return before, nil
}

// press taps an element, or clicks it where there is no touch screen.
func (d *driver) press(ctx context.Context, e element) error {
	if e.HasTouch {
		return d.tab.Do(ctx, chromedp.TapXY(e.X, e.Y))
	}
	return d.tab.Do(ctx, chromedp.MouseClickXY(e.X, e.Y))
}

func (d *driver) click(ctx context.Context, selector string) (remark string, err error) {
	e, err := d.awaitElement(ctx, selector)
	switch {
	case err != nil:
		return "", err
	case e.IsReachable:
		return "", d.press(ctx, e)
	}
	d.onElement(ctx, selector, "e.click()")
	return "its element is hidden or covered, so a script clicked it in place of a finger", nil
}

// typeText presses a key for each character, in place of what the field holds.
func (d *driver) typeText(ctx context.Context, step Step) error {
	e, err := d.awaitElement(ctx, step.Selector)
	if err != nil {
		return err
	}
	if d.beforeTyping != nil {
		d.beforeTyping(step, e.IsPassword)
	}
	if e.IsReachable {
		err = d.press(ctx, e)
	}
	d.onElement(ctx, step.Selector, "e.focus(); e.select?.()")
	for _, character := range step.Text {
		switch {
		case err != nil:
		case character <= unicode.MaxASCII && unicode.IsPrint(character):
			err = d.tab.Do(ctx, chromedp.KeyEvent(string(character)))
		default: // a phone's keyboard has no key of its own for it either
			err = d.tab.Client.Do(ctx, d.tab.Session, cdproto.CommandInputInsertText, input.InsertTextParams{Text: string(character)})
		}
	}
	return err
}
