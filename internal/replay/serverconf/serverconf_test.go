package serverconf

import (
	"regexp"
	"strings"
	"testing"
)

func TestLinesMatchTheNextReleaseAndNoOtherFile(t *testing.T) {
	paths := []Path{{"/assets/index-", "BxK3_d9a", ".js"}, {"/assets/Chart-", "CNva580y", ".js"}, {"/", "7c1e09ab", ".css"}, {Before: "/my%20photo(1).jpg"}}
	all := regexp.MustCompile(strings.Join(expressions(paths), "|"))
	for path, want := range map[string]bool{
		"/assets/index-Dq0-1aZz.js": true, "/assets/Chart-CNva580y.js": true, "/0badf00d.css": true, "/my photo(1).jpg": true,
		"/assets/index.js": false, "/assets/date-calendar.js": false, "/x/assets/index-BxK3_d9a.js": false, "/overview.css": false, "/my photo1.jpg": false,
	} {
		if all.MatchString(path) != want {
			t.Errorf("%s against %s: want %t", path, all, want)
		}
	}
	want := "/7c1e09ab.css /assets/Chart-*.js /assets/index-*.js /my%20photo%281%29.jpg"
	if got := strings.Join(globs(paths), " "); got != want {
		t.Errorf("got %s", got)
	}
}

func TestAPathCannotEndItsRule(t *testing.T) {
	for _, server := range []Server{Nginx, Apache, Caddy, HeadersFile} {
		lines := func(path string) string { return server.Lines("fix", []Path{{Before: path}}, Headers{"Pragma": nil}) }
		plain, hostile := lines("/a"), lines("/a%0A\" { return 200; } #$x*:y\n")
		for _, mark := range []string{"\n", `"`, "{", "#", ";", "$", " ", "*", ":"} {
			if strings.Count(plain, mark) != strings.Count(hostile, mark) {
				t.Errorf("%s has a path's %q:\n%s", server, mark, hostile)
			}
		}
	}
}
