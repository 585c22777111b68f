// Package chromiumtest gives tests a real, headless browser.
package chromiumtest

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"pocketcache/internal/dev/testenv"
	"pocketcache/internal/record/chromium"
)

// Patience is how long a test waits for what should take a moment.
const Patience = 60 * time.Second

// Path returns the browser's program, which POCKETCACHE_BROWSER may name, or ends the test for want of one.
func Path(tb testing.TB) string {
	tb.Helper()
	testenv.Long(tb)
	path, err := chromium.Find(os.Getenv("POCKETCACHE_BROWSER"))
	if err != nil {
		testenv.Missing(tb, err.Error())
	}
	return path
}

// TempDir is tb.TempDir for a folder that will hold a profile: its path is
// short, and its removal waits for the browser's helpers to stop writing.
func TempDir(tb testing.TB) string {
	tb.Helper()
	dir, err := os.MkdirTemp("", "pocketcache-")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { WaitFor(tb, "the profile's removal", func() bool { return os.RemoveAll(dir) == nil }) })
	return dir
}

// Start runs a browser with a new profile until the test ends. It can look up no
// host name, unless the flags, such as [chromium.LoopbackFlags], say otherwise.
func Start(tb testing.TB, flags ...string) *chromium.Browser {
	tb.Helper()
	flags = append(append(chromium.QuietFlags(), "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), append(flags, "about:blank")...)
	browser, err := chromium.Launch(tb.Context(), chromium.Options{Path: Path(tb), Profile: TempDir(tb), Headless: true, Flags: flags}, nil)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = browser.Quit() }) // a test may have crashed it
	return browser
}

// Open loads a URL in a new tab.
func Open(tb testing.TB, client *chromium.Client, url string) *chromium.Page {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), Patience)
	defer cancel()
	var page *chromium.Page
	id, err := client.NewTab(ctx, false)
	if err == nil {
		page, err = client.Page(ctx, id)
	}
	if err == nil {
		err = page.Do(ctx, chromedp.Navigate(url))
	}
	if err != nil {
		tb.Fatalf("opening %s: %v", url, err)
	}
	return page
}

// Evaluate runs JavaScript as if the user had clicked, awaits its promise, and ends the test on an error.
func Evaluate[T any](tb testing.TB, page *chromium.Page, script string) T {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), Patience)
	defer cancel()
	value, err := chromium.Run(ctx, page, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise, func(p *runtime.EvaluateParams) { p.UserGesture = new(true) }))
	if err != nil {
		tb.Fatalf("%s: %v", script, err)
	}
	return value
}

// WaitFor polls until the condition holds, or ends the test after [Patience].
func WaitFor(tb testing.TB, what string, condition func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(Patience); !condition(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}
