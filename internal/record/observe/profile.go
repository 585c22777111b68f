package observe

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/target"

	"pocketcache/internal/record/chromium"
)

// ErrUnknownProfile is the refusal of a browser whose private tabs can't be told from the others.
var ErrUnknownProfile = errors.New("nothing is recorded, since this browser does not say which of its tabs are private, " +
	"and can't open an ordinary one to compare them with: update it")

// OwnProfile tells the profile's ordinary windows from private ones. It is "" for a WebView that
// does not say, since that opens no tab of ours, and an app may keep private tabs in any of its profiles.
func OwnProfile(ctx context.Context, client *chromium.Client, version chromium.Version) (cdp.BrowserContextID, error) {
	contexts, err := chromium.Call[target.GetBrowserContextsResult](ctx, client, "", cdproto.CommandTargetGetBrowserContexts, nil)
	if err == nil && contexts.DefaultBrowserContextID != "" {
		return contexts.DefaultBrowserContextID, nil
	}
	// An older browser does not say, and all its open tabs may be private. One that we open is not.
	probe, probeErr := client.NewTab(ctx, true)
	open, err := client.Pages(ctx)
	if probeErr == nil {
		err = errors.Join(err, client.CloseTab(ctx, probe))
	}
	if err != nil {
		return "", err
	}
	at := slices.IndexFunc(open, func(info *target.Info) bool { return info.TargetID == probe })
	switch {
	case at >= 0 && open[at].BrowserContextID != "":
		return open[at].BrowserContextID, nil
	case strings.Contains(version.UserAgent, "; wv)"):
		return "", nil
	}
	return "", ErrUnknownProfile
}

// unprovenProfile is told whenever [OwnProfile] is "".
const unprovenProfile = "This WebView does not say which of its profiles is the default. That of its first page is recorded, " +
	"even if the app uses it for private tabs. If that page is private, stop now, and use 'capture forget'."

// isForeign takes a target that names no profile for that of its parent, and in doubt for a private one.
func (o *Observer) isForeign(parent *session, info *target.Info) bool {
	return info.BrowserContextID != o.ownContext && (info.BrowserContextID != "" || parent.kind == kindBrowser)
}

// tellOfForeignTab repeats itself now and then, so that a day in the wrong profile does not pass unnoticed.
func (o *Observer) tellOfForeignTab(profile cdp.BrowserContextID) {
	const interval = 10 * time.Minute
	if told, _ := o.toldOf.get(profile); o.now.Sub(told) >= interval {
		o.toldOf.put(profile, o.now)
		o.sink.Tell("Not recorded: a tab of another browser profile, or a private one. Only the profile that was in use at the start is recorded.")
	}
}
