//go:build realapps

package apptest

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/nginx"
)

// This file tries the tour, the check, its fixes and its gate on software from the registries. scripts/validate real runs it.

func newWorkshop(t *testing.T, opening string) *engineer {
	return &engineer{T: t, dir: chromiumtest.TempDir(t), opening: opening}
}

func (e *engineer) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = e.dir, append(os.Environ(), e.env...)
	return cmd
}

func (e *engineer) do(program string, args ...string) {
	e.Helper()
	if out, err := e.command(program, args...).CombinedOutput(); err != nil {
		e.Fatalf("%s %q: %v\n%s", program, args, err, out)
	}
}

func (e *engineer) write(name, text string) {
	e.Helper()
	path := filepath.Join(e.dir, name)
	e.must(os.MkdirAll(filepath.Dir(path), 0o755))
	e.must(os.WriteFile(path, []byte(text), 0o644))
}

// freeAddress is for a server that can't take over an open socket.
func (e *engineer) freeAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	e.must(err)
	defer listener.Close()
	return listener.Addr().String()
}

// serve runs a server until the test ends.
func (e *engineer) serve(address, program string, args ...string) {
	e.Helper()
	cmd := e.command(program, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // Apache ends its whole group
	e.must(cmd.Start())
	e.Cleanup(func() {
		e.must(cmd.Process.Signal(syscall.SIGTERM))
		_ = cmd.Wait() // it was ended
	})
	chromiumtest.WaitFor(e, program, func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	})
}

// measure tours the app, and holds the check's figures to the server's.
func (e *engineer) measure(steps, har string) (c checked, repeat traffic) {
	e.Helper()
	_, visits := e.browse(0, steps, "tour tour.txt --out "+har)
	c, repeat = decode[checked](e, "check "+har), visits[len(visits)-1]
	e.Logf("%s: first visit %+v, by the server %+v; repeat visit %+v, by the server %+v", har, c.First, visits[len(visits)-2], c.Repeat, repeat)
	for _, pair := range [][2]traffic{{c.First, visits[len(visits)-2]}, {c.Repeat, repeat}} {
		if got, truth := pair[0], pair[1]; got.RoundTrips != truth.RoundTrips || max(got.Bytes-truth.Bytes, truth.Bytes-got.Bytes) > max(truth.Bytes/20, 2<<10) {
			e.Errorf("%s: %+v, but %+v by the server's log", har, got, truth)
		}
	}
	e.wantAccounted(c)
	return c, repeat
}

func TestRealDjangoAdmin(t *testing.T) {
	e := newWorkshop(t, "/admin/?visit")
	e.env = []string{"DJANGO_SUPERUSER_PASSWORD=admin"}
	const python = "/usr/bin/python3"
	e.do(python, "-m", "django", "startproject", "shop", ".")
	e.do(python, "manage.py", "migrate")
	e.do(python, "manage.py", "createsuperuser", "--noinput", "--username", "admin", "--email", "admin@app.test")
	deploy := func(more string) {
		e.write("deployed.py", "from shop.settings import *\nALLOWED_HOSTS = ['app.test']\nCSRF_TRUSTED_ORIGINS = ['https://app.test']\n"+more)
		address := e.freeAddress()
		e.serve(address, python, "manage.py", "runserver", "--noreload", "--settings", "deployed", address)
		e.server = nginx.Proxy(t, "http://"+address)
	}
	const steps = "https://app.test/admin/\ntype #id_username admin\ntype #id_password admin\nclick input[type=submit]\nstart\n" +
		"https://app.test/admin/?visit\nclick .model-user a\ntype #searchbar admin\nclick #changelist-search input[type=submit]\nclick #result_list tbody a"

	deploy("")
	c, before := e.measure(steps, "admin.har")
	e.wantText(e.read("admin.har"), "/static/admin/css/base.css")
	e.measure(steps, "again.har")
	e.run(0, "replay", "check", "again.har", "--baseline", "admin.har", "--round-trip-tolerance", "0", "--first-visit-tolerance", "5%")
	onePage, _, _ := strings.Cut(steps, "click .model")
	e.browse(1, strings.Replace(onePage, "password admin", "password wrong", 1), "tour tour.txt --out refused.har")
	e.run(1, "replay", "check", "refused.har", "--baseline", "admin.har")

	if len(c.Fixes) != 1 || c.Fixes[0].Kind != "no_validator" {
		t.Fatalf("the fixes are %v", c.Fixes)
	}
	deploy("MIDDLEWARE.insert(0, 'django.middleware.http.ConditionalGetMiddleware')\n")
	_, after := e.measure(steps, "fixed.har")
	e.wantNear("the bytes that an ETag saves", c.savings().Bytes, before.Bytes-after.Bytes, 0.05)
	e.run(3, "replay", "check", "admin.har", "--baseline", "fixed.har")
}

