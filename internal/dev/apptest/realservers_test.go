//go:build realapps

package apptest

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"pocketcache/internal/dev/chromiumtest"
)

// faultyHeaders has one file for each fix that is only a change of headers.
func faultyHeaders(c *call) reply {
	switch c.path {
	case "/":
		return page(`<script src=/assets/main.7c1e09ab.js></script><script src=/assets/index-BxK3_d9a.js></script><script src=/lib.js></script>
			<img src="/my photo (1).svg"><img src=/avatar.svg><img src=/menu.svg><script src=/remoteEntry.js></script>`)
	case "/lib.js":
		return script("//lib", 9000, "Cache-Control: max-age=3600", "Age: 90000", `ETag: "1"`)
	case "/my photo (1).svg":
		return picture(c.path, 9000, "Cache-Control: 3600", `ETag: "1"`)
	case "/avatar.svg":
		return picture(c.path, 9000, "Cache-Control: private, max-age=86400", "Pragma: no-cache")
	case "/menu.svg":
		return picture(c.path, 9000, "Cache-Control: no-store", `ETag: "1"`)
	}
	return script("//"+c.path, 9000, "Cache-Control: no-cache", "Pragma: no-cache", `ETag: "1"`)
}

const apacheModules = `ServerName localhost
PidFile apache.pid
ErrorLog apache.log
LoadModule mpm_event_module MODULES/mod_mpm_event.so
LoadModule authz_core_module MODULES/mod_authz_core.so
LoadModule headers_module MODULES/mod_headers.so
LoadModule proxy_module MODULES/mod_proxy.so
LoadModule proxy_http_module MODULES/mod_proxy_http.so
LoadModule deflate_module MODULES/mod_deflate.so
`

// proxies start a server at an address, in front of an app and with some more lines.
var proxies = map[string]func(e *engineer, address, app, lines string){
	"nginx": func(e *engineer, address, app, lines string) {
		lines = strings.ReplaceAll(lines, "  # Not inherited", "proxy_pass "+app+"; #") // as that comment asks
		e.write("nginx.conf", fmt.Sprintf(`daemon off; pid nginx.pid; events {} http { access_log off;
			client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t; scgi_temp_path t;
			server { listen %s; location / { proxy_pass %s;`+"\n%s } } }", address, app, lines))
		e.serve(address, "nginx", "-p", e.dir, "-c", "nginx.conf", "-e", "stderr")
	},
	"apache": func(e *engineer, address, app, lines string) {
		e.serveApache(address, fmt.Sprintf("ProxyPass / %s/\n%s", app, lines))
	},
	"caddy": func(e *engineer, address, app, lines string) {
		_, port, _ := strings.Cut(address, ":")
		e.write("Caddyfile", fmt.Sprintf("{\nadmin off\n}\nhttp://:%s {\nbind 127.0.0.1\nreverse_proxy %s\n%s}\n", port, app, lines))
		e.env = []string{"XDG_CONFIG_HOME=" + e.dir, "XDG_DATA_HOME=" + e.dir}
		e.serve(address, "caddy", "run", "--config", "Caddyfile")
	},
}

func (e *engineer) serveApache(address, lines string) {
	config := strings.ReplaceAll(apacheModules, "MODULES", "/usr/lib/apache2/modules") + "Listen " + address + "\n" + lines
	if os.Geteuid() == 0 {
		config += "\nUser nobody\nGroup nogroup\n"
	}
	e.write("apache.conf", config)
	e.serve(address, "apache2", "-d", e.dir, "-f", "apache.conf", "-X")
}

// behind puts a server in front of the site.
func (s *site) behind(start func(e *engineer, address, app, lines string), lines string) {
	address := s.freeAddress()
	start(&engineer{T: s.T, dir: chromiumtest.TempDir(s)}, address, s.other, lines)
	s.origin = "http://" + address
}

func TestRealServersTakeTheLinesOfEachFix(t *testing.T) {
	for name, start := range proxies {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, faultyHeaders)
			s.behind(start, "")
			s.tour(0, "ORIGIN/", "app.har")
			before, c := s.sent(2), decode[checked](s.engineer, "check app.har --server "+name)
			var lines string
			for _, f := range c.Fixes {
				lines += f.ServerLines
			}
			if len(c.Fixes) != 5 {
				t.Fatalf("the fixes are %v", c.Fixes)
			}
			s.behind(start, lines)
			s.tour(0, "ORIGIN/", "fixed.har")
			after := s.sent(2)
			t.Logf("from %+v to %+v, and %+v was promised", before, after, c.savings())
			after.add(c.savings())
			s.wantTraffic("the fixed visit and the savings", after, before)
			if left := decode[checked](s.engineer, "check fixed.har").Fixes; len(left) != 1 || left[0].Kind != "short_lifetime" {
				t.Errorf("only menu.svg lacks a hash, but still to fix: %v\n%s", left, lines)
			}
			for path, want := range map[string]string{"/assets/main.0badf00d.js": "max-age=31536000, immutable", "/assets/main.js": "no-cache"} {
				response, err := http.Get(s.origin + path)
				s.must(err)
				s.must(response.Body.Close())
				if got := response.Header.Values("Cache-Control"); len(got) != 1 || got[0] != want {
					t.Errorf("%s has %q", path, got)
				}
			}
		})
	}
}

func TestRealApacheIgnoresItsOwnCompressedTag(t *testing.T) {
	s := newSite(t, only(`<script src=/app.js></script>`, always(script("", 90_000, "Cache-Control: no-cache", `ETag: "1"`))))
	s.behind(proxies["apache"], "SetOutputFilter DEFLATE\n")
	s.tour(0, "ORIGIN/", "app.har")
	text, _ := s.run(0, "replay", "check", "app.har")
	s.wantText(text, "compressing front end", "`DeflateAlterETag NoChange`")
	s.behind(proxies["apache"], "SetOutputFilter DEFLATE\nDeflateAlterETag NoChange\n")
	s.tour(0, "ORIGIN/", "fixed.har")
	if sent := s.sent(2); sent.Bytes > 1000 {
		t.Errorf("the app still sends %+v", sent)
	}
}
