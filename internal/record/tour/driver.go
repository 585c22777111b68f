package tour

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/chromedp"

	"pocketcache/internal/record/chromium"
)

// A driver takes steps in a tab, which it replaces if that hangs or crashes.
type driver struct {
	tab         *chromium.Page
	newTab      func(context.Context) (*chromium.Page, error)
	traffic     Traffic
	pageTimeout time.Duration
	// With no defaultDwell, each step ends as soon as its requests have.
	defaultDwell time.Duration
	// beforeTyping, if set, is told of each text, and whether it goes into a field for passwords.
	beforeTyping func(step Step, isPassword bool)
}

// A result is how a step went. Its sentences hold no address and nothing typed.
type result struct {
	step          Step
	fault, remark string
	isPage        bool     // it was to load a page, or did
	at            location // where it left the tab; zero if that is not known
}

// endedElsewhere reports whether the step asked for one page and got another.
func (r *result) endedElsewhere() bool {
	return r.fault == "" && r.step.isURL() && r.at.URL != "" && pageOf(r.step.Go) != pageOf(r.at.URL)
}

// address is that of the page which the step got or asked for, or "".
func (r *result) address() string {
	if r.at.URL == "" && r.step.isURL() {
		return r.step.Go
	}
	return r.at.URL
}

// take acts, waits for what follows from that, and looks at where it has led. An error ends the tour.
func (d *driver) take(ctx context.Context, step Step) (result, error) {
	r := result{step: step, isPage: step.isNavigation()}
	if isStart(step) {
		return r, nil
	}
	var before location
	if step.Go == click {
		before = d.locate(ctx)
	}
	err := d.act(ctx, &r)
	if err == nil {
		err = d.dwell(ctx, step)
	}
	if ctx.Err() != nil {
		return r, ctx.Err()
	}
	if err != nil {
		r.fault = d.describe(err)
	} else if step.isNavigation() || step.Go == click {
		r.at = d.locate(ctx)
		r.isPage = r.isPage || r.at.URL != "" && r.at != before
	}
	if r.isPage && r.at.Status >= http.StatusBadRequest {
		r.fault = fmt.Sprint("the page has the status ", r.at.Status)
	}
	if errors.Is(err, context.DeadlineExceeded) || !d.responds(ctx) {
		return r, d.replaceTab(ctx)
	}
	return r, nil
}

func (d *driver) act(ctx context.Context, r *result) (err error) {
	if r.step.Go == scroll {
		r.remark, err = d.scroll(ctx, r.step)
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, d.pageTimeout)
	defer cancel()
	switch r.step.Go {
	case reload:
		return d.tab.Do(ctx, chromedp.Reload())
	case back:
		return d.tab.Do(ctx, chromedp.NavigateBack())
	case forward:
		return d.tab.Do(ctx, chromedp.NavigateForward())
	case click:
		r.remark, err = d.click(ctx, r.step.Selector)
		return err
	case typeIn:
		return d.typeText(ctx, r.step)
	}
	return d.tab.Do(ctx, chromedp.Navigate(r.step.Go))
}

func (d *driver) dwell(ctx context.Context, step Step) error {
	dwell := step.Dwell
	if dwell == unstated && step.isNavigation() {
		dwell = d.defaultDwell
	}
	err := chromium.Wait(ctx, max(dwell, 0))
	if dwell == unstated || d.defaultDwell == 0 {
		awaitCalm(ctx, d.traffic, calm)
	}
	return err
}

// replaceTab is needed because a page in an endless script would hold up the next one of its site.
func (d *driver) replaceTab(ctx context.Context) error {
	fresh, err := d.newTab(ctx)
	if err != nil {
		return err
	}
	_ = d.tab.Client.CloseTab(ctx, d.tab.ID) // at worst it stays open
	d.tab = fresh
	return nil
}

// pageOf leaves out the parts of an address in which a browser or a server may differ for the same page.
func pageOf(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return address
	}
	return strings.ToLower(u.Hostname()) + strings.TrimSuffix(strings.TrimSuffix(u.EscapedPath(), "index.html"), "/")
}

func (d *driver) responds(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return d.tab.Client.Do(ctx, d.tab.Session, cdproto.CommandRuntimeGetIsolateID, nil) == nil && !d.tab.Gone()
}

var networkError = regexp.MustCompile(`^net::[A-Z_0-9]+$`)

// describe passes on only text that is known to hold no URL.
func (d *driver) describe(err error) string {
	failure, failed := errors.AsType[*chromedp.LoadError](err)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Sprintf("the page was still loading after %s", d.pageTimeout)
	case errors.Is(err, chromium.ErrCrashed), errors.As(err, new(plainError)):
		return err.Error()
	case err.Error() == "invalid navigation entry":
		return "the history has no such page"
	case failed && networkError.MatchString(failure.ErrorText):
		return "the page failed with " + failure.ErrorText
	}
	return "the browser could not take this step"
}
