package apptest

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestATourOfABrokenAppFailsAndNeverPasses(t *testing.T) {
	s := newSite(t, func(c *call) reply {
		switch {
		case c.path == "/":
			return page(`<script src=/chunk.js></script><link rel=stylesheet href=/a.css><script src=` + c.other + `/ads.js></script>
				<img src=/gone.png><a href=/next>Next</a>`)
		case c.path == "/ads.js", c.path == "/gone.png", c.path == "/chunk.js" && !c.isFixed:
			return page("").withStatus(http.StatusNotFound)
		case c.path == "/next" && !c.isFixed:
			return page("").withStatus(http.StatusInternalServerError)
		case c.path == "/next", c.path == "/a.css" && !c.isFixed:
			return page("")
		}
		return respond("/**/", aYear, "Content-Type: text/"+map[string]string{".js": "javascript", ".css": "css"}[filepath.Ext(c.path)])
	})
	const steps = "ORIGIN/\nclick a"
	failures := []string{"line 1: " + s.origin + "/chunk.js has the status 404", "/a.css was answered with a page", "line 2: " + s.origin + "/next has the status 500"}
	s.wantText(s.tour(1, steps, "broken.har"), append(failures, "1 of 2 pages loaded (1 by a click)")...)
	s.tour(0, steps, "allowed.har", "--allow-failure", "/chunk.js", "--allow-failure", "*.css", "--allow-failure", "/next")
	s.follow(nil)
	s.wantText(s.tour(0, steps, "good.har"), "line 2: the click led to "+s.origin+"/next", "2 of 2 pages loaded")

	out, _ := s.run(1, "replay", "check", "broken.har", "--baseline", "good.har")
	s.wantText(out, append(failures, "FAILED: the app did not work")...)
	s.wantNoText(out, "Passed", "Nothing to fix")
	s.run(0, "replay", "check", "allowed.har", "--baseline", "good.har")
	s.run(1, "replay", "check", "broken.har", "--max-bytes", "1MB", "--allow-failure", "*.js")
	s.run(0, "replay", "check", "broken.har", "--max-bytes", "1MB", "--allow-failure", "localhost")
}

// loginApp shows its form in place of any page, and never redirects. A script sends the form at /script.
func loginApp(c *call) reply {
	_, err := c.Cookie("session")
	switch isRight := c.Method == http.MethodPost && c.FormValue("password") == password; {
	case isRight:
		return page("Welcome", "Set-Cookie: session="+session+"; Path=/")
	case c.path == "/api/login":
		return data("", 0).withStatus(http.StatusUnauthorized)
	case c.path == "/script":
		return page(`<form onsubmit="fetch('/api/login', {method: 'POST', body: new URLSearchParams(new FormData(this))}); return false">
			<input name=password type=password><button>Log in</button></form>`)
	case err != nil && c.path == "/feed":
		return respond("", "Location: /login").withStatus(http.StatusFound)
	case err != nil:
		return page(`<form method=post><input name=password type=password><button>Log in</button></form>`)
	}
	return page(`<script>fetch("/me/" + localStorage.token)</script>`)
}

func TestARefusedLoginFailsTheTour(t *testing.T) {
	t.Parallel()
	for _, login := range []struct{ name, page, text, says string }{
		{"a form", "/login", "wrong", "it still asks for the password"},
		{"a script", "/script", "wrong", "it has the status 401"},
		{"a script that leaves its form shown", "/script", "$PASSWORD", ""},
	} {
		t.Run(login.name, func(t *testing.T) {
			s, steps := newSite(t, loginApp), "ORIGIN"+login.page+"\ntype input "+login.text+"\nclick button\nstart\nORIGIN/"
			if login.says == "" {
				s.tour(0, steps, "app.har")
				return
			}
			s.wantText(s.tour(1, steps, "app.har"), "line 2: the login was refused", login.says)
			s.run(1, "replay", "check", "app.har", "--baseline", "app.har")
		})
	}
}

func TestATourTakesPlaywrightsLogin(t *testing.T) {
	s := newSite(t, loginApp)
	const token = "t0ken-in-storage"
	write := func(expires string) {
		state := `{"cookies": [{"name": "session", "value": "` + session + `", "domain": "localhost", "path": "/", "expires": ` + expires + `,
			"httpOnly": true, "secure": false, "sameSite": "Lax"}],
			"origins": [{"origin": "` + s.origin + `", "localStorage": [{"name": "token", "value": "` + token + `"}]}]}`
		s.must(os.WriteFile(filepath.Join(s.dir, "state.json"), []byte(state), 0o600))
	}
	write("-1")
	s.tour(0, "ORIGIN/feed", "app.har", "--storage-state", "state.json")
	if want := strings.Repeat("\n/feed\n/me/"+token, 2)[1:]; s.asked() != want {
		t.Errorf("the server saw:\n%s", s.asked())
	}
	s.wantNoText(s.read("app.har"), token, session)
	write("1000000000")
	s.wantText(s.tour(1, "ORIGIN/feed", "app.har", "--storage-state", "state.json"), "the login was refused")
	write("]")
	messages := s.tour(1, "ORIGIN/feed", "app.har", "--storage-state", "state.json")
	s.wantText(messages, "state.json: after byte")
	s.wantNoText(messages, session)
}
