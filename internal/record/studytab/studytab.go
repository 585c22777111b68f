// Package studytab is the page through which a volunteer sees and steers the recorder.
//
// The page is a local file with no script, which no web page can open or frame. All that it shows
// goes through the recorder's own connection to the browser, so it needs no port and leaves nothing on disk.
package studytab

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/cdproto/target"

	"pocketcache/internal/headers"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/safefile"
)

var (
	//go:embed page.html
	html string
	// Script draws a view in the page.
	//
	//go:embed page.js
	Script string
	//go:embed tab.js
	tabScript string
)

// Page returns the page of the study's tab, or the add-on's.
func Page(isAddon bool) []byte {
	var page bytes.Buffer
	_ = template.Must(template.New("").Parse(html)).Execute(&page, struct{ IsAddon bool }{isAddon}) // a buffer takes all
	return page.Bytes()
}

// Write saves the page, and returns its address.
func Write(path string) (address string, err error) {
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	return file.String(), safefile.Replace(path, Page(false))
}

// A Study is what stands behind the page. Its methods are called one at a time.
type Study interface {
	// View gets the sites of the open tabs, and whether anyone is looking.
	View(sites []string, visible bool) View
	Act(context.Context, Action)
	// Summoned reports, once, that the volunteer has asked for the tab.
	Summoned() bool
}

const (
	interval = 300 * time.Millisecond
	patience = 5 * time.Second
)

// A Keeper runs the page in whichever tabs of one profile show it.
type Keeper struct {
	Client  *chromium.Client
	Profile cdp.BrowserContextID
	Address string
	Study   Study

	tabs    map[target.ID]*tab
	visible bool
}

type tab struct {
	session target.SessionID
	handle  runtime.RemoteObjectID // of page.js's result, which ends with its document
}

// Run goes on until the context or the connection ends. If no tab shows the page by a given time, it opens one.
func (k *Keeper) Run(ctx context.Context, openAt time.Time) {
	k.tabs = map[target.ID]*tab{}
	for {
		open, err := k.Client.Pages(ctx)
		if err != nil && (ctx.Err() != nil || errors.Is(err, chromium.ErrClosed)) {
			return
		}
		ours, sites := k.sort(open)
		switch summoned := k.Study.Summoned(); {
		case len(ours) > 0 && summoned:
			k.Client.Send("", cdproto.CommandTargetActivateTarget, target.ActivateTargetParams{TargetID: ours[0]}, nil)
		case len(ours) > 0:
			openAt = time.Time{}
		case summoned || !openAt.IsZero() && time.Now().After(openAt):
			openAt = time.Time{}
			k.Client.Send("", cdproto.CommandTargetCreateTarget, target.CreateTargetParams{URL: k.Address}, nil)
		}
		k.update(ctx, ours, sites)
		if chromium.Wait(ctx, interval) != nil {
			return
		}
	}
}

// sort leaves out private windows and other profiles.
func (k *Keeper) sort(open []*target.Info) (ours []target.ID, sites []string) {
	for _, info := range open {
		switch {
		case info.BrowserContextID != k.Profile:
		case sameFile(info.URL, k.Address):
			ours = append(ours, info.TargetID)
		case strings.HasPrefix(info.URL, "http"):
			sites = append(sites, headers.Domain(headers.Host(info.URL)))
		}
	}
	slices.Sort(sites)
	return ours, slices.Compact(sites)
}

// sameFile allows for a browser escaping other characters than we do.
func sameFile(a, b string) bool {
	first, firstErr := url.Parse(a)
	second, secondErr := url.Parse(b)
	return firstErr == nil && secondErr == nil && first.Scheme == second.Scheme && first.Host == second.Host && first.Path == second.Path
}

func (k *Keeper) update(ctx context.Context, ours []target.ID, sites []string) {
	for id, t := range k.tabs {
		if !slices.Contains(ours, id) {
			k.release(id, t)
		}
	}
	if len(ours) == 0 {
		return
	}
	view := k.Study.View(sites, k.visible)
	k.visible = false
	for _, id := range ours {
		answer, err := k.exchange(ctx, id, view)
		if err != nil {
			k.release(id, k.tabs[id]) // it is loading or was reloaded, and is taken up again
		}
		k.visible = k.visible || answer.Visible
		for _, action := range answer.Actions {
			k.Study.Act(ctx, action)
		}
	}
}

// CloseTabs follows Run, in a browser that stays open.
func (k *Keeper) CloseTabs(ctx context.Context) {
	for id := range k.tabs {
		_ = k.Client.CloseTab(ctx, id) // at worst it stays, and says that nobody answers
	}
}

func (k *Keeper) release(id target.ID, t *tab) {
	if t != nil {
		k.Client.Send("", cdproto.CommandTargetDetachFromTarget, target.DetachFromTargetParams{SessionID: t.session}, nil)
	}
	delete(k.tabs, id)
}

type answer struct {
	Actions []Action `json:"actions"`
	Visible bool     `json:"visible"`
}

type evaluated struct {
	Result struct {
		Value    answer                 `json:"value"`
		ObjectID runtime.RemoteObjectID `json:"objectId"`
	} `json:"result"`
}

func (k *Keeper) exchange(ctx context.Context, id target.ID, view View) (answer, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if k.tabs[id] == nil {
		if err := k.adopt(ctx, id); err != nil {
			return answer{}, err
		}
	}
	text, err := json.Marshal(view)
	if err != nil {
		return answer{}, err
	}
	called, err := chromium.Call[evaluated](ctx, k.Client, k.tabs[id].session, cdproto.CommandRuntimeCallFunctionOn, runtime.CallFunctionOnParams{
		ObjectID: k.tabs[id].handle, FunctionDeclaration: "function (view) { return this.exchange(view) }",
		Arguments: []*runtime.CallArgument{{Value: text}}, ReturnByValue: new(true),
	})
	return called.Result.Value, err
}

var errNotOurs = errors.New("the tab does not show the page")

// adopt can't be fooled by a tab that moves on meanwhile: the script itself looks where it is.
func (k *Keeper) adopt(ctx context.Context, id target.ID) error {
	attached, err := chromium.Call[target.AttachToTargetResult](ctx, k.Client, "", cdproto.CommandTargetAttachToTarget, target.AttachToTargetParams{TargetID: id, Flatten: new(true)})
	if err != nil {
		return err
	}
	t := &tab{session: attached.SessionID}
	k.tabs[id] = t
	tree, err := chromium.Call[struct {
		FrameTree struct {
			Frame struct {
				ID  cdp.FrameID `json:"id"`
				URL string      `json:"url"`
			} `json:"frame"`
		} `json:"frameTree"`
	}](ctx, k.Client, t.session, cdproto.CommandPageGetFrameTree, nil)
	frame := tree.FrameTree.Frame
	if err != nil || !sameFile(frame.URL, k.Address) {
		return errNotOurs
	}
	world, err := chromium.Call[page.CreateIsolatedWorldResult](ctx, k.Client, t.session, cdproto.CommandPageCreateIsolatedWorld,
		page.CreateIsolatedWorldParams{FrameID: frame.ID, WorldName: "study"})
	if err != nil {
		return err
	}
	address, _ := json.Marshal(frame.URL) // a string always can be
	made, err := chromium.Call[evaluated](ctx, k.Client, t.session, cdproto.CommandRuntimeEvaluate,
		runtime.EvaluateParams{ContextID: world.ExecutionContextID, Expression: Script + tabScript + "keepStudyTab(" + string(address) + ")"})
	t.handle = made.Result.ObjectID
	if err != nil || t.handle == "" {
		return errNotOurs
	}
	return nil
}