// installVite copies the app in testdata, and fetches its packages.
func (e *engineer) installVite() {
	e.must(os.CopyFS(e.dir, os.DirFS("testdata/vite")))
	e.do("npm", "install", "--silent")
}

// buildVite takes settings such as WORKER=1.
func (e *engineer) buildVite(folder string, settings ...string) string {
	e.env = settings
	e.do("npx", "vite", "build", "--outDir", folder, "--emptyOutDir")
	return filepath.Join(e.dir, folder)
}

const singlePage = "root %s; location / { try_files $uri /index.html;\n%s }"

func TestRealViteApp(t *testing.T) {
	e := newWorkshop(t, "/?visit")
	e.installVite()
	const steps = "https://app.test/?visit 1s\nclick button"

	plain := e.buildVite("plain")
	e.server = nginx.Serve(t, fmt.Sprintf(singlePage, plain, "add_header Cache-Control no-cache;"))
	c, before := e.measure(steps, "plain.har")
	if len(c.Fixes) != 1 || len(c.Fixes[0].URLs) != 3 {
		t.Fatalf("the fixes are %v", c.Fixes)
	}
	e.server = nginx.Serve(t, fmt.Sprintf(singlePage, plain, "add_header Cache-Control no-cache;\n"+c.Fixes[0].ServerLines))
	fixed, after := e.measure(steps, "fixed.har")
	e.wantNear("the round trips that the pasted lines save", c.savings().RoundTrips, before.RoundTrips-after.RoundTrips, 0)
	if len(fixed.Fixes) > 0 {
		t.Errorf("still to fix: %v", fixed.Fixes)
	}
	e.run(3, "replay", "check", "plain.har", "--baseline", "fixed.har", "--round-trip-tolerance", "1")

	e.server = nginx.Serve(t, fmt.Sprintf(singlePage, e.buildVite("worker", "WORKER=1"), ""))
	for _, har := range []string{"worker.har", "again.har"} {
		e.measureInAll("https://app.test/ 3s\nclick button", har)
	}
	e.run(0, "replay", "check", "again.har", "--baseline", "worker.har", "--round-trip-tolerance", "0", "--client", "workbox")
}

// measureInAll is for an app whose visits the server can't tell apart, because a worker answers its pages.
func (e *engineer) measureInAll(steps, har string) {
	e.Helper()
	_, visits := e.browse(0, steps, "tour tour.txt --out "+har)
	var all traffic
	for _, visit := range visits {
		all.add(visit)
	}
	c := decode[checked](e, "check "+har)
	e.Logf("%s: first visit %+v, repeat visit %+v; both by the server %+v; fixes %v", har, c.First, c.Repeat, all, c.Fixes)
	e.wantNear("the bytes of both visits", c.First.Bytes+c.Repeat.Bytes, all.Bytes, 0.01)
	e.wantNear("their round trips", c.First.RoundTrips+c.Repeat.RoundTrips, all.RoundTrips, 0)
}
