package tour

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"pocketcache/internal/record/chromium"
)

// defaultDwell is how long a guide stays on a page, unless its step says or the guide is in a hurry.
const defaultDwell = 5 * time.Second

// A Guide takes a browser through the steps. After a dropped connection, Run goes on where it was.
type Guide struct {
	Steps       []Step
	PageTimeout time.Duration
	Notify      func(string) // told of each step that goes wrong
	// OwnApp moves on as soon as a page's requests have ended, and names addresses in messages.
	OwnApp bool

	Done, Failed  int // steps so far
	Pages, Loaded int // of those, the ones that load a page, and did
	// Elsewhere has, for each address that pages ended on in place of their own, those that were asked for.
	Elsewhere map[string][]string
}

// Traffic is an [observe.Observer].
type Traffic interface {
	Activity() (begun, underWay int)
	Mute(bool)
}

// Summary says how many pages loaded.
func (g *Guide) Summary() string {
	text, elsewhere := fmt.Sprintf("%d of %d pages loaded", g.Loaded, g.Pages), 0
	for _, asked := range g.Elsewhere {
		elsewhere += len(asked)
	}
	if elsewhere > 0 {
		text += fmt.Sprintf(", but %d of them ended on another address", elsewhere)
	}
	if others := g.Failed - (g.Pages - g.Loaded); others > 0 {
		text += fmt.Sprintf("; other steps that failed: %d", others)
	}
	return text
}

// Run takes the remaining steps in the given tab, and returns the tab that it ends in: it asks newTab for another when one hangs or crashes.
func (g *Guide) Run(ctx context.Context, tab *chromium.Page, traffic Traffic, newTab func(context.Context) (*chromium.Page, error)) (*chromium.Page, error) {
	for g.Done < len(g.Steps) {
		step := g.Steps[g.Done]
		traffic.Mute(slices.ContainsFunc(g.Steps[g.Done+1:], isStart))
		err := g.take(ctx, tab, traffic, step)
		if ctx.Err() != nil {
			return tab, ctx.Err()
		}
		g.Done++
		if step.isNavigation() {
			g.Pages++
		}
		switch {
		case err != nil:
			g.Failed++
			g.Notify(fmt.Sprintf("tour line %d: %s; going on", step.Line, g.describe(err)))
		case step.isNavigation():
			g.Loaded++
		}
		if errors.Is(err, context.DeadlineExceeded) || !responds(ctx, tab) {
			// A page in an endless script would hold up the next one of its site.
			fresh, err := newTab(ctx)
			if err != nil {
				return tab, err
			}
			_ = tab.Client.CloseTab(ctx, tab.ID) // at worst it stays open
			tab = fresh
		}
	}
	return tab, nil
}

// take acts, waits for what follows from that, and looks at where it has led.
func (g *Guide) take(ctx context.Context, tab *chromium.Page, traffic Traffic, step Step) error {
	if isStart(step) {
		return nil
	}
	if err := g.act(ctx, tab, traffic, step); err != nil {
		return err
	}
	dwell := step.Dwell
	if dwell == unstated && step.isNavigation() && !g.OwnApp {
		dwell = defaultDwell
	}
	if err := chromium.Wait(ctx, max(dwell, 0)); err != nil {
		return err
	}
	if dwell == unstated || g.OwnApp {
		awaitCalm(ctx, traffic, calm)
	}
	return g.checkArrival(ctx, tab, step)
}

func (g *Guide) act(ctx context.Context, tab *chromium.Page, traffic Traffic, step Step) error {
	if step.Go == scroll {
		return g.scroll(ctx, tab, traffic, step)
	}
	ctx, cancel := context.WithTimeout(ctx, g.PageTimeout)
	defer cancel()
	switch step.Go {
	case reload:
		return tab.Do(ctx, chromedp.Reload())
	case back:
		return tab.Do(ctx, chromedp.NavigateBack())
	case forward:
		return tab.Do(ctx, chromedp.NavigateForward())
	case click:
		return onElement(ctx, tab, step.Selector, "e.click()")
	case typeIn:
		if err := onElement(ctx, tab, step.Selector, "e.focus(); e.select?.()"); err != nil {
			return err
		}
		return tab.Client.Do(ctx, tab.Session, cdproto.CommandInputInsertText, input.InsertTextParams{Text: step.Text})
	}
	return tab.Do(ctx, chromedp.Navigate(step.Go))
}

// checkArrival fails a page with an error's status, and tells of one that is not where it was sent.
func (g *Guide) checkArrival(ctx context.Context, tab *chromium.Page, step Step) error {
	if !step.isNavigation() {
		return nil
	}
	at, err := evaluate[place](ctx, tab, placeScript)
	switch {
	case err != nil: // Run sees to a tab that does not answer
		return nil
	case at.Status >= http.StatusBadRequest:
		return plainError(fmt.Sprint("the page has the status ", at.Status))
	case !step.isURL():
		return nil
	}
	if asked, ended := pageOf(step.Go), pageOf(at.URL); asked != ended {
		if g.Elsewhere == nil {
			g.Elsewhere = map[string][]string{}
		}
		g.Elsewhere[ended] = append(g.Elsewhere[ended], asked)
		where := "another address"
		if g.OwnApp {
			where += ", " + ended
		}
		g.Notify(fmt.Sprintf("tour line %d: the page ended on %s; if that is a login, log in above a line 'start'", step.Line, where))
	}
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

func responds(ctx context.Context, tab *chromium.Page) bool {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return tab.Client.Do(ctx, tab.Session, cdproto.CommandRuntimeGetIsolateID, nil) == nil && !tab.Gone()
}

var networkError = regexp.MustCompile(`^net::[A-Z_0-9]+$`)

// describe passes on only text that is known to hold no URL.
func (g *Guide) describe(err error) string {
	failure, failed := errors.AsType[*chromedp.LoadError](err)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Sprintf("the page was still loading after %s", g.PageTimeout)
	case errors.Is(err, chromium.ErrCrashed), errors.As(err, new(plainError)):
		return err.Error()
	case err.Error() == "invalid navigation entry":
		return "the history has no such page"
	case failed && networkError.MatchString(failure.ErrorText):
		return "the page failed with " + failure.ErrorText
	}
	return "the browser could not take this step"
}
