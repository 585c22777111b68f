package observe

import (
	"github.com/chromedp/cdproto"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
)

// A remote is a script's result: its value if that was asked for, and otherwise a handle.
type remote[Value any] struct {
	Value    Value                  `json:"value"`
	ObjectID runtime.RemoteObjectID `json:"objectId"`
}

type evaluation[Value any] struct {
	Result remote[Value] `json:"result"`
}

// evaluate runs a script in a frame, in a world of our own that the page can neither
// see nor change. With no frame it runs in the session's worker, which has only one world.
func evaluate[Value any](c *channel, s *session, frame cdp.FrameID, params runtime.EvaluateParams, handle func(*remote[Value], error)) {
	run := func() {
		ask(c, s, cdproto.CommandRuntimeEvaluate, params, func(answer *evaluation[Value], err error) { handle(&answer.Result, err) })
	}
	if frame == "" {
		run()
		return
	}
	world := page.CreateIsolatedWorldParams{FrameID: frame, WorldName: "pocketcache"}
	ask(c, s, cdproto.CommandPageCreateIsolatedWorld, world, func(made *page.CreateIsolatedWorldResult, err error) {
		if err != nil {
			handle(new(remote[Value]), err)
			return
		}
		params.ContextID = made.ExecutionContextID
		run()
	})
}
