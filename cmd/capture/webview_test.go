//go:build unix

package main

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"golang.org/x/net/websocket"

	"pocketcache/internal/dev/chromiumtest"
)

// standInWebView lies before a real browser, and answers as a WebView's sources do: it opens no tab and names no default profile.
func standInWebView(t *testing.T, browser string) (address string) {
	disguise := strings.NewReplacer(
		`"Target.createTarget"`, `"Target.notSupported"`, `"defaultBrowserContextId"`, `"notSent"`, `"userAgent":"`, `"userAgent":"(Linux; Android 11; wv) `)
	relay := func(from, to *websocket.Conn) {
		defer to.Close()
		for {
			var message string
			if websocket.Message.Receive(from, &message) != nil || websocket.Message.Send(to, disguise.Replace(message)) != nil {
				return
			}
		}
	}
	routes := http.NewServeMux()
	routes.Handle("/json/", httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: browser}))
	routes.Handle("/devtools/", websocket.Server{Handler: func(near *websocket.Conn) {
		if far, err := websocket.Dial("ws://"+browser+near.Request().URL.Path, "", "http://"+browser); err == nil {
			go relay(far, near)
			relay(near, far)
		}
	}})
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func TestAWebViewWithNoPageIsWaitedForAndItsProfileIsDoubted(t *testing.T) {
	t.Parallel()
	p, profile := newStandInPhone(t), chromiumtest.TempDir(t)
	browser := chromiumtest.Start(t, append(p.site.Flags(), "--user-data-dir="+profile, "--remote-debugging-port=0", "--remote-allow-origins=*")...)
	app := standInWebView(t, debuggingAddress(t, profile))
	closePages := func() {
		for _, page := range p.pages(browser.Client) {
			must(t, browser.CloseTab(t.Context(), page.TargetID))
		}
	}
	p.set("devices", "S1\tdevice\n")
	p.runs("webview_devtools_remote_71")
	closePages()
	recorder := p.spawn(p.command("record", "--yes", "--attach", "android"))
	for connection, path := range []string{"/first", "/reconnected"} {
		usb := p.forwards(t, "webview_devtools_remote_71", app)
		recorder.waitFor("word of the profile", func() bool {
			return strings.Count(p.screen.String(), "even if the app uses it for private tabs") > connection
		})
		tab := chromiumtest.Open(t, browser.Client, siteA+"/")
		recorder.waitFor(path, func() bool {
			p.fetch(tab, siteB+path)
			return len(p.recording().of(siteB+path)) > 0
		})
		if connection == 0 {
			closePages()
			usb.pull()
		}
	}
	recorder.interrupt()
}
