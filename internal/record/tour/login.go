package tour

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/chromedp/cdproto"

	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/harfile"
)

// A login is what a tour did to be let in. The zero value is that of a tour that did nothing.
type login struct {
	wasTried bool
	pages    []string // on which it typed, as pageOf gives them

	// Of the last field for passwords that it filled.
	password      Step
	storageBefore string
	wasSubmitted  bool
}

// logIn takes the steps above start, and returns those that are measured. They begin with an address.
func (r *appRun) logIn(ctx context.Context) (measured []Step, err error) {
	if r.StorageState != nil {
		r.login.wasTried = true
		if err := r.restore(ctx, r.StorageState); err != nil {
			return nil, err
		}
	}
	first := slices.IndexFunc(r.Steps, isStart) + 1
	for _, step := range r.Steps[:first] {
		if step.Go == typeIn {
			r.login.wasTried, r.login.pages = true, append(r.login.pages, pageOf(r.locate(ctx).URL))
		}
		r.log.Step(0, step.Line)
		result, err := r.take(ctx, step)
		if err != nil {
			return nil, err
		}
		if step.Go == typeIn && r.showsPasswordField(ctx, step.Selector) {
			r.login.password, r.login.storageBefore = step, r.storage(ctx)
		}
		isRefusal := step.Go == click && result.at.Status >= http.StatusBadRequest
		switch {
		case isRefusal:
			r.refuseLogin(step.Line, result.at.URL, result.fault)
		case result.fault != "":
			r.log.Report(harfile.Problem{Line: step.Line, Text: result.fault})
			return nil, errors.New("a step above start failed, so nothing was measured")
		}
	}
	r.checkSubmission(ctx)
	measured = r.Steps[first:]
	if measured[0].isURL() {
		return measured, nil
	}
	at := r.locate(ctx)
	if first == 0 || CheckURL(at.URL) != nil {
		return nil, fmt.Errorf("line %d: no page is open: begin the tour with an address", measured[0].Line)
	}
	return slices.Concat([]Step{{Line: measured[0].Line, Go: at.URL, Dwell: unstated}}, measured), nil
}

// checkSubmission looks at what became of the password.
func (r *appRun) checkSubmission(ctx context.Context) {
	password := r.login.password
	if password.Line == 0 {
		return
	}
	submissions := r.log.SubmittedSince(password.Line)
	r.login.wasSubmitted = len(submissions) > 0
	if !r.login.wasSubmitted || r.storage(ctx) != r.login.storageBefore {
		return
	}
	refused := slices.IndexFunc(submissions, func(s harfile.Submission) bool { return s.Status >= http.StatusBadRequest })
	switch {
	case refused >= 0:
		r.refuseLogin(password.Line, submissions[refused].URL, fmt.Sprint("it has the status ", submissions[refused].Status))
	case r.showsPasswordField(ctx, password.Selector):
		r.refuseLogin(password.Line, r.locate(ctx).URL, "it still asks for the password")
	}
}

// checkAdmission looks whether a measured page is the login again.
func (r *appRun) checkAdmission(ctx context.Context, page result, isFirst bool) {
	const anyField = "input"
	switch l := &r.login; {
	case l.wasTried && page.endedElsewhere() && r.showsPasswordField(ctx, anyField),
		l.password.Line == 0 && page.endedElsewhere() && slices.Contains(l.pages, pageOf(page.at.URL)),
		l.wasSubmitted && isFirst && r.showsPasswordField(ctx, l.password.Selector):
		r.refuseLogin(page.step.Line, page.at.URL, "it asks for the login again")
	}
}

func (r *appRun) refuseLogin(line int, url, why string) {
	r.log.Report(harfile.Problem{Line: line, URL: url, Text: "the login was refused at %s: " + why, IsFailure: true})
}

func (r *appRun) showsPasswordField(ctx context.Context, selector string) bool {
	quoted, _ := json.Marshal(selector) // any string can be
	script := fmt.Sprintf(`[...document.querySelectorAll(%s)].some(e => e.type == "password" && e.checkVisibility())`, quoted)
	shows, _ := evaluate[bool](ctx, r.tab, script)
	return shows
}

// storage returns a text that changes when the browser is given something to log in with.
func (r *appRun) storage(ctx context.Context) string {
	jar, _ := chromium.Call[cookieJar](ctx, r.browser.Client, "", cdproto.CommandStorageGetCookies, nil)
	items, _ := evaluate[[]string](ctx, r.tab, `[localStorage, sessionStorage].flatMap(Object.entries).map(String)`)
	for _, c := range jar.Cookies {
		items = append(items, c.Domain+" "+c.Name+"="+c.Value)
	}
	slices.Sort(items)
	return strings.Join(items, "\n")
}
